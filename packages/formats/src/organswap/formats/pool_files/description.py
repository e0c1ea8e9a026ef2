"""What our own files say of a pool, beyond its people and arcs."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from organswap.files import limits
from organswap.files.errors import InputError
from organswap.files.json_stream import JsonStream
from organswap.pool.attributes import KINDS, kinds
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.pool import Pool

KEY = "organswap"
_VERSION = 2


@dataclass(frozen=True)
class Description:
    """A pool's ``details``, and the kind of each attribute."""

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
            kind in KINDS for part in parts[1:] for kind in part.values()
        ):
            raise InputError("the description of the pool is damaged")
        try:
            json.dumps(parts, allow_nan=False, ensure_ascii=False).encode()
        except ValueError:
            raise InputError("the description of the pool holds what JSON cannot") from None
        return cls(*parts)

    def pool(self, builder: PoolBuilder) -> Pool:
        """The pool so described, of the people and arcs that a builder was given."""
        return Pool(*builder.finish(self.candidates, self.donors), details=self.details)


def describe(pool: Pool) -> str:
    """The description of a pool, as one line of JSON."""
    candidates, donors = kinds(pool.candidates.attributes), kinds(pool.donors.attributes)
    plain = {*candidates.values(), *donors.values()} <= {"text", "number"}
    fields = {
        "version": 1 if plain else _VERSION,  # the oldest that can hold it
        "candidates": candidates,
        "donors": donors,
        "details": dict(pool.details),
    }
    try:
        text = json.dumps(fields, allow_nan=False)
        JsonStream([f"[{text}]"], "", limits.ENTRY_BYTES).value()  # as deep as it will lie
    except (TypeError, ValueError) as error:
        cause = error.cause if isinstance(error, InputError) else error
        raise InputError(f"the pool's details cannot be kept as JSON ({cause})") from None
    return text
