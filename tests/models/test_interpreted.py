"""Small pools are cleared without compiled code, and must come out the same."""

import subprocess
import sys

import pytest

from organswap.pool import compiled
from tests.models.routes import random_pool, solve

WEIGHTS = {"transplants": lambda rng: 1.0, "weight": lambda rng: float(rng.integers(1, 9))}


@pytest.mark.parametrize("route", ["default", "with sieved arcs"])
@pytest.mark.parametrize("caps", [(3, 2), (4, 0)])
@pytest.mark.parametrize("objective", ["transplants", "weight", "expected"])
def test_plain_python_gives_the_same_matching(monkeypatch, route, caps, objective):
    pool = random_pool(4, 9, 3, 1, WEIGHTS.get(objective, WEIGHTS["weight"]))
    usual = solve(pool, *caps, objective, route=route)
    with compiled.interpreting(60):
        monkeypatch.setattr(compiled, "vars", lambda _: {}, raising=False)  # as if none were loaded
        plain = solve(pool, *caps, objective, route=route, check=False)
    assert (plain.matching, plain.bound, plain.duals) == (usual.matching, usual.bound, usual.duals)


def test_a_swap_is_cleared_without_numba_or_highs():
    script = """
import sys
from organswap.models import clear
from organswap.pool import Pool
assert clear(Pool.from_arcs({1: 1, 2: 2}, [(1, 2), (2, 1)])).status == "optimal"
print(sorted({"numba", "highspy", "scipy"} & set(sys.modules)))
"""
    assert subprocess.check_output([sys.executable, "-c", script], text=True) == "[]\n"
