"""The branch-and-price tree.

A node is *priced* while its columns come from column generation. Once reduced-cost fixing leaves
few enough, they are enumerated and the node is *listed*, as are all below it. That is the route
enumeration of Baldacci, Christofides and Mingozzi (2008), "An exact algorithm for the vehicle
routing problem based on the set partitioning formulation with additional cuts".
"""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.diving import dive
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Work, and_at_the_end
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import DualBound
from organswap.models.engine.branch_and_price.master.simplex import cost_scale
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.tree import branching
from organswap.models.engine.branch_and_price.tree.branching import (
    INTEGRALITY_TOLERANCE,
    Arc,
    Count,
)
from organswap.models.engine.branch_and_price.tree.generation import ColumnGeneration
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.strong_branching import (
    StrongBranching,
    branch_on_pair,
)
from organswap.models.stating.arrays import Floats, Integers
from organswap.pool import OrganswapError

Visit = Generator[int, None, list[Node]]
"""Work on a node that ends with its children, the most promising last; or with none."""


class Tree:
    """Finds the best matching, or shows that none is worth ``target()``, which may only rise.

    It searches below some open ``nodes``, the last one first. A root that is still priced first
    tries to make do with the duals at its point, if they give its bound.
    """

    def __init__(
        self,
        context: Context,
        nodes: list[Node],
        target: Callable[[], float],
        incumbent: Incumbent,
        strong_branching: StrongBranching,
    ) -> None:
        self.nodes = 0
        self._context = context
        self._control = context.control
        self._tuning = context.tuning
        self._target = target
        self._incumbent = incumbent
        self._strong_branching = strong_branching
        self._stack = nodes
        self._next_node_with_cuts = 0
        self._nodes_without_cuts = 0

    @property
    def bound(self) -> float:
        """A bound on matchings not yet ruled out."""
        return max((node.bound for node in self._stack), default=-math.inf)

    @property
    def listed_node(self) -> Node | None:
        """The node being searched, if its columns are listed."""
        if self._stack and self._stack[-1].pricer is None:
            return self._stack[-1]
        return None

    @property
    def is_done(self) -> bool:
        """Whether no node is open."""
        return not self._stack

    @property
    def spare_nodes(self) -> int:
        """How many listed nodes are waiting. They need no pricer, so another tree may take them."""
        return sum(node.pricer is None for node in self._stack[:-1])

    def give_away(self) -> list[Node]:
        """Remove every second spare node, beginning with the one nearest the root."""
        places = [place for place, node in enumerate(self._stack[:-1]) if node.pricer is None]
        return [self._stack.pop(place) for place in reversed(places[::2])][::-1]

    def run(self) -> Work:
        """Search depth first until no node is open, or time is up."""
        # A node stays on the stack until it is pruned or replaced by its children, so that
        # ``bound`` is valid at every pause.
        while self._stack and not self._control.stopped:
            node = self._stack[-1]
            children = []
            if self._is_open(node):
                self.nodes += 1
            if node.pricer is not None and self._is_open(node):
                children = yield from self._visit_priced(node)
            if node.pricer is None and self._is_open(node):
                children = yield from self._visit_listed(node)
            if children or node.bound < self._target():
                self._stack[-1:] = children

    def _is_open(self, node: Node) -> bool:
        return node.bound >= self._target() and not self._control.stopped

    def _fractional_count(self, node: Node, tolerance: float) -> Count | None:
        """Gaps of parity, which no few pairs can settle, come with rows or prices on lengths."""
        objective = node.master.objective
        if not (node.master.sums or objective.shapes is not None or objective.precision.grain):
            return None
        return branching.fractional_count(
            node.columns.exchanges, node.point.primals, max(tolerance, 1e-4)
        )

    # Priced nodes.

    def _visit_priced(self, node: Node) -> Visit:
        """Bound by column generation, and then list the columns or branch."""
        assert node.pricer is not None
        params = self._tuning.tree
        most_listed = self._tuning.enumeration.at_node
        if self.nodes == 1 and node.bound < math.inf:
            given_duals = DualBound(node.point.duals, node.bound)
            if (yield from self._try_listing(node, given_duals, most_listed)):
                return []
            yield from self._dive(node, params.root_dives)
        elif node.arcs:
            node.pricer = node.pricer.restricted(node.arcs[-1])

        duals = yield from self._generate_columns(node)
        if duals is None:
            return []
        is_listed = yield from self._try_listing(node, duals, most_listed)
        if is_listed or not self._is_open(node):
            return []
        if self.nodes % params.nodes_between_dives == 1:
            yield from self._dive(node, min(params.root_dives, 1))

        if count := self._fractional_count(node, INTEGRALITY_TOLERANCE):
            return _branch_on_count(node, count)
        if arc := _arc_to_branch_on(node):
            return _branch_on_arc(node, arc)
        # Every arc in use is forced, so the columns differ only in which donors give.
        node.pricer.step_limit_factor *= 1000
        is_listed = yield from self._try_listing(node, duals, self._tuning.enumeration.last_resort)
        if not is_listed and not self._control.stopped:
            raise OrganswapError("too many ways to choose donors along an exchange; lower the caps")
        return []

    def _generate_columns(self, node: Node) -> Generator[int, None, DualBound | None]:
        """Move a node to its linear optimum. Returns the duals behind its bound, if it is open."""
        assert node.pricer is not None
        generation = ColumnGeneration(
            self._context, node.pricer, node.master, node.columns, self._target, self._incumbent
        )
        # The root has had its cuts before the tree began.
        cut_rounds = min(self._tuning.cuts.root_rounds, 1) if self.nodes > 1 else 0
        for effort in and_at_the_end(generation.run(cut_rounds)):
            if generation.best is not None and generation.best.bound < node.bound:
                node.bound = generation.best.bound
                record(node.proof, generation.best_master, generation.best.duals)
            yield effort
        if generation.best is None or not self._is_open(node):
            return None

        # Cuts that were added after the best duals get a dual of zero.
        simplex = generation.simplex
        duals = np.zeros(simplex.master.size)
        duals[: len(generation.best.duals)] = generation.best.duals
        node.master = simplex.master
        node.columns = simplex.columns
        node.point = Point(simplex.primals, duals, node.point.primal_weight)
        return DualBound(duals, generation.best.bound)

    def _dive(self, node: Node, times: int) -> Work:
        for _ in range(times):
            if self._is_open(node) and node.pricer is not None:
                duals = node.point.duals
                yield from dive(
                    self._context, node.pricer, node.master, node.columns, duals, self._incumbent
                )

    def _try_listing(self, node: Node, duals: DualBound, most: int) -> Generator[int, None, bool]:
        """List the columns that could reach the target if they are at ``most``, and say if so."""
        pricer = node.pricer
        assert pricer is not None
        listed = pricer.within(node.master, duals.duals, duals.bound - self._target(), most)
        if listed is not None:
            node.list_columns(listed, duals.duals, self._context)
        yield pricer.effort
        return listed is not None

    # Listed nodes.

    def _visit_listed(self, node: Node) -> Visit:
        """Bound by the first-order method, or by simplex where that leaves doubt, and branch."""
        is_clearly_open = yield from self._bound_with_cuts(node)
        if not self._is_open(node):
            return []
        tolerance = self._tuning.tree.first_order_noise
        pairs, together = self._round_and_find_pairs(node, tolerance)

        # Branching on and on near the target would be slower than one exact solve.
        is_in_doubt = node.is_near_target and not is_clearly_open
        if self._is_open(node) and (is_in_doubt or not len(pairs)):
            scale = cost_scale(self._incumbent.resolution, node.master.unit)
            yield from node.bound_by_simplex(self._target(), scale, self._context)
            tolerance = INTEGRALITY_TOLERANCE
            pairs, together = self._round_and_find_pairs(node, tolerance)
        node.is_near_target = not is_clearly_open
        if not self._is_open(node):
            return []

        count = self._fractional_count(node, 5 * tolerance)
        if count and _narrows(node, count):
            return _branch_on_count(node, count)
        if len(pairs):
            gap = node.bound - self._target()
            return (yield from self._strong_branching.split(node, pairs, together, gap))
        return self._branch_on_whole_solution(node)

    def _bound_with_cuts(self, node: Node) -> Generator[int, None, bool]:
        """Bound a listed node, with cuts while they pay. Says whether it is clearly open."""
        params = self._tuning.cuts
        is_clearly_open = yield from node.bound_by_first_order(self._target(), self._context)
        are_cuts_due = params.root_rounds and self.nodes >= self._next_node_with_cuts
        if self._is_open(node) and are_cuts_due:
            before = node.bound
            if node.add_cuts(self._context):
                is_clearly_open = yield from node.bound_by_first_order(
                    self._target(), self._context
                )
            # Each failure doubles the pause before cuts are tried again.
            if before - node.bound > params.worthwhile_progress * (before - self._target()):
                pause = 0
            else:
                pause = min(2 * self._nodes_without_cuts + 1, params.longest_pause)
            self._nodes_without_cuts = pause
            self._next_node_with_cuts = self.nodes + pause
        return is_clearly_open

    def _round_and_find_pairs(self, node: Node, tolerance: float) -> tuple[Integers, Floats]:
        """Offer the node's solution, rounded, to the incumbent, and find its fractional pairs."""
        self._incumbent.round(node.master, node.columns, node.point.primals)
        return branching.fractional_pairs(
            node.columns.exchanges, node.point.primals, node.master.required, tolerance
        )

    def _branch_on_whole_solution(self, node: Node) -> list[Node]:
        """Split a listed node that has no fractional pair, until one matching is left in it.

        Such a node stays open only through rounding errors, or rows that tell donors apart.
        """
        exchanges = node.columns.exchanges
        in_use = exchanges.take(node.point.primals > INTEGRALITY_TOLERANCE)
        for among in (in_use, exchanges):
            choice = branching.telling_apart(among)
            if isinstance(choice, Arc):
                return _branch_on_arc(node, choice)
            if choice is not None:
                return branch_on_pair(node, choice)

        # No two columns overlap, so without side constraints the best choice is plain.
        is_needed = exchanges.sums(node.master.required[exchanges.vertices]) > 0
        self._incumbent.offer(exchanges.take(is_needed | (node.columns.values > 0)))
        node.bound_disjoint_columns(self._target())
        if node.bound < self._target():
            return []
        optional = node.columns.vertices[~node.master.required[node.columns.vertices]]
        if len(optional):
            return branch_on_pair(node, np.full(2, optional[0], np.int64))

        # Every column is needed, so the node holds one matching.
        self._incumbent.offer(node.columns.exchanges)
        node.bound_disjoint_columns(self._target())
        if node.bound >= self._target() and node.proof.journal is not None:
            raise OrganswapError("the weights have too many digits for a certificate; round them")
        node.bound = -math.inf
        return []


def _arc_to_branch_on(node: Node) -> Arc | None:
    """A fractional arc; or, if only rounding keeps the node open, one in use and not yet forced."""
    exchanges = node.columns.exchanges
    primals = node.point.primals
    if arc := branching.fractional_arc(exchanges, primals, node.master.tells_orders_apart):
        return arc
    in_use, _ = branching.arcs_in_use(exchanges, primals, by_donor=False)
    return next((arc for arc in in_use if replace(arc, is_used=True) not in node.arcs), None)


def _narrows(node: Node, count: Count) -> bool:
    """Whether both children narrow the node. An approximate solution may break a limit it has."""
    master = node.master.counting(count.kind, count.length, -math.inf, math.inf)
    names = [row.name for row in master.sums]
    row = master.vertices + names.index((count.kind, count.length))
    return bool(master.lower[row] <= count.most < master.upper[row])


def _branch_on_count(node: Node, count: Count) -> list[Node]:
    """The children with fewer and with more exchanges of one form; the nearer comes last."""
    kind, length, most, fraction = count
    fewer_proof, more_proof = node.proof.branch({"count": [kind, length, most]})
    fewer_master = node.master.counting(kind, length, -math.inf, most)
    more_master = node.master.counting(kind, length, most + 1, math.inf)
    every_column = np.ones(node.columns.size, np.bool_)
    fewer = node.child(fewer_proof, fewer_master, every_column)
    more = node.child(more_proof, more_master, every_column)
    return [fewer, more] if fraction > 0.5 else [more, fewer]


def _branch_on_arc(node: Node, arc: Arc) -> list[Node]:
    """The child without an arc, and the one with it."""
    proofs = node.proof.branch(arc.entry())
    rules = (arc, replace(arc, is_used=True))
    masters = (node.master, node.master.requiring(np.array([arc.tail, arc.head])))
    children = []
    for proof, rule, master in zip(proofs, rules, masters, strict=True):
        child = node.child(proof, master, rule.permits(node.columns.exchanges))
        child.arcs = (*node.arcs, rule)
        children.append(child)
    return children
