"""The candidates or the donors of a file, gathered as the file lists or mentions them."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from contextlib import AbstractContextManager
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.pool.attributes import column_of
from organswap.pool.convert.values import (
    Untyped,
    as_blood_type,
    as_date,
    as_flag,
    as_number,
    as_text,
    as_truth,
)
from organswap.pool.people import People

USUAL_KINDS = dict.fromkeys(("organ", "sex", "blood_type"), "text") | dict.fromkeys(
    ("age", "weight_kg", "height_cm", "cpra"), "number"
)
_BYTES_A_VALUE = 64


class Roster:
    """People by id. An arc may mention someone before the file lists them.

    Places are line or row numbers. ``at`` gives a place to any error that is raised within it.
    """

    def __init__(
        self, role: str, limit: int, at: Callable[[int], AbstractContextManager[None]]
    ) -> None:
        self.role = role
        self.listed: dict[str, int] = {}
        """The place of each person, in the order of their rows."""
        self.codes: dict[str, int] = {}
        """A number for each id that was mentioned."""
        self.values: dict[str, dict[str, object]] = {}
        """By attribute and id, the values that are known."""
        self.at = at
        self._limit = limit
        self.first_mentions: list[int] = []
        """By code, where each id was first mentioned."""
        self._bytes = 0

    def add(self, person: str, attributes: Mapping[str, object], place: int) -> None:
        """List a person."""
        if person in self.listed:
            raise InputError(f"{self.role} {quoted(person)} is listed twice")
        limits.check(len(self.listed) + 1, self._limit, f"{self.role}s")
        self.listed[person] = place
        for name, value in attributes.items():
            if value is None or value == "" or (isinstance(value, float) and math.isnan(value)):
                continue
            self._spend(_BYTES_A_VALUE + (len(value) if isinstance(value, str) else 0))
            self._column(name)[person] = value

    def code(self, person: str, place: int) -> int:
        """The number that stands for an id until the file has been read."""
        if person not in self.codes:
            limits.check(len(self.codes) + 1, self._limit, f"{self.role}s")
            self.codes[person] = len(self.codes)
            self.first_mentions.append(place)
        return self.codes[person]

    def rows_of_codes(self) -> NDArray[np.int32]:
        """The row for each code. Refuses an id that was mentioned and never listed."""
        rows = {person: row for row, person in enumerate(self.listed)}
        for person, place in zip(self.codes, self.first_mentions, strict=True):
            if person not in rows:
                with self.at(place):
                    raise InputError(
                        f"{self.role} {quoted(person)} is unknown: not listed in the pool"
                    )
        return np.array([rows[person] for person in self.codes], dtype=np.int32)

    def people(self, kinds: Mapping[str, str]) -> People:
        """The table. An attribute whose kind is not given is a number if all its values are."""
        self._bytes = 0
        columns = {}
        for name in (*kinds, *(name for name in self.values if name not in kinds)):
            known = self._column(name)
            kind = kinds.get(name) or USUAL_KINDS.get(name) or _kind_of(known)
            parsed: dict[str, Any] = {}
            for person, value in known.items():
                try:
                    parsed[person] = _parse(name, kind, value)
                except InputError as error:
                    with self.at(self.listed[person]):
                        raise InputError(f"{self.role} {quoted(person)}: {error.cause}") from None
            if kind == "text":
                self._spend(4 * len(self.listed) * max(map(len, parsed.values()), default=1))
            else:
                self._spend(8 * len(self.listed))
            columns[name] = column_of([parsed.get(person) for person in self.listed], kind)
        return People(self.listed, columns)

    def _column(self, name: str) -> dict[str, object]:
        if name not in self.values:
            limits.check(len(self.values) + 1, limits.ATTRIBUTES, f"attributes of {self.role}s")
            limits.check(len(name), limits.ID_LENGTH, "characters in an attribute's name")
            self.values[as_text(name)] = {}
        return self.values[name]

    def _spend(self, size: int) -> None:
        self._bytes += size
        if self._bytes > limits.ATTRIBUTE_BYTES:
            limit = f"{limits.ATTRIBUTE_BYTES >> 20} MiB"
            raise InputError(f"the attributes of the {self.role}s are over the limit of {limit}")


def _kind_of(known: Mapping[str, object]) -> str:
    numeric = (
        value.looks_numeric() if isinstance(value, Untyped) else isinstance(value, int | float)
        for value in known.values()
    )
    return "number" if all(numeric) else "text"


def _parse(name: str, kind: str, value: object) -> object:
    if kind == "text":
        return as_blood_type(value) if name == "blood_type" else as_text(value)
    if kind == "date":
        return as_date(value, name)
    if kind == "boolean":
        return as_flag(value, name)
    truth = None if name in USUAL_KINDS else as_truth(value)
    number = as_number(value, name) if truth is None else float(truth)
    if name == "cpra" and not 0 <= number <= 1:
        raise InputError(f"the cpra is {number:g}, which is not a share from 0 to 1")
    return number
