"""Sweeps over presets, priorities, policy files and variants with names."""

import json

import pytest

from organswap.pool import InputError
from organswap.simulation import Scenario, Sweep, compare_variants, read_sweep, run_sweep, simulate
from organswap.simulation.run import store_run
from organswap.store import Database
from tests.simulation.runs import SMALL, histories

ADULTS = 'max_cycle = 2\nallow = "candidate.age >= 40"\n'
AIMS = """\
[scenario]
start_pairs = 30
arrivals = 5
months = 2
time_limit = "none"
[grid]
preset = ["paper", "jair-2017"]
[grid.aim]
plain = {}
short = { priorities = ["fewest-long-exchanges", "transplants"] }
adults = { policy = "adults.toml" }
"""


def written(folder, text):
    (folder / "adults.toml").write_text(ADULTS)
    (path := folder / "aims.toml").write_text(text)
    return path


def test_what_a_sweep_states_comes_on_top_of_a_preset_or_a_policy(tmp_path):
    text = "[scenario]\nmonths = 24\narrivals = 7\n[grid]\ndelay = [0]\npreset = ['uk', 'paper']"
    uk, paper = read_sweep(written(tmp_path, text)).variants().values()
    assert uk == Scenario.preset("uk").changed({"months": 24, "arrivals": 7, "delay": 0})
    assert paper == Scenario.preset("paper").changed({"arrivals": 7})

    grid = "[grid]\npolicy = ['none', 'adults.toml']"
    for stated, caps in [("", [3, 2]), ("[scenario]\nmax_cycle = 3\n", [3, 3])]:
        variants = read_sweep(written(tmp_path, stated + grid)).variants()
        assert list(variants) == ["policy=none", "policy=adults.toml"]
        assert [each.max_cycle for each in variants.values()] == caps


@pytest.mark.parametrize(
    ("grid", "cause"),
    [
        ("preset = ['papers']", "preset must be one of"),
        ("priorities = ['children', ['children']]", "the same value twice"),
        ("policy = ['wrong.toml']", r"wrong\.toml, line 2"),
        ("aim = {a = 1}", "aim.a must be a table of settings"),
        ("aim = {'a,b' = {}}", "cannot label a variant"),
        ("aim = {a = {seed = 2}}", "seed cannot be in the grid"),
        ("months = [1]\naim = {a = {months = 2}}", "both months and aim set months"),
        ("aim = {a = {preset = 'uk'}}\n[scenario]\npreset = 'paper'", "preset is also set"),
        ("objective = ['expected']\npriorities = ['children']", "variant .*not both"),
    ],
)
def test_a_wrong_grid_is_refused_with_its_file(tmp_path, grid, cause):
    (tmp_path / "wrong.toml").write_text("max_cycle = 2\nalow = 'true'\n")
    with pytest.raises(InputError, match=rf"aims\.toml, .*{cause}"):
        read_sweep(written(tmp_path, f"[grid]\n{grid}"))


def test_presets_priorities_and_a_policy_file_on_dask(tmp_path, scheduler):
    sweep, database = read_sweep(path := written(tmp_path, AIMS)), Database(tmp_path / "a.duckdb")
    run_sweep(sweep, database, scheduler=scheduler)
    with (alone := Database(tmp_path / "alone.duckdb")).transaction():
        for name, _, scenario in sweep.runs(sweep.variants()):
            simulate(scenario).save(alone, name)
    assert histories(database) == histories(alone)
    assert database.rows(
        "SELECT failure_unit, match_failure, priorities, policy, max_cycle "
        "FROM simulation_settings WHERE preset = 'jair-2017' ORDER BY variant"
    ) == [
        ("exchange", 0.3, None, "adults.toml", 2),
        ("exchange", 0.3, None, None, 3),
        ("exchange", 0.3, "fewest-long-exchanges,transplants", None, 3),
    ]
    [(youngest,)] = database.rows(
        "SELECT min(age) FROM simulation_candidates "
        "WHERE times_matched AND simulation LIKE '%adults%'"
    )
    assert youngest >= 40
    compared = compare_variants("aims", database)["variant"].unique(maintain_order=True)
    assert compared.to_list() == list(sweep.variants())

    run_sweep(read_sweep(path), database)  # has nothing to do
    (tmp_path / "adults.toml").write_text(ADULTS.replace("40", "50"))
    with pytest.raises(InputError, match="already has runs with other settings"):
        run_sweep(read_sweep(path), database)


def test_a_sweep_that_was_stored_before_some_settings_existed_resumes(tmp_path, scheduler):
    database = Database(tmp_path / "runs.duckdb")
    run_sweep(Sweep("old", SMALL), database, scheduler=scheduler)
    newer = {"failure_unit", "recourse", "delay", "policy", "priorities", "start_pool"}
    settings = {name: value for name, value in SMALL.to_dict().items() if name not in newer}
    with database.transaction() as connection:
        connection.execute(
            "UPDATE simulations SET settings = ?, provenance = {profile: provenance -> 'profile'}",
            [json.dumps(settings)],
        )
    summary = run_sweep(Sweep("old", SMALL, repetitions=2), database, scheduler=scheduler)
    assert set(summary["runs"]) == {2}
    with pytest.raises(InputError, match="other settings"):
        run_sweep(Sweep("old", SMALL.changed({"delay": 1}), repetitions=2), database)


def test_a_policy_that_does_not_fit_is_refused_before_any_run_is_deleted(tmp_path):
    database = Database(tmp_path / "runs.duckdb")
    store_run(simulate(SMALL), database, "aims:base:1", sweep="aims", variant="base")
    (tmp_path / "typo.toml").write_text("max_cycle = 2\nallow = 'candidate.agee > 3'")
    sweep = read_sweep(written(tmp_path, "[grid]\npolicy = ['none', 'typo.toml']"))
    with pytest.raises(InputError, match=r"variant policy=typo\.toml: .*line 2.*agee"):
        run_sweep(sweep, database, replace=True)
    assert list(histories(database)) == ["aims:base:1"]
