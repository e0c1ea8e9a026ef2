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
"""The bitset kernels find cycles of up to this many vertices."""


class BitsetSearch:
    """Cycles of two to four at one set of prices, in a graph without parallel arcs.

    A search returns ``None`` if it is stopped, or finds more cycles than it may hold.
    """

    def __init__(self, graph: Graph, prices: Prices, control: Control) -> None:
        self._graph = graph
        self._control = control
        size = graph.candidates
        costs = -(prices.enter[:size] + prices.leave[:size] + prices.sure[0])
        costs[np.diff(graph.rows.offsets[: size + 1]) == 0] = np.inf
        order = np.argsort(costs, kind="stable")
        lengths = np.arange(min(graph.max_cycle, LONGEST) + 1)
        values = np.full(LONGEST + 1, -np.inf)
        values[lengths] = lengths * prices.risky[0] * prices.chances[0] ** lengths
        values[lengths] += prices.shapes[CYCLE, lengths, 0]
        self._ranked = Ranked(
            vertices=order,
            ranks=np.argsort(order),
            costs=np.append(costs[order], np.inf),
            values=values,
            gives=np.zeros((size, size // 64 + 1), np.int64),
            takes=np.zeros((size, size // 64 + 1), np.int64),
            first_gives=np.full(size, size),
            first_takes=np.full(size, size),
        )
        fill(graph.rows.offsets, graph.rows.heads, self._ranked)

    def exact(self, request: Request, most: int) -> Exchanges | None:
        """Meet each cycle once, from its costliest candidate."""
        no_ties = Ties(0.0, np.inf, self._ranked.ranks, np.zeros(1, np.uint64))
        starts = np.arange(self._graph.candidates)
        request = request._replace(step_limit=UNLIMITED)
        return self._search(request, no_ties, starts, most, once=True)

    def varied(
        self,
        request: Request,
        starts: Integers,
        margin: float,
        ceiling: float,
        rng: np.random.Generator,
    ) -> Exchanges | None:
        """Good cycles through each start, drawn at random among those within ``margin``."""
        ranked = self._ranked
        ends = np.searchsorted(ranked.costs, ranked.costs + margin, "right")
        ties = Ties(float(margin), float(ceiling), ends, random_state(rng))
        most = 2 * len(starts) * max(request.quota, 1)
        return self._search(request, ties, ranked.ranks[starts], most, once=False)

    def _search(
        self, request: Request, ties: Ties, starts: Integers, most: int, once: bool
    ) -> Exchanges | None:
        ranked = self._ranked
        words = ranked.gives.shape[1]
        uses = request.capacity.max(initial=0)
        reduced_costs = np.zeros(1 if request.quota == UNLIMITED else request.quota + 1)
        found = Found(np.empty((most, LONGEST), np.int32), np.zeros(1, np.int64), reduced_costs)
        kernels = [search_triangles]
        if self._graph.max_cycle > 3:
            kernels.append(search_squares)
        for kernel in kernels:
            free = np.full(words, 0 if once else -1)
            neighbours = np.zeros((4, words + 1), np.int64)
            waiting = starts
            while len(waiting) and found.filled[0] >= 0 and not self._control.stopped:
                done = kernel(ranked, request, ties, waiting, free, neighbours, found)
                waiting = waiting[done:]
            if len(waiting) or found.filled[0] < 0:
                return None
            if not once:  # cycles of four get a capacity of their own, and more steps
                request = request._replace(
                    capacity=np.full_like(request.capacity, uses),
                    step_limit=min(5 * request.step_limit, UNLIMITED),
                )
        return self._as_exchanges(found)

    def _as_exchanges(self, found: Found) -> Exchanges:
        graph = self._graph
        cycles = found.cycles[: found.filled[0]]
        vertices = self._ranked.vertices[cycles[cycles >= 0]].astype(np.int32)
        exchanges = Exchanges(offsets_of([(cycles >= 0).sum(axis=1)]), vertices, vertices.copy())
        first_arcs(graph.rows.offsets, graph.rows.heads, exchanges.tails, exchanges.arcs)
        return exchanges._replace(arcs=graph.positions[exchanges.arcs])
