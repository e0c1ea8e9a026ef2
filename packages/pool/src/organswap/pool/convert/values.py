"""Single values from a file: ids, numbers and the usual attributes."""

from __future__ import annotations

import math
import re
from datetime import date
from decimal import Decimal

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.pool.people import BLOOD_TYPES

VALUES = ("weight", "success_probability")
"""What an arc holds."""

_NUMBER = re.compile(r"[+-]?([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?")
_TRUTH = {"true": True, "false": False}
_SURROGATE = re.compile("[\ud800-\udfff]")


class Untyped(str):
    """Text from a format that does not say whether it is a number."""

    __slots__ = ()

    def looks_numeric(self) -> bool:
        """Whether this is a number or a truth value. ``007`` is a code."""
        is_number = _NUMBER.fullmatch(self) and not re.match("0[0-9]", self)
        return bool(is_number) or self.lower() in _TRUTH


def as_id(value: object) -> str:
    """An id, which a file may give as text or as a whole number."""
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if value is None or value == "":
        raise InputError("an id is missing")
    if isinstance(value, bool) or not isinstance(value, str | int):
        raise InputError(f"an id must be text or a whole number, not {quoted(value)}")
    text = as_text(value)
    if len(text) > limits.ID_LENGTH:
        raise InputError(
            f"the id {quoted(text)} is over the limit of {limits.ID_LENGTH:,} characters"
        )
    return text


def as_text(value: object) -> str:
    """Text that can be stored and printed."""
    text = str(value)
    if not text.isascii() and _SURROGATE.search(text):
        raise InputError(f"{quoted(text)} is not valid Unicode")
    return text


def as_number(value: object, name: str) -> float:
    """A finite number."""
    readable = isinstance(value, int | float | Decimal) and not isinstance(value, bool)
    if readable or (isinstance(value, str) and _NUMBER.fullmatch(value.strip())):
        number = float(str(value))  # by way of text, as float() raises on a huge integer
        if math.isfinite(number):
            return number
    raise InputError(f"the {name} is {quoted(value)}, which is not a finite number")


def as_truth(value: object) -> bool | None:
    """``True`` or ``False`` if the value spells one of them."""
    return _TRUTH.get(str(value).lower())


def as_flag(value: object, name: str) -> bool:
    """True or false, also written 1 or 0."""
    flag = {"0": False, "1": True}.get(str(value).removesuffix(".0"), as_truth(value))
    if flag is None:
        raise InputError(f"{name} is {quoted(value)}, which is neither true (1) nor false (0)")
    return flag


def as_date(value: object, name: str) -> date:
    """A day, written as 2024-03-31."""
    try:
        return date.fromisoformat(str(value).removesuffix(" 00:00:00"))
    except ValueError:
        raise InputError(f"the {name} is {quoted(value)}, not a date as YYYY-MM-DD") from None


def as_blood_type(value: object) -> str:
    """O, A, B or AB, in any case. The figure 0 is O, and a rhesus sign is dropped."""
    text = str(value).strip().upper().rstrip("+-").replace("0", "O")
    if text not in BLOOD_TYPES:
        raise InputError(f"the blood type {quoted(value)} is not O, A, B or AB")
    return text


def with_decimal_point(cell: str, separator: str) -> str:
    """A cell that holds a number. Only between semicolons is a comma surely a decimal mark."""
    return cell.replace(",", ".") if separator == ";" else cell
