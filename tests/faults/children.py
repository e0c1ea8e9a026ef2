"""Commands in processes of their own, forked from a warm one so that a test can start many."""

import ctypes
import multiprocessing
import os
import resource
import signal
import sys
from itertools import count

from organswap.store import Database
from tests.cli.running import organswap

_FORKS = multiprocessing.get_context("forkserver")
_FORKS.set_forkserver_preload(
    [
        "duckdb",
        "numba",
        "polars",
        "pyarrow.dataset",
        "organswap.cli.app",
        "organswap.generator",
        "organswap.models.engine.branch_and_price.search",
    ]
)


class Child:
    """A command that has just begun, after ``fault(*setting)`` was called in its process."""

    def __init__(self, arguments, fault=None, *setting):
        self._pipe, theirs = _FORKS.Pipe(duplex=False)
        self._process = _FORKS.Process(target=_run, args=(theirs, arguments, fault, setting))
        self._process.start()
        theirs.close()
        self._pipe.recv()

    def outcome(self, kill_after=None):
        """How the command ended, or None if it was killed first."""
        if kill_after is not None and not self._pipe.poll(kill_after):
            self._process.kill()
        try:
            return self._pipe.recv()
        except EOFError:
            self._process.join()
            assert self._process.exitcode == -signal.SIGKILL, "the command crashed"
            return None
        finally:
            self._process.join()
            self._pipe.close()


def _run(pipe, arguments, fault, setting):
    if fault is not None:
        fault(*setting)
    pipe.send("begun")
    pipe.send(organswap(*arguments))


def die_after_insert(number):
    """Be killed in mid-transaction, just after so many bulk inserts."""
    from organswap.store.tables import insert

    inserts = count(1)

    def watch(frame, event, _):
        if event == "return" and frame.f_code is insert.__code__ and next(inserts) == number:
            os.kill(os.getpid(), signal.SIGKILL)

    sys.setprofile(watch)


def limit_file_size(size):
    """Have writes fail past a size, as they do on a full disk."""
    resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


def obey_permissions():
    """Give up the capabilities by which root ignores file permissions."""
    if os.geteuid() == 0:
        this_process, none = (ctypes.c_uint32 * 2)(0x20080522, 0), (ctypes.c_uint32 * 6)()
        assert ctypes.CDLL(None).capset(this_process, none) == 0


def shorten_lock_wait(seconds):
    from organswap.store import connections

    connections.LOCK_WAIT = seconds


def content(path):
    """The size and a checksum of each table, apart from what tells the time."""
    database = Database(path)
    with database.reading():
        tables = database.rows(
            "SELECT table_name, string_agg('\"' || column_name || '\"', ', ') "
            "FROM duckdb_columns SEMI JOIN duckdb_tables USING (table_name) "
            "WHERE column_name NOT IN ('created', 'seconds') "
            "AND (table_name, column_name) != ('stored_clearings', 'details') GROUP BY ALL"
        )
        sums = (
            f"SELECT '{name}', count(*), sum(hash({each})) FROM {name}" for name, each in tables
        )
        return sorted(database.rows(" UNION ALL ".join(sums)))
