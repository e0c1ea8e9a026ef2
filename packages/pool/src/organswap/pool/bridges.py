"""Bridge donors, whom a sheet leaves out with their transplanted candidates."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace
from datetime import date
from typing import Any

from organswap.pool.attributes import kinds
from organswap.pool.origin import SpareDonor
from organswap.pool.pool import Pool
from organswap.pool.withdrawals import Withdrawals


def with_bridges(pool: Pool, donors: Collection[str]) -> Pool:
    """A sheet's pool, with some of its spare donors as altruists. Any that it has, it keeps."""
    sheet = pool.origin.sheet if donors else None
    if sheet is None:
        return pool
    added = [e for e in sheet.spare_donors if e.id in donors and e.id not in pool.donors.rows]
    if not added:
        return pool
    known = kinds(pool.donors.attributes)
    pool = pool.with_donors([_row(donor, known) for donor in added])
    forbidden = [(donor.id, candidate) for donor in added for candidate in donor.forbidden]
    pool = Withdrawals(arcs=forbidden).within(pool).apply(pool)
    back = {donor.id for donor in added}
    entry = pool.details["sheet"]
    left_out = [e for e in entry["left_out"] if e["role"] != "donor" or e["id"] not in back]
    return replace(pool, details={**pool.details, "sheet": entry | {"left_out": left_out}})


def _row(donor: SpareDonor, known: dict[str, str]) -> dict[str, Any]:
    """A donor's values, less any that is not of the kind that the pool's column has."""
    row: dict[str, Any] = {"id": donor.id, "candidate": None}
    for name, value in donor.values.items():
        kind = known.get(name)
        if name in donor.dates:
            value = date.fromisoformat(value)
        is_text = isinstance(value, str)
        if kind is None or (is_text, name in donor.dates) == (kind == "text", kind == "date"):
            row[name] = value
    return row
