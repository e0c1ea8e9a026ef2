"""One stage: the best matching under one score, among those that keep the earlier levels."""

from __future__ import annotations

import math
from dataclasses import replace

from organswap.models.control import Control
from organswap.models.priorities.branching import Tree
from organswap.models.priorities.closing import close_gap, exchanges_to_reach
from organswap.models.priorities.incumbent import Incumbent
from organswap.models.priorities.master import Master, Restrictions
from organswap.models.priorities.scores import Region

FIRST_NODES = 30
FIRST_LISTING = 3_000
LONGEST_LISTING = 400_000
LONGEST_KEPT_LISTING = 50_000


def solve_stage(best: Incumbent, label: str, control: Control) -> Region:
    """Improve ``best`` until it is proven or time is up. Returns the matchings that are as good.

    Diving finds good matchings, and listing proves them where the relaxation leaves a gap. The
    two take turns with growing effort.
    """
    region, network = best.region, best.region.network
    listed = region.listed
    if not best.proven and not control.stopped and network.is_searchable:
        master = Master(region, best.score, best.exchanges, control)
        root = master.relax(Restrictions.none(network), math.inf, best.value)
        best.limit(root.bound)
        best.offer(root.rounded)
        trees, effort = [Tree(master, best, careful) for careful in (False, True)], 1
        while not best.proven and not control.stopped:
            control.report(label, best.value, best.bound)
            for tree in trees:
                tree.explore(FIRST_NODES * effort)
            if not best.proven:
                close_gap(best, root, min(FIRST_LISTING * effort**2, LONGEST_LISTING), control)
            effort *= 2
        fewer = exchanges_to_reach(region, root, best.value, LONGEST_KEPT_LISTING, control)
        listed = listed if fewer is None else fewer
    control.report(label, best.value, best.bound)
    return replace(region, listed=listed).holding(best.score, best.value)
