"""A primal heuristic that follows the linear programme: fix some columns, price again, repeat.

It does what local search cannot: place long exchanges, and make the tight fits of a large liver
pool. Once the rest is small and its exchanges are short, local search finishes it.
"""

from __future__ import annotations

import math
from collections.abc import Generator

import numpy as np

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.columns import Columns, joined, no_columns
from organswap.models.branch_and_price.first_order import Point, improve
from organswap.models.branch_and_price.incumbent import Incumbent, packed
from organswap.models.branch_and_price.master import Work
from organswap.models.branch_and_price.pricing import Pricer
from organswap.models.branch_and_price.primal import LocalSearch, sample

LONGEST_SHORT = 3
FEW_EXCHANGES = 60
PART_FIXED = 0.2
IN_USE = 0.01
NEARLY_WHOLE = 0.9
PRICING_ROUNDS = 3
RESTARTS = 3
NOISE = 0.05


def dive(pricer: Pricer, columns: Columns, duals: Floats, incumbent: Incumbent) -> Work:
    """Dive from the columns and duals that column generation ended with."""
    fixed, control, point = no_columns(), pricer.control, Point.at(duals, columns, pricer.unit)
    point = yield from _settle(pricer, columns, point, 3 * RESTARTS)
    while not control.stopped and len(chosen := _choose(columns, point, pricer.rng)):
        fixed = joined([fixed, columns.take(chosen)])
        graph, taken = pricer.graph, np.bincount(fixed.vertices, minlength=len(point.duals)) > 0
        free = columns.sums(taken[columns.vertices]) == 0
        columns, point = columns.take(free), point._replace(shares=point.shares[free])
        pricer = pricer.keeping(~(taken[graph.tails] | taken[graph.rows.heads]))
        point = yield from _settle(pricer, columns, point, RESTARTS)
        for _ in range(PRICING_ROUNDS):
            found = columns.novel(pricer.improving(point.duals, 1e-3 * pricer.unit))
            yield pricer.effort
            columns = joined([columns, found])
            point = yield from _settle(pricer, columns, point, RESTARTS)
        incumbent.offer(joined([fixed, columns.take(packed(columns, point.shares))]))
        promise = math.fsum(fixed.values) + point.estimate(columns)
        if promise < incumbent.threshold - NOISE * pricer.unit:
            return
    if fixed.size and not control.stopped:
        yield from _complete(pricer, fixed, columns, point, incumbent)


def _settle(
    pricer: Pricer, columns: Columns, point: Point, restarts: int
) -> Generator[int, None, Point]:
    yield 200 * restarts * len(columns.vertices)
    return improve(point, columns, 0 * point.duals, pricer.unit, restarts, pricer.control)


def _choose(columns: Columns, point: Point, rng: np.random.Generator) -> Integers:
    """Disjoint columns of large share, long ones first; none if local search can take over."""
    chosen = packed(columns, point.shares * rng.uniform(NEARLY_WHOLE, 1, columns.size))
    chosen = chosen[point.shares[chosen] > IN_USE]
    if len(chosen) <= FEW_EXCHANGES:
        chosen = chosen[np.diff(columns.offsets)[chosen] > LONGEST_SHORT]
    whole = np.count_nonzero(point.shares[chosen] > NEARLY_WHOLE)
    return chosen[: max(whole, math.ceil(PART_FIXED * len(chosen)))]


def _complete(
    pricer: Pricer, fixed: Columns, columns: Columns, point: Point, incumbent: Incumbent
) -> Work:
    duals, unit = point.duals, pricer.unit
    columns = joined([columns.take(~columns.walks()), sample(pricer, duals, unit)]).distinct()
    walk = LocalSearch(columns, duals, np.zeros(len(duals), np.bool_), unit, pricer.rng)
    while not walk.is_stale and not pricer.control.stopped:
        aim = incumbent.threshold - math.fsum(fixed.values)
        incumbent.offer(joined([fixed, walk.run(aim, math.inf, pricer.control)]))
        yield walk.effort
