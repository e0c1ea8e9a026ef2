"""The whole search, and each of its routes to a proof alone, against brute force."""

import itertools
import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import clear
from organswap.models.bounds import bound_from_duals
from organswap.models.branch_and_price import diving, listed, pricing, primal, search, tree
from organswap.models.clearer import SEEDINGS
from organswap.models.control import Control
from organswap.models.objectives import OBJECTIVES
from organswap.models.problem import Problem
from organswap.pool import Pool, Settings
from tests.brute_force import optimum, pools


def without_local_search(patch):
    patch.setattr(primal, "anneal", lambda *_: None)


def by_highs_alone(patch):
    without_local_search(patch)
    patch.setattr(listed, "ATTEMPTS", 0)


def by_deleting_arcs(patch):
    without_local_search(patch)
    patch.setattr(tree, "MOST_LISTED", 0)
    patch.setattr(tree, "dive", lambda *_: iter(()))


def with_impatient_pricing(patch):
    patch.setattr(tree, "MOST_LISTED", 0)
    patch.setattr(pricing, "PATIENCE", 1)
    patch.setattr(pricing, "CHAIN_PATIENCE", 1)
    patch.setattr(pricing, "DESCENTS", 0)


def with_eager_dives(patch):
    without_local_search(patch)
    patch.setattr(search, "FAR", 0)
    patch.setattr(diving, "FEW_EXCHANGES", 0)


def with_thinned_arcs(patch):
    patch.setattr(pricing, "THINNED_DEGREE", 0.4)


def between_brackets(patch):
    patch.setattr(search, "DEAR_PRICING", 0)


ROUTES = [
    lambda patch: None,
    without_local_search,
    by_highs_alone,
    by_deleting_arcs,
    with_impatient_pricing,
    with_eager_dives,
    with_thinned_arcs,
    between_brackets,
]


def solve(pool, *caps_and_objective, route=ROUTES[0], seeding="none", control=None):
    """Branch-and-price even where a polynomial method applies."""
    problem = Problem(pool, Settings(*caps_and_objective))
    with pytest.MonkeyPatch.context() as patch:
        route(patch)
        return problem, search.solve(problem, control or Control(20), 1, seeding, 1)


def pairs(arcs):
    return Pool.from_arcs({vertex: vertex for arc in arcs for vertex in arc[:2]}, arcs)


def random_pool(seed, size, degree, altruists=0, weight=lambda rng: 1.0):
    rng = np.random.default_rng(seed)
    donors = {k: k for k in range(size)} | {size + k: None for k in range(altruists)}
    arcs = [
        (tail, head, weight(rng), rng.uniform(0.3, 1))
        for tail, head in itertools.product(donors, range(size))
        if tail != head and rng.random() < degree / size
    ]
    return Pool.from_arcs(donors, arcs)


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=120)
@given(
    pools(),
    st.sampled_from([2, 3, 3, 4, None]),
    st.sampled_from([0, 1, 2, 4, None]),
    st.sampled_from(list(OBJECTIVES)),
    st.sampled_from(SEEDINGS),
)
def test_equals_brute_force(route, pool, cycle, chain, objective, seeding):
    if len(pool.arcs) > 40:
        cycle, chain = min(cycle or 4, 4), 3 if chain is None else min(chain, 3)
    best = optimum(pool, cycle, chain, objective)
    problem, result = solve(pool, cycle, chain, objective, route=route, seeding=seeding)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-13, abs=problem.tolerance(best))
    assert result.bound >= best - 1e-15 * best
    if result.duals is not None:
        assert bound_from_duals(problem, result.duals) >= best - 1e-15 * best


@pytest.mark.parametrize("route", ROUTES)
def test_branches_where_the_linear_bound_is_loose(route):
    # Each ring of five has only swaps: worth 5 in halves, but 4 in whole exchanges.
    rings = [(5 * r + k, 5 * r + (k + s) % 5) for r in range(3) for k in range(5) for s in (1, 4)]
    problem, result = solve(pairs(rings), 3, 0, route=route)
    assert (result.status, result.objective, result.bound) == ("optimal", 12, 12)
    assert bound_from_duals(problem, result.duals) == 15
    assert result.details["nodes"] > 1


def test_equal_large_weights_are_counted_in_steps():
    ring = [(k, (k + s) % 5, 1e9) for k in range(5) for s in (1, 4)]
    _, result = solve(pairs(ring), 3, 0, "weight")
    assert (result.status, result.objective, result.bound) == ("optimal", 4e9, 4e9)


@pytest.mark.parametrize("chance", [0.5, 0.7, 0.9, 1 / 3])
@pytest.mark.parametrize("route", ROUTES[:2])
def test_one_chance_for_all_arcs_equals_brute_force(route, chance):
    rng = np.random.default_rng(0)
    for _ in range(60):
        weight, cycle, chain = (
            rng.choice([1, 0.3, 1e9]),
            int(rng.integers(2, 5)),
            int(rng.integers(4)),
        )
        ends = itertools.product(range(8), range(7))
        arcs = [
            (*arc, weight, chance)
            for arc in ends
            if rng.random() < (0.4 if arc[0] != arc[1] else 0.03)
        ]
        pool = Pool.from_arcs({k: k for k in range(7)} | {7: None}, arcs)
        best = optimum(pool, cycle, chain, "expected")
        _, result = solve(pool, cycle, chain, "expected", route=route)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(best, rel=1e-13)


@pytest.mark.parametrize(
    ("chance", "chain", "own", "bound", "rounded"),
    [
        (0.5, 0, [], 1.24, 1.125),
        (0.5, 0, [], 1.25 - 1e-9, 1.25 - 1e-9),
        (0.7, 0, [], 1.07, 1.029),
        (0.7, 1, [], 1.07, 1.064),
        (0.7, 0, [(1, 1)], 1.07, 1.064),
    ],
)
def test_a_bound_falls_to_a_value_that_exchanges_can_sum_to(chance, chain, own, bound, rounded):
    # At 0.7 a swap is worth 20 times 0.049 and a cycle of three 21 times, but one step is 0.7.
    pool = Pool.from_arcs({1: 1, 2: 2, 3: 3, 4: None}, [(1, 2), (2, 1), (4, 3), *own])
    problem = Problem(pool, Settings(3, chain, "expected", success_probability=chance))
    assert problem.rounded(bound) == pytest.approx(rounded, rel=1e-13)


@pytest.mark.parametrize("pool", [pairs([]), pairs([(1, 2), (2, 3), (3, 4), (4, 1), (4, 5)])])
def test_pools_without_exchanges(pool):
    _, result = solve(pool, 3, 3)
    assert (result.status, result.cycles, result.bound) == ("optimal", [], 0)


WEIGHTS = {
    "transplants": lambda rng: 1.0,
    "weight": lambda rng: 1e9 + rng.integers(10),
    "expected": lambda rng: rng.uniform(0, 5),
}


@pytest.mark.parametrize("objective", WEIGHTS)
@pytest.mark.parametrize("seed", range(4))
def test_equals_the_full_model_on_pools_too_large_for_brute_force(seed, objective):
    pool = random_pool(seed, 70, 7, seed % 2, WEIGHTS[objective])
    full = clear(pool, objective=objective, method="cycle")
    for route in ROUTES[:3]:
        _, result = solve(pool, 3, 3, objective, route=route)
        assert (result.status, full.status) == ("optimal", "optimal")
        assert result.objective == pytest.approx(full.objective, rel=0, abs=2e-6)


@pytest.mark.parametrize("seed", range(6))
def test_a_thinned_graph_keeps_the_choice_of_donor(seed):
    rng = np.random.default_rng(seed)
    donors = {f"{candidate}.{k}": candidate for candidate in range(12) for k in range(2)}
    arcs = [
        (donor, head, rng.uniform(1, 9), rng.uniform(0.3, 1))
        for donor, head in itertools.product(donors, range(12))
        if head != donors[donor]
    ]
    pool = Pool.from_arcs(donors, arcs)
    _, result = solve(
        pool, 3, 0, "expected", route=lambda patch: patch.setattr(pricing, "THINNED_DEGREE", 8)
    )
    assert result.status == "optimal"
    full = clear(pool, objective="expected", method="cycle")
    assert result.objective == pytest.approx(full.objective, rel=0, abs=2e-6)


class StopsAfter(Control):
    """Stops at a chosen poll, as a time limit might."""

    def __init__(self, polls):
        super().__init__()
        self.polls = polls

    @property
    def remaining(self):
        self.polls -= 1
        return math.inf if self.polls >= 0 else 0.0


@pytest.mark.parametrize("route", ROUTES[:4])
@pytest.mark.parametrize("objective", ["transplants", "weight"])
def test_the_bound_holds_wherever_the_search_is_stopped(route, objective):
    pool = random_pool(5, 30, 5, 1, lambda rng: float(rng.integers(1, 4)))
    best = clear(pool, objective=objective, method="cycle").objective
    counter = StopsAfter(10**9)
    solve(pool, 3, 3, objective, route=route, control=counter)
    statuses = set()
    for polls in np.unique(np.linspace(0, 10**9 - counter.polls, 25).astype(int)):
        _, result = solve(pool, 3, 3, objective, route=route, control=StopsAfter(polls))
        assert result.objective <= best <= result.bound
        assert result.status == "time_limit" or result.objective == best
        statuses.add(result.status)
    assert statuses == {"time_limit", "optimal"}


def test_progress_never_overstates_the_matching_or_understates_the_bound():
    pool, heard = random_pool(2, 40, 3), []
    best = clear(pool, 4, method="cycle").objective
    assert clear(pool, 3).objective < best < clear(pool, None).objective
    solve(pool, 4, 0, route=between_brackets, control=Control(20, heard.append))
    assert heard
    assert all(news.objective <= best <= news.bound for news in heard)


def test_the_seed_decides_the_matching_whatever_the_threads():
    pool = random_pool(3, 120, 9, 0, lambda rng: float(rng.integers(1, 4)))
    results = [clear(pool, objective="weight", threads=threads) for threads in (1, 2, 2)]
    assert results[0].details["nodes"] > 0
    assert len({result.matching for result in results}) == 1


def test_the_master_and_the_duals_describe_the_root():
    import pyomo.environ as pyo

    pool = random_pool(1, 60, 6, 2)
    result = clear(pool)
    model = result.master_model()
    pyo.SolverFactory("appsi_highs").solve(model)
    (objective,) = model.component_data_objects(pyo.Objective)
    assert pyo.value(objective) == pytest.approx(result.objective)
    assert set(result.duals.candidates) == set(pool.candidates.ids)
    for cycle in result.cycles:
        assert sum(result.duals.candidates[candidate] for candidate in cycle) >= len(cycle)
