import runpy
import sys
from pathlib import Path

import numpy as np
import pytest

from organswap.store import Database

EXAMPLE = Path(__file__).parents[2] / "examples/refresh.py"


def test_the_query_gives_what_the_stored_pools_hold(tmp_path, monkeypatch, capsys):
    database = Database(tmp_path / "kept.duckdb")
    monkeypatch.setattr(sys, "argv", ["refresh.py", "--small", "--db", str(database.path)])
    query = runpy.run_path(str(EXAMPLE), run_name="__main__")["WHAT_CHANGES"]
    assert "optimal" in capsys.readouterr().out
    rows = {row["blood_type"]: row for row in database.query(query).to_dicts()}

    def matched(profile):
        names = (f"refresh-{profile}-{seed}" for seed in (1, 2))
        return np.array([database.load_clearing(name, 1).transplants for name in names])

    changes = matched("refreshed") - matched("paper")  # of 100 pairs, so in per cent
    assert rows["all"]["change"] == pytest.approx(changes.mean())
    assert rows["all"]["standard_error"] == pytest.approx(changes.std(ddof=1) / 2**0.5)
    # The invented waiting list is 70% type O, and those candidates are the hardest to match.
    assert rows["O"]["of_pool_before"] < 65 < 70 < rows["O"]["of_pool_after"]
    assert rows["all"]["change"] < 0
