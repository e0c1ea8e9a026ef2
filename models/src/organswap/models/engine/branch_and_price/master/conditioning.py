"""Rewrites the rows that hold earlier optima, so that first-order methods converge on them.

Such a row is nearly a sum of the vertices' rows, weighted by the earlier duals. Its own dual can
then move only together with all of theirs, which is very slow. Subtracting the required vertices'
rows, which are equations, leaves the same programme with nearly orthogonal rows.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns, Side
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.stating.arrays import Floats


class Conditioned:
    """An equivalent master and columns, and the way between their duals and the original ones."""

    def __init__(self, master: Master, columns: Columns) -> None:
        self.master, self.columns = master, columns
        self._shifts: list[tuple[int, Floats]] = []
        for row, each in enumerate(master.sums, master.vertices):
            if each.near is not None:
                self._subtract(row, each.near * master.required)

    def _subtract(self, row: int, shift: Floats) -> None:
        master, columns, side = self.master, self.columns, self.columns.side
        owners, is_own = side.owners, side.rows == row
        before = np.bincount(owners[is_own], side.entries[is_own], columns.size)
        after = before - columns.exchanges.sums(shift[columns.vertices])
        if np.abs(after).sum() >= np.abs(before).sum():
            return
        owners = np.append(owners[~is_own], np.arange(columns.size))
        rows = np.append(side.rows[~is_own], np.full(columns.size, row))
        side = Side.of(columns.size, owners, rows, np.append(side.entries[~is_own], after))
        taken = shift.sum() * (np.arange(master.size) == row)
        self.master = replace(master, lower=master.lower - taken, upper=master.upper - taken)
        self.columns = columns._replace(side=side)
        self._shifts.append((row, shift))

    def converted(self, duals: Floats, sign: int) -> Floats:
        """The duals of the rewritten rows if ``sign`` is 1, and back again if it is -1."""
        for row, shift in self._shifts:
            duals = duals.copy()
            duals[: len(shift)] += sign * np.multiply.outer(shift, duals[row])
        return duals
