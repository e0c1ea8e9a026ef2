"""A user's own SQL, which changes nothing and touches no other file unless asked."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any

from organswap.files.errors import setting
from organswap.pool import InputError
from organswap.store.connections import connected
from organswap.store.logs import log_path
from organswap.store.tables import literal

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_BATCH = 10_000


@dataclass(frozen=True)
class Answer:
    """The columns and rows of a query. A statement that is no query has neither."""

    columns: list[str]
    rows: Iterator[tuple[Any, ...]]


@contextmanager
def answering(path: Path, sql: str, *, write: bool, files: bool) -> Iterator[Answer]:
    """Run statements, and give the answer to the last, whose rows are fetched as they are used.

    With ``write`` the statements may change the database, in one transaction. With ``files``
    they may read and write other files.
    """
    settings = {"python_enable_replacements": False}
    with connected(path, write=write, settings=settings) as connection, _query_errors():
        if not files:
            _deny_files(connection, path)
        connection.execute("SET enable_progress_bar = false; SET lock_configuration = true")
        answer = _run(connection, sql)
        if not write:
            yield answer
            return
        answer = Answer(answer.columns, iter(list(answer.rows)))
    yield answer  # only once the change is committed


@contextmanager
def answering_confined(path: Path, sql: str) -> Iterator[Answer]:
    """Like ``answering``, for a query that only reads, and may not even spill to a file."""
    import duckdb

    settings = {
        "enable_external_access": False,
        "python_enable_replacements": False,
        "threads": 2,
    }
    with connected(path, write=False, settings=settings) as connection:
        connection.execute(
            "SET enable_progress_bar = false; SET disabled_filesystems = 'LocalFileSystem'; "
            "SET lock_configuration = true"
        )
        try:
            yield _run(connection, sql)
        except duckdb.OutOfMemoryException:
            raise MemoryError from None
        except duckdb.PermissionException:
            raise InputError("a query here cannot use a file") from None
        except duckdb.Error as error:
            if "read-only mode" in str(error):
                raise InputError("a query here can only read the database") from None
            raise InputError(str(error).strip()) from None


def _deny_files(connection: DuckDBPyConnection, path: Path) -> None:
    """Leave a connection no file but the database and its log."""
    # DuckDB allows itself the log, but looks for it in the wrong place if the path has a "?".
    logs = [log_path(path, ending) for ending in (".wal", ".wal.checkpoint", ".wal.recovery")]
    connection.execute(f"SET allowed_paths = [{', '.join(literal(str(log)) for log in logs)}]")
    connection.execute("SET enable_external_access = false")


def _run(connection: DuckDBPyConnection, sql: str) -> Answer:
    import duckdb

    statements = connection.extract_statements(sql)
    if not statements:
        raise InputError("the query is empty")
    if any(statement.type == duckdb.StatementType.TRANSACTION for statement in statements):
        raise InputError("leave out BEGIN and COMMIT: the statements are one transaction already")
    connection.execute(sql)
    columns = [column[0] for column in connection.description or ()]
    first = connection.fetchmany(_BATCH) if columns else []  # most errors come before any output
    if not first and statements[-1].type != duckdb.StatementType.SELECT:
        return Answer([], iter(()))

    def rows() -> Iterator[tuple[Any, ...]]:
        yield from first
        while batch := connection.fetchmany(_BATCH):
            yield from batch

    return Answer(columns, rows())


@contextmanager
def _query_errors() -> Iterator[None]:
    import duckdb

    try:
        yield
    except duckdb.PermissionException:
        cause = f"the query uses another file; add {setting('files', True)} to allow that"
        raise InputError(cause) from None
    except duckdb.Error as error:
        if "read-only mode" in str(error):
            cause = f"the query changes the database; add {setting('write', True)} to allow that"
            raise InputError(cause) from None
        raise InputError(str(error).strip()) from None
