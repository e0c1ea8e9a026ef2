"""Drives the bitset search over all candidates of a graph."""

from __future__ import annotations

import numpy as np

from organswap.models.arrays import Integers
from organswap.models.branch_and_price.bits import random_state
from organswap.models.branch_and_price.pricing.buffer import UNLIMITED, Request, first_arcs
from organswap.models.branch_and_price.pricing.prices import Prices
from organswap.models.branch_and_price.pricing.triangles import Found, Ranked, Ties, fill, search
from organswap.models.control import Control
from organswap.models.exchanges import Exchanges, offsets_of
from organswap.models.graph import Graph
from organswap.models.scores import CYCLE


class TriangleSearch:
    """Cycles of two and three at one set of prices, in a graph without parallel arcs.

    A search returns ``None`` if it is stopped, or finds more than it has room for.
    """

    def __init__(self, graph: Graph, prices: Prices, control: Control) -> None:
        self._graph, self._control = graph, control
        size, lengths = graph.candidates, np.arange(min(graph.max_cycle, 3) + 1)
        costs = -(prices.enter[:size] + prices.leave[:size] + prices.sure[0])
        order, values = np.argsort(costs, kind="stable"), np.full(4, -np.inf)
        values[lengths] = lengths * prices.risky[0] * prices.chances[0] ** lengths
        values[lengths] += prices.shapes[CYCLE, lengths, 0]
        self._ranked = Ranked(
            order,
            np.argsort(order),
            np.append(costs[order], np.inf),
            values,
            np.zeros((size, size // 64 + 1), np.int64),
            np.zeros((size, size // 64 + 1), np.int64),
            np.full(size, size),
            np.full(size, size),
        )
        fill(graph.rows.offsets, graph.rows.heads, self._ranked)

    def exact(self, wanted: Request, most: int) -> Exchanges | None:
        """Meet each cycle once, from its dearest candidate."""
        ties = Ties(0.0, np.inf, self._ranked.ranks, np.zeros(1, np.uint64))
        starts = np.arange(self._graph.candidates)
        return self._search(wanted._replace(patience=UNLIMITED), ties, starts, True, most)

    def varied(
        self,
        wanted: Request,
        starts: Integers,
        margin: float,
        ceiling: float,
        rng: np.random.Generator,
    ) -> Exchanges | None:
        """Good cycles through each start, drawn at random among those within ``margin``."""
        ranked = self._ranked
        ends = np.searchsorted(ranked.costs, ranked.costs + margin, "right")
        ties = Ties(float(margin), float(ceiling), ends, random_state(rng))
        return self._search(
            wanted, ties, ranked.ranks[starts], False, len(starts) * max(wanted.quota, 1)
        )

    def _search(
        self, wanted: Request, ties: Ties, starts: Integers, once: bool, most: int
    ) -> Exchanges | None:
        ranked, graph = self._ranked, self._graph
        free = np.full(ranked.gives.shape[1], 0 if once else -1, np.int64)
        costs = np.zeros(1 if wanted.quota == UNLIMITED else wanted.quota + 1)
        found = Found(np.empty((most, 3), np.int32), np.zeros(1, np.int64), costs)
        while len(starts) and found.count[0] >= 0 and not self._control.stopped:
            starts = starts[search(ranked, wanted, ties, starts, once, free, 0 * free, found) :]
        if len(starts) or found.count[0] < 0:
            return None
        cycles = found.cycles[: found.count[0]]
        vertices = ranked.vertices[cycles[cycles >= 0]].astype(np.int32)
        exchanges = Exchanges(offsets_of([3 - (cycles[:, 2] < 0)]), vertices, vertices.copy())
        first_arcs(graph.rows.offsets, graph.rows.heads, exchanges.tails, exchanges.arcs)
        return exchanges._replace(arcs=graph.positions[exchanges.arcs])
