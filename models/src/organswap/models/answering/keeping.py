"""Breaks the ties of a lone objective in favour of an earlier run's exchanges."""

from __future__ import annotations

import math
from dataclasses import replace
from os import PathLike

from organswap.models.answering.solving import solve
from organswap.models.engine.control import Control, Share
from organswap.models.engine.result import Result
from organswap.models.posing.posed import Aim, Posed
from organswap.pool import InfeasibleError, Matching, Notice, Search
from organswap.pool.clearing import with_notices
from organswap.pool.keeping import steps

SHARE_FOR_OBJECTIVE = 0.7
"""The objective may use this part of the time limit, when ties are to be broken after it."""

_UNPROVEN = Notice(
    "keeping-unproven",
    "look",
    "The search stopped before it proved that no more of the earlier run can be kept.",
)


def solve_and_keep(
    posed: Posed,
    search: Search,
    control: Control,
    start: Matching | None,
    certificate: str | PathLike[str] | None,
) -> Result:
    """The best matching by the objective, with that objective's own value, bound and proof."""
    constraints = posed.constraints
    share = Share(control, SHARE_FOR_OBJECTIVE)
    best = solve(posed, (), constraints, search, share, start=start, certificate=certificate)
    if _keeps_all(posed, best.matching):
        return best
    if control.interrupted:
        return with_notices(best, [_UNPROVEN])

    order: list[Aim] = [str(posed.question.objective), *posed.tie_breaks]
    try:
        uncosted = replace(search, costs=False)
        kept = solve(posed, order, constraints, uncosted, control, start=best.matching)
    except InfeasibleError:  # it was stopped at once, since a matching is known
        return with_notices(best, [_UNPROVEN])
    first, *tie_breaks = kept.stages[: len(order)]
    if first.value < best.objective and not math.isclose(first.value, best.objective):
        return with_notices(best, [_UNPROVEN])

    details = dict(best.details)
    if constraints:
        details["constraints"] = kept.details["constraints"]
    best = replace(
        best,
        matching=kept.matching,
        objective=first.value,
        bound=max(best.bound, first.value),
        details=details,
    )
    return best if all(stage.proven for stage in tie_breaks) else with_notices(best, [_UNPROVEN])


def _keeps_all(posed: Posed, matching: Matching) -> bool:
    """Whether a matching has every earlier exchange of which any candidate is still waiting."""
    waiting = posed.pool_left.candidates.rows
    used = set(map(steps, matching.exchanges))
    return all(
        steps(exchange) in used or not any(each in waiting for each in exchange.candidates)
        for exchange in posed.question.keep
    )
