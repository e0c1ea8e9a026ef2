"""The shortest cycle through a candidate, and the shortest chain to them."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property, lru_cache

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from organswap.models.stating.arrays import Flags, Integers
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.network import Network
from organswap.pool.compiled import loop


class Tree:
    """The shortest paths from some vertices. A length is infinite where there is no path."""

    def __init__(self, graph: sparse.csr_array, roots: Sequence[int]) -> None:
        self.lengths = np.full(graph.shape[0], np.inf)
        self._before = np.full(graph.shape[0], -1)
        if roots:
            self.lengths, self._before, _ = csgraph.dijkstra(
                graph, indices=roots, unweighted=True, return_predecessors=True, min_only=True
            )

    def path(self, vertex: int) -> list[int]:
        """The vertices from a root to this one."""
        found = [vertex]
        while self._before[found[-1]] >= 0:
            found.append(int(self._before[found[-1]]))
        return found[::-1]


class Routes:
    """Searches in the graph of pairs and altruists. A length of 0 means that there is no route."""

    def __init__(self, network: Network) -> None:
        self.network = network
        arcs = network.pool.arcs
        ends = (network.vertex_of[arcs.donors].astype(np.int32), arcs.candidates)
        shape = (network.size, network.size)
        self._forward = sparse.csr_array((np.ones(len(arcs), np.bool_), ends), shape=shape)
        self._backward = self._forward.T.tocsr()
        self._marks = np.zeros((2, network.size), np.int64)
        self._queues = np.zeros((2, network.size + 1), np.int64)
        self._searches = 0
        self.leaving = lru_cache(1)(lambda row: Tree(self._forward, [row]))
        """The shortest paths from a candidate's pair."""
        self.reaching = lru_cache(1)(lambda row: Tree(self._backward, [row]))
        """The shortest paths to a candidate, each written backwards."""

    def takers(self, vertex: int) -> Integers:
        """The candidates to whom some donor of a vertex can give."""
        return _neighbours(self._forward, vertex)

    def givers(self, candidate: int) -> Integers:
        """The vertices of which some donor can give to a candidate."""
        return _neighbours(self._backward, candidate)

    def is_on_a_cycle(self, row: int) -> bool:
        """Whether a cycle of any length has the candidate."""
        return bool(self._on_a_cycle[row])

    def cycle_length(self, row: int, longest: int) -> int:
        """The fewest pairs in a cycle with the candidate, if that is ``longest`` or fewer."""
        if not self._on_a_cycle[row]:
            return 0
        self._searches += 1
        forward = (self._forward.indptr, self._forward.indices)
        backward = (self._backward.indptr, self._backward.indices)
        return int(
            _shortest_cycle(
                forward, backward, row, longest, self._marks, self._searches, self._queues
            )
        )

    def chain_length(self, row: int) -> int:
        """The fewest transplants in a chain that reaches the candidate."""
        steps = self.from_altruists.lengths[row]
        return int(steps) if np.isfinite(steps) else 0

    def exchange(self, row: int) -> Exchanges:
        """A shortest cycle or chain for a candidate who has one within the caps."""
        if self.cycle_length(row, self.network.max_cycle):
            return self.through([self.shortest_cycle(row)])
        return self.through([self.from_altruists.path(row)])

    def shortest_cycle(self, row: int) -> list[int]:
        """The vertices of a shortest cycle, from a candidate who is on one."""
        paths = self.leaving(row)
        givers = self.givers(row)
        return paths.path(int(givers[np.argmin(paths.lengths[givers])]))

    def through(self, paths: Sequence[Sequence[int]]) -> Exchanges:
        """The exchanges that visit these vertices in order, each by the first donor who can."""
        exchanges = []
        for path in paths:
            steps = list(zip(np.roll(path, 1), path, strict=True))
            is_chain = path[0] >= self.network.candidates
            exchanges.append([self.arc(*step) for step in (steps[1:] if is_chain else steps)])
        return self.network.exchanges(exchanges)

    def arc(self, vertex: int, candidate: int) -> int:
        """The position of the arc from the first of a vertex's donors who can give."""
        donors = np.flatnonzero(self.network.vertex_of == vertex)
        arcs = (self.network.pool.arcs.find(int(donor), candidate) for donor in donors)
        return next(arc for arc in arcs if arc is not None)

    @cached_property
    def _on_a_cycle(self) -> Flags:
        _, components = csgraph.connected_components(self._forward, connection="strong")
        shares_a_component = np.bincount(components)[components] > 1
        return np.asarray(shares_a_component | self._forward.diagonal())

    @cached_property
    def from_altruists(self) -> Tree:
        """The shortest chain to each vertex."""
        return Tree(self._forward, list(range(self.network.candidates, self.network.size)))


def _neighbours(graph: sparse.csr_array, vertex: int) -> Integers:
    return np.asarray(graph.indices[graph.indptr[vertex] : graph.indptr[vertex + 1]], np.int64)


@loop
def _shortest_cycle(
    forward: tuple[Integers, Integers],
    backward: tuple[Integers, Integers],
    start: int,
    longest: int,
    marks: Integers,
    stamp: int,
    queues: Integers,
) -> int:
    """The length of a shortest cycle through ``start``, or 0 if it would exceed ``longest``.

    One breadth-first search goes along the arcs and one against them, until they meet. Each round
    takes the smaller frontier one arc further, so a sparse graph is hardly explored. A vertex has
    been reached from a side if its mark there is ``stamp``, which spares clearing the marks.
    """
    for side in range(2):
        marks[side, start] = stamp
        queues[side, 0] = start
    # Each frontier is the part of its queue from the first of these places up to the second.
    ahead = (0, 1)
    behind = (0, 1)
    for length in range(1, longest + 1):
        side = 0 if ahead[1] - ahead[0] <= behind[1] - behind[0] else 1
        offsets, neighbours = forward if side == 0 else backward
        first, last = ahead if side == 0 else behind
        end = last
        for place in range(first, last):
            vertex = queues[side, place]
            for arc in range(offsets[vertex], offsets[vertex + 1]):
                neighbour = neighbours[arc]
                if marks[1 - side, neighbour] == stamp:
                    return length
                if marks[side, neighbour] != stamp:
                    marks[side, neighbour] = stamp
                    queues[side, end] = neighbour
                    end += 1
        if side == 0:
            ahead = (last, end)
        else:
            behind = (last, end)
    return 0
