import _thread
import pickle
import sqlite3
import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing

import duckdb
import pytest

from organswap.pool import InputError, OrganswapError
from organswap.store import Database, schema
from tests.store.samples import sample_clearing, sample_pool


def test_the_path_is_the_argument_then_the_environment_then_the_default(monkeypatch):
    assert Database().path.name == "organswap.duckdb"
    monkeypatch.setenv("ORGANSWAP_DB", "named.duckdb")
    assert (Database().path.name, Database("given").path.name) == ("named.duckdb", "given")


def test_reading_or_deleting_makes_no_file(tmp_path):
    database = Database(tmp_path / "none.duckdb")
    assert database.query("FROM arcs WHERE pool = ?", ["a"]).shape == (0, 5)
    with pytest.raises(InputError, match="does not exist yet"):
        database.delete_pool("a")
    assert list(tmp_path.iterdir()) == []


@pytest.mark.parametrize("name", [":memory:", "it's ü?.csv"])
def test_any_name_is_a_local_file(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    Database(name).save_pool(sample_pool())
    assert [path.name for path in tmp_path.iterdir()] == [name]
    assert pickle.loads(pickle.dumps(Database(name))).pool_names() == ["sample"]


def _sqlite(path):
    with closing(sqlite3.connect(path)) as connection:
        connection.execute("CREATE TABLE t (a)")


@pytest.mark.parametrize(
    ("name", "make", "cause"),
    [
        ("pairs.csv", lambda path: path.write_text("a,b\n1,2\n"), "not a DuckDB database"),
        ("empty.duckdb", lambda path: path.touch(), "not a DuckDB database"),
        ("other.db", _sqlite, "not a DuckDB database"),
        ("theirs.duckdb", lambda path: duckdb.connect(path).close(), "organswap did not make"),
    ],
)
def test_other_files_are_refused_untouched(tmp_path, name, make, cause):
    make(path := tmp_path / name)
    before = path.read_bytes()
    with pytest.raises(OrganswapError, match=cause):
        Database(path).save_pool(sample_pool())
    assert path.read_bytes() == before


def test_a_cut_off_database_is_named_as_such(database):
    database.path.write_bytes(database.path.read_bytes()[:20_000])
    with pytest.raises(OrganswapError, match="cut off or damaged"):
        database.load_pool("sample")


def test_a_newer_format_is_refused_untouched_even_with_a_pending_log(database):
    with duckdb.connect(database.path) as connection:
        connection.execute("PRAGMA disable_checkpoint_on_shutdown")
        connection.execute("UPDATE organswap_format SET version = version + 1")

    def files():
        return {path.name: path.read_bytes() for path in database.path.parent.iterdir()}

    before = files()
    assert len(before) == 2
    for attempt in (database.pool_names, lambda: database.delete_pool("sample")):
        with pytest.raises(InputError, match=f"has format {schema.FORMAT + 1}"):
            attempt()
    assert files() == before


@pytest.mark.parametrize("read_only", [False, True])
def test_it_shares_the_file_with_a_notebooks_own_connection(database, read_only):
    with duckdb.connect(database.path, read_only=read_only) as own:
        assert database.pool_names() == ["sample"]
        if read_only:
            with pytest.raises(OrganswapError, match="another connection"):
                database.delete_pool("sample")
        else:
            database.delete_pool("sample")
        assert own.execute("SELECT count(*) FROM pools").fetchall() == [(int(read_only),)]


def test_threads_take_turns(database):
    with ThreadPoolExecutor(3) as threads:
        numbers = threads.map(database.save_clearing, ["sample"] * 3, [sample_clearing()] * 3)
    assert sorted(numbers) == [2, 3, 4]


def test_ctrl_c_in_a_query_rolls_back_and_stays_ctrl_c(database):
    def interrupted():
        with database.transaction() as connection:
            database.delete_pool("sample")
            ctrl_c.start()
            while True:
                connection.execute("SELECT sum(hash(range)) FROM range(1e8::BIGINT)").fetchall()

    ctrl_c = threading.Timer(0.1, _thread.interrupt_main)
    with pytest.raises(KeyboardInterrupt):
        interrupted()
    assert database.pool_names() == ["sample"]


def test_ctrl_c_while_duckdb_reads_from_python_stays_ctrl_c(database):
    class Interrupted:
        def __arrow_c_stream__(self, requested_schema=None):
            raise KeyboardInterrupt

    def write():
        with database.transaction() as connection:
            connection.register("incoming", Interrupted())
            connection.execute("CREATE TABLE mine AS FROM incoming")

    with pytest.raises(KeyboardInterrupt):
        write()
