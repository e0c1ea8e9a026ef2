"""A full disk or a read-only folder gives one clear error, and costs no earlier work."""

import json

import pytest

from organswap.store import Database
from tests.cli.running import organswap
from tests.faults.children import Child, content, limit_file_size, obey_permissions


def assert_one_error(outcome, path, cause):
    errors = [line for line in outcome.err.splitlines() if line.startswith("Error")]
    assert (outcome.code, len(errors)) == (2, 1), outcome.err
    assert errors[0].startswith(f"Error: {path}: ")
    assert cause in errors[0]


@pytest.mark.parametrize("command", ["ingest", "generate", "import"])
def test_a_full_disk(command, writes, fresh):
    before = content(path := fresh())
    outcome = Child([*writes[command], "--db", path], limit_file_size, 1000).outcome()
    assert_one_error(outcome, path, "no room to write")
    assert content(path) == before
    assert organswap(*writes[command], "--db", path).code == 0


@pytest.mark.parametrize("pairs", [30, 2500])
def test_as_the_disk_fills_the_exit_code_says_whether_the_work_was_kept(pairs, fresh):
    for room in (0, 600_000):
        path = fresh()
        arguments = ["generate", "new", "--organ", "kidney", "--pairs", pairs, "--db", path]
        outcome = Child(arguments, limit_file_size, path.stat().st_size + room).outcome()
        assert Database(path).pool_names() == {0: ["old", "new"], 2: ["old"]}[outcome.code]


def test_a_full_disk_leaves_no_half_made_database(tmp_path):
    path = tmp_path / "new.duckdb"
    outcome = Child(
        ["generate", "a", "--pairs", 9, "--db", path], limit_file_size, 50_000
    ).outcome()
    assert_one_error(outcome, path, "no room to write")
    assert list(tmp_path.iterdir()) == []


def test_a_clearing_that_cannot_be_stored_is_still_printed(fresh):
    before = content(path := fresh())
    outcome = Child(["clear", "old", "--json", "--db", path], limit_file_size, 1000).outcome()
    assert_one_error(outcome, path, "no room to write")
    printed = json.loads(outcome.out)
    assert (printed["status"], printed["clearing"]) == ("optimal", None)
    assert content(path) == before


def test_a_full_disk_keeps_the_file_that_an_export_would_replace(earlier_work, tmp_path):
    (target := tmp_path / "pool.wmd").write_text("earlier")
    arguments = ["export", "old", target, "--replace", "--db", earlier_work]
    assert_one_error(Child(arguments, limit_file_size, 1000).outcome(), target, "cannot be written")
    assert [file.read_text() for file in tmp_path.iterdir()] == ["earlier"]


@pytest.mark.parametrize("locked", ["folder", "file"])
def test_what_is_read_only_can_be_read_but_not_written(locked, fresh):
    before = content(path := fresh())
    protected = path if locked == "file" else path.parent
    protected.chmod(0o555)

    def unprivileged(*arguments):
        return Child([*arguments, "--db", path], obey_permissions).outcome()

    try:
        assert unprivileged("sql", "SELECT pool FROM pools", "--format", "csv").out == "pool\nold\n"
        for write in (["generate", "new", "--pairs", 9], ["delete", "old"]):
            assert_one_error(unprivileged(*write), path, "Permission denied")
    finally:
        protected.chmod(0o755)
    assert content(path) == before


def test_a_database_cannot_be_made_in_a_read_only_folder(tmp_path):
    (folder := tmp_path / "locked").mkdir(0o555)
    outcome = Child(["run", "--db", folder / "new.duckdb"], obey_permissions).outcome()
    assert_one_error(outcome, folder / "new.duckdb", "Permission denied")
