"""Every matching of a small pool, by dynamic programming over its vertices.

Side constraints that must balance exactly leave a linear programme with many solutions and a pool
with few or none. A tree takes thousands of nodes to tell, where going through all takes a moment.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.limits import Limit
from organswap.models.stating.scores import Score

MOST_VERTICES = 64
"""A set of vertices is held in the bits of one word."""
ROUNDING = 1e-12
"""A sum may be off by this share of all that could go into it, and still count as within limits."""
NO_EXCHANGE = -1


class _Partial(NamedTuple):
    """Matchings of the exchanges whose first vertex is an early one.

    Attributes:
        taken: For each, the later vertices that it uses, as bits.
        totals: For each, its value and then its sum in each limit.
        before: The one at the vertex before from which it was made...
        added: ... by adding this exchange, or none.
    """

    taken: NDArray[np.uint64]
    totals: Floats
    before: Integers
    added: Integers

    def take(self, chosen: Integers) -> _Partial:
        return _Partial(
            self.taken[chosen], self.totals[chosen], self.before[chosen], self.added[chosen]
        )


def best_by_exhaustion(
    listed: Exchanges, objective: Score, limits: Sequence[Limit], most_steps: int
) -> list[Exchanges] | None:
    """The best matching within the limits, but for rounding, as a list of one.

    The list is empty if there is surely none. It is ``None`` if that takes over ``most_steps``.
    """
    in_use, numbers = np.unique(listed.vertices, return_inverse=True)
    if not 0 < len(in_use) <= MOST_VERTICES:
        return None
    bits = np.add.reduceat(np.uint64(1) << numbers.astype(np.uint64), listed.offsets[:-1])
    firsts = np.minimum.reduceat(numbers, listed.offsets[:-1])
    earned = np.column_stack([objective.of(listed), *(each.score.of(listed) for each in limits)])
    lowest, highest = _ranges(earned[:, 1:], firsts, len(in_use), limits)

    start = np.zeros(1, np.int64)
    layers = [_Partial(np.zeros(1, np.uint64), np.zeros((1, earned.shape[1])), start, start)]
    for vertex in range(len(in_use)):
        last = layers[-1]
        options = np.flatnonzero(firsts == vertex)
        most_steps -= len(last.taken) * len(options)
        if most_steps < 0:
            return None
        before, option = np.nonzero(last.taken[:, None] & bits[options] == 0)
        most_steps -= (len(before) + len(last.taken)) * earned.shape[1] * 10  # they are sorted
        if most_steps < 0:
            return None
        added = options[option]
        later = ~(np.uint64(1) << np.uint64(vertex))
        layer = _Partial(
            np.append(last.taken, last.taken[before] | bits[added]) & later,
            np.vstack([last.totals, last.totals[before] + earned[added]]),
            np.append(np.arange(len(last.taken)), before),
            np.append(np.full(len(last.taken), NO_EXCHANGE), added),
        )
        sums = layer.totals[:, 1:]
        may_do = np.all((lowest[vertex] <= sums) & (sums <= highest[vertex]), axis=1)
        if not may_do.any():
            return []
        layers.append(_undominated(layer.take(np.flatnonzero(may_do))))

    place = np.argmax(layers[-1].totals[:, 0])
    chosen = []
    for layer in layers[:0:-1]:
        if layer.added[place] != NO_EXCHANGE:
            chosen.append(layer.added[place])
        place = layer.before[place]
    return [listed.take(np.array(chosen, np.int64))]


def _ranges(
    sums: Floats, firsts: Integers, vertices: int, limits: Sequence[Limit]
) -> tuple[Floats, Floats]:
    """By vertex and limit, the sums from which the later exchanges could still lead within it."""
    most, least = np.zeros((2, vertices, len(limits)))
    np.maximum.at(most, firsts, sums)
    np.minimum.at(least, firsts, sums)
    leeway = ROUNDING * (most - least).sum(axis=0) + [limit.leeway for limit in limits]
    lower = np.array([limit.lower for limit in limits]) - leeway
    upper = np.array([limit.upper for limit in limits]) + leeway
    most_to_come = most.sum(axis=0) - most.cumsum(axis=0)
    least_to_come = least.sum(axis=0) - least.cumsum(axis=0)
    return lower - most_to_come, upper - least_to_come


def _undominated(layer: _Partial) -> _Partial:
    """Of the matchings that agree in the vertices taken and in every sum, the best."""
    layer = layer.take(np.lexsort([-layer.totals[:, 0], *layer.totals[:, 1:].T, layer.taken]))
    differs = np.any(layer.totals[1:, 1:] != layer.totals[:-1, 1:], axis=1)
    differs |= layer.taken[1:] != layer.taken[:-1]
    return layer.take(np.flatnonzero(np.append(True, differs)))
