"""Events happen at the rates that the settings state."""

import math

import numpy as np
import polars as pl
import pytest
from scipy import stats

from organswap.models.answering.clearer import clear
from organswap.pool import Exchange, Matching, Pool
from organswap.simulation import Scenario, simulate
from organswap.simulation.clock import DAYS_A_MONTH
from organswap.simulation.cohort import Cohort
from organswap.simulation.lifetimes import meld_death_rate
from tests.simulation.runs import SMALL, nobody

LEVEL = 0.001


def fits(events, trials, chance):
    """The count fits the chance, and is large enough to reject one that is a quarter higher."""
    p, p_if_higher = (stats.binomtest(events, trials, p).pvalue for p in (chance, 1.25 * chance))
    return p > LEVEL > p_if_higher


@pytest.fixture(scope="module")
def unmatched():
    """The paper's arrivals and lifetimes, with no clearing."""
    return simulate(match_interval=99, altruist_arrivals=40, donor_dropout=0.1)


def test_the_defaults_are_the_papers():
    paper = Scenario()
    assert (paper.start_pairs, paper.arrivals, paper.months) == (1024, 213, 24)
    assert (paper.match_failure, paper.failure_rate, paper.max_cycle) == (0.5, 0, 3)
    assert math.exp(-120 / paper.kidney_lifetime) == pytest.approx(0.12, abs=1e-4)


def test_arrivals_are_poisson():
    cohort = Cohort.draw(Scenario(start_pairs=0, arrivals=4, altruist_arrivals=2, months=1000))
    pairs = len(cohort.population.candidates)
    for months, rate in ((cohort.arrival, 4), (cohort.donor_arrival[pairs:], 2)):
        counts = [int((months == month).sum()) for month in range(1, 1001)]
        seen = [counts.count(k) for k in range(7)]
        chances = [*stats.poisson.pmf(range(7), rate), stats.poisson.sf(6, rate)]
        expected = [1000 * chance for chance in chances]
        assert stats.chisquare([*seen, 1000 - sum(seen)], expected).pvalue > LEVEL


@pytest.mark.parametrize(("organ", "chance"), [("kidney", 0.0175), ("liver", 0.0540)])
def test_departures_by_organ(unmatched, organ, chance):
    months = unmatched.months.filter(organ=organ)
    at_risk = (months["carried_over"] + months["arrived"]).sum()
    assert fits(months["departed"].sum(), at_risk, chance)


def test_the_organ_mix(unmatched):
    livers = len(unmatched.candidates.filter(organ="liver"))
    assert fits(livers, len(unmatched.candidates), 16_075 / (16_075 + 93_860))


def test_altruists_drop_out(unmatched):
    altruists = unmatched.donors.filter(pl.col("candidate").is_null())
    at_risk = (altruists["exit_month"].fill_null(24) - altruists["arrival_month"] + 1).sum()
    assert fits(len(altruists.filter(outcome="departed")), at_risk, 0.1)


def test_bridge_donors_drop_out_from_the_month_after():
    def chains_once(pool, month):
        return clear(pool, max_cycle=2, max_chain=1) if month == 1 else Matching()

    settings = {"start_pairs": 600, "start_altruists": 2000, "arrivals": 0, "months": 4}
    run = simulate(policy=chains_once, match_failure=0, donor_dropout=0.5, **settings)
    bridges = run.donors.filter(bridge_month=1)
    at_risk = (bridges["exit_month"].fill_null(4) - 1).sum()
    assert fits(len(bridges.filter(outcome="departed")), at_risk, 0.5)


@pytest.mark.parametrize("chance", [0.3, 0.5])
def test_matched_arcs_fail_at_their_first_trial(chance):
    run = simulate(start_pairs=400, arrivals=200, months=8, match_failure=chance, max_cycle=2)
    first = run.matches.unique(["donor", "candidate"], keep="first")
    assert fits(len(first.filter(outcome="failed")), len(first), chance)


@pytest.mark.parametrize(("chance", "outcome"), [(0, "transplanted"), (1, "failed")])
def test_certain_luck(chance, outcome):
    assert set(simulate(SMALL, match_failure=chance).matches["outcome"]) == {outcome}


def test_nobody_dies_with_an_endless_life():
    run = simulate(SMALL, policy=nobody, liver_lifetime=math.inf, kidney_lifetime=math.inf)
    assert set(run.candidates["outcome"]) == {"waiting"}


def test_only_the_starting_kidney_candidates_are_made_more_sensitised():
    plain, raised = (simulate(SMALL, policy=nobody, start_cpra=cpra) for cpra in (0, 0.95))
    chosen = (pl.col("arrival_month") == 0) & (pl.col("organ") == "kidney")
    assert set(raised.candidates.filter(chosen)["cpra"]) == {0.95}
    assert raised.candidates.filter(~chosen).equals(plain.candidates.filter(~chosen))
    assert raised.clearings["arcs"][0] < plain.clearings["arcs"][0]


def in_groups(length, count):
    """Unconnected cycles of one length, and the matching of them all."""
    cycles = [[f"{k}-{step}" for step in range(length)] for k in range(count)]
    exchanges = [Exchange("cycle", tuple(ids), (*ids[1:], ids[0])) for ids in cycles]
    arcs = [arc for each in exchanges for arc in zip(each.donors, each.candidates, strict=True)]
    return Pool.from_arcs({donor: donor for donor, _ in arcs}, arcs), Matching(tuple(exchanges))


def tried_once(pool, matching, **settings):
    once = {"arrivals": 0, "months": 1, "clear_at_start": True}
    return simulate(start_pool=pool, policy=lambda pool, month: matching, **once, **settings)


@pytest.mark.parametrize("length", [2, 3])
def test_exchanges_fail_at_one_rate_whatever_their_length(length):
    run = tried_once(*in_groups(length, 1000), failure_unit="exchange", match_failure=0.4)
    assert fits(1000 - run.totals()["transplanted"] // length, 1000, 0.4)


@pytest.mark.parametrize(
    ("cpra", "chance"), [(0.24, 0.13), (0.25, 0.28), (0.5, 0.43), (0.75, 0.58), (math.nan, 0.7)]
)
def test_failure_rises_with_cpra(cpra, chance):
    pool, matching = in_groups(3, trials := round(120 / chance))
    pool.candidates.attributes["cpra"] = np.full(3 * trials, cpra)
    run = tried_once(pool, matching, failure_by_cpra=True, match_failure=0.7)
    assert fits(len(run.matches.filter(outcome="failed")), 3 * trials, chance)


def test_absence_is_drawn_afresh_each_month():
    lives = {"liver_lifetime": math.inf, "kidney_lifetime": math.inf}
    run = simulate(match_interval=99, arrivals=0, months=4, absence=0.2, **lives)
    assert fits(run.months["absent"].sum(), 4 * 1024, 0.2)
    assert fits(len(run.candidates.filter(months_absent=0)), 1024, 0.8**4)


def test_altruists_are_absent_at_the_same_rate():
    present = []

    def count(pool, month):
        present.append(len(pool.donors))
        return nobody(pool, month)

    simulate(policy=count, start_pairs=0, start_altruists=500, arrivals=0, months=4, absence=0.2)
    assert fits(sum(present), 4 * 500, 0.8)


def test_meld_gives_the_published_deaths_at_90_days():
    died = -np.expm1(-meld_death_rate(np.array([10, 20, 30, 40])) * 90 / DAYS_A_MONTH)
    assert died == pytest.approx([0.009, 0.053, 0.273, 0.846], abs=0.0006)


def test_meld_drives_liver_deaths_alone():
    settings = {"match_interval": 99, "arrivals": 0, "months": 3, "liver_share": 0.8}
    run, plain = (simulate(start_pairs=3000, meld_deaths=on, **settings) for on in (True, False))
    livers = run.candidates.filter(organ="liver")
    chances = -np.expm1(-3 * meld_death_rate(livers["meld"].to_numpy()))
    died = (livers["outcome"] == "departed").to_numpy()
    for group in (chances < 0.1, chances >= 0.1):
        spread = np.sqrt(np.sum(chances[group] * (1 - chances[group])))
        assert abs(died[group].sum() - chances[group].sum()) < 3.3 * spread
    assert run.candidates.filter(organ="kidney").equals(plain.candidates.filter(organ="kidney"))


def test_donors_keep_to_their_limits():
    run = simulate(SMALL, policy=nobody, max_donor_age=50, max_donor_bmi=27, relatives=True)
    assert run.donors["age"].max() < 51
    assert (run.donors["weight_kg"] / (run.donors["height_cm"] / 100) ** 2).max() <= 27
