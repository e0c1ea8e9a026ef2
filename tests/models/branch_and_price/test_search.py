"""The whole search, and each of its routes to a proof alone, against brute force."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import clear, verify
from organswap.models.engine.control import Control
from organswap.models.stating.problem import Problem
from organswap.pool import Pool, Settings
from organswap.pool.search import SEEDINGS
from tests.brute_force import optimum, pools
from tests.models.routes import ROUTES, StopsAfter, pairs, random_pool, solve

OBJECTIVES = ["transplants", "weight", "expected", "expected-transplants"]
LISTING = ["default", "priced", "without local search", "by simplex alone"]


@pytest.mark.parametrize("route", ROUTES)
@settings(max_examples=70)
@given(
    pools(),
    st.sampled_from([2, 3, 3, 4, None]),
    st.sampled_from([0, 1, 2, 4, None]),
    st.sampled_from(OBJECTIVES),
    st.sampled_from(SEEDINGS),
)
def test_equals_brute_force(route, pool, cycle, chain, objective, seeding):
    if len(pool.arcs) > 40:
        cycle, chain = min(cycle or 4, 4), 3 if chain is None else min(chain, 3)
    best = optimum(pool, cycle, chain, objective)
    problem = Problem(pool, Settings(cycle, chain, objective))
    result = solve(pool, cycle, chain, objective, route=route, seeding=seeding)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(best, rel=1e-13, abs=problem.tolerance(best))
    assert result.bound >= best - 1e-15 * best
    if result.duals is not None:
        assert verify(pool, result).dual_bound >= best - 1e-15 * best


@pytest.mark.parametrize("route", ROUTES)
def test_branches_where_the_linear_bound_is_loose(route):
    # Each ring of five has only swaps: worth 5 in halves, but 4 in whole exchanges.
    rings = [(5 * r + k, 5 * r + (k + s) % 5) for r in range(3) for k in range(5) for s in (1, 4)]
    result = solve(pool := pairs(rings), 3, 0, route=route, cuts={"root_rounds": 0})
    assert (result.status, result.objective, result.bound) == ("optimal", 12, 12)
    assert verify(pool, result).dual_bound == 15
    assert result.details["nodes"] > 1


def test_equal_large_weights_are_counted_in_steps():
    ring = [(k, (k + s) % 5, 1e9) for k in range(5) for s in (1, 4)]
    result = solve(pairs(ring), 3, 0, "weight")
    assert (result.status, result.objective, result.bound) == ("optimal", 4e9, 4e9)


@pytest.mark.parametrize("chance", [0.5, 0.7, 0.9, 1 / 3])
@pytest.mark.parametrize("route", LISTING[1:3])
def test_one_chance_for_all_arcs_equals_brute_force(route, chance):
    rng = np.random.default_rng(0)
    for _ in range(30):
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
        result = solve(pool, cycle, chain, "expected", route=route)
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
    assert problem.precision.rounded(bound) == pytest.approx(rounded, rel=1e-13)


@pytest.mark.parametrize("pool", [pairs([]), pairs([(1, 2), (2, 3), (3, 4), (4, 1), (4, 5)])])
def test_pools_without_exchanges(pool):
    result = solve(pool, 3, 3)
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
    for route in LISTING:
        result = solve(pool, 3, 3, objective, route=route)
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
    result = solve(pool, 3, 0, "expected", pricing={"sieved_degree": 2})
    assert result.status == "optimal"
    full = clear(pool, objective="expected", method="cycle")
    assert result.objective == pytest.approx(full.objective, rel=0, abs=2e-6)


@pytest.mark.parametrize("route", [*LISTING, "by arcs alone"])
@pytest.mark.parametrize("objective", ["transplants", "weight"])
def test_the_bound_holds_wherever_the_search_is_stopped(route, objective):
    pool = random_pool(5, 30, 5, 1, lambda rng: float(rng.integers(1, 4)))
    best = clear(pool, objective=objective, method="cycle").objective
    counter = StopsAfter(10**9)
    solve(pool, 3, 3, objective, route=route, control=counter)
    statuses = set()
    for polls in np.unique(np.linspace(0, 10**9 - counter.polls, 12).astype(int)):
        result = solve(pool, 3, 3, objective, route=route, control=StopsAfter(polls))
        assert result.objective <= best <= result.bound
        assert result.status == "time_limit" or result.objective == best
        statuses.add(result.status)
    assert statuses == {"time_limit", "optimal"}


def test_progress_never_overstates_the_matching_or_understates_the_bound():
    pool, heard = random_pool(2, 40, 3), []
    best = clear(pool, 4, method="cycle").objective
    assert clear(pool, 3).objective < best < clear(pool, None).objective
    solve(pool, 4, 0, route="between brackets", control=Control(20, heard.append))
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


@pytest.mark.parametrize("route", ["default", "priced", "by arcs alone"])
@pytest.mark.parametrize("chance", [1e-3, 1e-6, 1e-30])
def test_the_tolerance_follows_the_values_of_the_exchanges(route, chance):
    for seed, altruists, cycle in itertools.product(range(3), (0, 1), (2, 3)):
        pool = random_pool(seed, 9, 3, altruists, lambda rng: rng.uniform(1, 5))
        pool = pool.with_arcs(success_probabilities=chance * pool.arcs.success_probabilities)
        result = solve(pool, cycle, 2, "expected", route=route)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum(pool, cycle, 2, "expected"), 1e-6, 0)


@pytest.mark.parametrize("route", ["default", "priced"])
def test_scores_with_decimals_equal_brute_force(route):
    for seed in range(20):
        pool = random_pool(seed, 9, 3.5, 1, lambda rng: 0.07 * rng.integers(1, 30))
        assert Problem(pool, Settings(objective="weight")).precision.grain == 0.01
        result = solve(pool, 3, 2, "weight", route=route)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum(pool, 3, 2, "weight"), 1e-13)


@pytest.mark.parametrize("route", ["default", "without local search", "by arcs alone"])
def test_recourse_equals_brute_force(route):
    for seed in range(12):
        pool = random_pool(seed, 7, 3.5, seed % 2)
        result = solve(pool, 3, 2, "expected-recourse", route=route)
        assert result.status == "optimal"
        assert result.objective == pytest.approx(optimum(pool, 3, 2, "expected-recourse"), abs=1e-6)
