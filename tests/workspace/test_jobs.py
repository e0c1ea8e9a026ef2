"""Work in another process: jobs, and queries that are held to limits."""

import pytest

from organswap.files.errors import warn
from organswap.pool import InputError, OrganswapError
from organswap.workspace import Workspace


@pytest.fixture(scope="module")
def workspace(tmp_path_factory):
    workspace = Workspace(tmp_path_factory.mktemp("jobs") / "a.duckdb")
    workspace.generate("drawn", pairs=6)
    return workspace


def test_a_job_reports_and_is_stopped_with_its_result(workspace):
    def operation(there, progress, stop):
        warn("Mind this.")
        progress("waiting")
        return stop.wait(60), there.database.pool_names()

    job = workspace.start(operation)
    while job.progress is None:
        assert not job.wait(0.02)
    job.stop()
    assert job.result() == (True, ["drawn"])
    assert (job.progress, [each.text for each in job.notices]) == ("waiting", ["Mind this."])


def test_a_job_raises_what_its_operation_raised_or_that_it_was_cancelled(workspace):
    with pytest.raises(InputError, match="no pool"):
        workspace.start(lambda there, progress, stop: there.pool("nobody")).result()
    job = workspace.start(lambda there, progress, stop: stop.wait())
    job.cancel()
    with pytest.raises(OrganswapError, match="cancelled"):
        job.result()


def test_a_preview_gives_one_part_of_the_rows(workspace):
    preview = workspace.preview("SELECT range, repeat('x', 999) FROM range(9)", skip=3, rows=2)
    assert [row[0] for row in preview.rows] == [3, 4]
    assert preview.has_more
    assert len(preview.rows[0][1]) == 500
    assert not workspace.preview("PIVOT candidates ON sex USING count(*) GROUP BY pool").has_more


def test_a_query_is_exported_whole_with_no_formula(workspace, tmp_path):
    workspace.export_query("SELECT '=1' AS a, count(*) AS n FROM candidates", tmp_path / "a.csv")
    assert (tmp_path / "a.csv").read_text() == "a,n\n'=1,6\n"


@pytest.mark.parametrize(
    ("sql", "cause"),
    [
        ("DELETE FROM stored_pools", "can only read"),
        ("CREATE TABLE mine AS SELECT 1", "can only read"),
        ("COPY (SELECT 1) TO '{folder}/out.csv'", "cannot use a file"),
        ("ATTACH '{folder}/b.duckdb'", "cannot use a file"),
        ("EXPLAIN ANALYZE COPY (SELECT 1) TO '{folder}/out.csv'", "cannot use a file"),
        ("SET threads = 8", "locked"),
        ("FROM read_text('{folder}/notes.txt')", "cannot use a file"),
        ("FROM read_blob('{database}')", "cannot use a file"),
        ("FROM glob('{folder}/*')", "cannot use a file"),
        ("SELECT nothing", "nothing"),
    ],
)
def test_a_preview_changes_nothing_and_reaches_no_file(workspace, tmp_path, sql, cause):
    (tmp_path / "notes.txt").write_text("private")
    with pytest.raises(InputError, match=cause):
        workspace.preview(sql.format(folder=tmp_path, database=workspace.path))
    assert [each.name for each in tmp_path.iterdir()] == ["notes.txt"]


def test_a_query_that_runs_away_is_stopped_and_frees_the_database(workspace):
    with pytest.raises(InputError, match=r"limit of 0\.3 s"):
        workspace.preview("SELECT sum(hash(range)) FROM range(1e15::BIGINT)", seconds=0.3)
    workspace.database.check_writable()
    with pytest.raises(InputError, match="2,048 MiB of memory"):
        workspace.preview("SELECT length(repeat('x', 3_000_000_000))", seconds=60)


def test_the_views_are_described(workspace):
    views = {view.name: view for view in workspace.views()}
    assert views["candidates"].columns[0] == ("pool", "VARCHAR", "The pool's name")
    assert all(view.description for view in views.values())
    assert "stored_pools" not in views
