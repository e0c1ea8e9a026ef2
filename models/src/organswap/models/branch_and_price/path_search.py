"""Drives the depth-first search over all starts of a graph."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.columns import Shelf
from organswap.models.branch_and_price.paths import (
    UNLIMITED,
    Incoming,
    Request,
    Tolls,
    chain_step,
    explore,
    transpose,
)
from organswap.models.control import Control
from organswap.models.graph import Graph

LEAST_REACH = 1e-100


def request(
    duals: Floats,
    floor: float,
    *,
    quota: int = 0,
    patience: int = UNLIMITED,
    uses: int = UNLIMITED,
) -> Request:
    """A request in which every vertex may be in ``uses`` of the exchanges found."""
    size = len(duals)
    room = np.full(size, uses, dtype=np.int64)
    excess, unfinished = np.zeros(size), np.zeros(size, np.bool_)
    return Request(duals, float(floor), quota, patience, False, room, excess, unfinished)


class PathSearch:
    """Cycles and chains of one graph. A search that is stopped returns ``False``."""

    def __init__(self, graph: Graph, control: Control) -> None:
        self.graph = graph
        self.control = control
        self.tolls = Tolls(np.zeros(graph.size, np.int64), np.zeros(0), 0.0)
        self._last: tuple[Floats, Floats] | None = None

    @cached_property
    def _top_chance(self) -> float:
        """The best chance of any arc, or 0 where no arc can fail."""
        chances = self.graph.rows.chances
        return 0.0 if chances.min() == 1 else max(float(chances.max()), np.finfo(float).tiny)

    @cached_property
    def _incoming(self) -> Incoming:
        rows = self.graph.rows
        worth = rows.weights
        if self._top_chance:  # a cycle has at least one other arc that must succeed
            worth = np.maximum(worth, 0) * rows.chances * self._top_chance
        count, top = len(rows.heads), float(worth.max(initial=0.0))
        offsets, tails = np.zeros(self.graph.size + 2, np.int64), np.empty(count, np.int32)
        incoming = Incoming(offsets, tails, worth.copy(), top)
        transpose(rows, worth, incoming)
        return incoming

    def cycles(self, wanted: Request, starts: Integers, shelf: Shelf) -> bool:
        """Search each candidate in turn for cycles that avoid the candidates before it."""
        ahead = np.full((self.graph.max_cycle, self.graph.size), -np.inf)
        return self._explore(self._incoming, wanted, starts, False, ahead, shelf)

    def chain_bounds(self, duals: Floats) -> Floats | None:
        """For each number of steps below the cap, a bound on the gain beyond each vertex.

        Gains are relative to the chance of reaching the vertex. That is at most the top chance to
        the power of its depth, so the duals beyond it weigh that much more.
        """
        if self._last is not None and self._last[0] is duals:
            return self._last[1]
        ahead = np.zeros((self.graph.max_chain, self.graph.size))
        for steps in range(1, len(ahead)):
            if self.control.stopped:
                return None
            reach = max((self._top_chance or 1.0) ** (len(ahead) - steps), LEAST_REACH)
            chain_step(self.graph.rows, duals / reach, ahead[steps - 1], ahead[steps])
            if reach == 1 and np.array_equal(ahead[steps - 1], ahead[steps]):
                ahead[steps:] = ahead[steps]
                break
        self._last = duals, ahead
        return ahead

    def chains(self, wanted: Request, starts: Integers, ahead: Floats, shelf: Shelf) -> bool:
        """Search for chains from the given altruists, of as many steps as ``ahead`` has rows."""
        unused = Incoming(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(1), 0.0)
        return self._explore(unused, wanted, starts, True, ahead, shelf)

    def _explore(
        self,
        incoming: Incoming,
        wanted: Request,
        starts: Integers,
        is_chain: bool,
        ahead: Floats,
        shelf: Shelf,
    ) -> bool:
        rows, closed = self.graph.rows, np.zeros(self.graph.size, dtype=np.bool_)
        while len(starts):
            if self.control.stopped or shelf.overflowed:
                return False
            setting = is_chain, closed, ahead, self._top_chance
            done = explore(rows, incoming, wanted, self.tolls, starts, *setting, shelf)
            starts = starts[done:]
        return not shelf.overflowed
