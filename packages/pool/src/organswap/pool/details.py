"""Typed records in ``details``, which holds only what JSON can: reading, checking and writing."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import fields, is_dataclass
from typing import Any

import msgspec

from organswap.files.errors import InputError


def entry(details: Mapping[str, Any], name: str, kind: Any, default: Any = None) -> Any:
    """One entry as a value of the type ``kind``, or ``default`` if there is no such entry."""
    if name not in details:
        return default
    try:
        return msgspec.convert(details[name], kind)
    except msgspec.ValidationError:
        raise InputError(
            f"the details are damaged: {name!r} is not as organswap writes it"
        ) from None


def check_details(details: object, kinds: Mapping[str, Any]) -> None:
    """Refuse details in which one of organswap's own entries is not of its type."""
    if not isinstance(details, Mapping):
        raise InputError("the details are damaged: they must be names and values")
    for name, kind in kinds.items():
        entry(details, name, kind)


def plain(value: Any) -> Any:
    """A record as JSON gives it back: dictionaries for records, and lists for tuples."""
    if is_dataclass(value):
        return {each.name: plain(getattr(value, each.name)) for each in fields(value)}
    if isinstance(value, list | tuple):
        return [plain(each) for each in value]
    return value
