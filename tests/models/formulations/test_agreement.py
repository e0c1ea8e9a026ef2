"""Every method of clearing, and every model as a user solves it, against brute force."""

from dataclasses import replace

import pyomo.environ as pyo
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from organswap.models import (
    clear,
    cycle_model,
    edge_model,
    matching_of,
    position_indexed_model,
    verify,
)
from organswap.pool import InputError
from organswap.pool.search import METHODS
from tests.brute_force import optimum, pools, worth

questions = st.fixed_dictionaries(
    {
        "max_cycle": st.sampled_from([3, 2, 4, 5, None]),
        "max_chain": st.sampled_from([3, 0, 1, 2, 5, None]),
        "objective": st.sampled_from(["weight", "transplants", "expected", "expected-transplants"]),
        "success_probability": st.sampled_from([None, None, 0.7, 0.5, 1.0, 0.0]),
    }
)


def expressible(method, pool, question):
    if method in ("cycle", "branch-and-price") or not question["objective"].startswith("expected"):
        return True
    own = pool.arcs.success_probabilities
    chances = {1.0} if own is None else set(own.tolist())
    if question["success_probability"] is not None and len(pool.arcs):
        chances = {question["success_probability"]}
    if len(chances) > 1:
        return False
    pairwise = question["max_cycle"] == 2 or len(pool.candidates) <= 2
    return method == "position-indexed" or pairwise or chances == {1.0}


def exact_value(pool, matching, question):
    matching.check(pool, question["max_cycle"], question["max_chain"])
    terms = question["objective"], question["success_probability"]
    return float(sum(worth(pool, exchange, *terms) for exchange in matching.exchanges))


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=150)
@given(pools(max_candidates=7), questions)
def test_method_proves_the_optimum(method, pool, question):
    if not expressible(method, pool, question):
        with pytest.raises(InputError, match="cannot express the objective expected"):
            clear(pool, method=method, **question)
        return
    result, best = clear(pool, method=method, **question), optimum(pool, **question)
    near = pytest.approx(best, abs=1e-6 + 1e-13 * best, rel=0)
    assert result.status == "optimal"
    assert exact_value(pool, result.matching, question) == near
    assert result.objective == near
    assert best * (1 - 1e-14) <= result.bound == near
    assert verify(pool, result).transplants == result.transplants


@pytest.mark.parametrize("method", METHODS)
@settings(max_examples=30)
@given(pools(max_candidates=7), st.sampled_from([1e-200, 1e-12, 1e18, 1e60]), st.randoms())
def test_any_scale_of_weights_beside_forbidding_ones(method, pool, scale, rng):
    weights = [scale * rng.choice([-1e30, 1, 2.5, 3]) for _ in range(len(pool.arcs))]
    pool = replace(pool, arcs=replace(pool.arcs, weights=weights))
    result, best = clear(pool, method=method, objective="weight"), optimum(pool, objective="weight")
    assert result.status == "optimal"
    assert result.bound >= best * (1 - 1e-14)
    assert result.objective == pytest.approx(best, rel=1e-9, abs=0)


@pytest.mark.parametrize(
    ("method", "build"),
    [("cycle", cycle_model), ("edge", edge_model), ("position-indexed", position_indexed_model)],
)
@settings(max_examples=40)
@given(pools(max_candidates=6), questions)
def test_model_is_whole_for_a_pyomo_solver(method, build, pool, question):
    if not expressible(method, pool, question):
        with pytest.raises(InputError, match="cannot express"):
            build(pool, **question)
        return
    model = build(pool, **question)
    pyo.SolverFactory("highs").solve(model, options={"mip_rel_gap": 0})
    near = pytest.approx(optimum(pool, **question), abs=1e-5, rel=1e-9)
    matching = matching_of(model)
    assert exact_value(pool, matching, question) == near
    assert pyo.value(model.objective) == near
    assert round(pyo.value(model.transplants)) == matching.transplants
