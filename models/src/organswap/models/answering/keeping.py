"""Breaks an answer's ties: against ABO-incompatible transplants, and for an earlier run."""

from __future__ import annotations

import math
from dataclasses import replace
from os import PathLike

from organswap.models.answering.solving import solve
from organswap.models.engine.control import Control, Share
from organswap.models.engine.result import Result
from organswap.models.posing.posed import Posed
from organswap.pool import InfeasibleError, Matching, Notice, Search
from organswap.pool.clearing import with_notices
from organswap.pool.keeping import steps
from organswap.rules.abo import incompatible_recipients

SHARE_FOR_OBJECTIVE = 0.7
"""The stated aims may use this part of the time limit, when ties are to be broken after them."""

_UNPROVEN = Notice(
    "keeping-unproven",
    "look",
    "The search stopped before it proved that no equally good matching keeps more of the earlier "
    "run, or has fewer ABO-incompatible transplants.",
)


def solve_and_keep(
    posed: Posed,
    search: Search,
    control: Control,
    start: Matching | None,
    certificate: str | PathLike[str] | None,
) -> Result:
    """The best matching by every aim, with the stated aims' own values, bounds and proof."""
    constraints = posed.constraints
    share = Share(control, SHARE_FOR_OBJECTIVE)
    stated = posed.priorities
    best = solve(
        posed, stated, constraints, search, share, start=start, certificate=certificate, priced=True
    )
    if _keeps_all(posed, best.matching) and not incompatible_recipients(posed.pool, best.matching):
        return best
    if control.interrupted:
        return with_notices(best, [_UNPROVEN])

    try:
        uncosted = replace(search, costs=False)
        kept = solve(posed, posed.every_aim, constraints, uncosted, control, start=best.matching)
    except InfeasibleError:  # it was stopped at once, since a matching is known
        return with_notices(best, [_UNPROVEN])
    if stated:
        # The stages stand as they are, so the other matching must have just their values.
        both = zip(best.stages, kept.stages, strict=False)
        is_as_good = all(math.isclose(old.value, new.value, rel_tol=1e-12) for old, new in both)
        value = best.objective
    else:
        value = kept.stages[0].value
        is_as_good = value > best.objective or math.isclose(value, best.objective)
    if not is_as_good:
        return with_notices(best, [_UNPROVEN])
    tie_breaks = kept.stages[len(best.stages) or 1 :][: len(posed.tie_breaks)]

    details = dict(best.details)
    if constraints:
        details["constraints"] = kept.details["constraints"]
    best = replace(
        best,
        matching=kept.matching,
        objective=value,
        bound=max(best.bound, value),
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
