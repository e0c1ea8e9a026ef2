"""Sizes that are refused, and searches that are stopped."""

import re
import signal
from math import comb, perm

import numpy as np
import pytest

from organswap.models import (
    ModelTooLargeError,
    clear,
    cycle_model,
    edge_model,
    position_indexed_model,
    verify,
)
from organswap.models.formulations import solve
from organswap.pool import InputError, Pool
from tests.brute_force import all_exchanges

METHODS = ["cycle", "edge", "position-indexed"]


def random_pool(size, density, altruists=0):
    rng = np.random.default_rng(size)
    arcs = [
        (donor, candidate, rng.integers(1, 100))
        for donor, candidate in np.argwhere(rng.random((size + altruists, size)) < density)
        if donor != candidate
    ]
    return Pool.from_arcs({d: d if d < size else None for d in range(size + altruists)}, arcs)


def stated_size(refusal):
    return int(re.search(r"about ([\d,]+)", str(refusal.value))[1].replace(",", ""))


def test_cycle_model_is_refused_with_its_size():
    with pytest.raises(ModelTooLargeError, match="limit is 2,000,000; use the method bra") as error:
        cycle_model(random_pool(60, 1, altruists=2), 5, 4)
    cycles = sum(perm(60, length) // length for length in range(2, 6))
    chains = 2 * sum(perm(60, length) for length in range(1, 5))
    assert stated_size(error) == pytest.approx(cycles + chains, rel=0.05)


@pytest.mark.parametrize("build", [cycle_model, position_indexed_model])
def test_uncapped_model_of_a_dense_pool_is_refused(build):
    with pytest.raises(ModelTooLargeError, match="branch-and-price"):
        build(random_pool(150, 0.5, 1), None, None, objective="expected", success_probability=0.5)


def test_limit_on_exchanges_is_exact():
    pool, count = random_pool(6, 1), comb(6, 2) + 2 * comb(6, 3)
    assert len(cycle_model(pool, max_size=count).chosen) == count
    with pytest.raises(ModelTooLargeError):
        cycle_model(pool, max_size=count - 1)


def test_position_indexed_model_is_refused_with_its_size():
    pool = random_pool(40, 0.3, altruists=2)
    model = position_indexed_model(pool)
    with pytest.raises(ModelTooLargeError, match=r"variables.*branch-and-price") as error:
        position_indexed_model(pool, max_size=100)
    size = len(model.cycle_step) + len(model.chain_step)
    assert stated_size(error) == pytest.approx(size, rel=0.2)


def test_edge_model_is_refused_with_its_size():
    pool = random_pool(40, 1)
    with pytest.raises(ModelTooLargeError, match=r"length constraints.*lazy=True") as error:
        edge_model(pool, 4)
    assert stated_size(error) == pytest.approx(perm(40, 4), rel=0.05)
    assert len(edge_model(pool, 4, lazy=True).cycle_arc) == perm(40, 2)
    with pytest.raises(ModelTooLargeError, match="about 1,600 variables"):
        edge_model(pool, lazy=True, max_size=1000)


@pytest.mark.parametrize("method", METHODS)
def test_no_time_gives_a_valid_bound(method):
    pool = random_pool(8, 0.5)
    result = clear(pool, method=method, objective="weight", time_limit=0)
    assert result.status == "time_limit"
    assert result.bound >= clear(pool, method="cycle", objective="weight").objective > 0


@pytest.mark.parametrize("method", METHODS)
def test_a_stop_before_the_model_is_solved_gives_a_greedy_matching(method, monkeypatch):
    def stop(_work, control, *_, **__):
        control._had_ctrl_c = True

    monkeypatch.setattr(solve, "run_stoppable", stop)
    pool = random_pool(20, 0.2, altruists=2)
    result = clear(pool, method=method, objective="weight")
    assert result.status == "interrupted"
    assert verify(pool, result).objective == result.objective > 0
    rest = pool.without(result.matching.candidates, [chain[0] for chain in result.chains])
    assert all_exchanges(rest) == []


@pytest.mark.parametrize("method", [*METHODS, "branch-and-price"])
def test_weights_that_could_overflow_are_refused(method):
    pool = Pool.from_arcs({1: 1, 2: 2}, [(1, 2, 1e308), (2, 1, 1e308)])
    with pytest.raises(InputError, match=r"weight of size 1e\+308, and the limit"):
        clear(pool, method=method, objective="weight")


@pytest.mark.parametrize(("method", "size"), [("edge", 30), ("position-indexed", 70)])
def test_ctrl_c_returns_the_best_so_far(method, size):
    def press(progress):
        if progress.objective > 0 and not pressed:
            pressed.append(progress.objective)
            signal.raise_signal(signal.SIGINT)

    pool, pressed = random_pool(size, 0.3, altruists=2), []
    result = clear(pool, method=method, objective="weight", progress=press, time_limit=None)
    assert result.status == "interrupted"
    assert pressed[0] <= result.objective < result.bound
    assert verify(pool, result).objective == result.objective


@pytest.mark.parametrize("call", [clear, cycle_model, edge_model])
def test_a_path_in_place_of_a_pool_is_refused(call):
    with pytest.raises(InputError, match=r"not the text .*read_pool"):
        call("pool.wmd")
