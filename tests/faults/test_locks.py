"""Several processes at one database."""

import os
import time

import duckdb

from organswap.store import Database
from tests.faults.children import Child, shorten_lock_wait

COUNT = ["sql", "SELECT count(*) AS n FROM profiles WHERE name = 'mine'", "--format", "json"]


def test_a_lock_that_stays_is_named(fresh):
    with Database(path := fresh()).transaction():
        outcome = Child([*COUNT, "--db", path], shorten_lock_wait, 0.2).outcome()
    assert (outcome.code, outcome.err) == (
        2,
        f"Error: {path}: another process (PID {os.getpid()}) is using the database; "
        "close it or let it finish, then try again\n",
    )


def test_a_lock_that_passes_is_waited_for(fresh):
    with Database(path := fresh()).transaction() as connection:
        child = Child([*COUNT, "--db", path], shorten_lock_wait, 60)
        time.sleep(0.7)
        connection.execute("DELETE FROM profiles WHERE name = 'mine'")
    assert child.outcome().json == [{"n": 0}]


def test_a_notebooks_lock_outlasts_our_use_of_its_file(fresh):
    with duckdb.connect(path := fresh()):
        assert Database(path).pool_names() == ["old"]
        assert Child([*COUNT, "--db", path], shorten_lock_wait, 0).outcome().code == 2


def test_queries_run_side_by_side_without_waiting(fresh):
    with Database(path := fresh()).reading():
        children = [Child([*COUNT, "--db", path], shorten_lock_wait, 0) for _ in range(4)]
        assert [child.outcome().json for child in children] == [[{"n": 1}]] * 4


def test_writers_that_race_to_make_the_database_all_get_their_turn(tmp_path):
    path = tmp_path / "new.duckdb"
    children = [
        Child(["generate", name, "--pairs", 9, "--db", path], shorten_lock_wait, 60)
        for name in "aab"
    ]
    outcomes = [child.outcome() for child in children]
    assert sorted(outcome.code for outcome in outcomes) == [0, 0, 2]
    assert sum("already a pool named 'a'" in outcome.err for outcome in outcomes) == 1
    assert sorted(Database(path).pool_names()) == ["a", "b"]
    assert list(tmp_path.iterdir()) == [path]
