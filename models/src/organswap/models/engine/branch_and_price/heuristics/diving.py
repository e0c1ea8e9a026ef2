"""A primal heuristic that follows the linear programme: fix some columns, price again, repeat.

It does what local search cannot: place long exchanges, and make the tight fits of a large liver
pool. Once the rest is small and its exchanges are short, local search finishes it. Side
constraints must be met to the last unit, so there HiGHS does. See Sadykov, Vanderbeck, Pessoa,
Tahiri and Uchoa (2019), "Primal heuristics for branch and price: the assets of diving methods".
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent, packed
from organswap.models.engine.branch_and_price.heuristics.local_search import LocalSearch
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
    return _Dive(context, pricer, master, columns, duals, incumbent).run(bound)


class _Dive:
    """The columns fixed so far. The master, columns, pricer and point are those of the rest."""

    def __init__(
        self,
        context: Context,
        pricer: Pricer,
        master: Master,
        columns: Columns,
        duals: Floats,
        incumbent: Incumbent,
    ) -> None:
        self._context = context
        self._params = context.tuning.diving
        self._incumbent = incumbent
        self._fixed = NO_COLUMNS
        self._pricer = pricer
        self._master = master
        self._columns = columns
        self._point = Point.at(duals, columns, master.unit, context)

    def run(self, bound: float) -> Work:
        control, tuning, _ = self._context
        unit = self._master.unit
        yield from self._solve(3 * self._params.restarts)
        while not control.stopped and len(chosen := self._choose()):
            self._fix(chosen)
            yield from self._generate_columns()
            rounded = packed(self._master, self._columns, self._point.primals)
            self._offer(self._columns.exchanges.take(rounded))
            estimate = self._fixed_value + self._point.estimate(self._master, self._columns)
            if estimate < self._incumbent.threshold - self._params.tolerance * unit:
                return
        if not self._fixed.size or control.stopped:
            return

        count = tuning.local_search.columns_per_vertex * self._master.vertices
        sample = self._pricer.sample(self._master, self._point.duals, unit, count)
        columns = self._master.distinct(joined([self._columns, sample]))
        if self._master.has_constraints:
            yield from self._finish_by_integer_programme(columns, min(estimate, bound))
        else:
            yield from self._finish_by_local_search(columns)

    @property
    def _fixed_value(self) -> float:
        return math.fsum(self._fixed.values)

    def _offer(self, rest: Exchanges) -> None:
        self._incumbent.offer(concatenated([self._fixed.exchanges, rest]))

    def _solve(self, restarts: int) -> Work:
        yield 200 * restarts * self._columns.entries
        self._point = improve(self._point, self._master, self._columns, restarts, self._context)

    def _choose(self) -> Integers:
        """Disjoint columns of large primal value; none if the rest is ready to be finished."""
        params = self._params
        primals = self._point.primals
        # The noise makes each dive differ from the last.
        noise = self._context.rng.uniform(params.nearly_whole, 1, self._columns.size)
        chosen = packed(self._master, self._columns, primals * noise, params.in_use)
        chosen = chosen[primals[chosen] > params.in_use]
        exchanges_left = primals.sum() if self._master.sums else len(chosen)
        if exchanges_left <= params.few_exchanges:
            chosen = chosen[self._columns.exchanges.lengths[chosen] > params.longest_short]
        nearly_whole = np.count_nonzero(primals[chosen] > params.nearly_whole)
        return chosen[: max(nearly_whole, math.ceil(params.fixed_share * len(chosen)))]

    def _fix(self, chosen: Integers) -> None:
        newly_fixed = self._columns.take(chosen)
        self._fixed = joined([self._fixed, newly_fixed])
        self._master = self._master.after(newly_fixed)
        is_taken = np.bincount(self._fixed.vertices, minlength=self._master.vertices) > 0
        is_free = self._columns.exchanges.sums(is_taken[self._columns.vertices]) == 0
        self._columns = self._columns.take(is_free)
        self._point = self._point._replace(primals=self._point.primals[is_free])
        self._pricer = self._pricer.restricted(Avoiding(is_taken))

    def _generate_columns(self) -> Work:
        master = self._master
        yield from self._solve(self._params.restarts)
        for _ in range(self._params.pricing_rounds):
            found = self._pricer.improving(master, self._point.duals, 1e-3 * master.unit)
            yield self._pricer.effort
            self._columns = joined([self._columns, master.new_columns(self._columns, found)])
            yield from self._solve(self._params.restarts)

    def _finish_by_local_search(self, columns: Columns) -> Work:
        search = LocalSearch(self._context, self._master, columns, self._point.duals, math.inf)
        while not search.is_stale and not self._context.control.stopped:
            aim = self._incumbent.threshold - self._fixed_value
            self._offer(search.run(aim, math.inf))
            yield search.effort

    def _finish_by_integer_programme(self, columns: Columns, aim: float) -> Work:
        """Let HiGHS choose among the best columns, until the whole matching is worth ``aim``."""
        master = self._master
        resolution = self._incumbent.resolution
        columns = columns.take(~columns.exchanges.walks())
        noise = 1e-3 * master.unit * self._context.rng.random(columns.size)
        merit = columns.reduced_costs(self._point.duals) + noise
        columns = columns.take(np.argsort(-merit)[: self._params.mip_columns])

        scale = cost_scale(resolution, master.unit)
        simplex = Simplex(replace(master, dual_shifts=None), scale, self._context)
        simplex.add(columns)
        enough = aim - self._fixed_value - resolution / 2
        chosen = columns.exchanges.take(simplex.solve_integer(self._params.mip_nodes, enough) > 0)
        # The incumbent checks the side constraints, but takes it on trust that none overlap.
        are_disjoint = np.bincount(chosen.vertices).max(initial=0) < 2
        self._offer(chosen if are_disjoint else NO_EXCHANGES)
        yield 100_000 * self._params.mip_columns
