"""Opening the file: only for as long as a read or a write lasts, so that others can use it."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files import new_file
from organswap.pool import InputError, OrganswapError
from organswap.store import schema
from organswap.store.faults import is_lock, plain_errors

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

LOCK_WAIT = 5.0
"""Seconds to wait for another process to let go of the file."""
_OFFLINE = {"autoinstall_known_extensions": False, "autoload_known_extensions": False}


@dataclass
class _Use:
    """This process's use of one file. Nested reads and writes join it; other threads wait."""

    turn: threading.RLock = field(default_factory=threading.RLock)
    connection: DuckDBPyConnection | None = None
    writes: bool = False
    spoilt: bool = False
    """A nested write failed part way, though the caller may have caught its error."""


_uses: dict[str, _Use] = {}


@contextmanager
def connected(
    path: Path, *, write: bool, settings: Mapping[str, Any] | None = None
) -> Iterator[DuckDBPyConnection]:
    """A connection to a database of the current format. A write is one transaction."""
    use = _uses.setdefault(os.path.realpath(path), _Use())
    with use.turn:
        if use.connection is not None:
            if settings or (write and not use.writes):
                raise OrganswapError(f"{path}: finish the read or write in progress first")
            try:
                yield use.connection
            except BaseException:
                use.spoilt |= write
                raise
            return
        with plain_errors(path), closing(_open(path, write, dict(settings or {}))) as connection:
            use.connection, use.writes, use.spoilt = connection, write, False
            try:
                if write:
                    connection.begin()  # closing without a commit rolls back
                yield connection
                if use.spoilt:
                    raise OrganswapError(f"{path}: a write failed, so its transaction was undone")
                if write:
                    connection.commit()
            finally:
                use.connection = None


def _open(path: Path, write: bool, settings: dict[str, Any]) -> DuckDBPyConnection:
    import duckdb

    if not os.path.lexists(path):
        if not write:
            empty = duckdb.connect(config=_OFFLINE | settings)
            schema.create(empty)
            return empty
        _create(path)
    if not path.is_file():
        raise InputError("the database must be a file, such as organswap.duckdb", path)
    # Read-only first: opening to write may rewrite a file that must then be refused.
    connection = _connect(path, False, settings)
    try:
        version = _format(connection, path)
    except BaseException:
        connection.close()
        raise
    if version < schema.current_format():
        connection.close()
        _migrate(path)
    elif write:
        connection.close()
    else:
        return connection
    return _connect(path, write, settings)


def _create(path: Path) -> None:
    """Make an empty database, which appears whole or not at all."""
    import duckdb

    try:
        with new_file(path) as draft:
            draft.unlink()  # DuckDB refuses a file of no length
            try:
                with closing(duckdb.connect(draft.absolute())) as connection:
                    connection.begin()
                    schema.create(connection)
                    connection.commit()
                    connection.checkpoint()
            finally:
                Path(f"{draft}.wal").unlink(missing_ok=True)
    except OrganswapError:
        if not os.path.lexists(path):  # else another process made it meanwhile
            raise


def _format(connection: DuckDBPyConnection, path: Path) -> int:
    version = schema.stored_format(connection)
    if version is None:
        raise InputError("organswap did not make this database; choose another with --db", path)
    if version > schema.current_format():
        raise InputError(
            f"the database has format {version}, and this organswap reads up to format "
            f"{schema.current_format()}; upgrade organswap to open it",
            path,
        )
    return version


def _migrate(path: Path) -> None:
    with closing(_connect(path, True, {})) as connection:
        connection.begin()
        schema.migrate(connection, _format(connection, path))
        connection.commit()


def _connect(path: Path, write: bool, settings: dict[str, Any]) -> DuckDBPyConnection:
    import duckdb

    deadline = time.monotonic() + LOCK_WAIT
    while True:
        try:
            return duckdb.connect(path.absolute(), not write, _OFFLINE | settings)
        except duckdb.ConnectionException:
            if settings:
                raise
            return _join(path, write)
        except duckdb.Error as error:
            if not is_lock(error) or time.monotonic() > deadline:
                raise
        time.sleep(0.05)


def _join(path: Path, write: bool) -> DuckDBPyConnection:
    """Share the file with a plain connection that this process has, as in a notebook."""
    import duckdb

    if not write:
        with suppress(duckdb.ConnectionException):
            return duckdb.connect(path.absolute(), read_only=True)
    return duckdb.connect(path.absolute())
