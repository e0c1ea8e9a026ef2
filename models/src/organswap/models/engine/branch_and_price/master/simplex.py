"""The restricted master in HiGHS: the linear programme over the columns found so far."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.columns import (
    NO_COLUMNS,
    Columns,
    Side,
    Work,
    joined,
)
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.highs import new_highs, run_highs
from organswap.models.stating.arrays import Floats, Integers

FEASIBILITY_TOLERANCE = 1e-7
"""HiGHS counts a row as met if it is missed by no more than this."""
LARGEST_END = 1e15
"""A limit that is harder to meet than this is cut to it, or HiGHS would refuse the row."""


def cost_scale(resolution: float, unit: float) -> float:
    """A factor for the values, so that HiGHS tells apart those that differ by ``resolution``."""
    return min(max(1e-2 / resolution, 1 / unit), 1e7 / unit)


class Simplex:
    """Exact primal and dual values. Nothing that HiGHS returns is trusted as a bound.

    HiGHS minimises the values negated and scaled. Its first columns are artificial: each lets one
    row miss a limit at the master's penalty.

    Attributes:
        pays_penalty: Whether the solution misses a row's limit.
    """

    def __init__(self, master: Master, scale: float, context: Context) -> None:
        self.master = master
        self.columns = NO_COLUMNS
        self.primals = np.zeros(0)
        self.duals = np.zeros(master.size)
        self.pays_penalty = False
        self._scale = scale
        self._params = params = context.tuning.simplex
        self._control = control = context.control
        self._has_basis = False

        self._highs = highs = new_highs()
        highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, as HiGHS sees fit
        highs.setOptionValue("simplex_iteration_limit", params.iterations_between_pauses)
        if master.size > params.polled_rows:
            highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(control.stopped))
        lower = master.lower.clip(max=LARGEST_END)
        upper = master.upper.clip(min=-LARGEST_END)
        highs.addRows(master.size, lower, upper, 0, [], [], [])

        least, most = master.dual_range
        may_fall_short = np.flatnonzero(least < 0)
        may_exceed = np.flatnonzero((most > 0) & np.isfinite(most))
        rows = np.append(may_fall_short, may_exceed)
        signs = np.repeat([1.0, -1.0], [len(may_fall_short), len(may_exceed)])
        self._artificials = len(rows)
        self._add(np.full(len(rows), -master.penalty), np.arange(len(rows)), rows, signs)

    def _add(self, values: Floats, offsets: Integers, rows: ArrayLike, entries: Floats) -> None:
        count = len(values)
        costs = -self._scale * values
        lower = np.zeros(count)
        upper = np.full(count, np.inf)
        self._highs.addCols(count, costs, lower, upper, len(entries), offsets, rows, entries)

    def add(self, columns: Columns) -> None:
        """Add columns. A walk's visits to one vertex add up."""
        keys = columns.exchanges.owners << 32 | columns.vertices
        keys, visits = np.unique(keys, return_counts=True)
        side = columns.side
        owners = np.append(keys >> 32, side.owners)
        rows = np.append(keys & 0xFFFFFFFF, side.rows)
        entries = np.append(visits.astype(np.float64), side.entries)
        self._add(columns.values, *Side.of(columns.size, owners, rows, entries))
        self.columns = joined([self.columns, columns])

    def add_cuts(self, cuts: list[Integers]) -> None:
        """Add the cuts of some sets of vertices."""
        first = self.master.size
        self.master = master = self.master.with_cuts([*self.master.cuts, *cuts])
        side = master.side(self.columns.exchanges)
        self.columns = self.columns._replace(side=side)
        self.duals = np.append(self.duals, np.zeros(len(cuts)))

        # With rows and columns swapped, ``Side`` compresses the new entries by row.
        is_new = side.rows >= first
        rows = side.rows[is_new] - first
        columns = self._artificials + side.owners[is_new]
        by_row = Side.of(len(cuts), rows, columns, side.entries[is_new])
        self._highs.addRows(
            len(cuts), master.lower[first:], master.upper[first:], len(rows), *by_row
        )

    def set_penalty(self, master: Master) -> None:
        """Go on with a master that differs only in its penalty."""
        self.master = master
        count = self._artificials
        costs = np.full(count, self._scale * master.penalty)
        self._highs.changeColsCost(count, np.arange(count), costs)

    def solve_integer(self, nodes: int, enough: float) -> Floats:
        """HiGHS's best whole solution after so many nodes, or its first worth ``enough``."""
        highs = self._highs
        count = self.columns.size
        columns = self._artificials + np.arange(count)
        highs.changeColsIntegrality(count, columns, np.ones(count, np.uint8))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._control.stopped))
        highs.setOptionValue("mip_max_nodes", nodes)
        highs.setOptionValue("mip_rel_gap", 0.0)
        highs.setOptionValue("objective_target", -self._scale * enough)
        highs.setOptionValue("simplex_iteration_limit", 2**31 - 1)
        highs.setOptionValue("time_limit", self._control.remaining)
        run_highs(highs)
        solution = highs.getSolution()
        if not solution.value_valid:
            return np.zeros(count)
        return np.array(solution.col_value[self._artificials :], np.float64).round()

    def solve(self) -> Work:
        """Update ``primals`` and ``duals``: by interior point at first, then by warm simplex."""
        from highspy import HighsModelStatus

        highs = self._highs
        size = self.master.size
        has_columns = self.columns.size + self._artificials > 0
        self.primals = np.zeros(self.columns.size)
        if not self._has_basis:  # this solve cannot pause, so its effort is paid beforehand
            yield size**3 // 50
        while has_columns and not self._control.stopped:
            is_interior = not self._has_basis and size > self._params.interior_point_rows
            highs.setOptionValue("solver", "ipm" if is_interior else "simplex")
            highs.setOptionValue("time_limit", highs.getRunTime() + self._control.remaining)
            run_highs(highs)
            self._has_basis = True
            yield 40 * size * (20 + max(highs.getInfo().simplex_iteration_count, 0))
            if highs.getModelStatus() != HighsModelStatus.kIterationLimit:
                break

        solution = highs.getSolution()
        if has_columns and solution.value_valid and solution.dual_valid:
            shortfalls, self.primals = np.split(np.array(solution.col_value), [self._artificials])
            self.pays_penalty = bool(shortfalls.max(initial=0.0) > FEASIBILITY_TOLERANCE)
            duals = -np.array(solution.row_dual) / self._scale
            self.duals = np.clip(duals, *self.master.dual_range)
