"""The terms on which compatible pairs take part."""

from __future__ import annotations

from contextlib import nullcontext

import numpy as np
from numpy.typing import NDArray

from organswap.policy.clauses import GRAFT_AND_SIZE, Document
from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.expressions.syntax import Expression
from organswap.policy.participants import Flags, Participants
from organswap.policy.refusals import Ban, Refusals
from organswap.pool import Constraint, InputError, Measure
from organswap.rules.abo import are_incompatible
from organswap.rules.pool_grafts import can_size_grafts, graft_rule, graft_values, risks

NAME = "compatible pairs"
ALL_MATCHED = "compatible pairs matched"
_WEIGHT = Expression.parse("arc.weight")
_GRAFT = Expression.parse("arc.graft")
_SIZE = Ban(
    NAME,
    "that a compatible pair's candidate get a graft as large as their own donor would give",
    Expression.parse("arc.graft_ratio_percent"),
)
_ABO = Ban(
    NAME,
    "that a compatible pair's candidate get an ABO-compatible transplant",
    Expression.parse("donor.blood_type || candidate.blood_type"),
)


def on_terms(
    document: Document, evaluator: Evaluator, refusals: Refusals, live: Participants
) -> Participants:
    """The live arcs less those that would give a compatible pair less than the terms promise."""
    is_asked = compatible_candidates(live)[live.heads]
    crosses = is_asked & are_incompatible(live.pool, live.tails, live.heads)
    if crosses.any():
        live = refusals.forbid(_ABO, live, ~crosses)

    strictly = document.compatible == "better"
    yardstick = document.compatible_by or ("graft" if graft_rule(live.pool) else "score")
    if yardstick == "score":
        score = document.compatible_score
        expression = _WEIGHT if score is None else score.expression
        with nullcontext() if score is None else score.place.blamed():
            kept = _kept_by_score(evaluator, expression, live, strictly)
        than = "higher than" if strictly else "as high as"
        says = f"that a compatible pair's candidate get a score {than} with their own donor"
        return refusals.forbid(Ban(NAME, says, expression), live, kept)

    if not can_size_grafts(live.pool):
        raise InputError("terms by graft need the weights of donors and candidates; go by score")
    than = "safer than" if strictly else "as safe as"
    says = f"that a compatible pair's donor give a graft {than} their own candidate would need"
    live = refusals.forbid(Ban(NAME, says, _GRAFT), live, _kept_by_graft(live, strictly))
    if yardstick == GRAFT_AND_SIZE:
        live = refusals.forbid(_SIZE, live, _kept_by_size(live))
    return live


def compatible_candidates(live: Participants) -> Flags:
    """The candidates who have a live, ABO-compatible arc from a donor of their own."""
    own = np.flatnonzero(live.heads == live.owners)
    direct = own[~are_incompatible(live.pool, live.tails[own], live.heads[own])]
    found = np.zeros(len(live.candidates) + 1, np.bool_)  # the last is an altruist's nobody
    found[live.heads[direct]] = True
    return found


def all_matched(live: Participants) -> Constraint:
    """No compatible pair is left out, as each can transplant directly."""
    counted = compatible_candidates(live)[:-1].astype(np.float64)
    return Constraint(ALL_MATCHED, Measure(candidates=counted), at_least=float(counted.sum()))


def _kept_by_graft(live: Participants, strictly: bool) -> Flags:
    """The live arcs less those on which a compatible pair's donor would risk too much."""
    asked = np.flatnonzero(compatible_candidates(live)[live.owners])
    safety = -risks(live.pool, live.positions[asked], live.tails[asked]).astype(np.float64)
    return _kept(live, asked, live.owners[asked], safety, strictly)


def _kept_by_size(live: Participants) -> Flags:
    """The live arcs less those on which a compatible pair's candidate would get a smaller graft."""
    asked = np.flatnonzero(compatible_candidates(live)[live.heads])
    ratios = graft_values(live.pool, live.positions[asked], live.tails[asked], "ratio_percent")
    # A kidney has no graft, so all of a kidney candidate's arcs come out alike.
    return _kept(live, asked, live.heads[asked], np.nan_to_num(ratios), strictly=False)


def _kept_by_score(
    evaluator: Evaluator, score: Expression, live: Participants, strictly: bool
) -> Flags:
    """The live arcs less those on which a compatible pair's candidate would get too little."""
    is_asked = compatible_candidates(live)[live.heads]
    inward = live.among(is_asked)
    scores = inward.along_arcs(*evaluator.numbers(score, inward))
    return _kept(live, np.flatnonzero(is_asked), inward.heads, scores, strictly)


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
