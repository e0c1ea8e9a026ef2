"""The search for long chains: patch the assignment problem's solution, then branch-and-cut."""

from __future__ import annotations

import math
from dataclasses import replace
from functools import partial

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.local_search import LocalSearch
from organswap.models.engine.branch_and_price.master.simplex import cost_scale
from organswap.models.engine.branch_and_price.pricing.graph_pricer import GraphPricer
from organswap.models.engine.branch_and_price.search import BranchAndPrice
from organswap.models.engine.flow.patching import Assignment, assign, patched
from organswap.models.engine.flow.pricing import chain_arcs
from organswap.models.engine.flow.programme import Programme
from organswap.models.engine.flow.tree import FlowNode, FlowTree
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import packed
from organswap.models.engine.polynomial.uncapped import duals_from_potentials
from organswap.models.stating.arrays import Flags, Floats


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
        assignment = self._assign(self._graph, self._weights)
        if assignment is None:
            return
        if search.objective.shapes is None:
            proof = search.region.proof.continued()
            proof.step({"potentials": packed(assignment.profits)})
            search.offer_bound("assignment", assignment.bound, proof)
            search.assignment_duals = partial(
                duals_from_potentials, self._graph, self._weights, assignment.profits
            )
        is_short_of_altruists = self._is_short_of_altruists(assignment)
        if is_short_of_altruists and self._graph.max_chain <= self._params.longest_column:
            return

        if self._favour_earlier_aims():
            assignment = self._assign(self._graph, self._weights)
            if assignment is None:
                return
        duals, losses = assignment.priced(self._graph, self._weights)
        losses += self._context.rng.random(len(losses), np.float32) * (0.01 * self._master.unit)
        if not is_short_of_altruists:
            self._patch_in_turn(assignment, losses)
        if self._graph.max_chain > self._params.longest_column:
            self._anneal(duals)
        has_short_cycles = self._graph.max_cycle <= self._context.tuning.bracket.long_cap
        if has_short_cycles and not search.is_over:
            first_arcs = self._promising(assignment, losses, self._params.first_arcs_per_vertex)
            self._branch_and_cut(first_arcs)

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

    def _is_short_of_altruists(self, assignment: Assignment) -> bool:
        """Whether chains within the cap could not make even the assignment's transplants."""
        graph = self._graph
        return (graph.size - graph.candidates) * graph.max_chain < len(assignment.arcs)

    def _assign(self, graph: Graph, weights: Floats) -> Assignment | None:
        return assign(graph, weights, self._search.incumbent.resolution / 10, self._context)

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

    def _patch_in_turn(self, assignment: Assignment, losses: Floats) -> None:
        is_kept = self._promising(assignment, losses, self._params.patched_arcs_per_vertex)
        graph = self._graph.keeping(is_kept)
        arcs = np.searchsorted(np.flatnonzero(is_kept), assignment.arcs)
        for price in self._params.fault_prices:
            self._patch(graph, self._weights[is_kept], assignment._replace(arcs=arcs), price)
            if self._search.is_over:
                return

    def _patch(self, graph: Graph, weights: Floats, assignment: Assignment, price: float) -> None:
        search = self._search
        steps = patched(graph, weights, assignment, price * self._master.unit, self._context)
        exchanges = search.objective.network.exchanges(graph.positions[each] for each in steps)
        search.incumbent.offer(exchanges.take(search.objective.of(exchanges) > 0))
        search.incumbent.offer(exchanges)  # a side constraint may need the others
        search.offer_bound("patching", search.bound, search.proof)

    def _branch_and_cut(self, first_arcs: Flags) -> None:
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
                self._follow(tree)
                is_due = tree.nodes.bit_count() == 1  # ever more seldom, or the tree would starve
                if is_due and tree.root_duals is not None and not stops_at_root:
                    self._anneal(tree.root_duals)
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

    def _follow(self, tree: FlowTree) -> None:
        """Patch the assignment that keeps closest to the programme's solution."""
        params = self._params
        flows = tree.total_flows()
        is_kept = flows > 0
        is_kept[tree.programme.arcs] = True
        graph = self._graph.keeping(is_kept)
        weights = (self._weights + params.flow_weight * self._master.unit * flows)[is_kept]
        if (assignment := self._assign(graph, weights)) is not None:
            price = params.fault_prices[tree.nodes % len(params.fault_prices)]
            self._patch(graph, weights, assignment, price)

    def _anneal(self, duals: Floats) -> None:
        """Under a cap that patching cannot keep without much loss, anneal while that helps."""
        search = self._search
        master = self._master
        tuning = self._context.tuning
        gap = search.bound - search.incumbent.value
        is_within_reach = self._graph.max_chain < min(
            tuning.rerouting.longest, self._graph.candidates
        )
        if not is_within_reach or not tuning.local_search.enabled or master.sums:
            return
        if gap < self._params.annealing_gap * master.unit or search.is_over:
            return
        count = tuning.local_search.columns_per_vertex * master.vertices
        columns = master.distinct(self._cycles.sample(master, duals, gap, count))
        local_search = LocalSearch(self._context, master, columns, duals, gap, self._graph)
        while not local_search.is_stale and not search.is_over:
            search.incumbent.offer(local_search.run(search.incumbent.threshold, search.bound))
            search.offer_bound("improving", search.bound, search.proof)
