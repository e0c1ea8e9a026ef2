"""Caps on cycles that differ from group to group, as one side constraint.

The clearer knows only one cap. So every cycle that is longer than the lowest of the groups' caps
counts -1, each such cycle that the caps allow is listed and counts 1, and the sum may not be
negative. It is 0 exactly when the matching has no cycle that is forbidden.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from organswap.policy.clauses import Bound, CycleCap
from organswap.policy.expressions.evaluation import Evaluator
from organswap.policy.limits import Rows, bound_for
from organswap.policy.participants import Participants
from organswap.policy.paths import ArcGraph, named
from organswap.pool import Constraint, Exchange, Measure

_PURPOSE = "with caps by group, the cycles that are longer than the lowest cap are listed"


def rows_of_cap(cap: CycleCap, evaluator: Evaluator, live: Participants, max_cycle: int) -> Rows:
    """The constraint that keeps each cycle within its groups' caps, if one is needed."""
    max_cycle = min(max_cycle, len(live.candidates))
    with cap.per.place.blamed():
        _, (groups, names) = evaluator.labels(cap.per.expression, live)
    # Whoever is in no live arc is in no cycle, so their group needs no cap.
    groups = np.where(live.matters("candidate"), groups, -1)
    within = _caps(cap, "at_most", cap.at_most, groups, names, max_cycle)
    across = _caps(cap, "across", cap.across, groups, names, max_cycle)
    lowest = int(np.minimum(within, across).min(initial=max_cycle))
    if lowest == max_cycle:
        return Rows(cap.name, {})

    highest = np.maximum(within, across)
    roomy = live.among(highest[live.heads] > lowest)
    graph = ArcGraph(roomy, _PURPOSE)
    allowed: dict[Exchange, float] = {}
    with cap.per.place.blamed():
        for cycles in graph.cycles(np.ones(len(roomy.heads), np.bool_), int(highest.max())):
            members = roomy.heads[cycles]
            length = members.shape[1]
            if length <= lowest:
                continue
            is_within = np.all(groups[members] == groups[members[:, :1]], axis=1)
            caps = np.where(is_within, within[members[:, 0]], across[members].min(axis=1))
            graph.require_few(len(allowed) + int(np.count_nonzero(length <= caps)))
            allowed |= dict.fromkeys(named("cycle", cycles[length <= caps], roomy), 1.0)
    longer = dict.fromkeys(range(lowest + 1, max_cycle + 1), -1.0)
    measure = Measure(cycles=longer, exchanges=allowed or None)
    return Rows(cap.name, {None: Constraint(cap.name, measure, at_least=0)})


def _caps(
    cap: CycleCap, key: str, bound: Bound, groups: NDArray[np.int32], names: list[str], most: int
) -> NDArray[np.int64]:
    """The cap of each candidate's group, which is at most the question's."""
    caps = np.full(len(groups), most)
    for code in np.unique(groups[groups >= 0]).tolist():
        stated = bound_for(cap.place / key, bound, names[code])
        caps[groups == code] = min(most, math.inf if stated is None else stated)
    return caps
