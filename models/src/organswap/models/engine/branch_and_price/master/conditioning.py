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
        self.master = master
        self.columns = columns
        self._shifts: list[tuple[int, Floats]] = []
        for row, each in enumerate(master.sums, master.vertices):
            if each.earlier_duals is not None:
                self._subtract(row, each.earlier_duals * master.required)

    def _subtract(self, row: int, shift: Floats) -> None:
        """Subtract the vertices' rows, times ``shift``, from a row, if that makes it smaller."""
        master = self.master
        columns = self.columns
        side = columns.side
        owners = side.owners
        is_in_row = side.rows == row
        before = np.bincount(owners[is_in_row], side.entries[is_in_row], columns.size)
        after = before - columns.exchanges.sums(shift[columns.vertices])
        if np.abs(after).sum() >= np.abs(before).sum():
            return
        owners = np.append(owners[~is_in_row], np.arange(columns.size))
        rows = np.append(side.rows[~is_in_row], np.full(columns.size, row))
        entries = np.append(side.entries[~is_in_row], after)
        self.columns = columns._replace(side=Side.of(columns.size, owners, rows, entries))
        subtracted = shift.sum() * (np.arange(master.size) == row)
        self.master = replace(
            master, lower=master.lower - subtracted, upper=master.upper - subtracted
        )
        self._shifts.append((row, shift))

    def rewritten_duals(self, duals: Floats) -> Floats:
        """The duals of the rewritten rows, from those of the original ones."""
        return self._shifted(duals, 1)

    def original_duals(self, duals: Floats) -> Floats:
        """The duals of the original rows, from those of the rewritten ones."""
        return self._shifted(duals, -1)

    def _shifted(self, duals: Floats, sign: int) -> Floats:
        for row, shift in self._shifts:
            duals = duals.copy()
            duals[: len(shift)] += sign * np.multiply.outer(shift, duals[row])
        return duals
