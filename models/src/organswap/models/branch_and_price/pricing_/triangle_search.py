"""Drives the bitset search over all candidates of a graph."""

from __future__ import annotations

import numpy as np

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.bits import random_state
from organswap.models.branch_and_price.columns import Shelf
from organswap.models.branch_and_price.paths import UNLIMITED, Request
from organswap.models.branch_and_price.triangles import Ranked, Taste, fill, search
from organswap.models.control import Control
from organswap.models.graph import Graph


class TriangleSearch:
    """Cycles of up to three in a uniform graph. A search that is stopped returns ``False``."""

    def __init__(self, graph: Graph, control: Control, rng: np.random.Generator) -> None:
        self.graph = graph
        self.control = control
        self.rng = rng
        self._last: tuple[Floats, Ranked] | None = None

    def _ranked(self, duals: Floats) -> Ranked:
        if self._last is not None and self._last[0] is duals:
            return self._last[1]
        size, rows = self.graph.candidates, self.graph.rows
        order = np.argsort(duals[:size], kind="stable")
        lengths = np.arange(4)
        values = lengths * rows.weights[0] * rows.chances[0] ** lengths
        ranked = Ranked(
            order.astype(np.int32),
            np.argsort(order),
            np.append(duals[order], np.inf),
            np.where(lengths <= self.graph.max_cycle, values, -np.inf),
            np.zeros((size, size // 64 + 1), np.int64),
            np.zeros((size, size // 64 + 1), np.int64),
            np.full(size, size),
            np.full(size, size),
            np.zeros(size, np.bool_),
        )
        fill(rows.offsets, rows.heads, ranked)
        self._last = duals, ranked
        return ranked

    def exact(self, wanted: Request, shelf: Shelf) -> bool:
        """Meet each cycle once, from its dearest candidate."""
        ranked = self._ranked(wanted.duals)
        taste = Taste(0.0, np.inf, ranked.ranks, np.zeros(1, np.uint64))
        thorough = wanted._replace(patience=UNLIMITED)
        return self._search(ranked, thorough, taste, np.arange(len(ranked.ranks)), True, shelf)

    def varied(
        self, wanted: Request, starts: Integers, margin: float, ceiling: float, shelf: Shelf
    ) -> bool:
        """Good cycles through each start, drawn at random among those within ``margin``."""
        ranked = self._ranked(wanted.duals)
        tie_ends = np.searchsorted(ranked.costs, ranked.costs + margin, "right")
        taste = Taste(float(margin), float(ceiling), tie_ends, random_state(self.rng))
        return self._search(ranked, wanted, taste, ranked.ranks[starts], False, shelf)

    def _search(
        self,
        ranked: Ranked,
        wanted: Request,
        taste: Taste,
        starts: Integers,
        leading: bool,
        shelf: Shelf,
    ) -> bool:
        free = np.full(ranked.gives.shape[1], 0 if leading else -1, np.int64)
        while len(starts):
            if self.control.stopped or shelf.overflowed:
                return False
            starts = starts[search(ranked, wanted, taste, starts, leading, free, shelf) :]
        return not shelf.overflowed
