"""The restricted master in HiGHS: the linear programme over the columns found so far."""

from __future__ import annotations

from collections.abc import Generator

import highspy
import numpy as np

from organswap.models.branch_and_price.columns import Columns, Flags, Floats, joined, no_columns
from organswap.models.control import Control

ITERATIONS_BETWEEN_PAUSES = 2000
Work = Generator[int, None, None]
"""A computation that can be paused. It yields a machine-independent measure of its effort."""


class Master:
    """Maximise the value of shares of columns, each vertex being used at most once.

    Columns can be banned, and vertices can be *required*: used exactly once. A stand-in column
    for each vertex, at a loss of ``penalty``, keeps the programme feasible whatever is required.
    Nothing that HiGHS returns is trusted as a bound: callers derive theirs from ``duals``.
    """

    def __init__(self, size: int, scale: float, control: Control, penalty: float = 0.0) -> None:
        self.columns = no_columns()
        self.shares = np.zeros(0)
        self.duals = np.zeros(size)
        self._scale = scale
        self._control = control
        self._allowed = np.zeros(0, np.bool_)
        self._required = np.zeros(size, np.bool_)
        self._most = 1.0 if penalty else np.inf
        self._first = size if penalty else 0
        self._is_cold = True
        self._highs = highs = highspy.Highs()
        highs.silent()
        highs.setOptionValue("simplex_iteration_limit", ITERATIONS_BETWEEN_PAUSES)
        highs.addRows(size, np.full(size, -np.inf), np.ones(size), 0, [], [], [])
        vertices, ones = np.arange(self._first), np.ones(self._first)
        costs = ones * penalty * scale
        highs.addCols(self._first, costs, 0 * ones, ones, self._first, vertices, vertices, ones)

    def add(self, columns: Columns) -> None:
        """Add columns."""
        offsets, vertices, visits = columns.entries()
        costs, zeros = -self._scale * columns.values, np.zeros(columns.size)
        self._highs.addCols(
            columns.size, costs, zeros, zeros + self._most, len(visits), offsets, vertices, visits
        )
        self.columns = joined([self.columns, columns])
        self._allowed = np.append(self._allowed, np.ones(columns.size, np.bool_))

    def restrict(self, allowed: Flags, required: Flags) -> None:
        """Say which columns may be used, and which vertices must be."""
        changed = np.flatnonzero(allowed != self._allowed)
        upper = np.where(allowed[changed], self._most, 0.0)
        self._highs.changeColsBounds(len(changed), changed + self._first, 0 * changed, upper)
        for vertex in np.flatnonzero(required != self._required).tolist():
            self._highs.changeRowBounds(vertex, 1.0 if required[vertex] else -np.inf, 1.0)
        self._allowed, self._required = allowed.copy(), required.copy()

    def solve(self) -> Work:
        """Update ``shares`` and ``duals``: by interior point at first, then by warm simplex."""
        highs, size = self._highs, len(self.duals)
        self.shares = np.zeros(self.columns.size)
        while self.columns.size and not self._control.stopped:
            highs.setOptionValue("solver", "ipm" if self._is_cold and size > 200 else "simplex")
            highs.setOptionValue("time_limit", highs.getRunTime() + self._control.remaining)
            highs.run()
            info, self._is_cold = highs.getInfo(), False
            yield size * (20 + max(info.simplex_iteration_count, 0) + 50 * info.ipm_iteration_count)
            if highs.getModelStatus() != highspy.HighsModelStatus.kIterationLimit:
                break
        solution = highs.getSolution()
        if self.columns.size and solution.value_valid and solution.dual_valid:
            self.shares = np.array(solution.col_value[self._first :])
            duals: Floats = -np.array(solution.row_dual) / self._scale
            self.duals = np.where(self._required, duals, np.maximum(duals, 0.0))
