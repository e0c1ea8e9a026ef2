import math
import os
import threading
import time
from functools import partial
from itertools import permutations

import highspy
import numpy as np
import pytest
from scipy import sparse

from organswap.models.engine.control import Control
from organswap.models.formulations.highs.mip import Mip, maximise
from organswap.models.formulations.highs.objective import MipObjective
from organswap.models.formulations.highs.stoppable import run_stoppable
from organswap.pool import InputError, OrganswapError


def packing(seed, size=12):
    """Random cycles as columns, and a small score for each."""
    rng = np.random.default_rng(seed)
    arcs = rng.random((size, size)) < 0.3
    cycles = [
        cycle
        for length in (2, 3)
        for cycle in permutations(range(size), length)
        if cycle[0] == min(cycle) and arcs[cycle, np.roll(cycle, 1)].all()
    ]
    rows = np.array([[vertex in cycle for cycle in cycles] for vertex in range(size)], float)
    return rows, rng.integers(-3, 9, len(cycles))


def solutions(rows, first=0, chosen=()):
    yield list(chosen)
    for column in range(first, rows.shape[1]):
        if rows[:, [*chosen, column]].sum(axis=1).max() <= 1:
            yield from solutions(rows, column + 1, (*chosen, column))


@pytest.mark.parametrize(
    ("base", "step"), [(1e9, 1), (1e14, 1), (1e6, 1e-3), (1e9, 0.35), (1, 1e-5)]
)
def test_last_digits_decide(base, step):
    for seed in range(8):
        rows, scores = packing(seed)
        values = base * rows.sum(axis=0) + step * scores
        best = max(math.fsum(values[chosen]) for chosen in solutions(rows))
        mip = Mip(values, sparse.csr_array(rows), np.zeros(len(rows)), np.ones(len(rows)))
        outcome = maximise(mip, Control())
        assert outcome.finished
        assert math.fsum(values * outcome.x) == pytest.approx(best, rel=1e-15)
        assert best * (1 - 1e-15) <= outcome.bound <= best + (step != 1) * (1e-6 + 1e-13 * best)


def test_solution_that_highs_overrates_is_set_aside(monkeypatch):
    real, runs = highspy.Highs.getInfo, []

    def overrating_once(highs):
        info = real(highs)
        info.objective_function_value -= 0 if runs else 5
        runs.append(info)
        return info

    monkeypatch.setattr(highspy.Highs, "getInfo", overrating_once)
    mip = Mip(np.array([2.0, 3.0]), sparse.csr_array(np.ones((1, 2))), np.zeros(1), np.ones(1))
    outcome = maximise(mip, Control())
    assert (outcome.x.tolist(), outcome.bound, outcome.finished) == ([0, 1], 3, True)
    assert len(runs) == 2


def test_any_bound_on_shrunk_costs_bounds_the_values():
    rows, scores = packing(1)
    values, ones = 1e9 * rows.sum(axis=0) + scores, np.ones(len(scores))
    objective = MipObjective(values, ones > 0, ones, 1e-6)
    assert objective.costs.max() < 1e4
    for chosen in solutions(rows):
        cost, value = objective.costs[chosen].sum(), values[chosen].sum()
        assert objective.bound(cost) == value
        assert all(objective.bound(cost + more) >= value for more in range(0, 900, 37))


@pytest.mark.parametrize("columns", [0, 2])
def test_infeasible_programme_has_no_bound(columns):
    rows = sparse.csr_array(np.ones((1, columns)))
    mip = Mip(np.ones(columns), rows, np.array([3.0]), np.array([np.inf]))
    assert maximise(mip, Control()) == (None, -math.inf, True, None)


def never_ends(control, tell):
    print("noise on standard output", flush=True)
    tell(os.getpid())
    time.sleep(3600)


def fails(how, control, tell):
    if how == "dies":
        os._exit(9)
    raise InputError("a cause")


def test_work_that_never_polls_is_ended():
    stop = threading.Event()
    control, heard = Control(stop=stop), []

    def hear(process):
        heard.append(process)
        stop.set()

    run_stoppable(never_ends, control, hear, large=True)
    with pytest.raises(ProcessLookupError):
        os.kill(heard[0], 0)


@pytest.mark.parametrize(("how", "message"), [("dies", "ended with code 9"), ("raises", "a cause")])
def test_failure_of_the_other_process_is_an_error(how, message):
    with pytest.raises(OrganswapError, match=message):
        run_stoppable(partial(fails, how), Control(), print, large=True)
