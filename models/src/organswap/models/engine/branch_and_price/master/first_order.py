"""Approximate solutions of the restricted master, fast enough for national pools.

The method is the primal-dual hybrid gradient. Its steps are those of Pock and Chambolle (2011),
"Diagonal preconditioning for first order primal-dual algorithms in convex optimization". It is
reflected and restarted as in Lu and Yang (2024), "Restarted Halpern PDHG for linear programming".
Its errors cannot spoil a bound, since bounds come from pricing, which holds for any duals.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.columns import Columns, Matrix
from organswap.models.engine.branch_and_price.master.conditioning import Conditioned
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.tuning.master import FirstOrderParams
from organswap.models.stating.arrays import Floats
from organswap.pool.compiled import loop


class ColumnState(NamedTuple):
    """By column: the anchor of Halpern's iteration, the iterate, the step size and the value."""

    anchors: Floats
    primals: Floats
    steps: Floats
    values: Floats


class RowState(NamedTuple):
    """By row: the same, the activity, both ends times the step, and the range of the dual."""

    anchors: Floats
    duals: Floats
    steps: Floats
    activities: Floats
    scaled_lower: Floats
    scaled_upper: Floats
    least: Floats
    most: Floats


@loop
def _iterate(matrix: Matrix, columns: ColumnState, rows: RowState, iterations: int) -> None:
    """Run from the anchors, which receive the result.

    Each iteration takes a projected gradient step, reflects the iterate through the result, and
    pulls it back towards the anchor by a share that shrinks.
    """
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    anchors, primals, steps, values = columns
    duals = rows.duals
    activities = rows.activities
    has_side = len(side_rows) > 0
    for iteration in range(iterations):
        pull = 1.0 / (iteration + 2)
        is_last = iteration == iterations - 1

        # The primal step, which also adds up the activities of the reflected point.
        for column in range(len(primals)):
            low = offsets[column]
            high = offsets[column + 1]
            reduced_cost = values[column]
            for entry in range(low, high):
                reduced_cost -= duals[vertices[entry]]
            if has_side:
                for entry in range(side_offsets[column], side_offsets[column + 1]):
                    reduced_cost -= duals[side_rows[entry]] * side_entries[entry]
            moved = primals[column] + steps[column] * reduced_cost
            moved = moved if moved > 0.0 else 0.0
            reflected = 2 * moved - primals[column]
            primals[column] = reflected + pull * (anchors[column] - reflected)
            if reflected != 0:
                for entry in range(low, high):
                    activities[vertices[entry]] += reflected
                if has_side:
                    for entry in range(side_offsets[column], side_offsets[column + 1]):
                        activities[side_rows[entry]] += reflected * side_entries[entry]
            if is_last:
                anchors[column] = moved

        # The dual step: positive beyond a row's upper end, negative below its lower.
        for row in range(len(duals)):
            pushed = duals[row] + rows.steps[row] * activities[row]
            under = pushed - rows.scaled_lower[row]
            over = pushed - rows.scaled_upper[row]
            moved = under if under < 0.0 else 0.0
            moved = over if over > 0.0 else moved
            moved = moved if moved > rows.least[row] else rows.least[row]
            moved = moved if moved < rows.most[row] else rows.most[row]
            reflected = 2 * moved - duals[row]
            duals[row] = reflected + pull * (rows.anchors[row] - reflected)
            activities[row] = 0.0
            if is_last:
                rows.anchors[row] = moved


class Point(NamedTuple):
    """Primal values of columns and duals of rows, with the ratio of dual to primal steps."""

    primals: Floats
    duals: Floats
    primal_weight: float

    @classmethod
    def at(cls, duals: Floats, columns: Columns, unit: float, context: Context) -> Point:
        """A start from good duals alone."""
        primal_weight = context.tuning.first_order.warm_primal_weight * unit
        return cls(np.zeros(columns.size), duals, primal_weight)

    def estimate(self, master: Master, columns: Columns) -> float:
        """The Lagrangian here: no bound, but nearer the optimum than either objective."""
        reduced_costs = columns.reduced_costs(self.duals)[: len(self.primals)]
        return master.bound(self.duals) + float(reduced_costs @ self.primals)


def norms(columns: Columns, rows: int) -> tuple[Floats, Floats]:
    """The sum of the sizes of the entries of each column, and of each row."""
    column_norms = columns.exchanges.lengths.astype(np.float64)
    row_norms = np.bincount(columns.vertices, minlength=rows).astype(np.float64)
    side = columns.side
    if len(side.rows):
        sizes = np.abs(side.entries)
        column_norms += np.bincount(side.owners, sizes, columns.size)
        row_norms += np.bincount(side.rows, sizes, rows)
    return column_norms, row_norms


def improve(
    point: Point, master: Master, columns: Columns, restarts: int, context: Context
) -> Point:
    """A point nearer the optimum over ``columns``, of which the last may be new to ``point``."""
    params = context.tuning.first_order
    conditioned = Conditioned(master, columns)
    master = conditioned.master
    columns = conditioned.columns
    primals = np.append(point.primals, np.zeros(columns.size - len(point.primals)))
    weight = point.primal_weight
    column_norms, row_norms = norms(columns, master.size)
    least, most = master.dual_range

    # An empty row's dual is known at once: the penalty if the row is violated, and else 0.
    dual_if_empty = np.where(master.lower > 0, least, np.where(master.upper < 0, most, 0.0))
    duals = np.where(row_norms > 0, conditioned.rewritten_duals(point.duals), dual_if_empty)
    row_norms = np.where(row_norms > 0, row_norms, 1.0)

    # Slow modes die out only in long runs, so many restarts are merged into two or three.
    merged = max(restarts // 2, 1)
    most_iterations = 1 + params.entries_between_polls // (1 + columns.entries)
    iterations = min(merged * params.iterations, most_iterations)
    for _ in range(restarts // merged):
        if context.control.stopped:
            break
        primal_steps = 1 / (weight * column_norms)
        dual_steps = weight / row_norms
        by_column = ColumnState(primals.copy(), primals.copy(), primal_steps, columns.values)
        by_row = RowState(
            anchors=duals.copy(),
            duals=duals.copy(),
            steps=dual_steps,
            activities=np.zeros(master.size),
            scaled_lower=dual_steps * master.lower,
            scaled_upper=dual_steps * master.upper,
            least=least,
            most=most,
        )
        _iterate(columns.matrix, by_column, by_row, iterations)
        primal_move = math.sqrt(np.sum((by_column.anchors - primals) ** 2 * column_norms))
        dual_move = math.sqrt(np.sum(((by_row.anchors - duals) / master.unit) ** 2 * row_norms))
        if primal_move > 1e-9 and dual_move > 1e-9:
            ratio = dual_move / primal_move
            weight = master.unit * _next_primal_weight(weight / master.unit, ratio, params)
        primals = by_column.anchors
        duals = by_row.anchors
    return Point(primals, conditioned.original_duals(duals), weight)


def _next_primal_weight(weight: float, ratio_of_moves: float, params: FirstOrderParams) -> float:
    """A geometric mean of the two, as in PDLP (Applegate and others, 2021)."""
    smoothing = params.primal_weight_smoothing
    wanted: float = weight ** (1 - smoothing) * ratio_of_moves**smoothing
    return min(max(wanted, params.least_primal_weight), params.most_primal_weight)
