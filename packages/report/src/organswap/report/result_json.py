"""A clearing as JSON, with what its pool says of it."""

from __future__ import annotations

from typing import Any

from organswap.pool import Clearing, Pool
from organswap.pool.notices import notice_entries
from organswap.report.hla import hla_matches
from organswap.report.ties import ties_in_json
from organswap.report.wording import result_notices


def result_object(pool: Pool, clearing: Clearing, number: int | None = None) -> dict[str, Any]:
    """A result as ``organswap clear --json`` prints it, and as ``verify`` reads it.

    Args:
        pool: The pool that was cleared, before its withdrawals or after them.
        clearing: Its clearing.
        number: The clearing's number in the database, if it is stored.

    Returns:
        Plain values, which JSON can hold.

    Raises:
        InputError: If the matching is not one of this pool.
    """
    from organswap.rules.abo import incompatible_recipients
    from organswap.rules.chosen import as_cleared
    from organswap.rules.pool_grafts import grafts_by_candidate

    notices = result_notices(pool, clearing)
    pool = as_cleared(pool, clearing)
    matched = set(clearing.matching.candidates)
    result: dict[str, Any] = clearing.to_dict() | {
        "pool": pool.name,
        "clearing": number,
        **notice_entries(notices),
        "unmatched": [each for each in pool.candidates.ids if each not in matched],
        "rules": [rule.description for rule in pool.origin.rules],
        **ties_in_json(clearing),
    }
    if grafts := grafts_by_candidate(pool, clearing.matching):
        for exchange in result["exchanges"]:
            exchange["grafts"] = [grafts.get(candidate) for candidate in exchange["candidates"]]
    if crossing := set(incompatible_recipients(pool, clearing.matching)):
        for exchange in result["exchanges"]:
            exchange["abo_incompatible"] = [each in crossing for each in exchange["candidates"]]
    if matches := hla_matches(pool, clearing.matching):
        for exchange in result["exchanges"]:
            own = [matches[candidate] for candidate in exchange["candidates"]]
            exchange["hla_mismatches"] = [
                {"a": each.a, "b": each.b, "dr": each.dr, "total": each.total} for each in own
            ]
            exchange["antibodies_below_cutoff"] = [
                [{"name": weak.name, "mfi": weak.mfi} for weak in each.below_cutoff] for each in own
            ]
    return result
