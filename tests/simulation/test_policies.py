"""Priorities, policy files and models in a run; look-ahead, and the bound on them all."""

import math
import warnings

import numpy as np
import polars as pl
import pytest

from organswap.models import cycle_model, solve_model
from organswap.policy import Policy, read_policy
from organswap.pool import Exchange, InputError, Matching, Pool
from organswap.simulation import Scenario, all_knowing_bound, learn_look_ahead, simulate
from organswap.simulation.hindsight import in_hindsight
from organswap.simulation.look_ahead import FEWEST_OF_A_KIND
from organswap.simulation.sources import loaded
from tests.simulation.runs import SMALL

LIVERS = SMALL.changed({"organ": "liver", "start_pairs": 100, "months": 1, "match_failure": 0})
UK = Scenario.preset("uk").changed({"objective": "transplants", "start_pairs": 120, "months": 12})


def test_meld_as_a_priority_serves_the_sicker():
    runs = simulate(LIVERS, priorities="meld"), simulate(LIVERS, priorities="transplants,meld")
    first, second = (run.candidates.filter(outcome="transplanted")["meld"] for run in runs)
    assert first.sum() >= second.sum() > 0
    assert len(first) <= len(second) == simulate(LIVERS).totals()["transplanted"]
    assert first.mean() > runs[0].candidates["meld"].mean()


def test_a_policy_file_holds_in_every_month_and_in_recourse(tmp_path):
    text = """max_cycle = 4
allow = "abs(donor.age - candidate.age) <= 25"
[[limit]]
sum = "1"
at_most = 9
"""
    (path := tmp_path / "ages.toml").write_text(text)
    run = simulate(SMALL, policy=path, start_pairs=80, recourse=True, match_failure=0.3)
    ages = (dict(people.select("id", "age").rows()) for people in (run.donors, run.candidates))
    gaps = [pl.col(role).replace_strict(next(ages)) for role in ("donor", "candidate")]
    assert run.matches.select((gaps[0] - gaps[1]).abs().max()).item() <= 25
    assert run.matches["attempt"].max() > 0
    assert run.clearings["matched"].max() == 9
    assert (run.settings["policy"], run.settings["max_cycle"]) == ("ages.toml", 4)
    assert run.provenance["policy_text"] == text


def test_a_policys_caps_hold_unless_others_are_given():
    assert (Scenario(policy="uk").max_chain, Scenario(policy="uk", max_chain=3).max_chain) == (2, 3)
    assert SMALL.changed({"policy": "uk", "max_chain": 3}).changed({"seed": 2}).max_chain == 3


def test_a_limit_that_cannot_be_met_names_its_month():
    policy = Policy('[[limit]]\nname = "many"\nsum = "1"\nat_least = 999')
    with pytest.raises(InputError, match=r"month 1, joint pool: no matching meets .*many"):
        simulate(SMALL, policy=policy)


def test_a_policys_notices_are_given_once():
    with warnings.catch_warnings(record=True) as notices:
        warnings.simplefilter("always")
        simulate(UK, policy="uk", start_pairs=30, months=4)
    assert sum("hla_level" in str(notice.message) for notice in notices) == 1


def test_a_policy_may_return_the_solution_of_a_model():
    run = simulate(LIVERS, policy=lambda pool, month: solve_model(cycle_model(pool)))
    assert run.totals() == simulate(LIVERS).totals()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"bridge_donors": True, "recourse": False, "donor_dropout": 0.2, "time_limit": 2},
        {"failure_unit": "exchange", "match_failure": 0.5, "delay": 0, "match_interval": 1},
        {"failure_by_cpra": True, "compatible_share": 0.2},
    ],
    ids=str,
)
def test_hindsight_allows_every_transplant_of_a_run(settings):
    scenario = loaded(UK.changed(settings), None)
    (pool, clearing), run = in_hindsight(scenario), simulate(scenario)
    done = run.matches.filter(outcome="transplanted").select("donor", "candidate").rows()
    assert set(done) <= set(pool.to_frames()[2].select("donor", "candidate").rows())
    assert 0 < len(done) <= clearing.bound < 0.75 * len(run.candidates)


def test_the_bound_is_met_where_there_is_nothing_to_know():
    assert all_knowing_bound(LIVERS) == simulate(LIVERS).totals()["transplanted"]
    assert all_knowing_bound(LIVERS.changed({"delay": 1})) == 0
    assert all_knowing_bound(LIVERS.changed({"match_failure": 1})) == 0


def test_a_learned_policy_charges_each_kind_its_mean_dual():
    scenario = loaded(UK.changed({"start_pairs": 300, "months": 3}), None)
    policy = learn_look_ahead(scenario, runs=1, discount=0.5)
    pool, clearing = in_hindsight(scenario)
    duals = np.array([clearing.duals.candidates.get(each, 0) for each in pool.candidates.ids])
    worth = policy.apply(pool).priorities[0].measure.candidates
    with_o = np.isin(range(len(duals)), pool.paired_with[pool.donors["blood_type"] == "O"])
    kind = with_o & (pool.candidates["blood_type"] == "O") & (pool.candidates["cpra"] >= 0.985)
    kind_with_arcs = kind & np.isin(range(len(duals)), pool.arcs.candidates)
    assert kind.sum() >= FEWEST_OF_A_KIND
    assert worth[kind_with_arcs] == pytest.approx(1 - 0.5 * duals[kind].mean(), abs=0.003)


def test_look_ahead_keeps_an_altruist_whom_myopic_matching_would_spend():
    pool = Pool.from_arcs({"x": None, "a": "A"}, [("x", "A")])
    pool.donors.attributes["blood_type"] = np.array(["O", "O"])
    pool.candidates.attributes |= {"blood_type": np.array(["A"]), "cpra": np.zeros(1)}
    assert read_policy("look-ahead").clear(pool).matching == Matching()
    assert Policy().clear(pool).matching == Matching((Exchange("chain", ("x",), ("A",)),))


@pytest.mark.parametrize(
    "wrong", [{"runs": 0}, {"discount": math.nan}, {"scenario": "uk"}], ids=str
)
def test_learning_refuses_a_wrong_argument(wrong):
    with pytest.raises(InputError, match=f"{next(iter(wrong))} must be"):
        learn_look_ahead(**({"scenario": UK} | wrong))
