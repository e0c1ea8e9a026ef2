"""A node of the tree, and its bound once all its columns are listed."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import compress, product

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.cuts import subset_rows
from organswap.models.engine.branch_and_price.master import first_order
from organswap.models.engine.branch_and_price.master.columns import Columns, Work, joined
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.master.simplex import Simplex
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer
from organswap.models.engine.branch_and_price.tree.branching import Arc
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.scores import Score


@dataclass
class Node:
    """Some of the matchings that keep a master's rows.

    Attributes:
        master: The rows.
        columns: At a *priced* node, only a start. At a *listed* one, all the columns that a
            matching which reaches the target could use.
        point: The latest primal and dual values.
        bound: A value that none of the matchings exceeds.
        proof: The steps that show the bound.
        pricer: The source of further columns, or ``None`` at a listed node.
        arcs: The branchings on arcs above the node. The pricer has yet to take in the last.
        is_near_target: Whether the parent's linear optimum was too near the target for the
            first-order method to tell them apart.
    """

    master: Master
    columns: Columns
    point: Point
    bound: float
    proof: Proof
    pricer: Pricer | None = None
    arcs: tuple[Arc, ...] = ()
    is_near_target: bool = False

    def child(
        self, proof: Proof, master: Master, allowed: Flags, point: Point | None = None
    ) -> Node:
        """A node below this one, with only the ``allowed`` columns."""
        child = replace(self, proof=proof, point=point or self.point)
        child._keep_columns(allowed)
        child._change_master(master)
        return child

    def _change_master(self, master: Master, kept_cuts: Flags | None = None) -> None:
        """Go on with a master that may have further sums, or the kept cuts and further ones."""
        old = self.master
        self.master = master
        if master.sums is old.sums and master.cuts is old.cuts:
            return
        cut_duals = self.point.duals[old.first_cut :]
        if kept_cuts is not None:
            cut_duals = cut_duals[kept_cuts]
        duals = np.zeros(master.size)
        duals[: old.first_cut] = self.point.duals[: old.first_cut]
        duals[master.first_cut : master.first_cut + len(cut_duals)] = cut_duals
        self.point = self.point._replace(duals=duals)
        self.columns = self.columns._replace(side=master.side(self.columns.exchanges))

    def _keep_columns(self, kept: Flags | Integers) -> None:
        self.columns = self.columns.take(kept)
        self.point = self.point._replace(primals=self.point.primals[kept])

    def _move_to(self, point: Point, chosen: Integers) -> None:
        """Take a point that was found over the ``chosen`` columns alone."""
        primals = np.zeros(self.columns.size)
        primals[chosen] = point.primals
        self.point = point._replace(primals=primals)

    def list_columns(self, listed: Exchanges, duals: Floats, context: Context) -> None:
        """Become a listed node, over the exchanges that pass reduced-cost fixing by these duals.

        Where thousands of columns tie, the duals alone do not tell which of them fit together, so
        the start is a solution over the columns behind the duals.
        """
        master = self.master
        record(self.proof, master, duals, lists=True)
        known = self.columns.take(~self.columns.exchanges.walks())
        start = Point.at(duals, known, master.unit, context)
        restarts = context.tuning.tree.warm_start_restarts
        primals = first_order.improve(start, master, known, restarts, context).primals
        self.pricer = None
        self.columns = joined([known, master.columns(listed)])
        self.point = start._replace(primals=np.append(primals, np.zeros(listed.size)))
        self._keep_columns(self.columns.undominated(master.tells_orders_apart))

    def core(self, columns_per_row: float) -> Integers:
        """The columns in use, and those likeliest to be."""
        rows = 1 + np.count_nonzero(np.bincount(self.columns.vertices))
        most = int(columns_per_row * rows)
        if self.columns.size <= most:
            return np.arange(self.columns.size)
        merit = self.columns.reduced_costs(self.point.duals) + self.point.primals * self.master.unit
        return np.sort(np.argpartition(-merit, most)[:most])

    def fix_by_reduced_cost(self, target: float, duals: Floats | None = None) -> None:
        """Take a bound from some duals, and fix what every matching worth ``target`` must obey."""
        master = self.master
        duals = self.point.duals if duals is None else duals
        feasible, reduced_costs = master.made_feasible(self.columns, duals)
        duals, bound = feasible
        is_lower = bound < self.bound
        self.bound = min(self.bound, bound)
        if bound < target:
            record(self.proof, master, duals, lists=True)
            return

        gap = bound - target
        required = duals[: master.vertices] > gap
        kept = reduced_costs >= -gap
        if is_lower or np.any(required > master.required) or not kept.all():
            record(self.proof, master, duals, lists=True)
        self.master = master.requiring(required)
        if not kept.all():
            self._keep_columns(kept)

        # A required vertex with no column left makes the node infeasible. A very negative dual on
        # it shows so, in the one form of step that a certificate has.
        has_column = np.bincount(self.columns.vertices, minlength=master.vertices) > 0
        uncoverable = self.master.required & ~has_column
        if uncoverable.any():
            duals[: master.vertices][uncoverable] = -4 * (abs(bound) + abs(target) + master.unit)
            self.fix_by_reduced_cost(target, duals)

    def bound_by_first_order(self, target: float, context: Context) -> Generator[int, None, bool]:
        """Lower the bound, and say whether the linear optimum is clearly above the target."""
        params = context.tuning.tree
        self.fix_by_reduced_cost(target)
        estimate = -math.inf
        for _ in range(params.first_order_attempts):
            if self.bound < target or context.control.stopped:
                break
            chosen = self.core(params.core_columns_per_row)
            core = self.columns.take(chosen)
            start = self.point._replace(primals=self.point.primals[chosen])
            point = first_order.improve(start, self.master, core, 2, context)
            self._move_to(point, chosen)
            estimate = point.estimate(self.master, core)
            yield 500_000 + 400 * core.entries + 50 * self.columns.entries
            self.fix_by_reduced_cost(target)
            # With the estimate this near the bound, further attempts could not prune the node.
            if estimate - target > 0.8 * (self.bound - target) >= 0:
                return True
        return estimate - target > params.clear_margin * self.master.unit

    def bound_by_simplex(self, target: float, scale: float, context: Context) -> Work:
        """Lower the bound to the linear optimum, by sifting: HiGHS sees a growing working set."""
        simplex = Simplex(self.master, scale, context)
        working_set = np.zeros(0, np.int64)
        entering = self.core(context.tuning.tree.core_columns_per_row)
        while not context.control.stopped:
            simplex.add(self.columns.take(entering))
            working_set = np.append(working_set, entering)
            yield from simplex.solve()
            point = Point(simplex.primals, simplex.duals, self.point.primal_weight)
            self._move_to(point, working_set)

            # The best of the other columns enter, but the working set at most doubles.
            reduced_costs = self.columns.reduced_costs(simplex.duals)
            reduced_costs[working_set] = 0
            entering = np.argsort(-reduced_costs, kind="stable")[: len(working_set)]
            entering = entering[reduced_costs[entering] > 1e-12 * self.master.unit]
            if len(entering):
                continue
            if not simplex.pays_penalty or self.master.bound(simplex.duals) < target:
                break
            stricter = simplex.master.with_higher_penalty(simplex.duals)
            if stricter is None:
                break
            simplex.set_penalty(stricter)
        self.master = simplex.master
        self.fix_by_reduced_cost(target)

    def add_cuts(self, context: Context) -> bool:
        """Add violated cuts in place of those without a dual, and say whether there were any."""
        params = context.tuning.cuts
        master = self.master
        found = subset_rows.violated(
            master.vertices, self.columns, self.point.primals, params.per_listed_node, params
        )
        known = {cut.tobytes() for cut in master.cuts}
        new = [cut for cut in found if cut.tobytes() not in known]
        if new:
            kept = self.point.duals[master.first_cut :] > 0
            self._change_master(master.with_cuts([*compress(master.cuts, kept), *new]), kept)
        return bool(new)

    def bound_disjoint_columns(self, target: float) -> None:
        """Where no two columns overlap, bound by their values, or by a sum that they miss."""
        master = self.master
        self.fix_by_reduced_cost(target, _values_as_duals(master, self.columns))
        for row, sign in product(range(master.vertices, master.first_cut), (1.0, -1.0)):
            limit = master.upper[row] if sign > 0 else master.lower[row]
            if self.bound >= target and math.isfinite(limit):
                self._prune_if_infeasible(row, sign)

    def _prune_if_infeasible(self, row: int, sign: float) -> None:
        """Farkas's lemma: with no objective, a negative bound shows that nothing keeps the rows."""
        master = replace(self.master, objective=Score(self.master.objective.network))
        columns = self.columns._replace(values=np.zeros(self.columns.size))
        duals = np.zeros(master.size)
        duals[row] = sign
        duals += _values_as_duals(master, columns._replace(values=columns.reduced_costs(duals)))
        ray, _ = master.made_feasible(columns, duals)
        if ray.bound < 0:
            record(self.proof, master, ray.duals, lists=True, objective=0)
            self.bound = -math.inf


def _values_as_duals(master: Master, columns: Columns) -> Floats:
    """Duals that put each of some disjoint columns' values on one vertex, a required one if any."""
    exchanges = columns.exchanges
    is_required = master.required[exchanges.vertices]
    holders = exchanges.vertices[exchanges.offsets[:-1]]
    holders[exchanges.owners[is_required]] = exchanges.vertices[is_required]
    # Only the dual of a required vertex may be negative.
    duals = np.zeros(master.size)
    duals[holders] = np.where(
        master.required[holders], columns.values, np.maximum(columns.values, 0)
    )
    return duals
