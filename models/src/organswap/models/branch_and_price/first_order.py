"""Approximate solutions of the master, fast enough for national pools.

The method is the primal-dual hybrid gradient with the diagonal steps of Pock and Chambolle, and
restarted, reflected Halpern iteration (Lu and Yang). Its errors cannot spoil a bound, since
bounds come from pricing, which holds for any duals.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from organswap.models.branch_and_price.columns import Columns, Floats
from organswap.models.control import Control
from organswap.pool.compiled import kernel

ENTRIES_BETWEEN_POLLS = 100_000_000


@kernel
def _iterate(
    offsets: NDArray[np.uint32],
    vertices: NDArray[np.uint32],
    values: Floats,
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
            moved = max(0.0, y[vertex] + dual_steps[vertex] * (load[vertex] - 1))
            reflected = 2 * moved - y[vertex]
            y[vertex], load[vertex] = reflected + pull * (duals[vertex] - reflected), 0.0
            if is_last:
                duals[vertex] = moved


class FirstOrder:
    """Keeps its solution from one call to the next, while columns are added."""

    def __init__(self, size: int, unit: float, control: Control) -> None:
        self.shares = np.zeros(0)
        self.duals = np.zeros(size)
        self._balance = unit
        self._unit = unit
        self._control = control

    def improve(self, columns: Columns, iterations: int, restarts: int) -> None:
        """Move nearer the optimum over ``columns``, which begin with those of the last call."""
        self.shares = np.append(self.shares, np.zeros(columns.size - len(self.shares)))
        lengths = np.diff(columns.offsets)
        degrees = np.maximum(np.bincount(columns.vertices, minlength=len(self.duals)), 1)
        matrix = columns.offsets.astype(np.uint32), columns.vertices.astype(np.uint32)
        iterations = min(iterations, 1 + ENTRIES_BETWEEN_POLLS // (1 + len(columns.vertices)))
        for _ in range(restarts):
            if self._control.stopped:
                return
            shares, duals = self.shares.copy(), self.duals.copy()
            steps = 1 / (self._balance * lengths), self._balance / degrees
            _iterate(*matrix, columns.values, *steps, shares, duals, iterations)
            primal_move = math.sqrt(np.sum((shares - self.shares) ** 2 * lengths))
            dual_move = math.sqrt(np.sum((duals - self.duals) ** 2 * degrees))
            if primal_move > 1e-9 and dual_move > 1e-9 * self._unit:
                balance = math.sqrt(self._balance * dual_move / primal_move)
                self._balance = min(max(balance, 0.01 * self._unit), 100 * self._unit)
            self.shares, self.duals = shares, duals

    def value(self, columns: Columns) -> float:
        """The worth of the shares once scaled to fit: a lower bound on the master's optimum."""
        if not columns.size:
            return 0.0
        load = np.bincount(columns.vertices, self.shares[columns.owners], len(self.duals))
        crowding = np.maximum.reduceat(load[columns.vertices], columns.offsets[:-1])
        return float(np.sum(columns.values * self.shares / np.maximum(crowding, 1.0)))
