"""A node of the tree, and its bound once all its columns are listed."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass, replace
from itertools import compress

import numpy as np

from organswap.models.engine.branch_and_price.cuts import subset_rows
from organswap.models.engine.branch_and_price.master import first_order
from organswap.models.engine.branch_and_price.master.columns import Columns, Work, joined
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.master.simplex import Simplex
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer
from organswap.models.engine.branch_and_price.tree.branching import Arc
from organswap.models.engine.control import Control
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.scores import Score

COLUMNS_A_ROW = 6
"""The core, over which the linear programme is solved, has this many."""
CLEAR = 0.03
"""In typical transplants. An estimate this far above the target needs no exact solve."""


@dataclass
class Node:
    """Some of the matchings that keep a master's rows. None of them exceeds ``bound``.

    With a ``pricer``, they use its exchanges that keep the last of ``arcs``, and ``columns`` are
    only a start. Without one, all that could reach the target use ``columns`` alone.
    """

    master: Master
    columns: Columns
    point: Point
    bound: float
    proof: Proof
    pricer: Pricer | None = None
    arcs: tuple[Arc, ...] = ()
    is_level: bool = False
    """Whether the parent's linear optimum was too near the target to tell them apart."""

    def child(
        self, proof: Proof, master: Master, allowed: Flags, point: Point | None = None
    ) -> Node:
        """A node below this one."""
        child = replace(self, proof=proof, point=point or self.point)
        child.keep(allowed)
        child.use(master)
        return child

    def use(self, master: Master, kept_cuts: Flags | None = None) -> None:
        """Go on with a master that may have further sums, or the kept cuts and further ones."""
        old, self.master = self.master, master
        if master.sums is not old.sums or master.cuts is not old.cuts:
            before, cuts = np.split(self.point.duals, [old.first_cut])
            cuts = cuts if kept_cuts is None else cuts[kept_cuts]
            duals = np.zeros(master.size)
            duals[: old.first_cut], duals[master.first_cut :][: len(cuts)] = before, cuts
            self.point = self.point._replace(duals=duals)
            self.columns = self.columns._replace(side=master.side(self.columns.exchanges))

    def list_columns(
        self, listed: Exchanges, duals: Floats, target: float, control: Control
    ) -> None:
        """Go on over the exchanges that pass reduced-cost fixing by these duals.

        Where thousands of columns tie, the duals alone do not tell which of them fit together, so
        the start is a solution over the columns behind the duals.
        """
        master, known = self.master, self.columns.take(~self.columns.exchanges.walks())
        record(self.proof, master, duals, lists=True)
        start = Point.at(duals, known, master.unit)
        shares = first_order.improve(start, master, known, 6, control).shares
        columns = joined([known, master.columns(listed)])
        self.columns, self.pricer = columns, None
        self.point = start._replace(shares=np.append(shares, np.zeros(listed.size)))
        self.keep(columns.undominated(master.tells_orders_apart))

    def keep(self, kept: Flags | Integers) -> None:
        """Drop the other columns."""
        self.columns = self.columns.take(kept)
        self.point = self.point._replace(shares=self.point.shares[kept])

    def core(self, a_row: float = COLUMNS_A_ROW) -> Integers:
        """The columns in use, and those likeliest to be."""
        most = int(a_row * (1 + np.count_nonzero(np.bincount(self.columns.vertices))))
        if self.columns.size <= most:
            return np.arange(self.columns.size)
        merit = self.columns.reduced_costs(self.point.duals) + self.point.shares * self.master.unit
        return np.sort(np.argpartition(-merit, most)[:most])

    def tighten(self, target: float, duals: Floats | None = None) -> None:
        """Take a bound from some duals, and fix what every matching worth ``target`` must obey."""
        master = self.master
        (duals, bound), costs = master.covered(
            self.columns, self.point.duals if duals is None else duals
        )
        is_lower, self.bound = bound < self.bound, min(self.bound, bound)
        if bound < target:
            record(self.proof, master, duals, lists=True)
            return
        required, kept = duals[: master.vertices] > bound - target, costs >= target - bound
        if is_lower or np.any(required > master.required) or not kept.all():
            record(self.proof, master, duals, lists=True)
        self.master = master.requiring(required)
        if not kept.all():
            self.keep(kept)
        stranded = self.master.required > np.bincount(
            self.columns.vertices, minlength=master.vertices
        )
        if stranded.any():
            duals[: master.vertices][stranded] = -4 * (abs(bound) + abs(target) + master.unit)
            self.tighten(target, duals)

    def _move(self, chosen: Integers, point: Point) -> None:
        shares = np.zeros(self.columns.size)
        shares[chosen] = point.shares
        self.point = point._replace(shares=shares)

    def settle(self, target: float, attempts: int, control: Control) -> Generator[int, None, bool]:
        """Bound by the first-order method; say whether the linear optimum is clearly above."""
        self.tighten(target)
        estimate = -math.inf
        for _ in range(attempts):
            if self.bound < target or control.stopped:
                break
            chosen = self.core()
            core, start = self.columns.take(chosen), self.point.shares[chosen]
            point = first_order.improve(
                self.point._replace(shares=start), self.master, core, 2, control
            )
            self._move(chosen, point)
            estimate = point.estimate(self.master, core)
            yield 500_000 + 400 * core.entries + 50 * self.columns.entries
            self.tighten(target)
            if estimate - target > 0.8 * (self.bound - target) >= 0:
                return True
        return estimate - target > CLEAR * self.master.unit

    def cut(self, most: int) -> bool:
        """Add cuts that the shares break, in place of those without a dual; if there are any."""
        master, point = self.master, self.point
        known = {cut.tobytes() for cut in master.cuts}
        found = subset_rows.violated(master.vertices, self.columns, point.shares, most)
        if new := [cut for cut in found if cut.tobytes() not in known]:
            kept = point.duals[master.first_cut :] > 0
            self.use(master.with_cuts([*compress(master.cuts, kept), *new]), kept)
        return bool(new)

    def solve(self, target: float, scale: float, control: Control) -> Work:
        """Bound by HiGHS, which gives a vertex and exact duals."""
        simplex, chosen = Simplex(self.master, scale, control), np.zeros(0, np.int64)
        missing = self.core()
        while not control.stopped:
            simplex.add(self.columns.take(missing))
            chosen = np.append(chosen, missing)
            yield from simplex.solve()
            self._move(chosen, Point(simplex.shares, simplex.duals, self.point.balance))
            costs = self.columns.reduced_costs(simplex.duals)
            costs[chosen] = 0
            missing = np.argsort(-costs, kind="stable")[: len(chosen)]
            missing = missing[costs[missing] > 1e-12 * self.master.unit]
            if len(missing):
                continue
            is_stuck = simplex.pays_penalty and self.master.bound(simplex.duals) >= target
            if not is_stuck or not (stricter := simplex.master.stricter(simplex.duals)):
                break
            simplex.use(stricter)
        self.master = simplex.master
        self.tighten(target)

    def close_disjoint(self, target: float) -> None:
        """Where no two columns overlap, bound by their values, or by a sum that they miss."""
        master, columns = self.master, self.columns
        self.tighten(target, _on_vertices(master, columns))
        for row, sign in (
            (row, sign) for row in range(master.vertices, master.first_cut) for sign in (1.0, -1.0)
        ):
            if self.bound < target or not math.isfinite(
                master.upper[row] if sign > 0 else master.lower[row]
            ):
                continue
            # Farkas's lemma: with no objective, a negative bound shows that nothing is left.
            blind, duals = (
                replace(self.master, objective=Score(master.objective.network)),
                np.zeros(master.size),
            )
            duals[row] = sign
            columns = self.columns._replace(values=np.zeros(self.columns.size))
            duals += _on_vertices(blind, columns._replace(values=columns.reduced_costs(duals)))
            duals, bound = blind.covered(columns, duals)[0]
            if bound < 0:
                record(self.proof, blind, duals, lists=True, objective=0)
                self.bound = -math.inf


def _on_vertices(master: Master, columns: Columns) -> Floats:
    """Duals that put each of some disjoint columns' values on one vertex, a required one if any."""
    duals, vertices, owners = np.zeros(master.size), columns.vertices, columns.exchanges.owners
    holders = vertices[columns.exchanges.offsets[:-1]]
    holders[owners[master.required[vertices]]] = vertices[master.required[vertices]]
    duals[holders] = np.where(
        master.required[holders], columns.values, np.maximum(columns.values, 0)
    )
    return duals
