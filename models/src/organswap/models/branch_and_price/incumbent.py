"""The best matching found so far, and the greedy rounding that feeds it."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price.columns import Columns, no_columns
from organswap.models.problem import Problem
from organswap.pool.compiled import kernel


@kernel
def _pack(offsets: Integers, vertices: NDArray[np.int32], order: Integers, size: int) -> Flags:
    """Take each column in turn unless it meets one already taken, or itself."""
    taken, used = np.zeros(len(offsets) - 1, np.bool_), np.zeros(size, np.bool_)
    for column in order:
        entry = low = offsets[column]
        while entry < offsets[column + 1] and not used[vertices[entry]]:
            used[vertices[entry]] = True
            entry += 1
        taken[column] = entry == offsets[column + 1]
        if not taken[column]:
            for undone in range(low, entry):
                used[vertices[undone]] = False
    return taken


def packed(columns: Columns, shares: Floats) -> Integers:
    """Disjoint columns of some value, taken greedily by descending share, and in that order."""
    order = np.argsort(-shares, kind="stable")
    order = order[columns.values[order] > 0]
    size = int(columns.vertices.max(initial=0)) + 1
    return order[_pack(columns.offsets, columns.vertices, order, size)[order]]


class Incumbent:
    """Disjoint columns, replaced only by better ones."""

    def __init__(self, problem: Problem) -> None:
        self.columns = no_columns()
        self.value = 0.0
        self._problem = problem

    @property
    def threshold(self) -> float:
        """No bound below this leaves room for a better matching."""
        return self._problem.above(self.value)

    @property
    def resolution(self) -> float:
        """The least difference in value that matters."""
        problem = self._problem
        return problem.step if problem.whole else problem.tolerance(self.value)

    def offer(self, columns: Columns) -> None:
        """Keep these disjoint columns if they are worth more."""
        value = math.fsum(columns.values)
        if value > self.value:
            self.columns, self.value = columns, value

    def round(self, columns: Columns, shares: Floats) -> None:
        """Offer the greedy packing of the columns by descending share."""
        self.offer(columns.take(packed(columns, shares)))
