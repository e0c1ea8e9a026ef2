"""Runs an expression in a DuckDB that has no files, no network and no tables."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import date
from functools import cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.policy.expressions.syntax import AS_OF

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

BATCH_ROWS = 1 << 19
"""The arcs whose columns are in memory at once."""
_SETTINGS: dict[str, Any] = {
    "enable_external_access": False,
    "autoinstall_known_extensions": False,
    "autoload_known_extensions": False,
    "python_enable_replacements": False,
    "temp_directory": "",
    "threads": 1,
}
_ROW = "one row for each arc"


class UnknownNameError(InputError):
    """An expression has a name that is no column."""


class Source(NamedTuple):
    """A column's values, and the place among them of each row's, unless they are in row order."""

    values: pa.Array
    places: NDArray[np.integer] | None = None


class Labels(NamedTuple):
    """Each row's place in ``names``, or -1 for null."""

    codes: NDArray[np.int32]
    names: list[str]


@dataclass(frozen=True, eq=False)
class Rows:
    """The rows that an expression is asked about."""

    count: int
    sources: Mapping[str, Source]
    as_of: date

    def batch(self, start: int, stop: int) -> pa.Table:
        """Some of the rows, whole."""
        columns = {_ROW: pa.array(np.zeros(stop - start, np.int8))}
        for name, (values, places) in self.sources.items():
            columns[name] = (
                values[start:stop] if places is None else values.take(places[start:stop])
            )
        return pa.table(columns)


def connect() -> DuckDBPyConnection:
    """An empty database that can reach nothing, and whose settings cannot be changed.

    What is registered with one connection is seen by no other.
    """
    return _database(os.getpid()).cursor()


@cache
def _database(process: int) -> DuckDBPyConnection:
    """Starting DuckDB takes longer than most policies do, so each process does it once."""
    import duckdb

    connection = duckdb.connect(config=_SETTINGS)
    # Otherwise the day of a moment would depend on the machine's time zone and language.
    connection.execute("SET GLOBAL TimeZone = 'UTC'; SET GLOBAL Calendar = 'gregorian'")
    connection.execute("SET lock_configuration = true")
    return connection


def types(connection: DuckDBPyConnection, sqls: Sequence[str], rows: Rows) -> list[pa.DataType]:
    """The type of each expression's values."""
    return list(_select(connection, sqls, rows, 0, 0).schema.types[:-1])


def numbers(connection: DuckDBPyConnection, sql: str, rows: Rows) -> NDArray[np.float64]:
    """The expression's value in each row: true is 1, and null is NaN."""
    values = np.empty(rows.count)
    for start, part in _parts(connection, sql, rows):
        if not is_number(part.type):
            raise InputError(f"it gives {_kind(part.type)}, not a number or true or false")
        values[start : start + len(part)] = part.cast(pa.float64(), safe=False).to_numpy()
    return values


def labels(connection: DuckDBPyConnection, sql: str, rows: Rows) -> Labels:
    """The expression's value in each row, as text."""
    codes, names = np.empty(rows.count, np.int32), dict[str, int]()
    for start, part in _parts(connection, sql, rows):
        if pa.types.is_nested(part.type) or pa.types.is_interval(part.type):
            raise InputError(f"it gives {_kind(part.type)}, which cannot name a group")
        coded = part.cast(pa.string()).combine_chunks().dictionary_encode()
        known = [names.setdefault(name, len(names)) for name in coded.dictionary.to_pylist()]
        places = coded.indices.fill_null(-1).to_numpy()
        codes[start : start + len(part)] = np.array([*known, -1])[places]
    return Labels(codes, list(names))


def _parts(
    connection: DuckDBPyConnection, sql: str, rows: Rows
) -> Iterator[tuple[int, pa.ChunkedArray]]:
    for start in range(0, max(rows.count, 1), BATCH_ROWS):
        stop = min(start + BATCH_ROWS, rows.count)
        yield start, _select(connection, [sql], rows, start, stop).column(0)


def _select(
    connection: DuckDBPyConnection, sqls: Sequence[str], rows: Rows, start: int, stop: int
) -> pa.Table:
    outputs = "".join(f'{sql} AS "value {number}", ' for number, sql in enumerate(sqls))
    source = f"SELECT *, DATE '{rows.as_of.isoformat()}' AS {AS_OF} FROM arcs"
    with _plain_errors():
        connection.register("arcs", rows.batch(start, stop))
        table = pa.table(connection.sql(f'SELECT {outputs} "{_ROW}" FROM ({source})'))
    if table.shape != (stop - start, len(sqls) + 1):
        raise InputError("it must give one value for each arc")
    return table


@contextmanager
def _plain_errors() -> Iterator[None]:
    import duckdb

    try:
        yield
    except duckdb.OutOfMemoryException as error:
        raise MemoryError from error
    except (duckdb.Error, OSError, pa.ArrowException) as error:
        if isinstance(error, MemoryError):
            raise
        cause = str(error).splitlines()[0].split(" Error: ", 1)[-1].rstrip(".!")[:300]
        if f'"{_ROW}" must appear' in cause:
            cause = "it is about one arc, so it cannot have an aggregate such as sum() or max()"
        elif cause.startswith("Referenced"):
            raise UnknownNameError(cause.split(" in FROM")[0]) from None
        elif cause.startswith("No function matches") and "BOOLEAN" in cause:
            cause = f"{cause.split('. You')[0]}; write (condition)::int to count true as 1"
        raise InputError(cause) from None


def is_number(kind: pa.DataType) -> bool:
    """Whether values of this type are numbers or truth values."""
    tests = ("is_boolean", "is_integer", "is_floating", "is_decimal", "is_null")
    return any(getattr(pa.types, test)(kind) for test in tests)


def _kind(kind: pa.DataType) -> str:
    if pa.types.is_nested(kind):
        return "several values"
    if pa.types.is_interval(kind):
        return "an interval (date_diff('day', from, to) counts days)"
    return "a date or a time" if pa.types.is_temporal(kind) else "text"
