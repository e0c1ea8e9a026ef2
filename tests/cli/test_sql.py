import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from organswap.ingest import list_profiles
from organswap.store import Database
from tests.cli.running import COMMAND, organswap

pytestmark = pytest.mark.usefixtures("folder")
QUERY = "SELECT '=1+1' AS id, -1.50 AS n, NULL AS id, '[red]' || chr(27) || '[2J' AS text"


def test_text_stays_text_in_each_format():
    assert organswap("sql", QUERY).out.splitlines() == [
        "id        n  id  text",
        "----  -----  --  ------------",
        "=1+1  -1.50      [red]\\x1b[2J",
    ]
    assert organswap("sql", QUERY, "--format", "csv").out.splitlines() == [
        "id,n,id,text",
        "'=1+1,-1.50,,[red]\x1b[2J",
    ]
    assert organswap("sql", QUERY, "--format", "json").json == [
        {"id": "=1+1", "n": -1.5, "id_1": None, "text": "[red]\x1b[2J"}
    ]


def test_json_is_valid_whatever_the_types():
    query = "SELECT ['nan'::DOUBLE, 2] AS a, {b: DATE '2024-02-29'} AS c"
    assert organswap("sql", query, "--format", "json").json == [
        {"a": [None, 2], "c": {"b": "2024-02-29"}}
    ]
    assert organswap("sql", "FROM transplants", "--format", "json").json == []


def test_only_the_table_is_cut_short_and_says_so():
    table = organswap("sql", "FROM range(25000)")
    assert (table.out.count("\n"), "first 1,000 rows" in table.err) == (1002, True)
    lines = organswap("sql", "FROM range(25000)", "--format", "csv").out.split()
    assert lines == ["range", *map(str, range(25000))]


def test_a_new_database_has_the_bundled_profiles(monkeypatch):
    monkeypatch.setenv("ORGANSWAP_DB", "new.duckdb")
    query = (
        "SELECT DISTINCT profile FROM distributions SEMI JOIN sources USING (profile) ORDER BY 1"
    )
    assert organswap("sql", query).out.split()[2:] == sorted(list_profiles())
    assert Database("new.duckdb").exists


@pytest.mark.parametrize(
    ("query", "options", "cause"),
    [
        ("DELETE FROM stored_arcs", "", "--write"),
        ("SELECT 1; DROP VIEW arcs", "--files", "--write"),
        ("COPY arcs TO 'small.json'", "", "--files"),
        ("COPY arcs TO 'out.csv'", "--write", "--files"),
        ("EXPLAIN ANALYZE COPY arcs TO 'out.csv'", "", "--files"),
        ("EXPORT DATABASE 'out'", "", "--files"),
        ("ATTACH 'out.duckdb' (READ_WRITE)", "", "--files"),
        ("SET enable_external_access = true", "", "locked"),
        ("DELETE FROM stored_arcs; SELECT error('half way')", "--write", "half way"),
        ("DELETE FROM stored_arcs; COMMIT; SELECT error('half way')", "--write", "COMMIT"),
        ("SELECT nothing FROM arcs", "", "nothing"),
        (" ", "", "empty"),
    ],
)
def test_nothing_changes_unless_asked_and_whole(folder, query, options, cause):
    before = {path: path.read_bytes() for path in folder.iterdir()}
    outcome = organswap("sql", query, *options.split())
    assert (outcome.code, outcome.out) == (2, "")
    assert cause in outcome.err
    assert {path: path.read_bytes() for path in folder.iterdir()} == before


def test_writing_and_files_on_request():
    assert organswap("sql", "--files", "COPY arcs TO 'arcs.csv'").code == 0
    assert organswap("sql", "--write", "--files", "CREATE TABLE mine AS FROM 'arcs.csv'").code == 0
    assert Database().rows("SELECT count(*), sum(weight) FROM mine") == [(11, 29)]


@pytest.mark.skipif(sys.platform == "win32", reason="needs POSIX signals")
def test_ctrl_c_ends_a_long_query_and_undoes_its_writes():
    query = (
        "DELETE FROM stored_arcs; COPY (SELECT 1) TO 'begun.csv'; "
        "SELECT sum(hash(range)) FROM range(1e15::BIGINT)"
    )
    command = [*COMMAND, "sql", "--write", "--files", query]
    with subprocess.Popen(command, stderr=subprocess.PIPE) as process:
        try:
            while not Path("begun.csv").exists():
                assert process.poll() is None
                time.sleep(0.02)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=60)[1] == b""
        finally:
            process.kill()
    assert process.returncode == -signal.SIGINT  # a shell reports this as 130
    assert len(Database().load_pool("small").arcs) == 11
