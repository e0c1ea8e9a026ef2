"""The parts of a simulation that can be replaced, and the settings that build the usual ones."""

import math
from dataclasses import replace
from datetime import date

import numpy as np
import polars as pl
import pytest
from scipy import integrate, stats

from organswap.generator import generate, sample
from organswap.models import clear
from organswap.pool import InputError, Matching, People, Pool
from organswap.register import Register, Stamp
from organswap.rules import BloodType, Rule
from organswap.simulation import Run, Scenario, all_knowing_bound, simulate
from organswap.simulation.cohort import Cohort
from organswap.simulation.lifetimes import meld_death_rate
from tests.cli.running import organswap
from tests.simulation.runs import SMALL, nobody

pytestmark = pytest.mark.filterwarnings("ignore:The pool states")

KIDNEYS = SMALL.changed({"organ": "kidney"})
HOSPITALS = {"hospital": {"north": 0.5, "south": 0.5}}


def seen_by_a_policy(scenario, choose=nobody, **settings):
    """A run, and the pools that its policy was given."""
    pools = []
    run = simulate(
        scenario, policy=lambda pool, month: pools.append(pool) or choose(pool, month), **settings
    )
    return run, pools


@pytest.mark.parametrize("preset", [None, "paper"])
@pytest.mark.parametrize("by_cpra", [False, True])
@pytest.mark.parametrize("chance", [0, 1])
def test_a_starting_pools_own_probabilities_hold(preset, by_cpra, chance):
    pool = generate("kidney", 30, altruists=1).with_arcs(success_probabilities=chance)
    settings = {"arrivals": 0, "months": 2, "failure_by_cpra": by_cpra}
    totals = simulate(preset=preset, start_pool=pool, **settings).totals()
    assert totals["matched"] > 0
    assert totals["transplanted"] == chance * totals["matched"]


def test_a_file_can_state_that_its_arcs_are_certain(tmp_path):
    (path := tmp_path / "arcs.csv").write_text("source,target,success_probability\na,b,1\nb,a,1\n")
    with pytest.warns(UserWarning, match="each of its arcs is certain"):
        run = simulate(start_pool=path, arrivals=0, months=1, match_failure=1, clear_at_start=True)
    assert run.totals()["transplanted"] == 2


def test_a_python_policy_plans_for_failure_as_the_built_in_objective_does():
    def careful(pool, month):
        assert set(pool.arcs.success_probabilities) == {0.25}
        return clear(pool, objective="expected-transplants")

    own, built_in = (
        simulate(SMALL, match_failure=0.75, months=1, **aim).clearings["objective"].item()
        for aim in ({"policy": careful}, {"objective": "expected-transplants"})
    )
    assert own == pytest.approx(built_in)


def test_arrivals_vary_by_a_list_or_a_function():
    listed = simulate(KIDNEYS, arrivals=[30, 0], policy=nobody).months["arrived"]
    assert [count > 0 for count in listed] == [True, False, True, False, True]
    called = simulate(KIDNEYS, arrivals=lambda month: 30 * (month % 2), policy=nobody)
    assert called.months["arrived"].equals(listed)


@pytest.mark.parametrize("period", ["week", "day"])
def test_a_shorter_period_keeps_the_rates_of_a_month(period):
    scenario = KIDNEYS.changed({"start_pairs": 1500, "arrivals": 100, "months": 4, "seed": 3})
    scenario = scenario.changed({"kidney_lifetime": 8, "match_interval": 1000})
    monthly = simulate(scenario).candidates.head(1500)
    run = simulate(scenario, period=period)
    assert (
        stats.poisson(400).ppf(0.001) < run.months["arrived"].sum() < stats.poisson(400).isf(0.001)
    )
    assert run.months["month"].to_list() == [1, 2, 3, 4]
    assert run.months["waiting"][-1] == run.totals()["waiting"]
    # The same people die at the same times, which only a month's edge can move.
    moved = run.candidates.head(1500)["exit_month"].fill_null(5) - monthly["exit_month"].fill_null(
        5
    )
    assert moved.abs().max() <= 1
    assert moved.abs().mean() < 0.1  # two in five die, and a week is under a quarter of a month


def test_intervals_and_delays_count_periods():
    run = simulate(KIDNEYS, period="week", months=2, match_interval=2, delay=3)
    assert run.clearings["period"].to_list() == [2, 4, 6, 8]
    assert run.clearings["month"].to_list() == [1, 1, 2, 2]
    assert set(run.matches["due_period"] - run.matches["period"]) == {3}
    assert not run.matches.select("month", "exchange", "position").is_duplicated().any()


def test_a_candidate_may_have_several_donors_of_whom_one_gives():
    run = simulate(KIDNEYS, donors=3, match_failure=0)
    served = run.candidates.filter(outcome="transplanted")["id"].to_list()
    theirs = run.donors.filter(pl.col("candidate").is_in(served))["outcome"].to_list()
    assert served
    assert sorted(theirs) == ["donated"] * len(served) + ["released"] * 2 * len(served)


def swap(**of_candidates):
    pool = Pool.from_arcs({"a": "A", "b": "B", "c": "C"}, [("a", "B"), ("b", "A"), ("c", "A")])
    return replace(pool, candidates=People(pool.candidates.ids, of_candidates))


def test_a_table_is_replayed_by_its_dates():
    days = np.array([date(2024, 1, 1), date(2024, 3, 15), date(2030, 1, 1)], "datetime64[D]")
    left = np.array([None, None, None], "datetime64[D]")
    run, pools = seen_by_a_policy(
        Scenario(months=4, match_failure=0),
        lambda pool, month: clear(pool),
        replay=swap(date_listed=days, left_on=left),
    )
    rows = run.candidates.select("id", "arrival_month", "exit_month", "outcome").rows()
    assert rows == [("A", 1, 3, "transplanted"), ("B", 3, 3, "transplanted")]
    assert all("left_on" not in pool.candidates for pool in pools)


@pytest.mark.parametrize(
    ("headings", "cells"),
    [
        ("arrival_month,departure_month", ["1,", "3,", "1,2"]),
        ("date_listed,departure_month", ["2024-01-05,", "2024-03-20,", "2024-01-09,2"]),
    ],
)
def test_a_sheet_of_pairs_is_replayed(tmp_path, headings, cells):
    rows = [f"{pair},{when}" for pair, when in zip(["1,A,B", "2,B,A", "3,O,A"], cells, strict=True)]
    lines = [f"organ,cpra,pair,candidate_blood_type,donor_blood_type,{headings}"]
    (sheet := tmp_path / "pairs.csv").write_text("\n".join(lines + [f"kidney,0,{r}" for r in rows]))
    run = simulate(replay=sheet, months=4, match_failure=0)
    assert run.candidates["exit_month"].to_list() == [3, 3, 2]


def test_a_replayed_departure_breaks_the_swap():
    pool = swap(arrival_month=[0, 3, 1], departure_month=[2, np.nan, np.nan])
    run = simulate(replay=pool, months=4, match_failure=0, kidney_lifetime=0.1)
    assert run.candidates["outcome"].to_list() == ["departed", "waiting", "waiting"]
    with pytest.raises(InputError, match="need one of arrival_month"):
        simulate(replay=swap())


def test_a_register_is_replayed_without_its_names(tmp_path):
    register = Register(tmp_path / "a.duckdb")
    heading = "pair,name,organ,candidate_blood_type,donor_blood_type,cpra\n"
    rows = ["1,Ann,kidney,A,B,0", "2,Bo,kidney,B,A,0", "3,Cy,kidney,O,A,0"]
    for day, listed in (("2025-01-05", rows[::2]), ("2025-03-20", rows)):
        (sheet := tmp_path / f"{day}.csv").write_text(heading + "\n".join(listed))
        register.import_sheet(sheet, Stamp(day))
    register.set_status("3", "died", stamp=Stamp("2025-04-20"))

    options = "--replay register --months 5 --match-failure 0 --organ kidney"
    outcome = organswap("simulate", "past", *options.split(), "--db", register.database.path)
    assert outcome.code == 0, outcome.err
    people = Run.load(register.database, "past").candidates
    assert people.select("id", "arrival_month", "exit_month", "outcome").rows() == [
        ("1", 1, 3, "transplanted"),
        ("2", 3, 3, "transplanted"),
        ("3", 1, 4, "departed"),
    ]
    assert "name" not in people.columns
    given = simulate(replay=register, months=5, match_failure=0, organ="kidney")
    assert given.candidates["outcome"].equals(people["outcome"])


def test_an_attribute_reaches_policies_and_the_record():
    run, pools = seen_by_a_policy(KIDNEYS, attributes=HOSPITALS, start_pool=generate("kidney", 9))
    stored = dict(run.candidates.select("id", "hospital").rows())
    assert set(stored.values()) == {"north", "south"}
    last = pools[-1].candidates
    assert [stored[person] for person in last.ids] == last["hospital"].tolist()


GROUPS = {"uk": {"profile": "uk-2022", "start_pairs": 50}, "us": {"arrivals": 0}}


def test_groups_are_cleared_alone_jointly_or_alone_first():
    # A and B could swap at home, but each could instead swap abroad. E and F have only each other.
    swaps = ["AB", "AC", "BD", "EF"]
    arcs = [(one.lower(), other) for pair in swaps for one, other in (pair, pair[::-1])]
    pool = Pool.from_arcs({name.lower(): name for name in "ABCDEF"}, arcs)
    pool = replace(pool, candidates=People("ABCDEF", {"group": list("xxyyxy")}))
    scenario = Scenario(start_pool=pool, arrivals=0, months=1, clear_at_start=True, match_failure=0)
    cleared = {
        way: simulate(scenario, cooperation=way).clearings.select("pool", "matched").rows()
        for way in ("alone", "alone-first", "joint")
    }
    assert cleared == {
        "alone": [("joint/x", 2), ("joint/y", 0)],
        "alone-first": [("joint/x", 2), ("joint/y", 0), ("joint", 2)],
        "joint": [("joint", 6)],
    }


def test_a_group_has_its_own_profile_and_arrivals():
    people = simulate(KIDNEYS, groups=GROUPS, policy=nobody).candidates
    at_start = people.filter(arrival_month=0)["group"].value_counts()
    assert dict(at_start.rows()) == {"uk": 50, "us": 40}
    assert set(people.filter(pl.col("arrival_month") > 0)["group"]) == {"uk"}
    assert people.filter(group="us")["cpra"].n_unique() == 3  # the paper's three classes
    assert people.filter(group="uk")["cpra"].n_unique() > 10


def test_a_group_keeps_its_people_whatever_the_others_are():
    both = Cohort.draw(KIDNEYS.changed({"groups": GROUPS})).population.candidates
    one = Cohort.draw(KIDNEYS.changed({"groups": {"us": GROUPS["us"]}})).population.candidates
    assert both["cpra"][both["group"] == "us"].tolist() == one["cpra"].tolist()


def test_any_attribute_can_be_the_group():
    run = simulate(KIDNEYS, attributes=HOSPITALS, group_by="hospital", cooperation="alone")
    assert len(run.offers) > 0
    assert run.offers["candidate_hospital"].equals(run.offers["donor_hospital"])


def test_a_deceased_donor_starts_a_chain_at_once_or_not_at_all():
    scenario = KIDNEYS.changed({"deceased_donors": 3, "delay": 2, "absence": 0.2})
    run = simulate(scenario)
    deceased = run.donors.filter("deceased")
    assert deceased["exit_month"].equals(deceased["arrival_month"])
    assert set(deceased["outcome"]) == {"donated", "released"}
    starts = run.offers.filter("donor_deceased")
    assert set(starts.select("kind", "position", pl.col("due_month") - pl.col("month")).rows()) == {
        ("chain", 1, 0)
    }
    assert run.totals()["transplanted"] <= all_knowing_bound(scenario)


def test_a_rising_meld_is_shown_and_kills_sooner():
    scenario = Scenario(organ="liver", start_pairs=20, arrivals=0, months=4, meld_rise=7)
    run, pools = seen_by_a_policy(scenario, liver_lifetime=math.inf)
    assert pools[3].candidates["meld"].tolist() == [min(m + 21, 40) for m in run.candidates["meld"]]

    many = scenario.changed({"start_pairs": 3000, "meld_deaths": True, "meld_rise": 5})
    cohort = Cohort.draw(many)
    scores, counts = np.unique(cohort.population.candidates["meld"], return_counts=True)
    hazards = [
        integrate.quad(lambda t, m=m: meld_death_rate(min(m + 5 * t, 40)), 0, 4)[0] for m in scores
    ]
    expected = counts @ (1 - np.exp(-np.array(hazards))) / 3000
    assert stats.binomtest(int(np.sum(cohort.death <= 4)), 3000, expected).pvalue > 0.001


def test_own_functions_that_do_as_the_settings_do_give_the_same_run():
    usual = simulate(KIDNEYS, kidney_lifetime=5, match_failure=0.3)
    own = simulate(
        KIDNEYS,
        arrivals=lambda month: 8,
        people=lambda pairs, altruists, seed: sample("kidney", pairs, seed, altruists=altruists),
        lifetimes=lambda candidates, luck: -5 * np.log1p(-luck),
        failure=lambda pool, month: 0.3,
    )
    assert own.candidates.equals(usual.candidates)
    assert own.matches.equals(usual.matches)


class Raising(Rule):
    def test(self, donors, candidates):
        return lambda d, c: donors["ward"][d] == candidates["ward"][c]


class Misshapen(Rule):
    def test(self, donors, candidates):
        return "yes"


def late(pool, month):
    return Matching() if month < 3 else 1 / 0


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"policy": late}, r"^month 3, kidney pool: policy 'late': .*ZeroDivisionError.*line \d"),
        ({"policy": late, "period": "day"}, "^day 3, "),
        ({"policy": lambda pool: None}, "month 1.*policy '<lambda>'.*TypeError"),
        ({"arrivals": lambda month: 2 - month}, "^month 3: arrivals '<lambda>'.*not -1"),
        ({"failure": late}, "^month 1: failure 'late'.*for each arc.*not Matching"),
        ({"failure": lambda pool, month: [0.1, 0.2]}, r"not an array of shape \(2,\)"),
        ({"failure": lambda pool, month: 30}, "returned 30, which is not from 0 to 1"),
        ({"lifetimes": lambda people, luck: luck * np.nan}, "first period: lifetimes.*nan"),
        ({"people": lambda *_: sample("kidney", 3)}, r"people '<lambda>'.*asked for \d+ pairs"),
        ({"people": lambda *_: generate()}, "must return a Population"),
        ({"rules": [BloodType(), Raising()]}, "first period: rule 'Raising'.*KeyError"),
        ({"rules": [BloodType(), Misshapen()]}, "rule 'Misshapen'.*must return a function"),
        ({"groups": {"a": {"months": 3}}}, "the group a cannot set 'months'"),
        ({"groups": {"a": {"arrivals": -1}}}, "group a: arrivals must be"),
        ({"cooperation": "alone"}, "people need the attribute 'group'"),
        ({"attributes": {"outcome": {"a": 1}}}, "in use already"),
    ],
)
def test_a_bad_part_gives_one_error_that_names_it(settings, message):
    with pytest.raises(InputError, match=message):
        simulate(KIDNEYS, **settings)
