"""Long chains as a flow on the arcs, by branch-and-cut; cycles stay columns and are priced.

A chain of hundreds of transplants is a poor column: there are too many that tie, and hardly any
two fit together. The model here is that of Anderson, Ashlagi, Gamarnik and Roth (2015), "Finding
long chains in kidney exchange using the traveling salesman problem". Read in this order:

- ``search``: the order in which the parts run.
- ``patching``: matchings, from the assignment problem. ``rounding``: how they are steered.
- ``programme``: the linear programme. ``cutsets``: its rows against flow that no altruist feeds.
- ``pricing``: the arcs that it lacks, and the bound.
- ``tree``: branching.
"""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.stating.scores import CHAIN, Score


def suits_flow(region: Region, objective: Score, context: Context) -> bool:
    """Whether chains are long, too many to list, and worth a sum over their arcs."""
    params = context.tuning.flow
    graph = region.graph
    is_long = graph.max_chain >= max(min(params.least_cap, graph.candidates), 1)
    if not params.enabled or not is_long or region.listed is not None:
        return False
    return all(map(_is_sum_over_arcs, [objective, *(limit.score for limit in region.limits)]))


def _is_sum_over_arcs(score: Score) -> bool:
    """Whether a chain earns a sum over its arcs, and perhaps something for being a chain."""
    if score.risky is not None or score.oracle is not None or score.named is not None:
        return False
    return score.shapes is None or not np.ptp(score.shapes[CHAIN, 1 : score.network.max_chain + 1])
