"""The pool as a directed graph with one vertex for each candidate and each altruist."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.network import Network, compact
from organswap.models.stating.problem import Problem


class Rows(NamedTuple):
    """Compressed rows for kernels. ``weights`` or ``chances`` of length one hold for all arcs."""

    offsets: Integers
    heads: NDArray[np.int32]
    weights: Floats
    chances: Floats


@dataclass(frozen=True, eq=False)
class Graph:
    """Candidates are vertices ``0 .. candidates - 1`` in the pool's order; altruists follow.

    Heads ascend within a row. Two arcs are parallel where two donors of one candidate can give
    to the same other. ``positions`` is each arc's place in ``pool.arcs``.
    """

    rows: Rows
    positions: NDArray[np.int32]
    candidates: int
    max_cycle: int
    max_chain: int
    has_parallel_arcs: bool = False

    @classmethod
    def of(cls, problem: Problem, every_donor: bool = False) -> Graph:
        """The problem's graph. Unless ``every_donor``, only the arcs that an optimum may need.

        Those are the best of each set of parallel arcs, less any that is sure to fail or whose loss
        no exchange can make up. Some files forbid arcs that way, and the numbers would upset the
        scale of the others.
        """
        graph = cls._by_vertex(problem.network, *_columns(problem), every_donor)
        weights, chances = graph.rows[2:]
        useful = (weights >= -graph.candidates * weights.max(initial=0.0)) & (chances > 0)
        return graph if every_donor or graph.uniform or useful.all() else graph.keeping(useful)

    @classmethod
    def bare(cls, network: Network, every_donor: bool, plain: Problem | None = None) -> Graph:
        """The arcs without their values; unless ``every_donor``, one of each set of parallel arcs.

        Where the objective of a ``plain`` problem is all that counts, that is the best one, and
        arcs that are sure to fail are left out.
        """
        weights, chances = (np.ones(1), np.ones(1)) if plain is None else _columns(plain)
        graph = cls._by_vertex(network, weights, chances, every_donor)
        if len(graph.positions) and not graph.rows.chances.all():
            graph = graph.keeping(np.broadcast_to(graph.rows.chances > 0, graph.positions.shape))
        return replace(graph, rows=graph.rows._replace(weights=np.ones(1), chances=np.ones(1)))

    @classmethod
    def _by_vertex(
        cls, network: Network, weights: Floats, chances: Floats, every_donor: bool
    ) -> Graph:
        arcs = network.pool.arcs
        vertex = network.vertex_of
        size = network.size
        graph = cls(
            Rows(arcs.offsets, arcs.candidates, weights, chances),
            np.arange(len(arcs), dtype=np.int32),
            network.candidates,
            network.max_cycle,
            network.max_chain,
        )
        if np.array_equal(vertex, np.arange(size)):
            return graph

        # The rows of a candidate's several donors are merged, by sorting on tail and head.
        keys = np.repeat(vertex << 32, np.diff(arcs.offsets)) | graph.rows.heads
        order = np.argsort(keys, kind="stable")
        keys = keys[order]
        varying = [column for column in graph.rows[2:] if len(column) > 1]
        if len(keys) and not every_donor and len(varying) < 2:  # else no arc is best for all uses
            chosen = _best_of_each(keys, varying[0][order] if varying else None)
            keys = keys[chosen]
            order = order[chosen]
        graph = replace(graph, has_parallel_arcs=bool(np.any(keys[1:] == keys[:-1])))
        return graph._with_arcs(np.searchsorted(keys, np.arange(size + 1) << 32), order)

    def _with_arcs(self, offsets: Integers, arcs: Integers) -> Graph:
        weights, chances = (c if len(c) == 1 else _padded(c[arcs]) for c in self.rows[2:])
        rows = Rows(offsets, self.rows.heads[arcs], weights, chances)
        return replace(self, rows=rows, positions=self.positions[arcs])

    def keeping(self, kept: Flags) -> Graph:
        """The same vertices with only the marked arcs."""
        arcs = np.flatnonzero(kept)
        return self._with_arcs(np.searchsorted(arcs, self.rows.offsets), arcs)

    @property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.rows.offsets) - 1

    @property
    def uniform(self) -> bool:
        """Whether all arcs are alike, so that an exchange's length gives its value."""
        return len(self.rows.weights) == len(self.rows.chances) == 1

    @cached_property
    def tails(self) -> NDArray[np.int32]:
        """The vertex that each arc leaves."""
        return np.repeat(np.arange(self.size, dtype=np.int32), np.diff(self.rows.offsets))


def _columns(problem: Problem) -> tuple[Floats, Floats]:
    is_sure = problem.score.risky is None
    return compact(problem.weights), np.ones(1) if is_sure else problem.network.chances


def _padded(column: Floats) -> Floats:
    return column if len(column) else np.ones(1)


def _best_of_each(keys: Integers, worth: Floats | None) -> Integers:
    """In each run of equal keys, the first place that is worth the most."""
    starts = np.flatnonzero(np.diff(keys, prepend=-1))
    if worth is None:
        return starts
    most = np.repeat(np.maximum.reduceat(worth, starts), np.diff(starts, append=len(keys)))
    best = np.flatnonzero(worth == most)
    return best[np.searchsorted(best, starts)]
