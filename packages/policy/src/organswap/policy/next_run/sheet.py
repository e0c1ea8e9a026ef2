"""Who is in a pool's sheet, but not in the pool."""

from __future__ import annotations

from organswap.pool import Pool


def absence(pool: Pool, person: str, role: str) -> str:
    """Why a ``candidate`` or a ``donor`` of the sheet was left out; empty for anyone else."""
    sheet = pool.details.get("sheet", {})
    for entry in sheet.get("left_out", ()):
        if (entry["id"], entry["role"]) == (person, role):
            return str(entry["detail"])
    if role == "candidate" and person in compatible_left_out(pool):
        return f"Pair {person} is compatible, and so was left out of the pool."
    return ""


def compatible_left_out(pool: Pool) -> list[str]:
    """The compatible pairs that were not asked in."""
    sheet = pool.details.get("sheet", {})
    return [] if sheet.get("compatible_included") else list(sheet.get("compatible_pairs", ()))
