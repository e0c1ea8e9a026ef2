"""Branch-and-cut on the flow of chains, with cycles and arcs priced at every node."""

from __future__ import annotations

import heapq
import math
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer, Restriction
from organswap.models.engine.branch_and_price.tree.branching import (
    ANY_DONOR,
    INTEGRALITY_TOLERANCE,
    Arc,
)
from organswap.models.engine.flow.cutsets import violated_cutsets
from organswap.models.engine.flow.pricing import ArcPricer, chain_arcs, flow_entry
from organswap.models.engine.flow.programme import Programme
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.trails import trails


class Closing(Restriction):
    """Forbids the arcs that are marked by their positions in the pool."""

    def __init__(self, is_closed: Flags) -> None:
        self._is_closed = is_closed

    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        return self._is_closed[arcs]


@dataclass
class FlowNode:
    """The matchings that keep some decisions on arcs, with a bound and its proof."""

    decisions: tuple[Arc, ...]
    bound: float
    proof: Proof

    def __lt__(self, other: FlowNode) -> bool:
        """A heap then gives the highest bound first."""
        return self.bound > other.bound


class FlowTree:
    """Dives from the open node of the highest bound, until none could beat the incumbent.

    Attributes:
        programme: The linear programme, which is at the node that was bounded last.
        nodes: How many nodes have been bounded.
        root_duals: The root's best duals for the master. They cover every cycle and chain.
    """

    def __init__(
        self,
        context: Context,
        graph: Graph,
        cycles: Pricer,
        programme: Programme,
        root: FlowNode,
        incumbent: Incumbent,
    ) -> None:
        self.programme = programme
        self.nodes = 0
        self.root_duals: Floats | None = None
        self._control = context.control
        self._params = context.tuning.flow
        self._graph = graph
        self._cycles = cycles
        self._arcs = ArcPricer(graph)
        self._incumbent = incumbent
        self._master = programme.master
        self._current: FlowNode | None = root
        self._waiting: list[FlowNode] = []
        self._unsettled = -math.inf
        self._scores: dict[int, float] = {}

    @property
    def bound(self) -> float:
        """A bound on the matchings that have not been ruled out."""
        bounds = [node.bound for node in (self._current, *self._waiting[:1]) if node is not None]
        return max([self._unsettled, *bounds])

    def run(self) -> Iterator[bool]:
        """Search until no node is open or time is up.

        Yields after each new bound, and says whether a node has just reached its linear optimum.
        """
        while (node := self._current) is not None and not self._control.stopped:
            children: list[FlowNode] = []
            if self._is_open(node):
                self.nodes += 1
                value = yield from self._solve(node)
                if self._is_open(node):
                    yield True
                if self._is_open(node):
                    children = self._branch(node, value)
            if not children and node.bound >= self._incumbent.threshold:
                # Time is up, or only rounding errors keep the node open.
                self._unsettled = max(self._unsettled, node.bound)
            for child in children[1:]:
                heapq.heappush(self._waiting, child)
            if children:
                self._current = children[0]
            else:
                self._current = heapq.heappop(self._waiting) if self._waiting else None

    def _is_open(self, node: FlowNode) -> bool:
        return node.bound >= self._incumbent.threshold and not self._control.stopped

    def _usable(self, decisions: tuple[Arc, ...], usable: Flags | None = None) -> Flags:
        """The arcs of the graph that keep some decisions, of all or of those given."""
        graph = self._graph
        usable = np.ones(len(graph.positions), np.bool_) if usable is None else usable.copy()
        for decision in decisions:
            usable &= ~decision.forbids(graph.tails, graph.rows.heads, graph.positions)
        return usable

    def _go_to(self, decisions: tuple[Arc, ...], usable: Flags) -> tuple[Restriction, Flags]:
        """Restrict the programme. Returns the rule for cycles, and the arcs for chains."""
        is_closed = np.zeros(len(self._master.objective.network.pool.arcs), np.bool_)
        is_closed[self._graph.positions[~usable]] = True
        rule = Closing(is_closed)
        in_chains = chain_arcs(self._graph, usable)
        ends = [end for arc in decisions if arc.is_used for end in (arc.tail, arc.head)]
        self.programme.restrict(self._master.requiring(np.array(ends, np.int64)), rule, in_chains)
        return rule, in_chains

    def _solve(self, node: FlowNode) -> Generator[bool, None, float]:
        """Add columns and rows until the node is closed or at its optimum, which is returned."""
        programme = self.programme
        rule, in_chains = self._go_to(node.decisions, self._usable(node.decisions))
        cycles = self._cycles.restricted(rule) if node.decisions else self._cycles
        value = before_cutsets = math.inf
        stalled_rounds = 0
        while self._is_open(node):
            value = programme.solve()
            has_grown = self._price(node, cycles, in_chains)
            yield False
            if has_grown or not self._is_open(node):
                continue
            stricter = programme.master.with_higher_penalty(programme.duals.rows)
            if programme.pays_penalty and stricter is not None:
                programme.use(stricter)
                continue

            gap = value - self._incumbent.threshold
            stalled_rounds += before_cutsets - value < self._params.least_progress * min(
                gap, self._master.unit
            )
            before_cutsets = value
            if stalled_rounds >= self._params.most_stalls and len(
                self._fractional(self.total_flows())
            ):
                break
            if not self._cut():
                break
        return value

    def _price(self, node: FlowNode, cycles: Pricer, in_chains: Flags) -> bool:
        """Bound a node by the programme's duals. Add columns, and say whether there were any."""
        programme = self.programme
        master = programme.master
        duals = programme.duals
        floor = self._incumbent.resolution / (1000 * master.vertices)
        while (priced := cycles.exact(master, duals.rows, floor)) is not None:
            added = programme.add_cycles(priced.columns)
            if added or priced.is_complete:
                break
            cycles.step_limit_factor *= 4
        if priced is None:
            return False
        raises, arcs = self._arcs.price(master, duals, in_chains, floor)
        covering = priced.proof.duals.copy()
        vertices = slice(master.vertices)
        covering[vertices] = np.maximum(covering[vertices], duals.rows[vertices] + raises)
        if (bound := master.bound(covering)) < node.bound:
            node.bound = bound
            record(node.proof, master, covering, flow=flow_entry(duals))
            if not node.decisions:
                self.root_duals = covering
        return bool(added + programme.add_arcs(arcs))

    def _cut(self) -> bool:
        """Add the cutset rows that the flow breaks, and say whether there were any."""
        programme = self.programme
        graph = self._graph
        cutsets = violated_cutsets(
            graph.tails[programme.arcs],
            graph.rows.heads[programme.arcs],
            programme.flows,
            graph.candidates,
            programme.duals.rows[: graph.size],
        )
        if cutsets.size:
            programme.add_cutsets(cutsets)
        return bool(cutsets.size)

    def total_flows(self) -> Floats:
        """By arc of the graph, its flow in chains and its share in cycles."""
        programme = self.programme
        cycles = programme.cycles.exchanges
        count = len(self._master.objective.network.pool.arcs)
        in_cycles = np.bincount(cycles.arcs, programme.shares[cycles.owners], count)
        flows = in_cycles[self._graph.positions].astype(np.float64)
        flows[programme.arcs] += programme.flows
        return flows

    @staticmethod
    def _fractional(flows: Floats) -> Integers:
        return np.flatnonzero((flows > INTEGRALITY_TOLERANCE) & (flows < 1 - INTEGRALITY_TOLERANCE))

    def _decision(self, arc: int, is_used: bool) -> Arc:
        graph = self._graph
        position = int(graph.positions[arc]) if graph.has_parallel_arcs else ANY_DONOR
        return Arc(int(graph.tails[arc]), int(graph.rows.heads[arc]), position, is_used)

    def _branch(self, node: FlowNode, value: float) -> list[FlowNode]:
        """A node's two children, the more promising first; or none, if it has a matching."""
        flows = self.total_flows()
        arcs = self._fractional(flows)
        if not len(arcs):
            arcs = self._undecided(node, flows)
        if not len(arcs) or not self._is_open(node):
            return []
        arc, use_first = self._choose(node, value, arcs, flows[arcs])
        proofs = node.proof.branch(self._decision(arc, False).entry())
        children = [
            FlowNode((*node.decisions, self._decision(arc, is_used)), node.bound, proof)
            for is_used, proof in zip((False, True), proofs, strict=True)
        ]
        return children[::-1] if use_first else children

    def _undecided(self, node: FlowNode, flows: Floats) -> Integers:
        """Offer a whole solution. Returns those arcs of it that might keep it from being allowed.

        They are the first steps of a chain that is over the cap, if there is one. Otherwise a side
        constraint may have been missed by less than HiGHS notices, and then any arc will do.
        """
        graph = self._graph
        arcs = np.flatnonzero(flows > 0.5)
        exchanges = trails(arcs, graph.tails[arcs], graph.rows.heads[arcs])
        for steps in exchanges:
            cap = graph.max_chain if graph.tails[steps[0]] >= graph.candidates else graph.max_cycle
            if len(steps) > cap:
                arcs = np.array(steps[: cap + 1])
                break
        else:
            network = self._master.objective.network
            matching = network.exchanges(graph.positions[steps] for steps in exchanges)
            self._incumbent.offer(matching)
            if all(limit.admits(matching) for limit in self._incumbent.limits):
                return arcs[:0]
        decided = set(node.decisions)
        return arcs[[self._decision(arc, True) not in decided for arc in arcs.tolist()]]

    def _choose(
        self, node: FlowNode, value: float, arcs: Integers, flows: Floats
    ) -> tuple[int, bool]:
        """The arc whose children seem to lose most, and whether it is better used than not."""
        usual = float(np.median(list(self._scores.values()))) if self._scores else 1.0
        expected = np.array([self._scores.get(arc, usual) for arc in arcs.tolist()])
        order = np.argsort(-expected * flows * (1 - flows), kind="stable")
        least_loss = 1e-6 * self._master.unit
        gap = max(value - self._incumbent.threshold, least_loss)
        usable = self._usable(node.decisions)
        trials = []
        basis = self.programme.basis()
        for place in order[: self._params.arcs_tried].tolist():
            arc = int(arcs[place])
            losses = []
            for is_used in (False, True):
                decision = self._decision(arc, is_used)
                self._go_to((*node.decisions, decision), self._usable((decision,), usable))
                loss = value - self.programme.estimate(self._params.trial_iterations)
                self.programme.return_to(basis)
                losses.append(min(max(loss, least_loss), 2 * gap))
            self._scores[arc] = math.prod(losses)
            trials.append((math.prod(losses), arc, losses[1] <= losses[0]))
            if min(losses) > gap or self._control.stopped:
                break
        return max(trials, key=lambda trial: trial[0])[1:]
