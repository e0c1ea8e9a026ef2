"""Published optima. The nox task ``expected`` runs the larger pools too."""

import csv

import pytest

from organswap.models import clear, verify
from organswap.pool import read_pool


def rows(shared, prefix):
    with (shared / "pools/expected.csv").open(newline="") as file:
        return [row for row in csv.DictReader(file) if row["file"].startswith(prefix)]


@pytest.mark.parametrize(
    "prefix",
    [
        "liver/liver-1024",
        "glasgow/",
        "preflib/00036-000000",
        "preflib/00036-00000191",
        ("preflib-legacy/MD", "preflib-legacy/sparse", "preflib-legacy/heterogeneous"),
        ("uk-like/delorme-200", "uk-like/delorme-500", "uk-like/sparse"),
    ],
    ids=str,
)
def test_reaches_and_proves_the_known_optimum(shared, prefix):
    chosen = rows(shared, prefix)
    assert chosen
    for row in chosen:
        pool = read_pool(shared / "pools" / row["file"])
        caps = int(row["max_cycle"]), int(row["max_chain"])
        result = clear(pool, *caps, objective=row["objective"], time_limit=None)
        best = float(row["bound"])
        assert (result.status, result.objective, result.bound) == ("optimal", best, best), row
        assert verify(pool, result).objective == best


def test_an_optimum_below_the_rounded_linear_bound_needs_the_tree(shared):
    pool = read_pool(shared / "pools/liver/liver-1024-f50-1.wmd.xz")
    result = clear(pool, time_limit=None)
    verdict = verify(pool, result)
    assert (result.status, result.bound) == ("optimal", 476)
    assert (verdict.dual_bound, verdict.proven) == (477, False)
