"""New and converted databases in a real DuckDB 1.x, which runs in an environment of its own."""

import json
import os
import subprocess

import duckdb
import pytest

from organswap.pool import OrganswapError
from organswap.store import Database
from tests.cli.running import organswap
from tests.store import contents
from tests.store.samples import assert_same_pool, fill, sample_pool


@pytest.fixture(scope="session")
def older_client():
    """A function that gives what DuckDB 1.x finds in a file."""
    python = os.environ.get("ORGANSWAP_DUCKDB1_PYTHON")
    if not python:
        pytest.skip("set ORGANSWAP_DUCKDB1_PYTHON to an interpreter that has DuckDB 1.x")

    def read(path):
        printed = subprocess.check_output([python, "-I", contents.__file__, path])
        version, found = json.loads(printed)
        assert version.startswith("1.")
        return found

    return read


def test_it_reads_every_table_and_view_of_a_new_database_alike(older_client, tmp_path):
    fill(database := Database(tmp_path / "new.duckdb"))
    ours = contents.plain_contents(database.path)
    assert [name for name, (_, rows) in ours.items() if not rows] == []
    assert older_client(database.path) == ours


def test_it_reads_a_converted_database(older_client, old, tmp_path):
    copy = old.convert(tmp_path / "it's a copy.duckdb")
    assert older_client(copy.path) == contents.plain_contents(copy.path)


def test_a_copy_holds_all_and_the_database_stays_as_it_is(old, database, tmp_path):
    old.path.chmod(0o400)
    before, copy = old.path.read_bytes(), Database(tmp_path / "source.duckdb")
    assert organswap("convert", copy.path, "--db", old.path).code == 0
    assert old.path.read_bytes() == before
    assert copy.path.stat().st_mode & 0o777 == 0o600
    assert copy.rows(contents.SCHEMA) == database.rows(contents.SCHEMA)
    assert_same_pool(copy.load_pool("sample"), sample_pool())
    old.path.chmod(0o600)
    old.check_writable()  # migrates it
    assert contents.plain_contents(copy.path) == contents.plain_contents(old.path)


def test_a_copy_replaces_nothing_unasked(database, tmp_path):
    (taken := tmp_path / "taken.duckdb").write_text("mine")
    (tmp_path / "logged.duckdb.wal").touch()
    with pytest.raises(OrganswapError, match="already exists"):
        database.convert(taken)
    for name, cause in [(database.path, "the database itself"), ("logged.duckdb", "the log of")]:
        with pytest.raises(OrganswapError, match=cause):
            database.convert(tmp_path / name, replace=True)
    with pytest.raises(OrganswapError, match="not a DuckDB database"):
        Database(taken).convert(database.path, replace=True)
    with pytest.raises(OrganswapError, match="does not exist"):
        Database(tmp_path / "none.duckdb").convert(taken, replace=True)
    with duckdb.connect(database.path), pytest.raises(OrganswapError, match="another connection"):
        database.convert(taken, replace=True)
    assert taken.read_text() == "mine"
    assert database.convert(taken, replace=True).pool_names() == ["sample"]
