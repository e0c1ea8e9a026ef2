"""Drives the bitset search over all candidates of a graph."""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.bits import random_state
from organswap.models.engine.branch_and_price.pricing.bitsets import (
    Found,
    Ranked,
    Ties,
    fill,
    search_triangles,
)
from organswap.models.engine.branch_and_price.pricing.buffer import UNLIMITED, Request, first_arcs
from organswap.models.engine.branch_and_price.pricing.prices import Prices
from organswap.models.engine.branch_and_price.pricing.squares import search_squares
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Integers
from organswap.models.stating.exchanges import Exchanges, offsets_of
from organswap.models.stating.scores import CYCLE

LONGEST = 4
"""Of the cycles that bitsets find."""


class BitsetSearch:
    """Cycles of two to four at one set of prices, in a graph without parallel arcs.

    A search returns ``None`` if it is stopped, or finds more than it has room for.
    """

    def __init__(self, graph: Graph, prices: Prices, control: Control) -> None:
        self._graph, self._control = graph, control
        size, lengths = graph.candidates, np.arange(min(graph.max_cycle, LONGEST) + 1)
        costs = -(prices.enter[:size] + prices.leave[:size] + prices.sure[0])
        costs[np.diff(graph.rows.offsets[: size + 1]) == 0] = np.inf
        order, values = np.argsort(costs, kind="stable"), np.full(LONGEST + 1, -np.inf)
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
            wanted, ties, ranked.ranks[starts], False, 2 * len(starts) * max(wanted.quota, 1)
        )

    def _search(
        self, wanted: Request, ties: Ties, starts: Integers, once: bool, most: int
    ) -> Exchanges | None:
        ranked, graph, uses = self._ranked, self._graph, wanted.room.max(initial=0)
        words, costs = (
            ranked.gives.shape[1],
            np.zeros(1 if wanted.quota == UNLIMITED else wanted.quota + 1),
        )
        found = Found(np.empty((most, LONGEST), np.int32), np.zeros(1, np.int64), costs)
        for search in (search_triangles, search_squares)[: 1 + (graph.max_cycle > 3)]:
            free, ends, left = (
                np.full(words, 0 if once else -1),
                np.zeros((4, words + 1), np.int64),
                starts,
            )
            while len(left) and found.filled[0] >= 0 and not self._control.stopped:
                left = left[search(ranked, wanted, ties, left, free, ends, found) :]
            if len(left) or found.filled[0] < 0:
                return None
            if not once:
                wanted = wanted._replace(
                    room=np.full_like(wanted.room, uses),
                    patience=min(5 * wanted.patience, UNLIMITED),
                )
        cycles = found.cycles[: found.filled[0]]
        vertices = ranked.vertices[cycles[cycles >= 0]].astype(np.int32)
        exchanges = Exchanges(offsets_of([(cycles >= 0).sum(axis=1)]), vertices, vertices.copy())
        first_arcs(graph.rows.offsets, graph.rows.heads, exchanges.tails, exchanges.arcs)
        return exchanges._replace(arcs=graph.positions[exchanges.arcs])
