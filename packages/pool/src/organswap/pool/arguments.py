"""Checks on what a caller hands to a public function, for every package."""

from __future__ import annotations

import os
import sys
from collections.abc import Iterable
from importlib import import_module
from numbers import Integral
from typing import Any, TypeVar

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError, OrganswapError, quoted

Kind = TypeVar("Kind")

Id = str | int
"""A person's id. A whole number stands for its digits."""
Ids = Id | Iterable[Id]
"""One id, or any number of them."""
IdPairs = tuple[Id, Id] | Iterable[tuple[Id, Id]]
"""One arc as a donor's id and a candidate's, or any number of them."""


def wrong_type(name: str, wanted: str, value: object) -> InputError:
    """The refusal of an argument: ``pool must be a Pool, not the text 'a.wmd'``."""
    if value is None:
        found = "None"
    elif isinstance(value, str):
        found = f"the text {quoted(value)}"
    elif isinstance(value, int | float):
        found = repr(value)
    else:
        found = _named(type(value))
    return InputError(f"{name} must be {wanted}, not {found}")


def expect(value: object, kind: type[Kind], name: str, advice: str = "") -> Kind:
    """The argument called ``name``, if it is of that class. ``advice`` ends the refusal."""
    if isinstance(value, kind):
        return value
    error = wrong_type(name, _named(kind), value)
    raise InputError(f"{error.cause}; {advice}") if advice else error


def expect_path(value: object, name: str = "path") -> None:
    """Refuse an argument that cannot name a file."""
    if not isinstance(value, str | os.PathLike):
        raise wrong_type(name, "a file's name or a Path", value)
    if "\x00" in str(value):
        raise InputError(f"{name} has a zero byte, which no file's name can")


def is_pandas(value: object) -> bool:
    """Whether this is a pandas frame. If pandas was never imported, it cannot be."""
    return isinstance(value, getattr(sys.modules.get("pandas"), "DataFrame", ()))


def by_label(value: Any, name: str) -> Any:
    """A pandas Series as the mapping that it is, unless its index only counts its rows.

    Anything else is returned as it is. Reading a sorted Series by position would give each value
    to someone else.
    """
    if not isinstance(value, getattr(sys.modules.get("pandas"), "Series", ())):
        return value
    series: Any = value
    if series.index.dtype.kind in "iuf":
        if np.array_equal(series.index, np.arange(len(series))):
            return value
        raise InputError(
            f"the index of {name} could be rows or ids; give .to_dict() if it has ids, "
            "or else .to_numpy() in the pool's own order"
        )
    if not series.index.is_unique:
        raise InputError(f"the index of {name} has an id twice")
    return series.to_dict()


def optional_library(name: str) -> Any:
    """A library that organswap does not install, such as pandas."""
    try:
        return import_module(name)
    except ImportError:
        raise OrganswapError(f"this needs {name}; install it with: pip install {name}") from None


def array(value: Any, name: str) -> NDArray[Any]:
    """An argument as an array, whose rows must be of one length."""
    try:
        return np.asarray(value)
    except ValueError:
        raise InputError(f"{name} has rows of different lengths") from None


def several(value: Any) -> list[Any]:
    """An argument that is one thing or many, as a list. Text is one thing, and ``None`` is none."""
    if value is None:
        return []
    return [value] if _is_one(value) else list(value)


def one_id(value: Any, name: str) -> str:
    """An id as text. ``12.0``, as a column with gaps holds it, is ``"12"``."""
    if getattr(value, "ndim", None) == 0:  # one of NumPy's values
        value = value.item()
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, str | Integral):
        raise wrong_type(name, "an id: text or a whole number", value)
    return str(value)


def ids(value: Any, name: str) -> list[str]:
    """One id or many, as a list of texts. ``"12"`` is one id, not two."""
    if hasattr(value, "columns"):  # which is what a frame would give, in place of its cells
        raise wrong_type(name, "ids, such as one column of a frame", value)
    return [one_id(each, f"each of {name}") for each in several(value)]


def id_pairs(value: Any, name: str) -> list[tuple[str, str]]:
    """One arc or many, as a list of (donor, candidate). A frame gives those two columns."""
    if {"donor", "candidate"} <= set(getattr(value, "columns", ())):
        value = zip(value["donor"], value["candidate"], strict=True)
    pairs = several(value)
    if isinstance(value, tuple) and len(pairs) == 2 and all(map(_is_one, pairs)):
        pairs = [value]
    found = []
    for pair in pairs:
        if len(ends := several(pair)) != 2:
            raise wrong_type(f"each of {name}", "(donor, candidate)", pair)
        found.append((one_id(ends[0], "a donor"), one_id(ends[1], "a candidate")))
    return found


def _is_one(value: object) -> bool:
    is_scalar = isinstance(value, str | bytes) or getattr(value, "ndim", None) == 0
    return is_scalar or not isinstance(value, Iterable)


def _named(kind: type) -> str:
    name = "text" if kind is str else kind.__name__
    return name if kind is str else f"{'an' if name[0].lower() in 'aeiou' else 'a'} {name}"
