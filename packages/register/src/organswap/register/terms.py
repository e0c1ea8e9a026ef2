"""Whether a donor can give to a candidate, and with which graft, by the rules and the policy."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from organswap import rules
from organswap.models.posing.posed import Posed
from organswap.register.records import Terms
from organswap.rules.abo import are_incompatible
from organswap.rules.pool_grafts import stated_grafts
from organswap.rules.rule import texts

Arc = tuple[str, str]


def terms_of(posed: Posed, arcs: Sequence[Arc]) -> list[Terms]:
    """The terms of some arcs, each between two people of the posed pool."""
    pool = posed.given
    tails = [pool.donor_row(donor) for donor, _ in arcs]
    heads = [pool.candidate_row(candidate) for _, candidate in arcs]
    refusals = rules.why_not(pool, tails, heads, detailed=True) if arcs else []
    obstacles = []
    for tail, head, refusal in zip(tails, heads, refusals, strict=True):
        if pool.arcs.find(tail, head) is None:
            obstacles.append(refusal or "the pool has no such arc")
        else:
            obstacles.append(
                posed.findings.refusals.why(tail, head) or "" if posed.findings else ""
            )
    organs = texts(pool.candidates, "organ")
    rows = (np.array(tails, dtype=np.int64), np.array(heads, dtype=np.int64))
    chosen = stated_grafts(posed.pool, *rows)
    grafts = [""] * len(arcs) if chosen is None else chosen.names
    incompatible = are_incompatible(pool, *rows).tolist()
    return [
        Terms(*arcs[k], str(organs[heads[k]]), obstacle)
        if obstacle
        else Terms(*arcs[k], str(organs[heads[k]]), "", grafts[k] or None, incompatible[k])
        for k, obstacle in enumerate(obstacles)
    ]


def difference(before: Terms, now: Terms) -> str:
    """How a transplant's terms have changed, as a sentence; or an empty text if they have not."""
    arc = f"{now.donor} to {now.candidate}"
    if now.obstacle:
        return (
            f"Donor {now.donor} cannot give to {now.candidate}: {now.obstacle.removesuffix('.')}."
        )
    if now.organ != before.organ:
        return f"The organ from {arc} was a {before.organ}, and is now a {now.organ}."
    if now.graft != before.graft:
        old, new = (f"the {each.graft}" if each.graft else "not stated" for each in (before, now))
        return f"The graft from {arc} was {old}, and is now {new}."
    if now.abo_incompatible != before.abo_incompatible:
        since = "now" if now.abo_incompatible else "no longer"
        return f"The transplant from {arc} is {since} ABO-incompatible."
    return ""
