"""People and arcs from Arrow columns, for Parquet and for polars."""

from __future__ import annotations

from itertools import repeat
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.roster import Roster
from organswap.pool.convert.values import VALUES, as_id

BATCH_ROWS = 1 << 18
TYPES = {"text": pa.string(), "number": pa.float64(), "boolean": pa.bool_(), "date": pa.date32()}
"""The type that holds each kind of attribute."""


def kind_of(name: str, column_type: pa.DataType) -> str:
    """The kind of attribute that a column holds. Anything nested or binary is refused."""
    types = pa.types
    if types.is_dictionary(column_type):
        return kind_of(name, column_type.value_type)
    if types.is_boolean(column_type):
        return "boolean"
    if types.is_date(column_type):
        return "date"
    for test in (types.is_integer, types.is_floating, types.is_decimal, types.is_null):
        if test(column_type):
            return "number"
    for test in (types.is_string, types.is_large_string, types.is_string_view, types.is_temporal):
        if test(column_type):
            return "text"
    raise InputError(f"the column {name!r} holds {column_type}, which is neither text nor numbers")


def distinct(column: pa.Array) -> tuple[list[Any], NDArray[np.int64]]:
    """A column's values, each once and ``None`` last, and which of them each row has."""
    if pa.types.is_null(column.type):
        return [None], np.zeros(len(column), dtype=np.int64)
    coded = column if pa.types.is_dictionary(column.type) else pc.dictionary_encode(column)
    values = [*coded.dictionary.to_pylist(), None]
    return values, coded.indices.cast(pa.int64()).fill_null(len(values) - 1).to_numpy()


def rows_of(batch: pa.RecordBatch) -> list[dict[str, Any]]:
    """Each row by column name. Rows share their texts, however often one is repeated."""
    columns = [
        [values[k] for k in which.tolist()] for values, which in map(distinct, batch.columns)
    ]
    return [dict(zip(batch.schema.names, row, strict=True)) for row in zip(*columns, strict=True)]


def add_arcs(builder: PoolBuilder, batch: pa.RecordBatch, places: NDArray[np.int64]) -> None:
    """Add the arcs in the columns ``donor``, ``candidate`` and, if present, their values."""
    donors = codes(builder.donors, batch["donor"], places)
    candidates = codes(builder.candidates, batch["candidate"], places)
    values = []
    for name in VALUES:
        if name not in batch.schema.names:
            values.append(np.ones(len(batch)))
        elif kind_of(name, batch[name].type) in ("number", "boolean"):
            values.append(batch[name].cast(pa.float64(), safe=False).to_numpy(zero_copy_only=False))
        else:
            raise InputError(f"the column {name!r} holds text, not numbers")
    builder.add_arcs(places, donors, candidates, *values)


def codes(roster: Roster, column: pa.Array, places: NDArray[np.int64]) -> NDArray[np.int32]:
    """A roster's code for each id in a column."""
    ids, which = distinct(column)
    known = np.array(list(map(roster.codes.get, ids, repeat(-1))), dtype=np.int32)
    found = known[which]
    if len(new := np.flatnonzero(found < 0)):
        _, firsts = np.unique(which[new], return_index=True)
        for row in np.sort(new[firsts]).tolist():
            with roster.at(int(places[row])):
                known[which[row]] = roster.code(as_id(ids[which[row]]), int(places[row]))
        found = known[which]
    return found
