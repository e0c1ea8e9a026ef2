"""A clearing as JSON, with what its pool says of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool


def result_object(pool: Pool, clearing: Clearing, number: int | None) -> dict[str, Any]:
    """What ``--json`` prints. ``number`` is the clearing's in the database, if it is stored."""
    from organswap.rules import grafts_by_candidate
    from organswap.rules.run_wording import result_notices

    pool, matched = clearing.pool_left(pool), set(clearing.matching.candidates)
    result: dict[str, Any] = clearing.to_dict() | {
        "pool": pool.name,
        "clearing": number,
        "notices": result_notices(pool, clearing),
        "unmatched": [each for each in pool.candidates.ids if each not in matched],
        "rules": [rule["description"] for rule in pool.details.get("rules", ())],
    }
    if grafts := grafts_by_candidate(pool, clearing.matching):
        for exchange in result["exchanges"]:
            exchange["grafts"] = [grafts.get(candidate) for candidate in exchange["candidates"]]
    return result
