"""The kinds of attribute that people have, and each as plain values."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from datetime import date
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError

KINDS = ("text", "number", "boolean", "date")
_KIND_OF_TYPE = dict.fromkeys("iuf", "number") | {"b": "boolean"}
_DAYS = "datetime64[D]"


def kind_of(column: NDArray[Any]) -> str:
    """Which of ``KINDS`` a column holds. A time of day, like anything else, is kept as text."""
    if column.dtype.kind == "M":
        days = column.astype(_DAYS)
        in_calendar = (days >= np.datetime64("0001-01-01")) & (days <= np.datetime64("9999-12-31"))
        return "date" if np.all(np.isnat(column) | ((column == days) & in_calendar)) else "text"
    return _KIND_OF_TYPE.get(column.dtype.kind, "text")


def kinds(attributes: Mapping[str, NDArray[Any]]) -> dict[str, str]:
    """The kind of each attribute."""
    return {name: kind_of(column) for name, column in attributes.items()}


def cells(attributes: Mapping[str, NDArray[Any]]) -> dict[str, list[Any]]:
    """Each attribute as texts, floats, booleans or dates, with ``None`` for unknown."""
    return {name: _cells(column) for name, column in attributes.items()}


def column_of(values: Sequence[Any], kind: str) -> NDArray[Any]:
    """The column with these cells. Booleans of which one is unknown become 1, 0 and NaN."""
    if kind == "text":
        return np.array([value or "" for value in values], dtype=np.str_)
    if kind == "date":
        return np.array(values, dtype=_DAYS)
    return np.array(values, np.bool_ if kind == "boolean" and None not in values else np.float64)


def unknowns(like: NDArray[Any], count: int) -> NDArray[Any]:
    """A column of unknown values, which can also hold those of another column."""
    kind = kind_of(like)
    if kind == "text":
        return np.full(count, "", dtype=like.astype(np.str_).dtype)
    return np.full(count, "NaT", dtype=_DAYS) if kind == "date" else np.full(count, np.nan)


def as_column(values: NDArray[Any], name: str) -> NDArray[Any]:
    """An array as an attribute holds it. Python's own objects become one of ``KINDS``."""
    if values.dtype.kind not in "OT":
        return values.copy()
    known = [None if each is None or each != each else each for each in values.tolist()]
    found = {_kind_of_value(each) for each in known if each is not None}
    if len(found) > 1 or None in found:
        raise InputError(f"attribute {name!r} must be all text, numbers, dates, or true and false")
    return column_of(known, next(filter(None, found), "number"))


def _kind_of_value(value: object) -> str | None:
    if isinstance(value, str):
        return "text"
    if isinstance(value, bool | np.bool_):
        return "boolean"
    if isinstance(value, Real):
        return "number"
    return "date" if isinstance(value, date) else None


def _cells(column: NDArray[Any]) -> list[Any]:
    kind = kind_of(column)
    if kind == "text":
        values = column if column.dtype.kind == "M" else column.tolist()
        return [None if x is None or x != x else str(x) or None for x in values]
    plain = column.astype({"number": "float64", "boolean": "bool", "date": _DAYS}[kind])
    return [None if x != x else x for x in plain.tolist()]
