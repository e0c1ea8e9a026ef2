"""The restricted master in HiGHS: the linear programme over the columns found so far."""

from __future__ import annotations

import numpy as np
from numpy.typing import ArrayLike

from organswap.models.engine.branch_and_price.master.columns import (
    NO_COLUMNS,
    Columns,
    Side,
    Work,
    joined,
)
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Floats, Integers

ITERATIONS_BETWEEN_PAUSES = 2000
"""Of the simplex method, so that local search gets its turns."""
INTERIOR_POINT_ROWS = 200
"""With more rows, a first solve is by interior point."""
POLLED_ROWS = 1500
"""With fewer rows, HiGHS is done before Ctrl-C is missed, and polling would double its time."""
IN_USE = 1e-7
"""A smaller share is put down to HiGHS's tolerance."""


def cost_scale(resolution: float, unit: float) -> float:
    """A factor for the values, so that HiGHS tells apart those that differ by ``resolution``."""
    return min(max(1e-2 / resolution, 1 / unit), 1e7 / unit)


class Simplex:
    """Exact shares and duals. Nothing that HiGHS returns is trusted as a bound."""

    def __init__(self, master: Master, scale: float, control: Control) -> None:
        import highspy

        self.master = master
        self.columns = NO_COLUMNS
        self.shares = np.zeros(0)
        self.duals = np.zeros(master.size)
        self.pays_penalty = False
        """Whether the solution misses a row's limit."""
        self._scale = scale
        self._control = control
        self._is_cold = True
        self._unfinished = highspy.HighsModelStatus.kIterationLimit
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, as HiGHS sees fit
        highs.setOptionValue("simplex_iteration_limit", ITERATIONS_BETWEEN_PAUSES)
        if master.size > POLLED_ROWS:
            highs.cbIpmInterrupt.subscribe(lambda event: event.interrupt(control.stopped))
        highs.addRows(
            master.size, master.lower.clip(max=1e15), master.upper.clip(-1e15), 0, [], [], []
        )
        least, most = master.dual_range
        short, over = np.flatnonzero(least < 0), np.flatnonzero((most > 0) & np.isfinite(most))
        self._first = count = len(short) + len(over)
        signs = np.repeat([1.0, -1.0], [len(short), len(over)])
        self._add(np.full(count, -master.penalty), np.arange(count), np.append(short, over), signs)

    def _add(self, values: Floats, offsets: Integers, rows: ArrayLike, entries: Floats) -> None:
        count, costs = len(values), -self._scale * values
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, lower, upper, len(entries), offsets, rows, entries)

    def add(self, columns: Columns) -> None:
        """Add columns. A walk's visits to one vertex add up."""
        keys = columns.exchanges.owners << 32 | columns.vertices
        (keys, visits), side = np.unique(keys, return_counts=True), columns.side
        owners, rows = np.append(keys >> 32, side.owners), np.append(keys & 0xFFFFFFFF, side.rows)
        self._add(
            columns.values, *Side.of(columns.size, owners, rows, np.append(visits, side.entries))
        )
        self.columns = joined([self.columns, columns])

    def add_cuts(self, cuts: list[Integers]) -> None:
        """Add the cuts of some sets of vertices."""
        before = self.master.size
        self.master = master = self.master.with_cuts([*self.master.cuts, *cuts])
        side = master.side(self.columns.exchanges)
        self.columns, new = self.columns._replace(side=side), side.rows >= before
        offsets, owners, entries = Side.of(
            len(cuts), side.rows[new] - before, self._first + side.owners[new], side.entries[new]
        )
        ends = master.lower[before:], master.upper[before:]
        self._highs.addRows(len(cuts), *ends, len(entries), offsets, owners, entries)
        self.duals = np.append(self.duals, np.zeros(len(cuts)))

    def use(self, master: Master) -> None:
        """Go on with a master that differs only in its penalty."""
        self.master, count = master, self._first
        self._highs.changeColsCost(
            count, np.arange(count), np.full(count, self._scale * master.penalty)
        )

    def whole_shares(self, nodes: int, enough: float) -> Floats:
        """HiGHS's best whole shares after so many nodes, or its first worth ``enough``."""
        highs, count = self._highs, self.columns.size
        highs.changeColsIntegrality(count, self._first + np.arange(count), np.ones(count, np.uint8))
        highs.cbMipInterrupt.subscribe(lambda event: event.interrupt(self._control.stopped))
        for option, value in (
            ("mip_max_nodes", nodes),
            ("mip_rel_gap", 0.0),
            ("objective_target", -self._scale * enough),
            ("simplex_iteration_limit", 2**31 - 1),
            ("time_limit", self._control.remaining),
        ):
            highs.setOptionValue(option, value)
        highs.run()
        solution = highs.getSolution()
        return (
            np.round(solution.col_value[self._first :]) if solution.value_valid else np.zeros(count)
        )

    def solve(self) -> Work:
        """Update ``shares`` and ``duals``: by interior point at first, then by warm simplex."""
        highs, size = self._highs, self.master.size
        self.shares = np.zeros(self.columns.size)
        if self._is_cold:  # this solve cannot pause, so its effort is paid beforehand
            yield size**3 // 50
        while self.columns.size + self._first and not self._control.stopped:
            is_interior = self._is_cold and size > INTERIOR_POINT_ROWS
            highs.setOptionValue("solver", "ipm" if is_interior else "simplex")
            highs.setOptionValue("time_limit", highs.getRunTime() + self._control.remaining)
            highs.run()
            info, self._is_cold = highs.getInfo(), False
            yield 40 * size * (20 + max(info.simplex_iteration_count, 0))
            if highs.getModelStatus() != self._unfinished:
                break
        solution = highs.getSolution()
        if self.columns.size + self._first and solution.value_valid and solution.dual_valid:
            shares = np.array(solution.col_value)
            self.shares = shares[self._first :]
            self.pays_penalty = bool(shares[: self._first].max(initial=0.0) > IN_USE)
            duals = -np.array(solution.row_dual) / self._scale
            self.duals = np.clip(duals, *self.master.dual_range)
