"""The shortest cycle through a candidate, and the shortest chain to them."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from organswap.models.arrays import Integers
from organswap.models.priorities.scores import Exchanges, Network


class Routes:
    """Breadth-first searches that take no notice of the caps. A length of 0 means no route."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._altruists = np.arange(network.graph.candidates, network.graph.size)

    def cycle_length(self, row: int) -> int:
        """The fewest pairs in a cycle with the candidate."""
        return int(self._distances(np.array([row]), row)[row])

    def chain_length(self, row: int) -> int:
        """The fewest transplants in a chain that reaches the candidate."""
        return int(self._from_altruists[row])

    def exchange(self, row: int) -> Exchanges:
        """A shortest cycle or chain for a candidate who has one within the caps."""
        network, sources = self.network, np.array([row])
        distances = self._distances(sources, row)
        if not 0 < distances[row] <= network.problem.max_cycle:
            sources, distances = self._altruists, self._from_altruists
        arcs, head = [], row
        for steps in reversed(range(distances[row])):
            tails = np.flatnonzero(distances == steps) if steps else sources
            tail = tails[np.argmax(network.linked[tails, head])]
            low, high = network.graph.rows.offsets[tail : tail + 2]
            arcs.append(low + np.searchsorted(network.heads[low:high], head))
            head = tail
        return network.in_rows([arcs[::-1]])

    @cached_property
    def _from_altruists(self) -> Integers:
        return self._distances(self._altruists)

    def _distances(self, sources: Integers, goal: int | None = None) -> Integers:
        """The fewest arcs from any source to each candidate. Stops at ``goal``."""
        linked = self.network.linked
        distances = np.zeros(linked.shape[1], dtype=np.int64)
        frontier, steps = sources, 1
        while len(frontier):
            if goal is not None and linked[frontier, goal].any():
                distances[goal] = steps
                break
            frontier = np.flatnonzero(linked[frontier].any(axis=0) & (distances == 0))
            distances[frontier] = steps
            steps += 1
        return distances
