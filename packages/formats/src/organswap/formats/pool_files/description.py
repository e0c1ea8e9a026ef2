"""What our own files say of a pool, beyond its people and arcs."""

from __future__ import annotations

import json
from dataclasses import dataclass, field
from typing import Any

from organswap.files import limits
from organswap.files.errors import InputError
from organswap.files.json_stream import JsonStream
from organswap.files.version import VERSION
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
    made_by: str | None = VERSION
    """The version that made the pool. A file with no description is made a pool now."""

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
        made_by = fields.get("made_by")
        if not isinstance(made_by, str) or not made_by.isprintable():
            made_by = None
        details, candidates, donors = parts
        return cls(details, candidates, donors, made_by)

    def pool(self, builder: PoolBuilder) -> Pool:
        """The pool so described, of the people and arcs that a builder was given."""
        parts = builder.finish(self.candidates, self.donors)
        return Pool(*parts, details=self.details, version=self.made_by)


def describe(pool: Pool) -> str:
    """The description of a pool, as one line of JSON."""
    candidates, donors = kinds(pool.candidates.attributes), kinds(pool.donors.attributes)
    plain = {*candidates.values(), *donors.values()} <= {"text", "number"}
    fields = {
        "version": 1 if plain else _VERSION,  # the oldest that can hold it
        "made_by": pool.version,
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
