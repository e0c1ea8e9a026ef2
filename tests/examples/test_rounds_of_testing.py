import runpy
import sys
from pathlib import Path

import numpy as np

from organswap.pool import Pool

EXAMPLE = Path(__file__).parents[2] / "examples/rounds_of_testing.py"


def test_each_round_tests_new_exchanges_and_the_final_matching_knows_the_results():
    example = runpy.run_path(str(EXAMPLE))
    # Pair a can swap with b, which is worth most, or join c and d in a cycle of three.
    arcs = [tuple(arc) for arc in ("ab", "ac", "ba", "cd", "da")]
    pool = Pool.from_arcs({name: name for name in "abcd"}, arcs)
    first = example["rounds_tested"](pool, 3)
    assert first.tolist() == [1, 2, 1, 2, 2]
    swap_fails = np.array([False, True, True, True, True])
    assert [example["share"](pool, 3, swap_fails, first <= n) for n in (0, 1)] == [0, 100]


def test_testing_raises_the_share(monkeypatch, capsys):
    monkeypatch.setattr(sys, "argv", [EXAMPLE.name, "--small"])
    runpy.run_path(str(EXAMPLE), run_name="__main__")
    shares = [float(line.split()[2]) for line in capsys.readouterr().out.splitlines()[1:]]
    for none, one, five in (shares[:3], shares[3:]):
        assert none < one < five <= 100
