"""Opening the file: only for as long as a read or a write lasts, so that others can use it."""

from __future__ import annotations

import os
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, closing, contextmanager, nullcontext, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files.errors import setting
from organswap.pool import InputError, OrganswapError
from organswap.store import migrations, new_files, schema
from organswap.store.faults import is_lock, plain_errors
from organswap.store.logs import room_for_log

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

LOCK_WAIT = 5.0
"""Seconds to wait for another process to let go of the file."""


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
        with (
            room_for_log(path) if write else nullcontext(),
            plain_errors(path),
            closing(_open(path, write, dict(settings or {}))) as connection,
        ):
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


@contextmanager
def unmigrated(path: Path) -> Iterator[int]:
    """The format of a database, which other threads leave alone meanwhile, and which is closed."""
    use = _uses.setdefault(os.path.realpath(path), _Use())
    with use.turn:
        if use.connection is not None:
            raise OrganswapError(f"{path}: finish the read or write in progress first")
        with plain_errors(path):
            connection, version = _open_to_read(path, {})
            connection.close()
        yield version


def _open(path: Path, write: bool, settings: dict[str, Any]) -> DuckDBPyConnection:
    import duckdb

    if not os.path.lexists(path):
        if not write:
            empty = duckdb.connect(config={**schema.OFFLINE, **settings})
            schema.create(empty)
            return empty
        new_files.create(path)
    # Read-only first: opening to write may rewrite a file that must then be refused.
    connection, version = _open_to_read(path, settings)
    if version == schema.FORMAT and not write:
        return connection
    connection.close()
    if not write:
        return _open_older(path, settings)
    if version < schema.FORMAT:
        _migrate(path, LOCK_WAIT)
    return _connect(path, True, settings, LOCK_WAIT)


def _open_to_read(path: Path, settings: dict[str, Any]) -> tuple[DuckDBPyConnection, int]:
    if not path.is_file():
        raise InputError("the database must be a file, such as organswap.duckdb", path)
    with ExitStack() as on_error:
        connection = on_error.enter_context(_connect(path, False, settings, LOCK_WAIT))
        version = _format(connection, path)
        on_error.pop_all()
    return connection, version


def _open_older(path: Path, settings: dict[str, Any]) -> DuckDBPyConnection:
    """Migrate a database if that can be done now. One that is read-only or in use is still read."""
    with suppress(OrganswapError), plain_errors(path):
        _migrate(path, wait=0)
    connection, version = _open_to_read(path, settings)
    if version < schema.FORMAT:
        with ExitStack() as on_error:
            migrations.present_as_current(on_error.enter_context(connection), version)
            on_error.pop_all()
    return connection


def _format(connection: DuckDBPyConnection, path: Path) -> int:
    version = schema.stored_format(connection)
    if version is None or version < 1:
        cause = f"organswap did not make this database; choose another with {setting('database')}"
        raise InputError(cause, path)
    if version > schema.FORMAT:
        raise InputError(
            f"the database has format {version}, and this organswap reads up to format "
            f"{schema.FORMAT}; upgrade organswap to open it",
            path,
        )
    return version


def _migrate(path: Path, wait: float) -> None:
    with room_for_log(path), closing(_connect(path, True, {}, wait)) as connection:
        connection.begin()
        migrations.migrate(connection, _format(connection, path))
        connection.commit()


def _connect(path: Path, write: bool, settings: dict[str, Any], wait: float) -> DuckDBPyConnection:
    import duckdb

    deadline = time.monotonic() + wait
    while True:
        try:
            return duckdb.connect(path.absolute(), not write, {**schema.OFFLINE, **settings})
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
