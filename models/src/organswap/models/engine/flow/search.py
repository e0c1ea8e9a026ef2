"""The search for long chains: patch the assignment problem's solution, then branch-and-cut."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.simplex import cost_scale
from organswap.models.engine.branch_and_price.pricing.graph_pricer import GraphPricer
from organswap.models.engine.branch_and_price.search import BranchAndPrice
from organswap.models.engine.flow.patching import Assignment, assign
from organswap.models.engine.flow.pricing import chain_arcs
from organswap.models.engine.flow.programme import Programme
from organswap.models.engine.flow.rounding import Rounding
from organswap.models.engine.flow.tree import FlowNode, FlowTree
from organswap.models.engine.journal import packed
from organswap.models.engine.polynomial.uncapped import duals_from_potentials
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import NO_EXCHANGES


class FlowSearch:
    """Improves the incumbent and the bound of a search for which ``suits_flow`` holds."""

    def __init__(self, search: BranchAndPrice, context: Context) -> None:
        self._search = search
        self._context = context
        self._params = context.tuning.flow
        self._graph = search.region.graph
        master = search.region.master(search.objective, context)
        self._master = replace(master, longest_column=self._graph.max_cycle)
        self._weights = search.objective.by_arc()[self._graph.positions]
        without_chains = replace(self._graph, max_chain=0)
        self._cycles = GraphPricer(without_chains, search.region.special, context)

    def run(self) -> None:
        """Search until the incumbent is proven or time is up; or until columns would do better."""
        search = self._search
        assignment = self._assign()
        if assignment is None:
            return
        if search.objective.shapes is None:
            proof = search.region.proof.continued()
            proof.step({"potentials": packed(assignment.profits)})
            search.offer_bound("assignment", assignment.bound, proof)
            search.assignment_duals = partial(
                duals_from_potentials, self._graph, self._weights, assignment.profits
            )
        altruists = self._graph.size - self._graph.candidates
        is_scarce = altruists * self._graph.max_chain < len(assignment.arcs)
        if is_scarce and self._graph.max_chain <= self._params.longest_column:
            return
        if self._favour_earlier_aims():
            assignment = self._assign()
        if assignment is not None:
            self._search_from(assignment, is_scarce)

    def _search_from(self, assignment: Assignment, is_scarce: bool) -> None:
        """Patch, and then branch. Chains are scarce if they cannot reach all whom it matches."""
        search = self._search
        unit = self._master.unit
        _, losses = assignment.priced(self._graph, self._weights)
        losses += self._context.rng.random(len(losses), np.float32) * (0.01 * unit)  # against ties
        promising = self._promising(assignment, losses, self._params.patched_arcs_per_vertex)
        rounding = Rounding(self._context, search.region, search.incumbent, self._weights, unit)
        for price in self._params.fault_prices[: 1 if is_scarce else None]:
            if is_scarce:
                rounding.fill_chains(NO_EXCHANGES, self._weights, promising, price)
            else:
                rounding.patch(assignment, promising, price)
            search.offer_bound("patching", search.bound, search.proof)
            if search.is_over:
                return
        if self._graph.max_cycle <= self._context.tuning.bracket.long_cap:
            first_arcs = self._promising(assignment, losses, self._params.first_arcs_per_vertex)
            self._branch_and_cut(
                first_arcs, partial(rounding.follow, is_kept=promising, is_scarce=is_scarce)
            )

    def _favour_earlier_aims(self) -> bool:
        """Add the earlier aims to the heuristics' weights, and say whether there were any.

        Patching knows of no rows. But it keeps an earlier optimum if that outweighs all else.
        """
        levels = [limit for limit in self._search.region.limits if limit.stated == (None, None)]
        factor = self._master.unit
        for level in reversed(levels):
            factor *= self._params.earlier_aim_factor
            earned = level.score.by_arc()[self._graph.positions]
            self._weights = self._weights + factor / level.score.typical * earned
        return bool(levels)

    def _assign(self) -> Assignment | None:
        accuracy = self._search.incumbent.resolution / 10
        return assign(self._graph, self._weights, accuracy, self._context)

    def _promising(self, assignment: Assignment, losses: Floats, per_vertex: int) -> Flags:
        """The assignment's arcs, each vertex's best two in and out, and the best of the rest."""
        graph = self._graph
        is_kept = np.zeros(len(losses), np.bool_)
        losses = losses.copy()
        for ends in (graph.tails, graph.rows.heads) * 2:
            least = np.full(graph.size, np.finfo(np.float64).max)
            np.minimum.at(least, ends, losses)
            is_least = losses == least[ends]
            is_kept |= is_least
            losses[is_least] = np.inf
        further = min(per_vertex * graph.size - int(np.count_nonzero(is_kept)), len(losses))
        if further > 0:
            is_kept[np.argpartition(losses, further - 1)[:further]] = True
        is_kept[assignment.arcs] = True
        return is_kept

    def _branch_and_cut(self, first_arcs: Flags, follow: Callable[..., None]) -> None:
        search = self._search
        context = self._context
        graph = self._graph
        scale = cost_scale(search.incumbent.resolution, self._master.unit)
        programme = Programme(graph, self._master, scale, context.control)
        programme.add_arcs(np.flatnonzero(first_arcs & chain_arcs(graph, np.ones_like(first_arcs))))
        root = FlowNode((), math.inf, search.region.proof.continued())
        tree = FlowTree(context, graph, self._cycles, programme, root, search.incumbent)
        stops_at_root = graph.max_chain <= min(self._params.longest_column, graph.candidates - 1)
        for is_at_optimum in tree.run():
            if is_at_optimum:
                prices = self._params.fault_prices
                follow(programme, tree.total_flows(), price=prices[tree.nodes % len(prices)])
            self._take_bound(tree, root)
            if search.is_over or (is_at_optimum and stops_at_root):
                return
        self._take_bound(tree, root)

    def _take_bound(self, tree: FlowTree, root: FlowNode) -> None:
        search = self._search
        search.nodes = tree.nodes
        search.flow_duals = tree.root_duals
        search.columns = tree.programme.cycles
        # A pruned node may still hold matchings worth anything less than the threshold.
        below_threshold = math.nextafter(search.incumbent.threshold, -math.inf)
        phase = "branching" if tree.nodes > 1 else "pricing"
        search.offer_bound(phase, max(tree.bound, below_threshold), root.proof)
