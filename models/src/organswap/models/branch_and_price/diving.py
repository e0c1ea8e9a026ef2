"""A primal heuristic for long exchanges, which local search seldom moves.

It fixes one long column after another, pricing in between, and leaves the rest to local search.
"""

from __future__ import annotations

import math

import numpy as np

from organswap.models.branch_and_price.columns import joined, no_columns
from organswap.models.branch_and_price.first_order import Point, improve
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.master import Master, Work
from organswap.models.branch_and_price.pricing import Pricer
from organswap.models.branch_and_price.primal import (
    EFFORT_A_STEP,
    STEPS_A_VERTEX,
    LocalSearch,
    sample,
)

LONGEST_SHORT = 3
IN_USE = 0.02
PRICING_ROUNDS = 3
FORBIDDING = 1e6


def dive(pricer: Pricer, master: Master, incumbent: Incumbent) -> Work:
    """Dive from a solved master."""
    size, unit, control = pricer.graph.size, pricer.unit, pricer.control
    columns, point = master.columns, Point(master.shares, master.duals, 0.2 * unit)
    fixed, taken = no_columns(), np.zeros(size, np.bool_)
    while not control.stopped:
        is_long = (np.diff(columns.offsets) > LONGEST_SHORT) & ~columns.walks()
        merits = is_long * point.shares * pricer.rng.uniform(0.7, 1, columns.size)
        if merits.max(initial=0.0) < IN_USE:
            break
        fixed = joined([fixed, columns.take(np.argmax(merits, keepdims=True))])
        taken[fixed.vertices] = True
        free = columns.sums(taken[columns.vertices]) == 0
        columns, point = columns.take(free), point._replace(shares=point.shares[free])
        for rounds_left in range(PRICING_ROUNDS, -1, -1):
            point = improve(point, columns, np.zeros(size), unit, 2, control)
            yield 400 * len(columns.vertices)
            if rounds_left:
                duals = np.where(taken, FORBIDDING * unit, point.duals)
                columns = joined([columns, columns.novel(pricer.improving(duals, 0.01 * unit))])
                yield pricer.effort
    if not fixed.size or control.stopped:
        return

    more = sample(pricer, np.where(taken, FORBIDDING * unit, point.duals), unit)
    columns = joined([columns.take(~columns.walks()), more]).distinct()
    walk = LocalSearch(columns, point.duals, np.zeros(size, np.bool_), unit, pricer.rng)
    aim, before = incumbent.threshold - math.fsum(fixed.values), -math.inf
    while walk.best > before:
        before = walk.best
        incumbent.offer(joined([fixed, walk.run(STEPS_A_VERTEX * size, aim, math.inf, control)]))
        yield EFFORT_A_STEP * STEPS_A_VERTEX * size
