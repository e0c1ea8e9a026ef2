"""Approximate solutions of the master, fast enough for national pools.

The method is the primal-dual hybrid gradient with the diagonal steps of Pock and Chambolle, and
restarted, reflected Halpern iteration (Lu and Yang). Its errors cannot spoil a bound, since
bounds come from pricing, which holds for any duals.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Floats
from organswap.models.branch_and_price.columns import Columns
from organswap.models.control import Control
from organswap.pool.compiled import kernel

ITERATIONS = 100
ENTRIES_BETWEEN_POLLS = 100_000_000


@kernel
def _iterate(
    offsets: NDArray[np.uint32],
    vertices: NDArray[np.uint32],
    values: Floats,
    least: Floats,
    primal_steps: Floats,
    dual_steps: Floats,
    shares: Floats,
    duals: Floats,
    iterations: int,
) -> None:
    """Run from ``shares`` and ``duals``, which anchor the run and receive its result."""
    x, y, load = shares.copy(), duals.copy(), np.zeros(len(duals))
    for iteration in range(iterations):
        pull = 1.0 / (iteration + 2)
        is_last = iteration == iterations - 1
        for column in range(len(x)):
            low, high = offsets[column], offsets[column + 1]
            gain = values[column]
            for entry in range(low, high):
                gain -= y[vertices[entry]]
            moved = max(0.0, x[column] + primal_steps[column] * gain)
            reflected = 2 * moved - x[column]
            x[column] = reflected + pull * (shares[column] - reflected)
            if reflected != 0:
                for entry in range(low, high):
                    load[vertices[entry]] += reflected
            if is_last:
                shares[column] = moved
        for vertex in range(len(y)):
            moved = max(least[vertex], y[vertex] + dual_steps[vertex] * (load[vertex] - 1))
            reflected = 2 * moved - y[vertex]
            y[vertex], load[vertex] = reflected + pull * (duals[vertex] - reflected), 0.0
            if is_last:
                duals[vertex] = moved


class Point(NamedTuple):
    """Shares of columns and duals of vertices, with the ratio of dual to primal steps."""

    shares: Floats
    duals: Floats
    balance: float

    @classmethod
    def at(cls, duals: Floats, columns: Columns, unit: float) -> Point:
        """A start from good duals alone."""
        return cls(np.zeros(columns.size), duals, 0.2 * unit)

    def estimate(self, columns: Columns) -> float:
        """The Lagrangian here: no bound, but nearer the optimum than either objective."""
        gains = -columns.deficits(self.duals)[: len(self.shares)]
        return float(self.duals.sum() + np.sum(gains * self.shares))


def improve(
    point: Point, columns: Columns, least: Floats, unit: float, restarts: int, control: Control
) -> Point:
    """A point nearer the optimum over ``columns``, of which the last may be new to ``point``.

    ``least`` is each dual's lower limit: 0, or far below for a vertex that must be matched.
    """
    shares, duals, balance = point
    shares = np.append(shares, np.zeros(columns.size - len(shares)))
    lengths = np.diff(columns.offsets)
    degrees = np.bincount(columns.vertices, minlength=len(duals))
    duals, degrees = np.where(degrees > 0, duals, least), np.maximum(degrees, 1)
    matrix = columns.offsets.astype(np.uint32), columns.vertices.astype(np.uint32)
    iterations = min(ITERATIONS, 1 + ENTRIES_BETWEEN_POLLS // (1 + len(columns.vertices)))
    for _ in range(restarts):
        if control.stopped:
            break
        x, y = shares.copy(), duals.copy()
        steps = 1 / (balance * lengths), balance / degrees
        _iterate(*matrix, columns.values, least, *steps, x, y, iterations)
        primal_move = math.sqrt(np.sum((x - shares) ** 2 * lengths))
        dual_move = math.sqrt(np.sum((y - duals) ** 2 * degrees))
        if primal_move > 1e-9 and dual_move > 1e-9 * unit:
            balance = math.sqrt(balance * dual_move / primal_move)
            balance = min(max(balance, 0.01 * unit), 100 * unit)
        shares, duals = x, y
    return Point(shares, duals, balance)
