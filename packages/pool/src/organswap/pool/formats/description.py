"""What our own files say of a pool, beyond its people and arcs."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from organswap.files import limits
from organswap.files.errors import InputError
from organswap.files.json_stream import JsonStream
from organswap.pool.people import People
from organswap.pool.pool import Pool

KEY = "organswap"
_VERSION = 1


@dataclass(frozen=True)
class Description:
    """A pool's ``details``, and whether each attribute is ``text`` or a ``number``."""

    details: dict[str, Any] = field(default_factory=dict)
    candidates: dict[str, str] = field(default_factory=dict)
    donors: dict[str, str] = field(default_factory=dict)

    @classmethod
    def parse(cls, value: object) -> Description:
        """A description from its parsed JSON."""
        fields = value if isinstance(value, dict) else {}
        if isinstance(version := fields.get("version"), int) and version > _VERSION:
            raise InputError("the file was written by a newer organswap")
        parts: list[Any] = [fields.get(name) for name in ("details", "candidates", "donors")]
        if not all(isinstance(part, dict) for part in parts) or not all(
            kind in ("text", "number") for part in parts[1:] for kind in part.values()
        ):
            raise InputError("the description of the pool is damaged")
        try:
            json.dumps(parts, allow_nan=False, ensure_ascii=False).encode()
        except ValueError:
            raise InputError("the description of the pool holds what JSON cannot") from None
        return cls(*parts)


def describe(pool: Pool) -> str:
    """The description of a pool, as one line of JSON."""
    fields = {
        "version": _VERSION,
        "candidates": kinds(pool.candidates),
        "donors": kinds(pool.donors),
        "details": dict(pool.details),
    }
    try:
        text = json.dumps(fields, allow_nan=False)
        JsonStream([f"[{text}]"], "", limits.ENTRY_BYTES).value()  # as deep as it will lie
    except (TypeError, ValueError) as error:
        cause = error.cause if isinstance(error, InputError) else error
        raise InputError(f"the pool's details cannot be kept as JSON ({cause})") from None
    return text


def kinds(people: People) -> dict[str, str]:
    """Whether each attribute is text or a number."""
    return {
        name: "number" if column.dtype.kind in "biuf" else "text"
        for name, column in people.attributes.items()
    }


def cells(people: People) -> dict[str, list[Any]]:
    """Each attribute as floats or as text, with ``None`` for unknown."""
    return {
        name: [None if x != x else x for x in people[name].astype(np.float64).tolist()]
        if kind == "number"
        else [None if x is None else str(x) or None for x in people[name].tolist()]
        for name, kind in kinds(people).items()
    }
