"""What a result records of its transplants, so that every output shows the ones that were chosen.

A policy may choose a larger graft than the safest, and may give arcs values of its own. Those who
show or store a result do not evaluate its policy again, so the result carries these choices.
"""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace
from typing import Any

import numpy as np

from organswap.pool.answers import PolicyArc
from organswap.pool.arcs import positions_of
from organswap.pool.clearing import Clearing
from organswap.pool.details import plain
from organswap.pool.matching import Exchange, InvalidMatchingError, Matching
from organswap.pool.pool import Pool
from organswap.rules.abo import direct_arcs, incompatible_recipients
from organswap.rules.ends import transplants
from organswap.rules.pool_grafts import SMALLEST_GRAFT, grafts_by_candidate


def marks(pool: Pool, matching: Matching) -> dict[str, Any]:
    """The entries ``grafts`` and ``abo_incompatible`` of a clearing's details, if it has any."""
    entries = {
        "grafts": grafts_by_candidate(pool, matching),
        "abo_incompatible": incompatible_recipients(pool, matching),
    }
    return {name: value for name, value in entries.items() if value}


def policy_arcs(pool: Pool, exchanges: Iterable[Exchange]) -> list[dict[str, Any]]:
    """The entry ``policy_arcs``: some exchanges' arcs, and the compatible pairs' own.

    ``pool`` is the one that the policy made.
    """
    donors, candidates = np.hstack(
        [transplants(pool, Matching(tuple(exchanges))), direct_arcs(pool)]
    )
    arcs = pool.arcs
    positions, first = np.unique(positions_of(arcs, donors, candidates), return_index=True)
    columns = (arcs.attributes.get(SMALLEST_GRAFT), arcs.weights, arcs.success_probabilities)
    records = []
    for position, row in zip(positions.tolist(), first.tolist(), strict=True):
        graft, weight, chance = (None if each is None else each.item(position) for each in columns)
        ends = (pool.donors.ids[donors[row]], pool.candidates.ids[candidates[row]])
        kind = None if graft is None else int(graft)
        arc = PolicyArc(*ends, kind, 1.0 if weight is None else weight, chance)
        records.append(plain(arc))
    return records


def as_cleared(pool: Pool, clearing: Clearing) -> Pool:
    """The pool less a clearing's withdrawals, with its policy's choices on the arcs it shows."""
    pool = clearing.pool_left(pool)
    chosen = [
        each
        for each in clearing._policy_arcs
        if each.donor in pool.donors.rows
        and each.candidate in pool.candidates.rows
        and pool.arcs.find(pool.donor_row(each.donor), pool.candidate_row(each.candidate))
        is not None
    ]
    if not chosen:
        return pool
    weights = {(each.donor, each.candidate): each.weight for each in chosen}
    chances = {
        (each.donor, each.candidate): each.success_probability
        for each in chosen
        if each.success_probability is not None
    }
    pool = pool.with_arcs(weights=weights, success_probabilities=chances or None)
    if all(each.smallest_graft is None for each in chosen):
        return pool
    kinds = np.zeros(len(pool.arcs), np.int8)
    for each in chosen:
        position = pool.arcs.find(pool.donor_row(each.donor), pool.candidate_row(each.candidate))
        kinds[position] = each.smallest_graft or 0
    attributes = {**pool.arcs.attributes, SMALLEST_GRAFT: kinds}
    return replace(pool, arcs=replace(pool.arcs, attributes=attributes))


def check_marks(given: Pool, allowed: Pool, clearing: Clearing) -> None:
    """Refuse a result that shows other grafts, or other ABO marks, than its question gives.

    Args:
        given: The pool that was cleared.
        allowed: The pool that the question's policy makes of it.
        clearing: The result, whose matching is known to be one of that pool.
    """
    matching = clearing.matching
    right = grafts_by_candidate(allowed, matching)
    for stated in (clearing.grafts, grafts_by_candidate(as_cleared(given, clearing), matching)):
        for candidate, graft in stated.items():
            if graft != right.get(candidate):
                raise InvalidMatchingError(
                    f"the result gives candidate {candidate!r} the {graft}, where the rules and "
                    f"the policy give {'the ' + right[candidate] if candidate in right else 'none'}"
                )
    crossing = set(incompatible_recipients(allowed, matching))
    if clearing.abo_incompatible and (wrong := crossing ^ set(clearing.abo_incompatible)):
        raise InvalidMatchingError(
            f"the result is wrong on whether the transplant of {min(wrong)!r} is ABO-incompatible"
        )
