"""The terms on which compatible pairs take part."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.expressions.syntax import Expression
from organswap.policy.participants import Flags, Participants
from organswap.pool import Constraint, InputError, Measure
from organswap.rules.compatible import can_size_grafts, risks

NAME = "compatible pairs"
ALL_MATCHED = "compatible pairs matched"
WEIGHT = Expression.parse("arc.weight")


def compatible_candidates(live: Participants) -> Flags:
    """The candidates who have a live arc from a donor of their own."""
    found = np.zeros(len(live.candidates) + 1, np.bool_)  # the last is an altruist's nobody
    found[live.heads[live.heads == live.owners]] = True
    return found


def kept_by_graft(live: Participants, strictly: bool) -> Flags:
    """The live arcs less those on which a compatible pair's donor would risk too much."""
    if not can_size_grafts(live.pool):
        raise InputError("terms by graft need the weights of donors and candidates; go by score")
    asked = np.flatnonzero(compatible_candidates(live)[live.owners])
    safety = -risks(live.pool, live.tails[asked], live.heads[asked]).astype(np.float64)
    return _kept(live, asked, live.owners[asked], safety, strictly)


def kept_by_score(
    evaluator: Evaluator, score: Expression, live: Participants, strictly: bool
) -> Flags:
    """The live arcs less those on which a compatible pair's candidate would get too little."""
    is_asked = compatible_candidates(live)[live.heads]
    inward = live.among(is_asked)
    scores = inward.along_arcs(*evaluator.numbers(score, inward))
    return _kept(live, np.flatnonzero(is_asked), inward.heads, scores, strictly)


def all_matched(live: Participants) -> Constraint:
    """No compatible pair is left out, as each can transplant directly."""
    counted = compatible_candidates(live)[:-1].astype(np.float64)
    return Constraint(ALL_MATCHED, Measure(candidates=counted), at_least=float(counted.sum()))


def _kept(
    live: Participants,
    asked: NDArray[np.int64],
    pairs: NDArray[np.int32],
    merits: NDArray[np.float64],
    strictly: bool,
) -> Flags:
    """Of some arcs, keep those as good for their pair as its best direct transplant, or better."""
    direct = live.heads[asked] == live.owners[asked]
    best = np.full(len(live.candidates), -np.inf)
    np.maximum.at(best, pairs[direct], merits[direct])
    kept = np.ones(len(live.heads), np.bool_)
    kept[asked] = np.where(direct | (not strictly), merits >= best[pairs], merits > best[pairs])
    return kept
