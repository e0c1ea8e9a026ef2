"""The arcs that the programme lacks, and the bound that its duals give.

In a chain, an arc *gains* its value less what all rows charge it. The rows of flow, of length and
of cutsets charge no real chain more than nothing, so a chain's reduced cost is at most the gains of
its arcs. And a candidate takes at most one arc. So once each candidate's dual has been raised by
the most that an arc into them gains, no chain has a positive reduced cost.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.buffer import at
from organswap.models.engine.branch_and_price.pricing.prices import Pricing
from organswap.models.engine.flow.programme import FlowDuals
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import packed
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.precision import ROUNDOFF
from organswap.models.stating.scores import CHAIN
from organswap.pool.compiled import loop


class _Terms(NamedTuple):
    """An arc gains ``leave[tail] + sure[arc] + enter[head]``, and the dual of each cutset that
    it enters. ``around[head]`` is the sum of the duals of all the sets that hold its head."""

    leave: Floats
    sure: Floats
    enter: Floats
    around: Floats
    inside: Flags
    cutset_duals: Floats


class BestArcs(NamedTuple):
    """By vertex, the greatest gain of an arc and that arc; or 0 and -1, if no arc gains."""

    gains: Floats
    arcs: Integers


@loop
def _scan(
    offsets: Integers,
    heads: NDArray[np.int32],
    usable: Flags,
    terms: _Terms,
    entering: BestArcs,
    leaving: BestArcs,
) -> None:
    """Find the best arc into each vertex, and the best one out of it."""
    for tail in range(len(offsets) - 1):
        for arc in range(offsets[tail], offsets[tail + 1]):
            head = heads[arc]
            gain = terms.leave[tail] + at(terms.sure, arc) + terms.enter[head]
            if not usable[arc] or gain + terms.around[head] <= 0:
                continue
            for cutset in range(len(terms.cutset_duals)):
                if terms.inside[cutset, head] and not terms.inside[cutset, tail]:
                    gain += terms.cutset_duals[cutset]
            if gain > entering.gains[head]:
                entering.gains[head] = gain
                entering.arcs[head] = arc
            if gain > leaving.gains[tail]:
                leaving.gains[tail] = gain
                leaving.arcs[tail] = arc


@loop
def _spread(
    offsets: Integers, heads: NDArray[np.int32], usable: Flags, steps: Integers, queue: Integers
) -> None:
    """Breadth-first search from the vertices with 0 ``steps``, to those that still have -1."""
    queued = 0
    for vertex in range(len(steps)):
        if steps[vertex] == 0:
            queue[queued] = vertex
            queued += 1
    visited = 0
    while visited < queued:
        tail = queue[visited]
        visited += 1
        for arc in range(offsets[tail], offsets[tail + 1]):
            if usable[arc] and steps[heads[arc]] < 0:
                steps[heads[arc]] = steps[tail] + 1
                queue[queued] = heads[arc]
                queued += 1


def chain_arcs(graph: Graph, usable: Flags) -> Flags:
    """Those of the usable arcs that a chain of them can reach within the cap."""
    steps = np.where(np.arange(graph.size) < graph.candidates, -1, 0)
    _spread(graph.rows.offsets, graph.rows.heads, usable, steps, np.empty(graph.size, np.int64))
    can_give = (steps >= 0) & (steps < graph.max_chain)
    is_reached: Flags = np.repeat(can_give, np.diff(graph.rows.offsets))
    return usable & is_reached & np.not_equal(graph.tails, graph.rows.heads)


class ArcPricer:
    """Prices the arcs of a graph, as steps of chains."""

    def __init__(self, graph: Graph) -> None:
        self._graph = graph
        self._pricing = Pricing(graph)

    def price(
        self, master: Master, duals: FlowDuals, usable: Flags, floor: float
    ) -> tuple[Floats, Integers]:
        """By vertex, the raise that covers every chain; and arcs that gain more than ``floor``."""
        graph = self._graph
        prices = self._pricing.at(master, duals.rows)
        for_targets = np.bincount(duals.cutsets.targets, duals.cutset_duals, graph.size)
        enter = prices.enter + duals.potentials - duals.length - for_targets
        leave = prices.leave - duals.potentials
        once = prices.shapes[CHAIN, 1, 0] + graph.max_chain * duals.length
        leave[graph.candidates :] += once
        around = duals.cutset_duals @ duals.cutsets.inside
        terms = _Terms(leave, prices.sure, enter, around, duals.cutsets.inside, duals.cutset_duals)
        entering = BestArcs(np.zeros(graph.size), np.full(graph.size, -1))
        leaving = BestArcs(np.zeros(graph.size), np.full(graph.size, -1))
        _scan(graph.rows.offsets, graph.rows.heads, usable, terms, entering, leaving)

        # The prices are rounded up already. The margin is for the other terms, which go through
        # one addition for each cutset and a few more. An arc that comes near to gaining has no
        # term much larger than these together.
        sizes = np.abs(prices.enter) + np.abs(prices.leave).max() + abs(once) + entering.gains
        sizes += duals.potentials + duals.potentials.max() + 2 * (around + duals.length)
        margins = (12 + 2 * duals.cutsets.inside.sum(axis=0)) * ROUNDOFF * sizes
        margins[graph.candidates :] = 0.0
        found = np.append(
            entering.arcs[entering.gains > floor], leaving.arcs[leaving.gains > floor]
        )
        return entering.gains + margins, found


def flow_entry(duals: FlowDuals) -> dict[str, Any]:
    """The duals that only the chains have, as a certificate states them."""
    rows = zip(duals.cutset_duals.tolist(), *duals.cutsets, strict=True)
    return {
        "potentials": packed(duals.potentials),
        "length": duals.length,
        "cutsets": [
            [dual, int(target), np.flatnonzero(inside).tolist()] for dual, target, inside in rows
        ],
    }
