"""The restricted master in HiGHS: the linear programme over the columns found so far."""

from __future__ import annotations

import math
from collections.abc import Generator

import highspy
import numpy as np
from numpy.typing import ArrayLike

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price.columns import Columns, joined, no_columns
from organswap.models.branch_and_price.odd_sets import pairs_taken
from organswap.models.branch_and_price.paths import Tolls
from organswap.models.control import Control

ITERATIONS_BETWEEN_PAUSES = 2000
Work = Generator[int, None, None]
"""A computation that can be paused. It yields its effort: counted, but about a nanosecond each."""


def cost_scale(resolution: float, unit: float) -> float:
    """A factor for the values, so that HiGHS tells apart those that differ by ``resolution``."""
    return min(max(1e-2 / resolution, 1 / unit), 1e7 / unit)


class Master:
    """Maximise the value of shares of columns, each vertex being used at most once.

    ``least`` is each dual's lower limit. Where it is negative the vertex must be used exactly
    once, or else pay that much, so the programme is always feasible. Nothing that HiGHS returns
    is trusted as a bound: callers derive theirs from ``duals``.
    """

    def __init__(self, least: Floats, scale: float, control: Control) -> None:
        self.columns = no_columns()
        self.shares = np.zeros(0)
        self.duals = least
        self.cuts: list[Flags] = []
        self._cut_duals = np.zeros(0)
        self._least = least
        self._scale = scale
        self._control = control
        self._is_cold = True
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("simplex_strategy", 0)  # primal after new columns, as HiGHS sees fit
        highs.setOptionValue("simplex_iteration_limit", ITERATIONS_BETWEEN_PAUSES)
        for poll in (highs.cbIpmInterrupt, highs.cbSimplexInterrupt):
            poll.subscribe(lambda event: event.interrupt(control.stopped))
        size, required = len(least), np.flatnonzero(least < 0)
        highs.addRows(size, np.where(least < 0, 1.0, -np.inf), np.ones(size), 0, [], [], [])
        self._first = count = len(required)
        self._add(least[required], np.arange(count), required, np.ones(count))

    def _add(self, values: Floats, offsets: Integers, rows: ArrayLike, entries: Floats) -> None:
        count, costs = len(values), -self._scale * values
        lower, upper = np.zeros(count), np.full(count, np.inf)
        self._highs.addCols(count, costs, lower, upper, len(entries), offsets, rows, entries)

    def add(self, columns: Columns) -> None:
        """Add columns."""
        offsets, rows, entries = columns.entries()
        for row, members in enumerate(self.cuts, len(self.duals)):
            taken = pairs_taken(columns, members)
            ends = offsets[1:][taken > 0]
            rows, entries = np.insert(rows, ends, row), np.insert(entries, ends, taken[taken > 0])
            offsets = offsets + np.append(0, np.cumsum(taken > 0))
        self._add(columns.values, offsets, rows, entries)
        self.columns = joined([self.columns, columns])

    def add_cut(self, members: Flags) -> None:
        """Add the cut of an odd set of vertices."""
        taken = pairs_taken(self.columns, members)
        used = np.flatnonzero(taken)
        self._highs.addRow(-np.inf, members.sum() // 2, len(used), self._first + used, taken[used])
        self.cuts.append(members)
        self._cut_duals = np.append(self._cut_duals, 0.0)

    @property
    def tolls(self) -> Tolls:
        """The duals of the cuts."""
        sets, duals = np.array(self.cuts, np.int64), self._cut_duals
        marks = ((sets * (duals > 0)[:, None]) << np.arange(len(sets))[:, None]).sum(axis=0)
        return Tolls(marks, duals, math.fsum(duals * (sets.sum(axis=1) // 2)))

    def deficits(self) -> Floats:
        """By how much each column's duals and tolls exceed its value."""
        cuts = zip(self.cuts, self._cut_duals, strict=True)
        tolls = sum(dual * pairs_taken(self.columns, members) for members, dual in cuts)
        return self.columns.deficits(self.duals) + tolls

    def solve(self) -> Work:
        """Update ``shares`` and ``duals``: by interior point at first, then by warm simplex."""
        highs, size = self._highs, len(self.duals)
        self.shares = np.zeros(self.columns.size)
        if self._is_cold:  # this solve cannot pause, so its effort is paid beforehand
            yield size**3 // 50
        while self.columns.size and not self._control.stopped:
            highs.setOptionValue("solver", "ipm" if self._is_cold and size > 200 else "simplex")
            highs.setOptionValue("time_limit", highs.getRunTime() + self._control.remaining)
            highs.run()
            info, self._is_cold = highs.getInfo(), False
            yield 40 * size * (20 + max(info.simplex_iteration_count, 0))
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        solution = highs.getSolution()
        if self.columns.size and solution.value_valid and solution.dual_valid:
            self.shares = np.array(solution.col_value[self._first :])
            duals = -np.array(solution.row_dual) / self._scale
            self.duals = np.maximum(duals[:size], self._least)
            self._cut_duals = np.maximum(duals[size:], 0.0)
