"""Looks for exchanges among the people whom a matching leaves out.

Any that it finds could be added to the matching, so they may refute a bound that nothing confirms.
The search is brief, and proves nothing by finding none.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import islice

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from organswap.models.proof.checker.listed import Listed
from organswap.models.proof.checker.question import Array, Question, Sum
from organswap.pool import Matching

ARCS_A_START = 20_000
"""The most arcs that are tried from one vertex."""
ARCS_IN_ALL = 3_000_000
"""The most arcs that are tried in all, which takes about a second."""
EXCHANGES_A_START = 200
"""The best of this many exchanges through a vertex is taken."""


def gain_among_leftovers(graph: Question, objective: Sum, matching: Matching) -> float:
    """What some disjoint exchanges among the unmatched candidates and altruists are worth."""
    taken = Listed.of(graph, [each.arcs(graph.pool) for each in matching.exchanges])
    is_free = np.ones(graph.size, np.bool_)
    is_free[taken.members[1]] = False
    gain = 0.0
    for kind, usable in (("cycle", _on_cycles(graph, is_free)), ("chain", _among(graph, is_free))):
        search = _Search(graph, usable, is_free)
        is_altruist = np.arange(graph.size) >= graph.candidates
        for start in np.flatnonzero(is_altruist == (kind == "chain")).tolist():
            found = list(islice(search.exchanges_from(start), EXCHANGES_A_START))
            if not found:
                continue
            values = Listed.of(graph, found).values(objective).sums
            if values.max() > 0:
                gain += float(values.max())
                is_free[graph.heads[found[int(values.argmax())]]] = False
    return gain


def _among(graph: Question, is_free: Array) -> Array:
    """The arcs between free vertices."""
    return np.flatnonzero(is_free[graph.tails] & is_free[graph.heads])


def _on_cycles(graph: Question, is_free: Array) -> Array:
    """The arcs that lie on some cycle of free vertices, however long."""
    arcs = _among(graph, is_free)
    tails = graph.tails[arcs]
    heads = graph.heads[arcs]
    links = sparse.csr_array((np.ones(len(arcs)), (tails, heads)), (graph.size, graph.size))
    components = connected_components(links, connection="strong")[1] if len(arcs) else is_free
    return np.asarray(arcs[components[tails] == components[heads]])


class _Search:
    """A depth-first search along some arcs, through the vertices that are still free."""

    def __init__(self, graph: Question, arcs: Array, is_free: Array) -> None:
        self._graph = graph
        self._is_free = is_free
        self._arcs = arcs[np.argsort(graph.tails[arcs], kind="stable")]
        self._offsets = np.searchsorted(graph.tails[self._arcs], np.arange(graph.size + 1))
        self._tries_left = ARCS_IN_ALL

    def exchanges_from(self, start: int) -> Iterator[list[int]]:
        """Chains from an altruist or cycles through a candidate, each as its arcs."""
        is_chain = start >= self._graph.candidates
        cap = self._graph.max_chain if is_chain else self._graph.max_cycle
        if not cap or not self._is_free[start]:
            return
        stop_at = max(self._tries_left - ARCS_A_START, 0)
        path: dict[int, int] = {}  # each vertex so far, with the arc that enters it
        untried = [self._out_of(start)]
        while untried and self._tries_left > stop_at:
            step = next(untried[-1], None)
            if step is None:
                untried.pop()
                if path:
                    path.popitem()
                continue
            self._tries_left -= 1
            arc, head = step
            if head in path or not self._is_free[head]:
                continue
            if is_chain or head == start:
                yield [*path.values(), arc]
            if head != start and len(path) + 1 < cap:
                path[head] = arc
                untried.append(self._out_of(head))

    def _out_of(self, vertex: int) -> Iterator[tuple[int, int]]:
        arcs = self._arcs[self._offsets[vertex] : self._offsets[vertex + 1]]
        return zip(arcs.tolist(), self._graph.heads[arcs].tolist(), strict=True)
