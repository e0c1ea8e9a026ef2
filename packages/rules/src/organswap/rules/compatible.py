"""What a compatible pair could have by a direct transplant, and whether a matching gives less."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from organswap.pool.arcs import positions_of
from organswap.pool.matching import Matching
from organswap.pool.notices import Notice
from organswap.pool.pool import Pool
from organswap.rules.abo import are_incompatible, direct_arcs
from organswap.rules.ends import transplants
from organswap.rules.graft import GRAFTS
from organswap.rules.phrases import apart
from organswap.rules.pool_grafts import can_size_grafts, graft_values, risks
from organswap.rules.rule import Rows

_GIFTS = ("a kidney", GRAFTS[0], *(f"a {graft}" for graft in GRAFTS[1:]), "no adequate graft")
"""What a donor gives, by rising risk, as a notice says it."""


class _Gift(NamedTuple):
    """One possible transplant. ``risk`` is a place in ``_GIFTS``; ``ratio`` is NaN for no graft."""

    donor: int
    candidate: int
    weight: float
    risk: int
    ratio: float
    is_abo_incompatible: bool


def worse_off(pool: Pool, matching: Matching) -> list[Notice]:
    """A notice for each compatible pair to whom a matching gives less than it had.

    Args:
        pool: The pool, less any withdrawals. A pair is compatible if it has an ABO-compatible arc
            of its own.
        matching: A matching of that pool.

    Returns:
        Notices on pairs who are left unmatched, whose donor gives a riskier graft than their own
        candidate needs, or whose candidate gets a smaller graft, an ABO-incompatible transplant or
        an arc of less weight than from their own donor.
    """
    direct: dict[int, list[_Gift]] = {}
    for gift in _gifts(pool, *direct_arcs(pool)):
        direct.setdefault(gift.candidate, []).append(gift)
    if not direct:
        return []
    made = _gifts(pool, *transplants(pool, matching))
    gets = {gift.candidate: gift for gift in made}
    gives = {int(pool.paired_with[gift.donor]): gift for gift in made}

    notices = []
    for own, options in direct.items():
        if losses := list(_losses(pool, options, gets.get(own), gives.get(own))):
            pair = pool.candidates.ids[own]
            text = f"Compatible pair {pair} is worse off: {'; '.join(losses)}."
            notices.append(Notice("worse-off", "decide", text, (pair,)))
    return notices


def _losses(
    pool: Pool, options: Sequence[_Gift], gets: _Gift | None, gives: _Gift | None
) -> Iterator[str]:
    """How what a pair gets and gives falls short of its own transplants, the ``options``."""
    least_risk = min(option.risk for option in options)
    if gets is None:
        yield "it is left unmatched, though it could transplant directly"
    else:
        if gets.is_abo_incompatible:
            yield "its candidate gets an ABO-incompatible transplant"
        best = max(option.weight for option in options)
        if gets.weight < best:
            yield f"its candidate's arc weighs {gets.weight:g}, and their own donor's {best:g}"
        ratio = max(option.ratio for option in options if option.risk == least_risk)
        if gets.ratio < ratio:
            text = "its candidate's graft is {}% of their weight, and their own donor's {}%"
            yield text.format(*apart(gets.ratio, ratio))
    if gives is not None and gives.risk > least_risk:
        taker = pool.candidates.ids[gives.candidate]
        yield (
            f"its donor has {_GIFTS[gives.risk]} to give to {taker}, "
            f"where {_GIFTS[least_risk]} would serve their own candidate"
        )


def _gifts(pool: Pool, donors: Rows, candidates: Rows) -> list[_Gift]:
    """Those of some transplants for which the pool has an arc."""
    arcs = positions_of(pool.arcs, donors, candidates)
    donors = donors[arcs >= 0]
    candidates = candidates[arcs >= 0]
    arcs = arcs[arcs >= 0]
    if not len(arcs):
        return []
    weights = np.ones(len(arcs)) if pool.arcs.weights is None else pool.arcs.weights[arcs]
    ranks = np.zeros(len(arcs), np.int8)
    ratios = np.full(len(arcs), np.nan)
    if can_size_grafts(pool):
        ranks = risks(pool, arcs, donors)
        ratios = graft_values(pool, arcs, donors, "ratio_percent")
    crossing = are_incompatible(pool, donors, candidates)
    columns = (donors, candidates, weights, ranks, ratios, crossing)
    return [_Gift(*row) for row in zip(*(each.tolist() for each in columns), strict=True)]
