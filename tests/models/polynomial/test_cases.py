import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

from organswap.models.engine.polynomial import polynomial_method
from organswap.models.stating.problem import Problem
from organswap.pool import Pool, Settings
from tests.brute_force import optimum, pools
from tests.models import routes


def solve(pool, *question, **options):
    result = routes.solve(pool, *question, route="default", **options)
    assert result.details["algorithm"] in ("matching", "assignment")
    return result


def assert_proves(result, best):
    assert result.status == "optimal"
    near = pytest.approx(best, rel=0, abs=1e-6 + 1e-13 * best)
    assert result.objective == near
    assert best * (1 - 1e-14) <= result.bound == near


def weighted(size, density, altruists=0):
    rng = np.random.default_rng(size)
    weights = rng.uniform(-1, 5, (size + altruists, size))
    weights[rng.random(weights.shape) > density] = -np.inf
    np.fill_diagonal(weights, -np.inf)
    arcs = [(d, c, weights[d, c]) for d, c in np.argwhere(np.isfinite(weights))]
    donors = {d: d if d < size else None for d in range(size + altruists)}
    return Pool.from_arcs(donors, arcs), weights


@settings(max_examples=150)
@given(pools(), st.integers(0, 1), st.sampled_from(["transplants", "weight", "expected"]))
def test_pairwise_equals_brute_force(pool, max_chain, objective):
    assert_proves(solve(pool, 2, max_chain, objective), optimum(pool, 2, max_chain, objective))


@settings(max_examples=150)
@given(
    pools(max_candidates=6), st.sampled_from([0, None]), st.sampled_from(["transplants", "weight"])
)
def test_uncapped_equals_brute_force(pool, max_chain, objective):
    question = (None, max_chain, objective)
    assert_proves(solve(pool, *question), optimum(pool, *question))


def test_pairwise_equals_networkx_on_a_larger_pool():
    pool, weights = weighted(150, 0.25)
    both = weights + weights.T
    graph = nx.from_numpy_array(np.maximum(both, 0))
    best = sum(both[edge] for edge in nx.max_weight_matching(graph))
    assert_proves(solve(pool, 2, 0, "weight"), best)


@pytest.mark.parametrize("density", [0.005, 0.1])
def test_uncapped_equals_scipy_on_a_larger_pool(density):
    pool, weights = weighted(400, density, altruists=20)
    np.fill_diagonal(weights, 0)
    best = weights[linear_sum_assignment(weights, maximize=True)].sum()
    assert_proves(solve(pool, None, None, "weight"), best)


@pytest.mark.parametrize("caps", [(2, 1), (None, None)])
def test_stopped_search_gives_a_valid_matching_and_bound(caps):
    often = {"blossom": {"edges_between_polls": 2000}, "auction": {"arcs_between_polls": 20_000}}
    pool, _ = weighted(80, 0.3, altruists=3)
    best, values = solve(pool, *caps, "weight").objective, []
    for looks in range(200):
        result = solve(pool, *caps, "weight", control=routes.StopsAfter(looks), **often)
        assert result.objective <= best <= result.bound
        if result.status == "optimal":
            break
        values.append(result.objective)
    assert result.objective == best
    assert 0 < values[0] < best


@pytest.mark.parametrize(
    "question", [(3, 0), (2, 2), (None, 3), (3, None), (None, None, "expected", "", 0.5)]
)
def test_hard_cases_have_no_polynomial_method(question):
    pool, _ = weighted(10, 0.5, altruists=1)
    assert polynomial_method(Problem(pool, Settings(*question))) is None
