"""Compared scenarios see the same people and luck; and what joining the pools can gain."""

import numpy as np
import polars as pl
import pytest

from organswap.models.answering.clearer import clear
from organswap.simulation import simulate
from tests import brute_force
from tests.simulation.runs import SMALL, nobody

OTHERS = [
    {"pools": "separate"},
    {"liver_willingness": 0.3},
    {"start_altruists": 2, "altruist_arrivals": 1},
    {"max_cycle": 2, "match_interval": 2},
    {"months": 7},
]


def test_the_same_seed_gives_the_same_run_and_another_does_not():
    first, again, other = (simulate(SMALL, seed=seed) for seed in (1, 1, 2))
    for table in ("candidates", "donors", "matches", "months"):
        assert getattr(first, table).equals(getattr(again, table))
        assert not getattr(first, table).equals(getattr(other, table))


@pytest.mark.parametrize("settings", OTHERS, ids=str)
def test_other_rules_meet_the_same_people_deaths_and_failures(settings):
    mortal = SMALL.changed({"liver_lifetime": 4, "kidney_lifetime": 6})
    one, other = simulate(mortal), simulate(mortal, **settings)
    fate = ("exit_month", "exit_period", "outcome", "months_waited", "times_matched")
    assert one.candidates.drop(fate).equals(other.candidates.drop(fate).head(len(one.candidates)))

    untreated = simulate(mortal, policy=nobody, months=7).candidates.select("id", "exit_month")
    for run in (one, other):
        died = run.candidates.filter(outcome="departed").select("id", "exit_month")
        assert set() < set(died.rows()) <= set(untreated.rows())

    tested = pl.col("outcome") != "cancelled"
    met = one.matches.filter(tested).join(other.matches.filter(tested), on=["donor", "candidate"])
    assert len(met) > 0
    assert met["outcome"].equals(met["outcome_right"])


def optima(scenario, optimum):
    """For each month's joint pool: its optimum, and the sum of its two organs' own."""
    found = []

    def policy(pool, month):
        ids, organs = np.array(pool.candidates.ids), pool.candidates["organ"]
        parts = (pool.without(candidates=ids[organs == organ]) for organ in ("liver", "kidney"))
        result = clear(pool, time_limit=None)
        found.append((result.transplants, sum(map(optimum, parts))))
        return result

    simulate(scenario, policy=policy)
    return found


@pytest.mark.parametrize("seed", range(1, 5))
def test_with_no_willingness_the_joint_optimum_is_the_sum_of_the_separate_ones(seed):
    unwilling = SMALL.changed({"liver_willingness": 0, "seed": seed})
    tiny = unwilling.changed({"start_pairs": 14, "arrivals": 2})
    found = optima(tiny, brute_force.optimum)
    found += optima(unwilling, lambda pool: clear(pool, time_limit=None).transplants)
    assert all(joint == separate for joint, separate in found)
    assert sum(joint for joint, _ in found) > 0

    runs = [simulate(unwilling, pools=pools, months=1) for pools in ("joint", "separate")]
    assert runs[0].totals()["matched"] == runs[1].totals()["matched"]
    assert runs[1].clearings["pool"].to_list() == ["kidney", "liver"]


def test_with_willingness_the_joint_optimum_is_larger():
    found = optima(SMALL, lambda pool: clear(pool, time_limit=None).transplants)
    assert all(joint >= separate for joint, separate in found)
    assert any(joint > separate for joint, separate in found)


def test_altruists_give_kidneys_only_but_their_chains_reach_livers():
    run = simulate(SMALL, start_altruists=6, match_failure=0, max_cycle=2)
    matches = run.matches.join(run.candidates, left_on="candidate", right_on="id")
    assert set(matches.filter(pl.col("donor").str.starts_with("a"))["organ"]) == {"kidney"}
    assert "liver" in matches.filter(kind="chain")["organ"]


def test_the_caps_and_the_objective_reach_the_clearer():
    def lengths(kind, **settings):
        run = simulate(SMALL, start_altruists=2, **settings)
        return run.matches.filter(kind=kind)["position"].max()

    assert (lengths("cycle"), lengths("cycle", max_cycle=2)) == (3, 2)
    assert [lengths("chain", max_chain=cap) for cap in (0, 1)] == [None, 1]
    run = simulate(SMALL, objective="expected", match_failure=0.2, months=1)
    sizes = run.matches.group_by("exchange").len()["len"]
    assert run.clearings["objective"][0] == pytest.approx(sum(k * 0.8**k for k in sizes))
