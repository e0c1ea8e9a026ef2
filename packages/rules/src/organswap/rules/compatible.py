"""What a compatible pair could have by a direct transplant, and whether a matching gives less."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np
from numpy.typing import NDArray

from organswap.pool.matching import Matching
from organswap.pool.notices import Notice
from organswap.pool.pool import Pool
from organswap.rules.graft import GRAFTS, Grafts, GraftSize
from organswap.rules.record import recorded_rules
from organswap.rules.rule import texts

_BATCH_ARCS = 1 << 20
"""The arcs whose grafts are worked out at once."""
_GIFTS = ("a kidney", GRAFTS[0], *(f"a {graft}" for graft in GRAFTS[1:]), "no adequate graft")
"""What a donor gives, by rising risk."""


def graft_rule(pool: Pool) -> GraftSize | None:
    """The graft rule that made a pool, if one did."""
    return next((rule for rule in recorded_rules(pool) if isinstance(rule, GraftSize)), None)


def can_size_grafts(pool: Pool) -> bool:
    """Whether a pool says enough of its people for the graft rule to be tried on them."""
    weighed = "weight_kg" in pool.candidates and "weight_kg" in pool.donors
    return weighed or graft_rule(pool) is not None


def graft_batches(
    pool: Pool, donors: NDArray[np.integer], candidates: NDArray[np.integer]
) -> Iterator[Grafts]:
    """The grafts of some arcs by the pool's graft rule, or else the default one, part by part."""
    rule = graft_rule(pool) or GraftSize()
    for start in range(0, max(len(donors), 1), _BATCH_ARCS):
        rows = (each[start : start + _BATCH_ARCS].astype(np.int32) for each in (donors, candidates))
        yield rule.choose(pool.donors, pool.candidates, *rows)


def risks(
    pool: Pool, donors: NDArray[np.integer], candidates: NDArray[np.integer]
) -> NDArray[np.int8]:
    """The rank of what each donor would give: a kidney is 0, and no adequate graft is the last."""
    kinds = np.concatenate([each.kind for each in graft_batches(pool, donors, candidates)])
    ranks = np.where(kinds < 0, len(_GIFTS) - 1, kinds + 1)
    return np.where((texts(pool.candidates, "organ") == "kidney")[candidates], 0, ranks).astype(
        np.int8
    )


def worse_off(pool: Pool, matching: Matching) -> list[Notice]:
    """A notice for each way in which a matching gives a compatible pair less than it had.

    Args:
        pool: The pool, less any withdrawals. A pair is compatible if it has an arc of its own.
        matching: A matching of that pool.

    Returns:
        Notices on pairs who are left unmatched, whose donor gives a riskier graft than their own
        candidate needs, or whose candidate gets an arc of less weight than their own donor's.
    """
    direct: dict[int, list[tuple[int, int]]] = {}
    for donor, own in enumerate(pool.paired_with.tolist()):
        if own >= 0 and (arc := pool.arcs.find(donor, own)) is not None:
            direct.setdefault(own, []).append((donor, arc))
    if not direct:
        return []
    steps = [
        (pool.donor_row(donor), pool.candidate_row(candidate))
        for exchange in matching.exchanges
        for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True)
    ]
    gets = {candidate: pool.arcs.find(donor, candidate) for donor, candidate in steps}
    gives = {int(pool.paired_with[step[0]]): step for step in steps}
    weights, ids, ranks = pool.arcs.weights, pool.candidates.ids, {}
    if can_size_grafts(pool):
        asked = steps + [(donor, own) for own, arcs in direct.items() for donor, _ in arcs]
        ranks = dict(zip(asked, risks(pool, *np.array(asked).T).tolist(), strict=True))

    notices = []
    for own, arcs in direct.items():
        losses = []
        if own not in gets:
            losses.append("it is left unmatched, though it could transplant directly")
        elif weights is not None and weights[gets[own]] < (
            best := max(weights[a] for _, a in arcs)
        ):
            losses.append(
                f"its candidate's arc weighs {weights[gets[own]]:g}, and their own donor's {best:g}"
            )
        if ranks and own in gives:
            risk, least = ranks[gives[own]], min(ranks[donor, own] for donor, _ in arcs)
            if risk > least:
                losses.append(
                    f"its donor has {_GIFTS[risk]} to give to {ids[gives[own][1]]}, where "
                    f"{_GIFTS[least]} would serve their own candidate"
                )
        if losses:
            text = f"Compatible pair {ids[own]} is worse off: {'; '.join(losses)}."
            notices.append(Notice("worse-off", "decide", text, (ids[own],)))
    return notices
