"""Turns assignments, and solutions of the linear programme, into matchings for the incumbent."""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent, packed
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.flow.patching import Assignment, assign, patched
from organswap.models.engine.flow.programme import Programme
from organswap.models.engine.graph import Graph
from organswap.models.engine.greedy import filled_greedily
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated


class Rounding:
    """The heuristics of the search for long chains. Weights are by arc of the region's graph."""

    def __init__(
        self, context: Context, region: Region, incumbent: Incumbent, weights: Floats, unit: float
    ) -> None:
        self._context = context
        self._params = context.tuning.flow
        self._region = region
        self._graph = region.graph
        self._incumbent = incumbent
        self._weights = weights
        self._unit = unit

    def patch(self, assignment: Assignment, is_kept: Flags, price: float) -> None:
        """Patch the best assignment, with some arcs that include its own."""
        within = assignment._replace(arcs=np.searchsorted(np.flatnonzero(is_kept), assignment.arcs))
        graph = self._graph.keeping(is_kept)
        self._offer(self._patched(graph, self._weights[is_kept], within, price, self._context))

    def follow(
        self, programme: Programme, flows: Floats, is_kept: Flags, price: float, is_scarce: bool
    ) -> None:
        """Patch the assignment that keeps closest to a solution, which has these ``flows``."""
        step_price = programme.duals.length
        weights = self._weights - step_price + self._params.flow_weight * self._unit * flows
        is_kept = is_kept | (flows > 0)
        if is_scarce or step_price > 0:
            # The assignment cannot tell a step of a chain, which is scarce, from one of a cycle.
            chosen = packed(programme.master, programme.cycles, programme.shares)
            chosen = chosen[programme.shares[chosen] > self._params.cycle_share]
            self.fill_chains(programme.cycles.exchanges.take(chosen), weights, is_kept, price)
            return
        graph = self._graph.keeping(is_kept)
        assignment = self._assign(graph, weights[is_kept])
        if assignment is not None:
            self._offer(self._patched(graph, weights[is_kept], assignment, price, self._context))

    def fill_chains(
        self, settled: Exchanges, weights: Floats, is_kept: Flags, price: float
    ) -> None:
        """Add to some exchanges, where chains should all be as long as the cap allows.

        Patching seldom makes them so even. So those that reach the cap are settled, and all that
        is left is assigned afresh, until no further one does.
        """
        whole = self._graph
        tuning = self._context.tuning.changed(
            flow={"most_exclusions": self._params.scarce_exclusions}
        )
        context = self._context._replace(tuning=tuning)
        while True:
            is_free = np.bincount(settled.vertices, minlength=whole.size) == 0
            is_kept = is_kept & is_free[whole.tails] & is_free[whole.rows.heads]
            graph = whole.keeping(is_kept)
            assignment = self._assign(graph, weights[is_kept])
            rest = NO_EXCHANGES
            if assignment is not None:
                rest = self._patched(graph, weights[is_kept], assignment, price, context)
            is_full = rest.are_chains & (rest.lengths > whole.max_chain)
            if not is_full.any():
                self._offer(concatenated([settled, rest]))
                return
            settled = concatenated([settled, rest.take(is_full)])

    def _assign(self, graph: Graph, weights: Floats) -> Assignment | None:
        return assign(graph, weights, 0.01 * self._unit, self._context)

    def _patched(
        self, graph: Graph, weights: Floats, assignment: Assignment, price: float, context: Context
    ) -> Exchanges:
        steps = patched(graph, weights, assignment, price * self._unit, context)
        network = self._incumbent.objective.network
        return network.exchanges(graph.positions[each] for each in steps)

    def _offer(self, exchanges: Exchanges) -> None:
        incumbent = self._incumbent
        objective = incumbent.objective
        incumbent.offer(exchanges.take(objective.of(exchanges) > 0))
        incumbent.offer(exchanges)  # a side constraint may need the others
        if self._graph.max_chain < self._graph.candidates:  # the cap may have cut some off
            for filled in filled_greedily(self._region, objective, exchanges, self._context):
                incumbent.offer(filled)
