"""Presets, and the settings that change them."""

import json
from statistics import fmean

import polars as pl
import pytest

from organswap.pool import InputError
from organswap.report.study.paper import LIVER_MATCHES
from organswap.simulation import Scenario, simulate
from tests.cli.running import organswap
from tests.simulation.runs import SMALL, nobody


def test_the_paper_has_its_burst_and_then_its_steady_state():
    runs = [simulate(preset="paper", organ="liver", months=14, seed=seed) for seed in range(1, 7)]
    matched = sum(run.months["matched"] for run in runs) / len(runs)
    assert matched[0] > 2.5 * fmean(matched[6:])
    # docs/study.md says why ours is the higher. The literal reading is 250% above.
    assert fmean(matched[6:]) == pytest.approx(fmean(LIVER_MATCHES["short life"][6:14]), rel=0.2)


def test_the_first_clearing_can_come_before_anyone_arrives_or_dies():
    late, early = (
        simulate(SMALL, policy=nobody, clear_at_start=early, match_interval=2, liver_lifetime=1)
        for early in (False, True)
    )
    assert (list(late.clearings["month"]), list(early.clearings["month"])) == ([2, 4], [1, 3, 5])
    assert early.clearings["candidates"][0] == SMALL.start_pairs
    moves = ["organ", "arrived", "departed"]
    assert early.months.filter(month=1).select(moves).rows() == [("kidney", 0, 0), ("liver", 0, 0)]
    shifted = early.months.filter(pl.col("month") > 1).select(moves)
    assert shifted.equals(late.months.filter(pl.col("month") < 5).select(moves))


def test_only_the_options_that_are_typed_change_a_preset(tmp_path):
    options = ["--months", 2, "--start-pairs", 30, "--max-chain", 3, "--no-recourse", "--delay", 0]
    outcome = organswap("simulate", "--preset", "uk", *options, "--json", "--db", tmp_path / "db")
    changes = {"months": 2, "start_pairs": 30, "max_chain": 3, "recourse": False, "delay": 0}
    assert json.loads(outcome.out)["settings"] == Scenario.preset("uk").to_dict() | changes


def test_one_aim_takes_the_place_of_another():
    uk = Scenario.preset("uk")
    assert uk.changed({"objective": "expected"}).policy is None
    listed = uk.changed({"priorities": ["sensitised", " transplants"]})
    assert (listed.policy, listed.priorities) == (None, "sensitised,transplants")
    assert listed.changed({"policy": "uk"}) == uk


def test_a_preset_for_both_organs_can_be_run_for_one():
    run = simulate(preset="jair-2017", organ="kidney", start_pairs=20, arrivals=0, months=1)
    assert set(run.candidates["organ"]) == {"kidney"}


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"preset": "us"}, "preset must be one of paper, jair-2017, uk, not 'us'"),
        ({"scenario": "paper"}, "scenario must be a Scenario.*name a preset with preset="),
        ({"failure_unit": "cycle"}, "failure_unit must be one of arc, exchange"),
        ({"failure_unit": "exchange", "failure_by_cpra": True}, "failure_unit must be arc"),
        ({"objective": "weight", "priorities": "children"}, "give objective or priorities"),
        ({"policy": "uk", "priorities": "children"}, "give priorities or policy"),
        ({"priorities": []}, "priorities must be one name or more"),
        ({"priorities": "urgent", "start_pairs": 5}, "unknown priority 'urgent'"),
        ({"policy": 3}, "policy must be a Policy, a name, a file or"),
        ({"policy": "nowhere.toml"}, "no such file"),
        ({"delay": 0.5}, "delay must be a whole number"),
        ({"start_pool": 3}, "start_pool must be a Pool"),
        ({"start_pool": "march"}, "for a stored pool, give database="),
        ({"database": "runs.duckdb"}, "database must be a Database"),
    ],
    ids=str,
)
def test_a_bad_setting(settings, cause):
    with pytest.raises(InputError, match=cause):
        simulate(**settings)
