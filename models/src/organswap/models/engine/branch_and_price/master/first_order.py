"""Approximate solutions of the restricted master, fast enough for national pools.

The method is the primal-dual hybrid gradient with the diagonal steps of Pock and Chambolle, and
restarted, reflected Halpern iteration (Lu and Yang). Its errors cannot spoil a bound, since
bounds come from pricing, which holds for any duals.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns, Matrix
from organswap.models.engine.branch_and_price.master.conditioning import Conditioned
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Floats
from organswap.pool.compiled import loop

ITERATIONS = 100
"""In one unit of work."""
BALANCE_PULL = 0.3
"""How far the ratio of steps moves towards that of the last moves, at a restart."""
ENTRIES_BETWEEN_POLLS = 100_000_000
"""A larger matrix restarts sooner, so that the clock is seen."""
BALANCE_RANGE = 1e-3, 100.0
"""Limits on the ratio of dual to primal steps, in typical transplants."""
WARM_BALANCE = 0.2
"""That ratio, when the duals are good and the shares unknown."""


@loop
def _iterate(matrix: Matrix, by_column: Floats, by_row: Floats, iterations: int) -> None:
    """Run from the anchors, which receive the result.

    A column has its anchor, share, step and value. A row has its anchor, dual, step, load, lower
    and upper end times its step, and least and most dual.
    """
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    anchors, x, steps, values = by_column[0], by_column[1], by_column[2], by_column[3]
    y, load, has_side = by_row[1], by_row[3], len(side_rows) > 0
    for iteration in range(iterations):
        pull = 1.0 / (iteration + 2)
        is_last = iteration == iterations - 1
        for column in range(len(x)):
            low, high = offsets[column], offsets[column + 1]
            cost = values[column]
            for entry in range(low, high):
                cost -= y[vertices[entry]]
            if has_side:
                for entry in range(side_offsets[column], side_offsets[column + 1]):
                    cost -= y[side_rows[entry]] * side_entries[entry]
            moved = x[column] + steps[column] * cost
            moved = moved if moved > 0.0 else 0.0
            reflected = 2 * moved - x[column]
            x[column] = reflected + pull * (anchors[column] - reflected)
            if reflected != 0:
                for entry in range(low, high):
                    load[vertices[entry]] += reflected
                if has_side:
                    for entry in range(side_offsets[column], side_offsets[column + 1]):
                        load[side_rows[entry]] += reflected * side_entries[entry]
            if is_last:
                anchors[column] = moved
        for row in range(len(y)):
            pushed = y[row] + by_row[2, row] * load[row]
            under, over = pushed - by_row[4, row], pushed - by_row[5, row]
            moved = over if over > 0.0 else under if under < 0.0 else 0.0
            moved = moved if moved > by_row[6, row] else by_row[6, row]
            moved = moved if moved < by_row[7, row] else by_row[7, row]
            reflected = 2 * moved - y[row]
            y[row], load[row] = reflected + pull * (by_row[0, row] - reflected), 0.0
            if is_last:
                by_row[0, row] = moved


class Point(NamedTuple):
    """Shares of columns and duals of rows, with the ratio of dual to primal steps."""

    shares: Floats
    duals: Floats
    balance: float

    @classmethod
    def at(cls, duals: Floats, columns: Columns, unit: float) -> Point:
        """A start from good duals alone."""
        return cls(np.zeros(columns.size), duals, WARM_BALANCE * unit)

    def estimate(self, master: Master, columns: Columns) -> float:
        """The Lagrangian here: no bound, but nearer the optimum than either objective."""
        costs = columns.reduced_costs(self.duals)[: len(self.shares)]
        return master.bound(self.duals) + float(costs @ self.shares)


def norms(columns: Columns, rows: int) -> tuple[Floats, Floats]:
    """The sum of the sizes of the entries of each column, and of each row."""
    lengths = columns.exchanges.lengths.astype(np.float64)
    degrees = np.bincount(columns.vertices, minlength=rows).astype(np.float64)
    if len((side := columns.side).rows):
        sizes = np.abs(side.entries)
        lengths += np.bincount(side.owners, sizes, columns.size)
        degrees += np.bincount(side.rows, sizes, rows)
    return lengths, degrees


def improve(point: Point, master: Master, columns: Columns, effort: int, control: Control) -> Point:
    """A point nearer the optimum over ``columns``, of which the last may be new to ``point``."""
    rewritten, (shares, duals, balance), unit = Conditioned(master, columns), point, master.unit
    master, columns, duals = rewritten.master, rewritten.columns, rewritten.converted(duals, 1)
    shares = np.append(shares, np.zeros(columns.size - len(shares)))
    (lengths, degrees), (least, most) = norms(columns, master.size), master.dual_range
    unmet = np.where(master.lower > 0, least, np.where(master.upper < 0, most, 0.0))
    duals, degrees = np.where(degrees > 0, duals, unmet), np.where(degrees > 0, degrees, 1.0)
    stretch = max(effort // 2, 1)  # slow modes die out only in long runs
    iterations = min(stretch * ITERATIONS, 1 + ENTRIES_BETWEEN_POLLS // (1 + columns.entries))
    for _ in range(effort // stretch):
        if control.stopped:
            break
        steps = balance / degrees
        by_column = np.array([shares, shares, 1 / (balance * lengths), columns.values])
        ends = steps * master.lower, steps * master.upper
        by_row = np.array([duals, duals, steps, 0 * steps, *ends, least, most])
        _iterate(columns.matrix, by_column, by_row, iterations)
        primal_move = math.sqrt(np.sum((by_column[0] - shares) ** 2 * lengths))
        dual_move = math.sqrt(np.sum(((by_row[0] - duals) / unit) ** 2 * degrees))
        if primal_move > 1e-9 and dual_move > 1e-9:
            wanted = (balance / unit) ** (1 - BALANCE_PULL) * (
                dual_move / primal_move
            ) ** BALANCE_PULL
            balance = unit * min(max(wanted, BALANCE_RANGE[0]), BALANCE_RANGE[1])
        shares, duals = by_column[0], by_row[0]
    return Point(shares.copy(), rewritten.converted(duals.copy(), -1), balance)
