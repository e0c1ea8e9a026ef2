"""Sweeps give the same runs wherever they are made, and however often they are killed."""

import os
import random
import subprocess
import sys
import time
from dataclasses import replace

import pytest

from organswap.pool import InputError
from organswap.simulation import read_sweep, run_sweep, simulate
from organswap.store import Database, simulations
from tests.cli.running import organswap
from tests.faults.children import Child, die_after_insert
from tests.simulation.runs import histories

KILLS = int(os.environ.get("ORGANSWAP_KILLS", "4"))
FILE = """\
repetitions = {}
[scenario]
start_pairs = 30
arrivals = 5
months = 3
start_altruists = 1
time_limit = "none"
[grid]
pools = ["joint", "separate"]
"""
DRIVER = """\
import sys
from organswap.simulation import read_sweep, run_sweep
from organswap.store import Database
run_sweep(read_sweep(sys.argv[1]), Database(sys.argv[2]), workers=1,
          progress=lambda done, planned: print(done, flush=True))
"""


def sweep_file(folder, repetitions=2):
    (path := folder / "small.toml").write_text(FILE.format(repetitions))
    return path


def one_by_one(path, database):
    """The histories of a file's runs, made in this process with no sweep."""
    sweep = read_sweep(path)
    with database.transaction():
        for name, _, scenario in sweep.runs(sweep.variants()):
            simulate(scenario).save(database, name)
    return histories(database)


def stamps(database):
    return dict(database.rows("SELECT name, created FROM simulations"))


@pytest.fixture(scope="module")
def expected(tmp_path_factory):
    folder = tmp_path_factory.mktemp("expected")
    return one_by_one(sweep_file(folder), Database(folder / "runs.duckdb"))


@pytest.fixture
def database(tmp_path):
    return Database(tmp_path / "runs.duckdb")


def test_the_command_on_two_workers(tmp_path, database, expected):
    command = ["sweep", sweep_file(tmp_path), "--workers", 2, "--db", database.path]
    printed = organswap(*command, "--json").json
    assert histories(database) == expected
    [(mean,)] = database.rows(
        "SELECT avg(transplanted) FROM simulation_totals WHERE variant = 'pools=separate'"
    )
    means = {(row["variant"], row["measure"]): row["mean"] for row in printed["summary"]}
    assert means["pools=separate", "transplanted"] == mean

    before = stamps(database)
    assert f"{mean:.1f} ± " in organswap(*command).out
    assert stamps(database) == before
    assert simulations.list_sweeps(database).row(0)[:3] == ("small", 4, 4)
    simulations.delete_sweep(database, "small")
    assert (histories(database), len(simulations.list_sweeps(database))) == ({}, 0)


def test_on_a_dask_cluster(tmp_path, database, expected, scheduler):
    run_sweep(read_sweep(sweep_file(tmp_path)), database, scheduler=scheduler)
    assert histories(database) == expected


def test_a_sweep_can_grow_but_not_change(tmp_path, database, expected, scheduler):
    sweep = read_sweep(sweep_file(tmp_path))
    run_sweep(
        replace(sweep, grid={"pools": ["joint"]}, repetitions=1), database, scheduler=scheduler
    )
    first = stamps(database)
    run_sweep(sweep, database, scheduler=scheduler)
    assert histories(database) == expected
    assert stamps(database).items() > first.items()

    longer = replace(sweep, scenario=sweep.scenario.changed({"months": 4}), repetitions=1)
    for changed in (longer, replace(longer, repetitions=2), replace(sweep, repetitions=1)):
        with pytest.raises(InputError, match="already has runs with other settings"):
            run_sweep(changed, database)
    assert histories(database) == expected
    run_sweep(longer, database, scheduler=scheduler, replace=True)
    assert [run["months"][0] for run in histories(database).values()] == [8, 8]


def test_a_variant_that_cannot_run_is_refused_before_any_does(tmp_path, database):
    (path := tmp_path / "bad.toml").write_text('[grid]\nliver_rule = ["weight", "height"]')
    refused = organswap("sweep", path, "--db", database.path)
    assert refused.code == 2
    assert f"{path}, [grid]: " in refused.err
    assert not database.exists


def test_a_kill_in_mid_transaction_leaves_none_of_its_run(tmp_path, database, expected):
    assert organswap("sql", "SELECT 1", "--db", database.path).code == 0
    run_sweep_command = ["sweep", sweep_file(tmp_path), "--workers", 1, "--db", database.path]
    assert Child(run_sweep_command, die_after_insert, 8).outcome() is None
    assert histories(database) == {(name := "small:pools=joint:1"): expected[name]}


def test_kills_at_random_moments_lose_and_repeat_nothing(tmp_path, database):
    path, chance = sweep_file(tmp_path, repetitions=2 * KILLS), random.Random(1)
    whole = one_by_one(path, Database(tmp_path / "whole.duckdb"))
    command = [sys.executable, "-c", DRIVER, path, database.path]
    stored = {}
    for _ in range(KILLS):
        with subprocess.Popen(command, stdout=subprocess.PIPE) as sweep:
            assert int(sweep.stdout.readline()) == len(stored)
            sweep.stdout.readline()
            start = time.monotonic()
            reported = int(sweep.stdout.readline())
            time.sleep(chance.random() * (time.monotonic() - start))  # within the next run
            sweep.kill()
        assert stamps(database).items() >= stored.items()
        stored = stamps(database)
        assert len(stored) >= reported
        assert histories(database) == {name: whole[name] for name in stored}
    run_sweep(read_sweep(path), database, workers=1)
    assert stamps(database).items() >= stored.items()
    assert histories(database) == whole
