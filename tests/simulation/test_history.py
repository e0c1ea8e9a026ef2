"""What a policy may know of the past, tests before a clearing, and learning from both."""

import numpy as np
import polars as pl
import pytest

from organswap.models import clear
from organswap.pool import InputError, Matching
from organswap.register.success import estimate_success
from organswap.rules import luck
from organswap.simulation import simulate
from tests.simulation.runs import SMALL

KIDNEYS = SMALL.changed({"organ": "kidney", "altruist_arrivals": 1})
COLUMNS = ["month", "exchange", "position", "donor", "candidate", "outcome", "succeeded"]


def arcs_of(pool):
    ends = zip(pool.arcs.donors, pool.arcs.candidates, strict=True)
    return [(pool.donors.ids[tail], pool.candidates.ids[head]) for tail, head in ends]


def would_pass(arcs, rate=0.5):
    return (luck(KIDNEYS.seed, "match", *zip(*arcs, strict=True)) >= rate).tolist()


def test_the_history_has_each_result_once_it_is_due_and_never_before():
    seen = {}

    def policy(pool, month, history):
        seen[month] = history.offers
        return clear(pool)

    run = simulate(KIDNEYS, policy=policy, delay=1, absence=0.1, months=7)
    assert "candidate_cpra" in seen[1].columns
    for month, offers in seen.items():
        is_due = pl.col("due_month") < month
        expected = run.matches.filter(pl.col("month") < month).with_columns(
            outcome=pl.when(is_due).then("outcome").otherwise(pl.lit("pending")),
            succeeded=pl.when(is_due).then("succeeded"),
        )
        assert offers.select(COLUMNS).equals(expected.select(COLUMNS))

    offers = seen[7]
    tested = offers.drop_nulls("succeeded")
    assert tested["succeeded"].to_list() == would_pass(tested.select("donor", "candidate").rows())
    # A missing person spares a cycle its tests, and a chain is not tested past its break.
    broken = (pl.col("outcome") == "unavailable").any().over("month", "exchange")
    for untested in (
        offers.filter(broken, kind="cycle"),
        offers.filter(kind="chain", outcome="cancelled"),
    ):
        assert untested["succeeded"].null_count() == len(untested) > 0


def test_a_third_argument_with_a_default_keeps_it():
    def policy(pool, month, cap=2):
        return clear(pool, cap, cap)

    assert simulate(KIDNEYS, policy=policy, months=1).matches["position"].max() == 2


def test_the_history_can_be_a_keyword_and_a_function_ignores_the_objective():
    def policy(pool, month, *, history):
        assert history.period == month
        return Matching()

    assert simulate(KIDNEYS, policy=policy, objective="weight").totals()["matched"] == 0


def test_a_policy_that_tests_everything_never_fails():
    def all_knowing(pool, month, history):
        assert history.test(arcs_of(pool)) == would_pass(arcs_of(pool))
        known = history.with_results(pool)
        assert set(known.arcs.success_probabilities) == {1}
        return clear(known)

    run = simulate(KIDNEYS, policy=all_knowing, test_budget=None)
    assert set(run.matches["outcome"]) == {"transplanted"}
    assert not run.tests.select("donor", "candidate").is_duplicated().any()

    built_in = simulate(KIDNEYS, test_budget=None, months=1)
    assert built_in.totals()["transplanted"] == run.months["transplanted"][0]


def test_the_budget_is_by_period_and_a_repeated_test_is_free():
    def policy(pool, month, history):
        known = set(history.tests.select("donor", "candidate").rows())
        fresh = [arc for arc in arcs_of(pool) if arc not in known]
        history.test(fresh[:3])
        history.test(fresh[:3])
        assert history.budget == 1
        if month == 2:
            history.test(fresh[3:5])
        return Matching()

    with pytest.raises(InputError, match=r"month 2.*asked for 2 tests.*has 1 left"):
        simulate(KIDNEYS, policy=policy, test_budget=4)
    assert simulate(KIDNEYS, test_budget=4).tests["period"].value_counts()["count"].max() == 4


def test_learning_shows_a_policy_the_estimates_and_not_the_truth():
    def policy(pool, month, history):
        estimate = estimate_success(history.offers, "candidate.cpra").apply(pool)
        assert np.array_equal(pool.arcs.success_probabilities, estimate.arcs.success_probabilities)
        assert month > 1 or set(pool.arcs.success_probabilities) == {0.5}
        return clear(pool, objective="expected-transplants")

    simulate(KIDNEYS, policy=policy, failure_by_cpra=True, learn_by="candidate.cpra", months=3)


def test_a_programme_learns_which_hospital_refuses():
    def refusals(pool, month):
        return np.where(pool.donors["hospital"][pool.arcs.donors] == "wary", 0.8, 0.1)

    run = simulate(
        KIDNEYS,
        start_pairs=150,
        attributes={"hospital": {"wary": 0.5, "keen": 0.5}},
        failure=refusals,
        objective="expected-transplants",
        learn_by="donor.hospital",
        max_cycle=2,
    )
    table = estimate_success(run.offers, "donor.hospital").table
    assert dict(table.select("donor_hospital", "chance").rows()) == pytest.approx(
        {"wary": 0.2, "keen": 0.9}, abs=0.15
    )
