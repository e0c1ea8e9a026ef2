"""The shortest cycle through a candidate, and the shortest chain to them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from organswap.models.stating.arrays import Integers
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.network import Network


class Routes:
    """Breadth-first searches that take no notice of the caps. A length of 0 means no route."""

    def __init__(self, network: Network) -> None:
        self.network = network
        self._altruists = np.arange(network.candidates, network.size)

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
        if not 0 < distances[row] <= network.max_cycle:
            sources, distances = self._altruists, self._from_altruists
        path = [row]
        for steps in reversed(range(distances[row])):
            tails = np.flatnonzero(distances == steps) if steps else sources
            path.insert(0, int(tails[np.argmax(network.linked[tails, path[0]])]))
        return self.through([path[1:] if path[0] == row else path])

    def through(self, paths: Sequence[Sequence[int]]) -> Exchanges:
        """The exchanges that visit these vertices in order, each by the first donor who can."""
        network, exchanges = self.network, []
        for path in paths:
            steps = [*zip(np.roll(path, 1), path, strict=True)][
                int(path[0] >= network.candidates) :
            ]
            arcs = (
                (
                    network.pool.arcs.find(int(donor), head)
                    for donor in np.flatnonzero(network.vertex_of == tail)
                )
                for tail, head in steps
            )
            exchanges.append([next(arc for arc in each if arc is not None) for each in arcs])
        return network.exchanges(exchanges)

    @cached_property
    def _from_altruists(self) -> Integers:
        return self._distances(self._altruists)

    def _distances(self, sources: Integers, goal: int | None = None) -> Integers:
        """The fewest arcs from any source to each candidate. Stops at ``goal``."""
        linked = self.network.linked[:, : self.network.candidates]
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
