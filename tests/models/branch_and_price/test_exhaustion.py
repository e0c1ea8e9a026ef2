"""Going through every matching of a small pool, against brute force."""

import numpy as np
import pytest

from organswap.cli.progress import Show
from organswap.models import Constraint, Measure, Progress, clear
from organswap.pool import InfeasibleError
from tests.brute_force import all_exchanges
from tests.models.routes import random_pool
from tests.models.test_constraints import totals


def balanced(seed):
    """A pool of six, and sums over its arcs for three hospitals, which add up to nothing."""
    rng = np.random.default_rng(seed)
    pool = random_pool(seed, 6, 3.5, 2, lambda rng: float(rng.integers(1, 9)))
    hospital = rng.integers(3, size=8)
    ages = rng.integers(-9, 9, len(pool.arcs)) * [1, 0.25][seed % 2]
    gives, receives = hospital[pool.arcs.donors], hospital[pool.arcs.candidates]
    return pool, [ages * (receives == each) - ages * (gives == each) for each in range(3)]


def test_exact_balances_are_met_or_refused_with_no_tree():
    refused = 0
    for seed in range(16):
        pool, sums = balanced(seed)
        columns = np.array([pool.arcs.weights, pool.arcs.candidates < 3, *sums])
        reached = totals(
            all_exchanges(pool, 5, 3),
            lambda each, at=columns, of=pool: at[:, each.arcs(of) if each else []].sum(axis=1),
        )
        values = [value for value, first, *rest in reached if first == 3 and max(rest) <= 0]
        limits = [Constraint(str(k), Measure(arcs=each), at_most=0) for k, each in enumerate(sums)]
        limits.append(Constraint("first three", Measure(np.arange(6) < 3), at_least=3))
        heard = []
        if values:
            result = clear(pool, 5, 3, objective="weight", constraints=limits)
            assert (result.status, result.objective) == ("optimal", max(values))
            assert result.details["nodes"] == 0
            continue
        with pytest.raises(InfeasibleError) as refusal:
            clear(pool, 5, 3, objective="weight", constraints=limits, progress=heard.append)
        assert refusal.value.proven
        assert not any(news.nodes for news in heard)
        refused += 1
    assert 2 < refused < 14


def test_progress_says_so_while_there_is_no_matching():
    activity = Show("Clearing")
    activity.search(Progress("pricing", float("nan"), 6, 0.1))
    assert "no matching within the limits yet, at most 6" in str(activity)
