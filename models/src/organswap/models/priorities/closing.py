"""Reduced-cost fixing: list the few exchanges that a good matching can use, and solve over them.

A matching earns at most the Lagrangian bound less the deficits of its exchanges and the prices of
its unmatched vertices. To reach a target, none of these may exceed the bound less the target.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from scipy import sparse

from organswap.models.control import Control
from organswap.models.mip import Mip, maximise
from organswap.models.priorities.incumbent import Incumbent
from organswap.models.priorities.master import Relaxation, Restrictions, constraint_rows, row_limits
from organswap.models.priorities.pricing import all_exchanges
from organswap.models.priorities.scores import Exchanges, Region

LARGEST_TRUSTED_TERM = 1e4
"""Above this, an integer solver's tolerances could hide a difference that matters."""


def exchanges_to_reach(
    region: Region, root: Relaxation, target: float, limit: int, control: Control
) -> Exchanges | None:
    """All exchanges that a matching worth ``target`` may use, unless there are over ``limit``."""
    if root.prices is None:
        return None
    return all_exchanges(region, root.prices, -_slack(root, target), limit, control)


def close_gap(best: Incumbent, root: Relaxation, limit: int, control: Control) -> None:
    """Find or refute a matching worth the lowest target that ``limit`` exchanges allow."""
    score, region = best.score, best.region
    scores = [score, *(level.score for level in region.levels)]
    if root.prices is None or max(each.largest for each in scores) > LARGEST_TRUSTED_TERM:
        return
    step = score.step if score.whole else 0
    targets = [
        score.rounded(best.bound - (best.bound - best.value - step) / 2**k) for k in range(7)
    ]
    for target in dict.fromkeys(targets):
        listed = exchanges_to_reach(region, root, target, limit, control)
        if listed is not None:
            break
    else:
        return
    values = region.network.values(score, listed)
    reached = sparse.csr_array(values[None] / score.largest)
    rows = sparse.vstack((constraint_rows(region, listed), reached), "csc")
    covered = root.prices.vertices > _slack(root, target)
    lower, upper = row_limits(region, replace(Restrictions.none(region.network), covered=covered))
    lower, upper = np.append(lower, target / score.largest), np.append(upper, np.inf)
    outcome = maximise(Mip(values, rows, lower, upper), control, tolerance=score.tolerance(0))
    if outcome.x is not None:
        best.offer(listed[outcome.x > 0.5])
    best.limit(max(outcome.bound, target - step))


def _slack(root: Relaxation, target: float) -> float:
    assert root.prices is not None
    return root.bound - target + 1e-9 * root.prices.score.largest
