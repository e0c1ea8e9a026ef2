"""The best matching found so far, and the greedy rounding that feeds it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns, Matrix
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges
from organswap.models.stating.limits import Limit
from organswap.models.stating.scores import Score
from organswap.pool.compiled import loop


@loop
def _pack(matrix: Matrix, order: Integers, lower: Floats, upper: Floats, taken: Flags) -> None:
    """Take each column in turn unless it breaks a row further. Both ends fall by what is taken."""
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    for column in order:
        fits = True
        for entry in range(offsets[column], offsets[column + 1]):
            fits &= upper[vertices[entry]] > 0
        for entry in range(side_offsets[column], side_offsets[column + 1]):
            size = side_entries[entry]
            row = side_rows[entry]
            fits &= size <= upper[row] if size > 0 else size >= lower[row]
        if fits:
            taken[column] = True
            for entry in range(offsets[column], offsets[column + 1]):
                upper[vertices[entry]] = 0
            for entry in range(side_offsets[column], side_offsets[column + 1]):
                upper[side_rows[entry]] -= side_entries[entry]
                lower[side_rows[entry]] -= side_entries[entry]


def packed(master: Master, columns: Columns, primals: Floats, in_use: float = 0.5) -> Integers:
    """Disjoint columns, taken greedily by descending primal value, and in that order.

    One of no value is taken only if its primal is above ``in_use``, and some rows may need it.
    """
    is_useful = (columns.values > 0) | ((primals > in_use) & bool(master.sums))
    if master.objective.network.max_chain > 1:
        is_useful &= ~columns.exchanges.walks()
    order = np.flatnonzero(is_useful)
    order = order[np.argsort(-primals[order], kind="stable")]
    taken = np.zeros(columns.size, np.bool_)
    _pack(columns.matrix, order, master.lower.copy(), master.upper.copy(), taken)
    return order[taken[order]]


class Incumbent:
    """Disjoint exchanges within the side constraints, replaced only by better ones.

    Until there are any, ``value`` is below that of every matching.
    """

    def __init__(self, objective: Score, limits: Sequence[Limit]) -> None:
        self.objective = objective
        self.limits = limits
        self.exchanges: Exchanges | None = None
        self.value = -math.inf
        self.offer(NO_EXCHANGES)

    @cached_property
    def _least(self) -> float:
        """No matching is worth less."""
        return 0.0 if self.objective.oracle else -self.objective.times(-1.0).ceiling

    @property
    def threshold(self) -> float:
        """The cutoff: a bound below this rules out any better matching."""
        if self.exchanges is None:
            return self._least - (0 if self.objective.precision.whole else self.objective.typical)
        return self.objective.precision.above(self.value)

    @property
    def resolution(self) -> float:
        """The least difference in value that matters."""
        precision = self.objective.precision
        if precision.whole:
            return precision.step
        has_value = self.exchanges is not None and self.value != 0
        return precision.tolerance(abs(self.value) if has_value else self.objective.typical)

    def offer(self, exchanges: Exchanges) -> None:
        """Keep these disjoint exchanges if they are allowed, and worth more."""
        value = self.objective.total(exchanges)
        if value > self.value and all(limit.admits(exchanges) for limit in self.limits):
            self.exchanges = exchanges
            self.value = value

    def round(self, master: Master, columns: Columns, primals: Floats) -> None:
        """Offer the greedy packing of the columns by descending primal value."""
        chosen = packed(master, columns, primals)
        if columns.values[chosen].sum() > self.value:
            self.offer(columns.exchanges.take(chosen))
