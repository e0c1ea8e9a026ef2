"""The attributes of a pool's arcs in their table."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Arcs, InputError
from organswap.pool.attributes import kind_of
from organswap.store.tables import insert

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

Layout = dict[str, tuple[str, str]]
"""For each attribute in order, its NumPy type and the column of the table that holds it."""


def save_arc_attributes(connection: DuckDBPyConnection, key: int, arcs: Arcs) -> Layout:
    """Store a row for each attribute of each arc, known or not, in the order of the arcs."""
    import pyarrow as pa

    layout = {}
    for name, values in arcs.attributes.items():
        kind = kind_of(values)
        if kind == "text":
            texts = values.astype(np.str_)
            column = pa.array(texts.tolist(), pa.string(), mask=texts == "")
        elif kind == "date":
            column = pa.array(values.astype("datetime64[D]"), from_pandas=True)
        else:
            try:
                column = pa.array(values, from_pandas=True)
                column = column.cast(pa.float64()) if kind == "number" else column
            except pa.ArrowInvalid:
                raise InputError(f"attribute {name!r} has a number too long to store") from None
        rows = {"donor_row": arcs.donors, "candidate_row": arcs.candidates, kind: column}
        insert(connection, "stored_arc_attributes", rows, pool_key=key, attribute=name)
        layout[name] = ("U" if values.dtype.kind in "OT" else values.dtype.str, kind)
    return layout


def load_arc_attributes(
    connection: DuckDBPyConnection, key: int, layout: Layout
) -> dict[str, NDArray[Any]]:
    """The attributes that ``save_arc_attributes`` stored."""
    values = {
        "text": "coalesce(text, '')",
        "number": "coalesce(number, 'NaN')",
        "boolean": "boolean",
        "date": "coalesce(date::VARCHAR, 'NaT')",
    }
    attributes = {}
    for name, (numpy_type, kind) in layout.items():
        query = (
            f"SELECT {values[kind]} AS value FROM stored_arc_attributes "
            "WHERE pool_key = ? AND attribute = ?"
        )
        column = connection.execute(query, [key, name]).fetchnumpy()["value"]
        attributes[name] = np.asarray(column).astype(numpy_type)
    return attributes
