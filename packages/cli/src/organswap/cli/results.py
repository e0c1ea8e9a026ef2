"""A clearing as JSON, with what its pool says of it."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool


def grafts_by_candidate(pool: Pool, clearing: Clearing) -> dict[str, str]:
    """The graft that each liver candidate receives, where the pool uses the graft rule."""
    from organswap.pool.rules import grafts

    donors = [pool.donor_row(donor) for e in clearing.matching.exchanges for donor in e.donors]
    candidates = clearing.matching.candidates
    chosen = grafts(pool, donors, [pool.candidate_row(candidate) for candidate in candidates])
    if chosen is None:
        return {}
    return {each: graft for each, graft in zip(candidates, chosen.names, strict=True) if graft}


def result_object(pool: Pool, clearing: Clearing, number: int | None) -> dict[str, Any]:
    """What ``--json`` prints. ``number`` is the clearing's in the database, if it is stored."""
    from organswap.pool.rules import notices

    result = clearing.to_dict()
    result.update(pool=pool.name, clearing=number, notices=notices(pool))
    if grafts := grafts_by_candidate(pool, clearing):
        for exchange in result["exchanges"]:
            exchange["grafts"] = [grafts.get(candidate) for candidate in exchange["candidates"]]
    return result
