"""The intervals and the test, against SciPy's own."""

import numpy as np
import polars as pl
import pytest
from scipy import stats

from organswap.simulation.statistics import compare, summarise, summarise_times


def arms(random, runs=27):
    luck = random.normal(1000, 80, runs)
    return 1.1 * luck + random.normal(0, 20, runs), luck + random.normal(0, 20, runs)


def test_the_t_test_and_the_paired_interval():
    joint, separate = arms(np.random.default_rng(1))
    found, test = compare(joint, separate), stats.ttest_ind(joint, separate)
    assert (found["t"], found["degrees"]) == pytest.approx((test.statistic, 52))
    assert found["p"] == pytest.approx(test.pvalue, rel=1e-9, abs=0)
    interval = stats.ttest_rel(joint, separate).confidence_interval()
    assert (found["difference_low"], found["difference_high"]) == pytest.approx(tuple(interval))


def test_the_interval_of_the_percentage_covers_the_truth_19_times_in_20():
    random = np.random.default_rng(2)
    found = [compare(*arms(random, runs=5)) for _ in range(3000)]
    covered = np.mean([each["percent_low"] <= 10 <= each["percent_high"] for each in found])
    assert covered == pytest.approx(0.95, abs=0.012)


def test_means_by_group():
    table = pl.DataFrame({"group": ["a", "a", "a", "b"], "x": [1, 2, 6, 5]})
    several, single = summarise(table, ["group"], ["x"]).rows()
    low, high = stats.ttest_1samp([1, 2, 6], 0).confidence_interval()
    assert several == ("a", "x", 3, 3, pytest.approx(low), pytest.approx(high))
    assert single == ("b", "x", 1, 5, None, None)


def test_times_have_a_geometric_mean():
    table = pl.DataFrame({"group": ["a"] * 3, "cpu_seconds": [0.1, 1, 10]})
    mean, low, high = summarise_times(table, ["group"]).select("mean", "low", "high").row(0)
    assert (mean, low * high) == pytest.approx((1, 1))
