"""After SIGKILL the database opens, and holds all of a command's work or none of it."""

import os
import random
import time
from itertools import count

import pytest

from organswap.store import Database
from tests.cli.running import organswap
from tests.faults.children import Child, content, die_after_insert

KILLS = int(os.environ.get("ORGANSWAP_KILLS", "4"))
COMMANDS = ["ingest", "generate", "import", "clear"]


def undisturbed(arguments, path):
    """The content before and after a command, and the seconds that it takes."""
    before, child = content(path), Child([*arguments, "--db", path])
    start = time.monotonic()
    outcome = child.outcome()
    seconds = time.monotonic() - start
    assert outcome.code == 0, outcome.err
    after = content(path)
    assert after != before
    return before, after, seconds


def kill_at_random(arguments, new_database, seconds, seed):
    """Yield the database after each kill. Most kills come late, when the writing is done."""
    chance, kills = random.Random(seed), 0
    while kills < KILLS:
        path = new_database()
        delay = seconds * chance.triangular(0, 1, 1)
        if Child([*arguments, "--db", path]).outcome(kill_after=delay) is None:
            kills += 1
            yield path
        else:
            seconds *= 0.95  # it finished first


@pytest.mark.parametrize("command", COMMANDS)
def test_a_kill_at_a_random_moment(command, writes, fresh):
    before, after, seconds = undisturbed(writes[command], fresh())
    for path in kill_at_random(writes[command], fresh, seconds, command):
        left = content(path)
        assert left in (before, after)
    if left == before:
        assert organswap(*writes[command], "--db", path).code == 0
    assert content(path) == after


def test_a_kill_while_the_database_is_first_made(tmp_path):
    paths = (tmp_path / f"{number}.duckdb" for number in count())
    arguments = ["generate", "first", "--pairs", 50]
    empty, after, seconds = undisturbed(arguments, next(paths))
    for path in kill_at_random(arguments, lambda: next(paths), seconds, "first"):
        assert content(path) in (empty, after)
    assert organswap(*arguments, "--replace", "--db", path).code == 0
    assert Database(path).pool_names() == ["first"]


@pytest.mark.parametrize(("command", "inserts"), [("ingest", 2), ("import", 3), ("clear", 1)])
def test_a_kill_in_mid_transaction_leaves_no_trace(command, inserts, writes, fresh):
    before = content(path := fresh())
    assert Child([*writes[command], "--db", path], die_after_insert, inserts).outcome() is None
    assert content(path) == before
