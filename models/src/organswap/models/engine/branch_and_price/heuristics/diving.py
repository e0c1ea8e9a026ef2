"""A primal heuristic that follows the linear programme: fix some columns, price again, repeat.

It does what local search cannot: place long exchanges, and make the tight fits of a large liver
pool. Once the rest is small and its exchanges are short, local search finishes it. Side
constraints must be met to the last unit, so there HiGHS does.
"""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent, packed
from organswap.models.engine.branch_and_price.heuristics.local_search import (
    SAMPLE_A_VERTEX,
    LocalSearch,
)
from organswap.models.engine.branch_and_price.master.columns import (
    NO_COLUMNS,
    Columns,
    Work,
    joined,
)
from organswap.models.engine.branch_and_price.master.first_order import Point, improve
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.master.simplex import Simplex, cost_scale
from organswap.models.engine.branch_and_price.pricing.pricer import Avoiding, Pricer
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated

MOST_IN_MODEL, NODES = 2000, 50
"""The columns of the integer programme that ends a dive under side constraints, and its nodes."""
LONGEST_SHORT = 3
"""Vertices in an exchange that local search places well."""
PART_FIXED = 0.2
"""Of the disjoint columns in use, the share that one step fixes."""
IN_USE = 0.01
"""A smaller share is noise."""
NEARLY_WHOLE = 0.9
"""A column with a larger share is always fixed."""
PRICING_ROUNDS = 3
"""After each step."""
RESTARTS = 3
"""Of the first-order method, after each change."""
NOISE = 0.05
"""In typical transplants: a dive is given up once it promises this much less than is needed."""


def dive(
    context: Context,
    pricer: Pricer,
    master: Master,
    columns: Columns,
    duals: Floats,
    incumbent: Incumbent,
    bound: float = math.inf,
) -> Work:
    """Dive from the columns and duals that column generation ended with, for at most ``bound``."""
    fixed, control, unit = NO_COLUMNS, context.control, master.unit

    def settle(point: Point, restarts: int) -> Generator[int, None, Point]:
        yield 200 * restarts * columns.entries
        return improve(point, master, columns, restarts, control)

    point = yield from settle(Point.at(duals, columns, unit), 3 * RESTARTS)
    while not control.stopped and len(chosen := _choose(context, master, columns, point)):
        fixed, master = joined([fixed, columns.take(chosen)]), master.after(columns.take(chosen))
        taken = np.bincount(fixed.vertices, minlength=master.vertices) > 0
        free = columns.exchanges.sums(taken[columns.vertices]) == 0
        columns, point = columns.take(free), point._replace(shares=point.shares[free])
        pricer = pricer.restricted(Avoiding(taken))
        point = yield from settle(point, RESTARTS)
        for _ in range(PRICING_ROUNDS):
            found = master.novel(columns, pricer.improving(master, point.duals, 1e-3 * unit))
            yield pricer.effort
            columns = joined([columns, found])
            point = yield from settle(point, RESTARTS)
        rest = columns.exchanges.take(packed(master, columns, point.shares))
        incumbent.offer(concatenated([fixed.exchanges, rest]))
        promise = math.fsum(fixed.values) + point.estimate(master, columns)
        if promise < incumbent.threshold - NOISE * unit:
            return
    if not fixed.size or control.stopped:
        return
    sample = pricer.sample(master, point.duals, unit, SAMPLE_A_VERTEX * master.vertices)
    columns = master.distinct(joined([columns, sample]))
    if master.has_constraints:
        enough = min(promise, bound) - math.fsum(fixed.values) - incumbent.resolution / 2
        rest = _by_integer_programme(
            context, master, columns, point.duals, incumbent.resolution, enough
        )
        incumbent.offer(concatenated([fixed.exchanges, rest]))
        yield 100_000 * MOST_IN_MODEL
        return
    search = LocalSearch(master, columns, point.duals, math.inf, context.rng)
    while not search.is_stale and not control.stopped:
        aim = incumbent.threshold - math.fsum(fixed.values)
        incumbent.offer(concatenated([fixed.exchanges, search.run(aim, math.inf, control)]))
        yield search.effort


def _by_integer_programme(
    context: Context,
    master: Master,
    columns: Columns,
    duals: Floats,
    resolution: float,
    enough: float,
) -> Exchanges:
    """Disjoint exchanges among the best of some columns. They may miss a constraint."""
    columns = columns.take(~columns.exchanges.walks())
    merit = columns.reduced_costs(duals) + 1e-3 * master.unit * context.rng.random(columns.size)
    columns = columns.take(np.argsort(-merit)[:MOST_IN_MODEL])
    simplex = Simplex(
        replace(master, pulls=None), cost_scale(resolution, master.unit), context.control
    )
    simplex.add(columns)
    chosen = columns.exchanges.take(simplex.whole_shares(NODES, enough) > 0)
    return chosen if np.bincount(chosen.vertices).max(initial=0) < 2 else NO_EXCHANGES


def _choose(context: Context, master: Master, columns: Columns, point: Point) -> Integers:
    """Disjoint columns of large share, long ones first; none if local search can take over."""
    noisy = point.shares * context.rng.uniform(NEARLY_WHOLE, 1, columns.size)
    chosen = packed(master, columns, noisy)
    chosen = chosen[point.shares[chosen] > IN_USE]
    if (point.shares.sum() if master.sums else len(chosen)) <= context.tuning.few_exchanges:
        chosen = chosen[columns.exchanges.lengths[chosen] > LONGEST_SHORT]
    whole = np.count_nonzero(point.shares[chosen] > NEARLY_WHOLE)
    return chosen[: max(whole, math.ceil(PART_FIXED * len(chosen)))]
