"""Candidates and donors in their tables, with every attribute as it was."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool import InputError, People
from organswap.store.tables import insert

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

_TEXT = "UTO"
_NUMBER = "fiu"
_SHARED = {"sex": _TEXT, "blood_type": _TEXT} | dict.fromkeys(
    ("age", "weight_kg", "height_cm"), _NUMBER
)
COLUMNS = {"candidate": _SHARED | {"organ": _TEXT, "cpra": _NUMBER}, "donor": _SHARED}
"""For each role, the attributes that have a column, and the kinds of array that fit it."""


Layout = dict[str, tuple[str, bool]]
"""For each attribute in order, its NumPy type and whether it is in a column of its own."""


def save_people(
    connection: DuckDBPyConnection, key: int, role: str, people: People, **further: Any
) -> Layout:
    """Store people with any further columns."""
    import pyarrow as pa

    columns = {f"{role}_row": np.arange(len(people)), "id": people.ids, **further}
    layout = {}
    for name, values in people.attributes.items():
        unknown, fits = _unknown(name, values), _fits_column(role, name, values)
        layout[name] = ("T" if values.dtype.kind == "T" else values.dtype.str, fits)
        if fits:
            columns[name] = pa.array(values.tolist(), mask=unknown)
        else:
            rows = np.flatnonzero(~unknown)
            known = {"person_row": rows, "value": list(map(str, values[rows]))}
            insert(connection, "stored_attributes", known, pool_key=key, role=role, attribute=name)
    insert(connection, f"stored_{role}s", columns, pool_key=key)
    return layout


def load_people(connection: DuckDBPyConnection, key: int, role: str, layout: Layout) -> People:
    """The people whom ``save_people`` stored."""

    def column(name: str) -> list[Any]:
        query = f"SELECT {name} FROM stored_{role}s WHERE pool_key = {key} ORDER BY {role}_row"
        return [value for (value,) in connection.execute(query).fetchall()]

    ids, attributes = column("id"), {}
    for name, (kind, has_column) in layout.items():
        if has_column:
            values = column(name)
        else:
            query = (
                "SELECT person_row, value FROM stored_attributes "
                "WHERE pool_key = ? AND role = ? AND attribute = ?"
            )
            known = dict(connection.execute(query, [key, role, name]).fetchall())
            values = [known.get(row) for row in range(len(ids))]
        attributes[name] = _array(values, np.dtype(kind))
    return People(ids, attributes)


def _fits_column(role: str, name: str, values: NDArray[Any]) -> bool:
    kind = values.dtype.kind
    rounded = kind in "iu" and any(float(value) != value for value in values.tolist())
    return kind in COLUMNS[role].get(name, "") and not rounded


def _unknown(name: str, values: NDArray[Any]) -> NDArray[np.bool_]:
    kind = values.dtype.kind
    if kind in _TEXT and all(isinstance(value, str) for value in values):
        return np.array([not value for value in values], dtype=np.bool_)
    if kind in _NUMBER + "bM":
        return np.asarray(np.isnan(values))
    raise InputError(f"attribute {name!r} cannot be stored: it is not all text or all numbers")


def _array(values: list[Any], kind: np.dtype[Any]) -> NDArray[Any]:
    if kind.kind == "b":
        return np.array([value == "True" for value in values], dtype=kind)
    unknown = "" if kind.kind in _TEXT else None
    return np.array([unknown if value is None else value for value in values], dtype=kind)
