"""The one table that holds a whole pool, in CSV and in Parquet.

Its ``record`` column says whether a row is a ``candidate``, a ``donor`` or an ``arc``.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.pool.attributes import cells
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.values import VALUES as VALUES
from organswap.pool.convert.values import as_id
from organswap.pool.pool import Pool

KEYS = ("record", "donor", "candidate")
PREFIXES = ("candidate_", "donor_")


def people_columns(pool: Pool) -> dict[str, list[Any]]:
    """The rows of the candidates and then of the donors, by column."""
    above, below = [None] * len(pool.candidates), [None] * len(pool.donors)
    candidates, donors = cells(pool.candidates.attributes), cells(pool.donors.attributes)
    return {
        "record": ["candidate"] * len(above) + ["donor"] * len(below),
        "donor": [*above, *pool.donors.ids],
        "candidate": [*pool.candidates.ids, *pool._parts.paired_ids()],
        **dict.fromkeys(VALUES, above + below),
        **{f"candidate_{name}": column + below for name, column in candidates.items()},
        **{f"donor_{name}": above + column for name, column in donors.items()},
    }


def check_columns(names: Sequence[str]) -> None:
    """Refuse a table that lacks a column, or has one whose meaning is unknown."""
    limits.check(len(names), 2 * limits.ATTRIBUTES + len(KEYS + VALUES), "columns")
    for name in KEYS:
        if name not in names:
            raise InputError(f"there is no column {name!r}, so this is not an exported pool")
    for name, count in Counter(names).items():
        if count > 1:
            raise InputError(f"there are {count} columns named {quoted(name)}")
        if name not in KEYS + VALUES and not name.startswith(PREFIXES):
            raise InputError(
                f"the column {quoted(name)} is not one of {', '.join(KEYS + VALUES)}, "
                "nor an attribute, whose name starts 'candidate_' or 'donor_'"
            )


def add_person(builder: PoolBuilder, row: Mapping[str, object], place: int) -> None:
    """Add a row that is not an arc. Empty cells are ``None``."""
    role = str(row["record"] or "").lower()
    if role not in ("candidate", "donor"):
        raise InputError(f"the record is {quoted(role)}, not 'candidate', 'donor' or 'arc'")
    prefix = f"{role}_"
    attributes = {k.removeprefix(prefix): v for k, v in row.items() if k.startswith(prefix)}
    if role == "candidate":
        builder.candidates.add(as_id(row["candidate"]), attributes, place)
    else:
        own = None if row["candidate"] in (None, "") else as_id(row["candidate"])
        builder.add_donor(as_id(row["donor"]), own, attributes, place)
