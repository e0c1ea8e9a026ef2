"""Every person is accounted for in every month, and exchanges end as they should."""

from collections import Counter

import numpy as np
import polars as pl
import pytest

from organswap.generator import generate
from organswap.models.answering.clearer import clear
from organswap.pool import Matching
from organswap.simulation import simulate
from organswap.simulation.cohort import Cohort
from tests.simulation.runs import SMALL

CHAINS = {"start_altruists": 3, "altruist_arrivals": 1, "months": 8}
VARIANTS = {
    "joint": {},
    "separate": {"pools": "separate", **CHAINS},
    "bridges": {**CHAINS, "donor_dropout": 0.3, "match_failure": 0.3, "seed": 2},
    "no bridges": {**CHAINS, "bridge_donors": False, "objective": "expected"},
    "quarterly livers": {"organ": "liver", "liver_share": None, "match_interval": 3, **CHAINS},
    "grafts": {"liver_rule": "graft", "profile": "us-recent", "failure_rate": 0.3},
    "empty start": {"start_pairs": 0, "arrivals": 2},
    "paper": {"preset": "paper", **CHAINS},
    "absence": {"absence": 0.3, "failure_by_cpra": True, "pools": "separate", **CHAINS},
    "delay": {"delay": 2, "absence": 0.1, "donor_dropout": 0.2, "match_failure": 0.2, **CHAINS},
    "recourse": {"recourse": True, "delay": 1, "absence": 0.2, "meld_deaths": True, **CHAINS},
    "whole exchanges": {"recourse": True, "failure_unit": "exchange", **CHAINS},
    "real people": {"profile": "us-screened", "compatible_share": 0.3, "recourse": True, **CHAINS},
    "uk": {"preset": "uk", "start_pairs": 150, "months": 10, "bridge_donors": True},
    "stored": {"start_pool": generate("both", 30, 5, donors=2, altruists=2), "delay": 1},
}


@pytest.fixture(scope="module", params=VARIANTS)
def watched(request):
    """A scenario, its run, and the pools that were cleared in each month."""
    scenario, seen = SMALL.changed(VARIANTS[request.param]), []

    def policy(pool, month):
        seen.append((month, pool))
        options = {"objective": scenario.objective, "success_probability": 0.5, "time_limit": None}
        return clear(pool, 3, scenario.max_chain, **options)

    return scenario, simulate(scenario, policy=policy), seen


def at_clearing(people, month):
    """Those who had arrived by a month's clearing, and had not left before it."""
    return {
        row["id"]
        for row in people.to_dicts()
        if row["arrival_month"] <= month
        and (row["exit_month"] or 999) - (row["outcome"] == "departed") >= month
    }


def booked(run, role, chosen_by, due_from):
    """Those whom an exchange holds that was chosen by one month, and is due in another or later."""
    held = (pl.col("month") <= chosen_by) & (pl.col("due_month") >= due_from)
    return set(run.matches.filter(held, attempt=0)[role])


def test_monthly_counts_equal_the_peoples_histories(watched):
    scenario, run, _ = watched
    assert len(run.months) == scenario.months * (2 if scenario.organ == "both" else 1)
    for row in run.months.to_dicts():
        month, people = row["month"], run.candidates.filter(organ=row["organ"]).to_dicts()
        left = Counter(each["outcome"] for each in people if each["exit_month"] == month)
        matches = run.matches.filter(pl.col("candidate").is_in([each["id"] for each in people]))
        failed = set(matches.filter(due_month=month, outcome="failed")["candidate"])
        staying = {each["id"] for each in people if (each["exit_month"] or 999) > month}
        before, after = (
            sum(each["arrival_month"] <= end < (each["exit_month"] or 999) for each in people)
            for end in (month - 1, month)
        )
        assert (row["carried_over"], row["waiting"]) == (before, after)
        assert row["arrived"] == sum(each["arrival_month"] == month for each in people)
        assert (row["departed"], row["transplanted"]) == (left["departed"], left["transplanted"])
        assert (row["matched"], row["failed"]) == (
            len(matches.filter(month=month, attempt=0)),
            len(failed),
        )
        assert row["pending"] == len(staying & booked(run, "candidate", month, month + 1))
        assert after == before + row["arrived"] - row["departed"] - row["transplanted"]
    assert run.candidates["months_waited"].sum() == run.months["waiting"].sum()
    assert run.candidates["months_absent"].sum() == run.months["absent"].sum()
    assert run.candidates["times_matched"].sum() == run.months["matched"].sum()
    assert (run.months["absent"].sum() > 0) == (scenario.absence > 0)
    assert set(run.matches.select(pl.col("due_month") - pl.col("month"))[:, 0]) <= {scenario.delay}
    is_pending, is_late = pl.col("outcome") == "pending", pl.col("due_month") > scenario.months
    assert run.matches.filter(is_pending != is_late).is_empty()


def test_each_clearing_sees_exactly_those_who_are_waiting(watched):
    scenario, run, seen = watched
    first = 1 if scenario.clear_at_start else scenario.match_interval
    months = list(range(first, scenario.months + 1, scenario.match_interval))
    assert sorted({month for month, _ in seen}) == months
    own = dict(run.donors.select("id", "candidate").rows())
    for month in months:
        pools = [pool for when, pool in seen if when == month]
        candidates, donors = (
            [person for pool in pools for person in getattr(pool, side).ids]
            for side in ("candidates", "donors")
        )
        waiting = at_clearing(run.candidates, month)
        free = waiting - booked(run, "candidate", month - 1, month)
        absent = run.months.filter(month=month)["absent"].sum()
        assert len(set(candidates)) == len(candidates)
        assert set(candidates) <= free
        assert absent - len(waiting - free) <= len(free) - len(candidates) <= absent
        expected = at_clearing(run.donors, month) - booked(run, "donor", month - 1, month)
        paired = {donor for donor in expected if own[donor] in candidates}
        unpaired = {donor for donor in expected if own[donor] not in waiting}
        assert paired <= set(donors) <= paired | unpaired
        assert scenario.absence or sorted(donors) == sorted(paired | unpaired)


def test_pools_have_every_compatible_arc_but_those_that_failed(watched):
    scenario, run, seen = watched
    people = Cohort.draw(scenario).population
    rows = (np.arange(len(run.candidates)), np.arange(len(run.donors)))
    whole = arcs_of(people.pool(*rows, ""))
    for month, pool in seen:
        failed = run.matches.filter(pl.col("due_month") < month, outcome="failed")
        here = {(d, c) for d, c in whole if d in pool.donors.rows and c in pool.candidates.rows}
        assert arcs_of(pool) == here - set(failed.select("donor", "candidate").rows())
    assert set(run.matches.select("donor", "candidate").rows()) <= whole


def arcs_of(pool):
    rows = zip(pool.arcs.donors.tolist(), pool.arcs.candidates.tolist(), strict=True)
    return {(pool.donors.ids[donor], pool.candidates.ids[candidate]) for donor, candidate in rows}


def test_each_transplant_has_one_donor_and_nobody_gives_before_their_candidate_receives(watched):
    _, run, _ = watched
    done = run.matches.filter(outcome="transplanted")
    for people, role, outcome in (
        (run.candidates, "candidate", "transplanted"),
        (run.donors, "donor", "donated"),
    ):
        exits = people.filter(outcome=outcome).select("id", "exit_month").rows()
        assert sorted(exits) == sorted(done.select(role, "due_month").rows())
    received = dict(done.select("candidate", "due_month").rows())
    for donor in run.donors.filter(outcome="donated").drop_nulls("candidate").to_dicts():
        assert received[donor["candidate"]] == (donor["bridge_month"] or donor["exit_month"])


def test_at_most_one_donor_of_a_candidate_gives_and_none_is_left_behind(watched):
    _, run, _ = watched
    fates = run.candidates.select(candidate="id", fate="outcome", left="exit_month")
    donors = run.donors.join(fates, on="candidate")
    used = donors.filter((pl.col("outcome") == "donated") | pl.col("bridge_month").is_not_null())
    assert used["candidate"].is_unique().all()
    for donor in donors.filter(pl.col("bridge_month").is_null()).to_dicts():
        outcomes = ["donated", "released"] if donor["fate"] == "transplanted" else [donor["fate"]]
        assert (donor["outcome"] in outcomes, donor["exit_month"]) == (True, donor["left"])


def test_a_failure_cancels_its_cycle_and_cuts_its_chain():
    run = simulate(SMALL, **CHAINS, match_failure=0.3)
    exchanges = run.matches.group_by("month", "exchange", "kind").agg("outcome")
    shapes = {
        (kind, "".join(outcome[0] for outcome in outcomes))
        for kind, outcomes in exchanges.select("kind", "outcome").rows()
    }
    chains = {shape for kind, shape in shapes if kind == "chain"}
    assert chains <= {"t", "f", "tt", "tf", "fc", "ttt", "ttf", "tfc", "fcc"}
    assert chains & {"tf", "ttf", "tfc"}
    cycles = {frozenset(shape) for kind, shape in shapes if kind == "cycle"}
    assert {frozenset("t"), frozenset("fc")} <= cycles <= set(map(frozenset, ("t", "f", "fc")))


@pytest.mark.parametrize("bridge_donors", [True, False])
def test_a_chains_last_donor_carries_on_or_is_released(bridge_donors):
    run = simulate(SMALL, **CHAINS, bridge_donors=bridge_donors)
    chains = run.matches.filter(kind="chain")
    ends = (
        chains.filter(outcome="transplanted")
        .group_by("month", "exchange")
        .agg(pl.last("candidate"))
        .select("candidate", "month")
    )
    bridges = run.donors.drop_nulls("bridge_month").select("candidate", "bridge_month")
    released = run.donors.filter(outcome="released").select("candidate", "exit_month")
    kept, other = (bridges, released) if bridge_donors else (released, bridges)
    assert sorted(kept.rows()) == sorted(ends.rows()) != []
    assert other.is_empty()
    starters = chains.filter(position=1)["donor"]
    assert any(not donor.startswith("a") for donor in starters) == bridge_donors


def test_grafts_are_recorded_for_livers_under_the_graft_rule():
    run = simulate(SMALL, liver_rule="graft", months=2)
    matches = run.matches.join(run.candidates, left_on="candidate", right_on="id")
    livers = set(matches.filter(organ="liver")["graft"])
    assert "right lobe" in livers
    assert livers <= {"segments 2-3", "left lobe", "right lobe"}
    assert set(matches.filter(organ="kidney")["graft"]) == {None}


def test_an_exchange_with_nobody_in_it():
    run = simulate(start_pairs=0, arrivals=0, months=2)
    assert set(run.totals().values()) == {0}
    assert (run.proven, len(run.months)) == (2, 4)


def test_a_policy_has_no_proof():
    run = simulate(SMALL, policy=lambda pool, month: Matching())
    assert run.clearings.select("status", "bound").unique().rows() == [("policy", None)]
    assert run.proven == 0
