"""Moving values into tables, a whole column at a time."""

from __future__ import annotations

import json
from collections.abc import Mapping
from datetime import UTC, datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from organswap.pool import InputError

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection


def insert(connection: DuckDBPyConnection, table: str, columns: Any, **constants: object) -> None:
    """Append an Arrow table, a polars frame or a mapping of columns, by column name.

    Each of ``constants`` fills a further column with one value.
    """
    import pyarrow as pa

    rows = pa.table(dict(columns) if isinstance(columns, Mapping) else columns)
    if not rows.num_rows:
        return
    filled = "".join(f', ? AS "{name}"' for name in constants)
    connection.register("incoming", rows)
    connection.execute(
        f"INSERT INTO {table} BY NAME SELECT *{filled} FROM incoming", list(constants.values())
    )
    connection.unregister("incoming")


def identifier(name: str) -> str:
    """A name that the user chose, fit to stand in SQL."""
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    """Text fit to stand in SQL, where a statement takes no parameters."""
    return "'" + text.replace("'", "''") + "'"


def to_json(value: object) -> str:
    """Details as JSON text. Floats keep all their digits."""
    return json.dumps(value, default=_plain)


def now() -> datetime:
    """The time in UTC, as the ``created`` columns hold it."""
    return datetime.now(UTC).replace(tzinfo=None)


def _plain(value: object) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, Mapping):
        return dict(value)
    raise InputError(f"details may hold only what JSON can, not a {type(value).__name__}")
