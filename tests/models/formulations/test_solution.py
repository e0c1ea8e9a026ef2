"""A user's own solution: when it is optimal, and that it goes wherever a clearing goes."""

import json
import random
from itertools import permutations
from types import SimpleNamespace

import pyomo.environ as pyo
import pytest

from organswap.models import (
    NoSolutionError,
    clear,
    cycle_model,
    explain,
    position_indexed_model,
    solution_of,
    solve_model,
    verify,
)
from organswap.pool import InputError, InvalidMatchingError, Pool, read_clearing
from organswap.report import write_report
from organswap.simulation import simulate
from organswap.store import Database
from tests.brute_force import optimum


def weighted(weigh, seed):
    rng = random.Random(seed)
    arcs = [(*ends, weigh(rng)) for ends in permutations("abcdefg", 2) if rng.random() < 0.6]
    return Pool.from_arcs({name: name for name in "abcdefg"}, arcs)


@pytest.mark.parametrize("seed", range(3))
def test_small_gains_beside_a_penalty_are_not_lost(seed):
    pool = weighted(lambda rng: rng.choice([1e-8 * rng.random(), 1e-8 * rng.random(), -5]), seed)
    solution = solve_model(cycle_model(pool, objective="weight"), None)
    assert solution.status == "optimal"
    assert solution.objective == pytest.approx(optimum(pool, objective="weight"), rel=1e-6, abs=0)


@pytest.mark.parametrize("method", ["cycle", "edge", "position-indexed"])
def test_small_probabilities_give_the_optimum(method):
    pool = weighted(lambda rng: rng.randint(1, 9), 1)
    question = {"objective": "expected", "success_probability": 1e-6}
    result = clear(pool, 2, method=method, time_limit=None, **question)
    assert result.status == "optimal"
    assert result.objective == pytest.approx(optimum(pool, 2, **question), rel=1e-6, abs=0)


def test_a_gap_that_the_solver_cannot_close_is_neither_optimal_nor_a_time_limit():
    model = cycle_model(weighted(lambda rng: rng.choice([1e-9 * rng.random(), -1e6]), 1))
    model.bonus = pyo.Var(bounds=(0, 1))
    model.objective.set_value(1e-12 * (model.transplants + model.bonus) - 1e6 * model.receives["a"])
    solution = solve_model(model, None)
    assert solution.status == "unproven"
    assert solution.bound > solution.objective


POOL = Pool.from_arcs(
    {name.upper(): name for name in "abcd"},
    [tuple(arc) for arc in ("Ab", "Ba", "Cd", "Dc")],
    name="four",
)


@pytest.fixture
def model():
    """It leaves a swap out, and minimises."""
    model = position_indexed_model(POOL)
    model.theatres = pyo.Constraint(expr=model.transplants <= 2)
    model.objective.deactivate()
    model.regret = pyo.Objective(expr=10 - 3 * model.receives["a"] - model.receives["c"])
    return model


def test_a_solution_is_verified_explained_reported_and_stored(model, tmp_path):
    solution = solve_model(model)
    assert (solution.cycles, solution.objective, solution.bound) == ([["a", "b"]], 7, 7)
    assert solution.details["model"]["constraints"] == ["theatres"]

    verdict = verify(POOL, solution)
    assert (verdict.transplants, verdict.proven) == (2, False)
    with pytest.raises(InvalidMatchingError):
        verify(POOL.without(arcs=[("A", "b")]), solution)
    left_out = explain(POOL, "c", solution)
    assert (left_out.reason, left_out.forcing) == ("left out", None)

    write_report(POOL, solution, [left_out], tmp_path / "report.html")
    assert "theatres" in (tmp_path / "report.html").read_text()
    database = Database(tmp_path / "own.duckdb")
    database.save_pool(POOL)
    stored = database.load_clearing("four", database.save_clearing("four", solution))
    (tmp_path / "result.json").write_text(json.dumps(solution.to_dict()))
    for back in (stored, read_clearing(tmp_path / "result.json", POOL).clearing):
        assert back.to_dict() == solution.to_dict()


def test_a_simulations_policy_may_return_a_solution():
    def one_swap(pool, month):
        model = position_indexed_model(pool, 2, 0)
        model.theatres = pyo.Constraint(expr=model.transplants <= 2)
        return solve_model(model)

    run = simulate(organ="kidney", months=2, start_pairs=30, arrivals=5, policy=one_swap)
    assert run.months["matched"].to_list() == [2, 2]


def test_another_solvers_answer_is_optimal_only_with_no_gap(model):
    results = pyo.SolverFactory("highs").solve(model)
    assert solution_of(model, results) == solve_model(model)
    loose = SimpleNamespace(problem=SimpleNamespace(lower_bound=6.9995))
    assert solution_of(model, loose).status == "unproven"
    with pytest.raises(InputError, match="no bound that fits"):
        solution_of(model, SimpleNamespace(problem=SimpleNamespace(lower_bound=8)))


def test_an_infeasible_master_says_that_it_is_not_the_whole_pool():
    master = clear(POOL).master_model()
    master.too_many = pyo.Constraint(expr=master.transplants >= 5)
    with pytest.raises(NoSolutionError, match="only the exchanges that were generated"):
        solve_model(master)
