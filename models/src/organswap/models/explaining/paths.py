"""Shortest paths among some of a pool's pairs, from which an exchange can be put together."""

from __future__ import annotations

from functools import cached_property
from itertools import pairwise

import numpy as np
from numpy.typing import NDArray
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from organswap.pool import Pool
from organswap.pool.arcs import positions_of
from organswap.pool.pool import ALTRUIST

Step = tuple[int, int]
"""A transplant, as the rows of its donor and its candidate."""


class Tree:
    """The shortest paths from some vertices. A length is infinite where there is no path."""

    def __init__(self, links: sparse.csr_array, roots: list[int]) -> None:
        self.lengths = np.full(links.shape[0], np.inf)
        self._before = np.full(links.shape[0], -1)
        if roots:
            self.lengths, self._before, _ = dijkstra(
                links, indices=roots, unweighted=True, min_only=True, return_predecessors=True
            )

    def path(self, vertex: int) -> list[int]:
        """The vertices from a root to this one."""
        found = [vertex]
        while self._before[found[-1]] >= 0:
            found.append(int(self._before[found[-1]]))
        return found[::-1]


class Paths:
    """A pool's graph. A vertex is a candidate with their donors, or after those an altruist.

    Args:
        pool: The pool.
        candidates: Whether each candidate may be on a path.
        donors: Whether each donor may.
    """

    def __init__(
        self, pool: Pool, candidates: NDArray[np.bool_], donors: NDArray[np.bool_]
    ) -> None:
        self.pool = pool
        self.candidates = candidates
        self.donors = donors & np.append(candidates, True)[pool.paired_with]
        count = len(pool.candidates)
        self.vertex_of = pool.paired_with.copy()
        self.vertex_of[pool.altruists] = count + np.arange(len(pool.altruists))
        tails = pool.arcs.donors
        is_open = self.donors[tails] & candidates[pool.arcs.candidates]
        ends = (self.vertex_of[tails[is_open]], pool.arcs.candidates[is_open])
        size = count + len(pool.altruists)
        self._links = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(size, size))

    @cached_property
    def _reversed(self) -> sparse.csr_array:
        return sparse.csr_array(self._links.T)

    @cached_property
    def from_altruists(self) -> Tree:
        """The shortest chain to each vertex."""
        is_free = self.donors & (self.pool.paired_with == ALTRUIST)
        return Tree(self._links, self.vertex_of[is_free].tolist())

    def leaving(self, candidate: int) -> Tree:
        """The shortest path from a pair to each vertex."""
        return Tree(self._links, [candidate])

    def reaching(self, candidate: int) -> Tree:
        """The shortest path from each vertex to a pair. Its paths are written backwards."""
        return Tree(self._reversed, [candidate])

    def shortest_cycle(self, candidate: int) -> list[Step]:
        """The transplants of a shortest cycle with a candidate; none if there is no cycle."""
        leaving = self.leaving(candidate)
        start, stop = self._reversed.indptr[candidate : candidate + 2]
        givers = self._reversed.indices[start:stop]
        givers = givers[np.isfinite(leaving.lengths[givers])]
        if not len(givers):
            return []
        last = int(givers[np.argmin(leaving.lengths[givers])])
        return self.steps([*leaving.path(last), candidate])

    def shortest_chain(self, candidate: int) -> list[Step]:
        """The transplants of a shortest chain to a candidate; none if there is no chain."""
        return self.steps(self.from_altruists.path(candidate))

    def steps(self, path: list[int]) -> list[Step]:
        """The transplants along some vertices, each by the first donor who can give."""
        steps = []
        for tail, head in pairwise(path):
            donors = np.flatnonzero(self.donors & (self.vertex_of == tail))
            can_give = positions_of(self.pool.arcs, donors, np.full(len(donors), head)) >= 0
            steps.append((int(donors[can_give][0]), head))
        return steps
