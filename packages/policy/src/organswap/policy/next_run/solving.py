"""Clearing a posed question so that ties go to the earlier run's exchanges."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import Any

from organswap.models import InfeasibleError
from organswap.policy.next_run.notices import with_notices
from organswap.policy.next_run.question import DEFAULT_METHOD, Posed
from organswap.pool import Clearing, Matching
from organswap.pool.keeping import steps

SHARE_FOR_OBJECTIVE = 0.7
"""The part of the time limit that an objective may use, when ties are to be broken after it."""


def solve(posed: Posed, time_limit: float | None, **search: Any) -> Clearing:
    """The best matching. Under one objective, the result has that objective's value and bound."""
    if posed.keepable and posed.question.method == DEFAULT_METHOD:
        search["start"] = Matching(tuple(posed.keepable))
    if posed.priorities or not posed.keeping:
        return posed.clear(posed.priorities, time_limit=time_limit, **search)

    best = posed.clear((), time_limit=time_limit and time_limit * SHARE_FOR_OBJECTIVE, **search)
    if _keeps_all(posed, best.matching):
        return best
    unproven = ["The search stopped before it proved that no more of the earlier run can be kept."]
    if best.status == "interrupted":
        return with_notices(best, unproven)
    try:
        kept = posed.clear(
            [posed.question.objective, *posed.keeping],
            time_limit=time_limit and max(0.0, time_limit - best.seconds),
            again=True,
            start=best.matching,
            seed=search["seed"],
            progress=search["progress"],
        )
    except InfeasibleError:  # stopped at once, as a matching is known
        return with_notices(best, unproven)
    first, *keeping = kept.details["priorities"][: 1 + len(posed.keeping)]
    if first["value"] < best.objective and not math.isclose(first["value"], best.objective):
        return with_notices(best, unproven)
    details = dict(best.details)
    if "constraints" in details:
        details["constraints"] = kept.details["constraints"]
    if "policy" in details:
        details["policy"] = details["policy"] | {"limits": kept.details["policy"]["limits"]}
    best = replace(
        best,
        matching=kept.matching,
        objective=first["value"],
        bound=max(best.bound, first["value"]),
        seconds=best.seconds + kept.seconds,
        details=details,
    )
    return with_notices(best, [] if all(stage["proven"] for stage in keeping) else unproven)


def _keeps_all(posed: Posed, matching: Matching) -> bool:
    """Whether a matching has every earlier exchange that is possible, and no other has any arc."""
    pool, used = posed.pool_left, set(map(steps, matching.exchanges))
    return all(
        steps(exchange) in used
        or not any(each in pool.candidates.rows for each in exchange.candidates)
        for exchange in posed.question.earlier
    )
