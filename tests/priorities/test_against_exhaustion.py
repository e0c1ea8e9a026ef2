from itertools import pairwise

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.generator import generate
from tests.models.routes import solve
from tests.priorities.exhaustion import CHAIN_CAPS, CYCLE_CAPS, ORDERS, Exhaustion, programmes


def check(pool, order, max_cycle, max_chain, chance=None, route="default"):
    question = max_cycle, max_chain, "transplants", "", chance
    result = solve(pool, *question, priorities=order, route=route)
    full = order if "transplants" in order else [*order, "transplants"]
    exhaustion = Exhaustion(pool, full, max_cycle, max_chain, chance)
    vector, _ = exhaustion.best()
    stages = result.details["priorities"]

    assert result.status == "optimal"
    result.matching.check(pool, max_cycle, max_chain)
    assert exhaustion.vector(result.matching.exchanges) == vector
    signs = [-1 if row["priority"].startswith("fewest") else 1 for row in stages]
    stated = [sign * row["value"] for sign, row in zip(signs, stages, strict=True)]
    assert stated == pytest.approx([float(value) for value in vector], rel=1e-14)
    most = [exhaustion.best(count)[1] for count in range(len(stages) + 1)]
    assert [row["transplants_lost"] for row in stages] == [
        before - after for before, after in pairwise(most)
    ]
    assert all(row["proven"] and row["loss_proven"] for row in stages)
    assert (result.objective, result.bound) == (most[-1], most[0])


@settings(max_examples=120)
@given(programmes(), ORDERS, CYCLE_CAPS, CHAIN_CAPS, st.sampled_from([None, None, 0.5]))
def test_priorities_equal_exhaustion(pool, order, max_cycle, max_chain, chance):
    check(pool, order, max_cycle, max_chain, chance)


@pytest.mark.parametrize("route", ["priced", "by simplex alone", "by arcs alone"])
@settings(max_examples=50)
@given(programmes(), ORDERS, CYCLE_CAPS, CHAIN_CAPS)
def test_each_route_alone_is_exact(route, pool, order, max_cycle, max_chain):
    check(pool, order, max_cycle, max_chain, route=route)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    "order", [["transplants", "fewest-right-lobes"], ["children", "fewest-right-lobes"]]
)
def test_right_lobes_equal_exhaustion(seed, order):
    check(generate("liver", 14, seed, liver_rule="graft", donors=2), order, 3, 0)
