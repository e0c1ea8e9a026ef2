"""What earlier releases left behind opens, and their runs are never mixed with new ones unsaid.

Each archive is a very small study that ``reproduce`` wrote at that commit, less its figures.
"""

import tarfile
import warnings
from pathlib import Path

import polars as pl
import pytest
from polars.testing import assert_frame_equal

from organswap.files.version import VERSION
from organswap.pool import OrganswapWarning
from organswap.report.study import output
from organswap.simulation import Run, Scenario, Sweep, compare_variants, run_sweep, simulate
from organswap.simulation.study.design import QUICK
from organswap.simulation.study.runner import claim, run_study
from organswap.simulation.workers import Workers
from organswap.store import Database
from tests.cli.running import organswap
from tests.simulation.runs import SMALL, in_this_process

RELEASES = {"cacb602": "0.1.0 (first release)", "1ff8e05": "0.1.0 (second release)"}


@pytest.fixture(params=RELEASES)
def study(request, tmp_path, monkeypatch):
    monkeypatch.setattr(Workers, "run", in_this_process)
    with tarfile.open(Path(__file__).with_name(f"study-{request.param}.tar.xz")) as archive:
        archive.extractall(tmp_path / "study", filter="data")
    return tmp_path / "study", RELEASES[request.param]


def test_a_run_records_its_version(tmp_path):
    simulate(SMALL, months=1).save(database := Database(tmp_path / "a.duckdb"), "one")
    assert database.rows("SELECT provenance ->> 'version' FROM simulations") == [(VERSION,)]
    assert Run.load(database, "one").to_dict()["version"] == VERSION


def test_an_old_study_opens_with_the_figures_that_it_had(study, monkeypatch):
    folder, release = study
    monkeypatch.setattr(output, "_save", lambda figure, stem: "")  # drawing is slow
    before = {path: pl.read_csv(path) for path in folder.glob("data/*.csv")}
    design = (folder / "design.json").read_text()
    outcome = organswap("reproduce", folder, "--quick")
    assert outcome.code == 0, outcome.err
    assert "mixes" not in outcome.err
    assert (folder / "design.json").read_text() == design
    for path, table in before.items():
        assert_frame_equal(pl.read_csv(path), table)
    page = (folder / "index.html").read_text("utf-8")
    assert f"was made by organswap {release}" in page
    assert ("This is the preset" in page) == ("second" in release)


def test_an_old_study_of_the_other_size_is_not_to_be_deleted(study):
    refusal = organswap("reproduce", study[0]).err
    assert "open it with --quick" in refusal
    assert "replace" not in refusal


def test_an_unfinished_old_study_is_finished_and_says_by_whom(study):
    folder, release = study
    lost = "joint-or-separate:pools=joint:2"
    assert organswap("delete", lost, "--db", folder / "study.duckdb").code == 0
    (folder / "measurements" / "arcs_liver_16.json").unlink()
    with pytest.warns(OrganswapWarning, match=f"mixes releases.* 2 jobs of {VERSION}"):
        tables = run_study(folder, claim(folder, QUICK), Workers())
    assert tables["releases"]["release"].to_list() == [release, VERSION]


def test_an_old_sweep_is_extended_and_compared_with_a_warning(study):
    folder, release = study
    database = Database(folder / "study.duckdb")
    old = claim(folder, QUICK).sweeps()[0]
    with warnings.catch_warnings(action="error", category=OrganswapWarning):
        run_sweep(old, database)
        compare_variants(old, database)
    longer = Sweep(old.name, old.scenario, old.grid, old.repetitions + 1)
    for work in (run_sweep, compare_variants):
        with pytest.warns(OrganswapWarning) as heard:
            work(longer, database)
        assert f"6 runs of {release}, 2 runs of {VERSION}" in str(heard[0].message)


def test_an_old_runs_pool_is_rebuilt(study):
    run = Run.load(Database(study[0] / "study.duckdb"), "joint-or-separate:pools=separate:1")
    assert Scenario().changed(run.settings).months == 2
    for row in run.clearings.iter_rows(named=True):
        pool = run.pool(row["period"], row["pool"])
        assert (len(pool.candidates), len(pool.arcs)) == (row["candidates"], row["arcs"])
