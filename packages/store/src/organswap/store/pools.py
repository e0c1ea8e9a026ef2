"""Pools in their tables."""

from __future__ import annotations

import json
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import TYPE_CHECKING, Any

import numpy as np

from organswap.pool import Arcs, Pool
from organswap.pool.pool import ALTRUIST
from organswap.store.arc_attributes import load_arc_attributes, save_arc_attributes
from organswap.store.people import load_people, save_people
from organswap.store.tables import insert, now, to_json

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TABLES = (
    "transplants",
    "clearings",
    "arc_attributes",
    "arcs",
    "attributes",
    "donors",
    "candidates",
    "pools",
)
_COLUMNS = "pool_key, name, created, details, layout, version"
_ROW_GROUP = 122_880
"""DuckDB writes batches of this many rows in parallel, straight to the file."""


@dataclass(frozen=True)
class Entry:
    """A row of ``stored_pools``. A pool that replaces another has a different one."""

    key: int
    name: str
    created: datetime
    details: str = field(compare=False)
    layout: str = field(compare=False)
    version: str | None = field(compare=False)


def find(connection: DuckDBPyConnection, name: str) -> Entry | None:
    """The pool of that name, if there is one."""
    query = f"SELECT {_COLUMNS} FROM stored_pools WHERE name = ?"
    row = connection.execute(query, [name]).fetchone()
    return None if row is None else Entry(*row)


def save(connection: DuckDBPyConnection, pool: Pool, name: str) -> Entry:
    """Store a pool under a name that is free."""
    import pyarrow as pa

    ((key,),) = connection.execute(
        "SELECT coalesce(max(pool_key), 0) + 1 FROM stored_pools"
    ).fetchall()
    arcs = pool.arcs
    both = {"weight": arcs.weights, "success_probability": arcs.success_probabilities}
    values = {column: array for column, array in both.items() if array is not None}
    layout = {
        "candidates": save_people(connection, key, "candidate", pool.candidates),
        "donors": save_people(
            connection,
            key,
            "donor",
            pool.donors,
            candidate_row=pa.array(pool.paired_with, mask=pool.paired_with == ALTRUIST),
            arcs=np.diff(arcs.offsets),
        ),
        "arcs": list(values),
        "arc_attributes": save_arc_attributes(connection, key, arcs),
    }
    table = pa.table({"donor_row": arcs.donors, "candidate_row": arcs.candidates, **values})
    batches = pa.Table.from_batches(table.to_batches(_ROW_GROUP), table.schema)
    insert(connection, "stored_arcs", batches, pool_key=key)
    row = (key, name, now(), to_json(pool.details), to_json(layout), pool.version)
    connection.execute(f"INSERT INTO stored_pools ({_COLUMNS}) VALUES (?, ?, ?, ?, ?, ?)", row)
    return Entry(*row)


def load_without_arcs(connection: DuckDBPyConnection, entry: Entry) -> Pool:
    """A stored pool's people and details, which are quick to read at any size."""
    layout = json.loads(entry.layout)
    donors = load_people(connection, entry.key, "donor", layout["donors"])
    return Pool(
        load_people(connection, entry.key, "candidate", layout["candidates"]),
        donors,
        _donor_column(connection, entry, f"coalesce(candidate_row, {ALTRUIST})"),
        Arcs.from_rows(len(donors), [], []),
        entry.name,
        json.loads(entry.details),
        entry.version,
    )


def load(connection: DuckDBPyConnection, entry: Entry) -> Pool:
    """A stored pool."""
    layout = json.loads(entry.layout)
    # A scan returns rows in the order in which they were inserted, so no sort is needed.
    columns: dict[str, Any] = {
        name: connection.execute(
            f"SELECT {name} FROM stored_arcs WHERE pool_key = {entry.key}"
        ).fetchnumpy()[name]
        for name in ("candidate_row", *layout["arcs"])
    }
    arcs = Arcs(
        np.concatenate(([0], np.cumsum(_donor_column(connection, entry, "arcs")))),
        columns["candidate_row"],
        columns.get("weight"),
        columns.get("success_probability"),
        load_arc_attributes(connection, entry.key, layout.get("arc_attributes", {})),
    )
    return replace(load_without_arcs(connection, entry), arcs=arcs)


def delete(connection: DuckDBPyConnection, entry: Entry) -> None:
    """Remove a pool with its clearings."""
    for table in _TABLES:
        connection.execute(f"DELETE FROM stored_{table} WHERE pool_key = {entry.key}")


def same(stored: Pool, pool: Pool) -> bool:
    """Whether a loaded pool equals another in all but its name."""

    def content(each: Pool) -> tuple[object, ...]:
        people = [
            (side.ids, {name: repr(column.tolist()) for name, column in side.attributes.items()})
            for side in (each.candidates, each.donors)
        ]
        return to_json(each.details), each.paired_with.tolist(), people, list(each.arcs.attributes)

    def arrays(arcs: Arcs) -> list[Any]:
        values = [arcs.weights, arcs.success_probabilities, *arcs.attributes.values()]
        return [arcs.offsets, arcs.candidates, *values]

    return content(stored) == content(pool) and all(
        map(_equal, arrays(stored.arcs), arrays(pool.arcs))
    )


def _equal(first: Any, second: Any) -> bool:
    """Whether two arrays, or ``None``, are the same. Unknown values equal each other."""
    may_be_unknown = all(np.asarray(each).dtype.kind in "fM" for each in (first, second))
    return np.array_equal(first, second, equal_nan=may_be_unknown)


def _donor_column(connection: DuckDBPyConnection, entry: Entry, expression: str) -> Any:
    query = (
        f"SELECT {expression} AS value FROM stored_donors "
        f"WHERE pool_key = {entry.key} ORDER BY donor_row"
    )
    return connection.execute(query).fetchnumpy()["value"]
