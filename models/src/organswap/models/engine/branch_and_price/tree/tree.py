"""The branch-and-price tree."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable, Generator
from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.diving import dive
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Work
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import DualBound
from organswap.models.engine.branch_and_price.master.simplex import cost_scale
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.tree import branching
from organswap.models.engine.branch_and_price.tree.branching import FRACTIONAL, Arc, Count
from organswap.models.engine.branch_and_price.tree.generation import Generation
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching, on_pair
from organswap.pool import OrganswapError

NOISE = 0.03
"""In a share from the first-order method."""
NODES_BETWEEN_DIVES = 4
"""Of those that are still being priced."""
CUTS_A_NODE = 40
"""That a listed node adds."""
CUTS_PAY = 0.2
"""If they close less than this part of its gap, the next nodes go without, ever more of them."""
LONGEST_PAUSE = 32
"""In nodes without cuts."""
LAST_RESORT = 10_000_000
"""Columns that a node may list, if it has no arc left to branch on."""

Split = Generator[int, None, list[Node]]


class Tree:
    """Finds the best matching, or shows that none is worth ``target()``, which may only rise.

    The root first tries to make do with the duals at its point, if they give its bound.
    """

    def __init__(
        self,
        context: Context,
        root: Node,
        target: Callable[[], float],
        incumbent: Incumbent,
        chooser: StrongBranching,
    ) -> None:
        self.nodes = 0
        self._context, self._control = context, context.control
        self._target = target
        self._incumbent = incumbent
        self._chooser = chooser
        self._open = [root]
        self._next_cuts = self._pause = 0

    @property
    def bound(self) -> float:
        """A bound on matchings not yet ruled out."""
        return max((node.bound for node in self._open), default=-math.inf)

    @property
    def current(self) -> Node | None:
        """The node being searched, if its columns are listed."""
        return self._open[-1] if self._open and self._open[-1].pricer is None else None

    def run(self) -> Work:
        """Search depth first until no node is open, or time is up."""
        while self._open and not self._control.stopped:
            node, split = self._open[-1], []
            self.nodes += self._is_open(node)
            if node.pricer is not None and self._is_open(node):
                split = yield from self._visit_priced(node)
            if node.pricer is None and self._is_open(node):
                split = yield from self._visit_listed(node)
            if split or node.bound < self._target():
                self._open[-1:] = split

    def _is_open(self, node: Node) -> bool:
        return node.bound >= self._target() and not self._control.stopped

    def _visit_priced(self, node: Node) -> Split:
        """Bound by column generation, and then list the columns or branch."""
        tuning = self._context.tuning
        assert node.pricer is not None
        if self.nodes == 1 and node.bound < math.inf:
            start = DualBound(node.point.duals, node.bound)
            if (yield from self._list(node, start, tuning.most_listed)):
                return []
            yield from self._dive(node, tuning.dives)
        elif node.arcs:
            node.pricer = node.pricer.restricted(node.arcs[-1])
        if (best := (yield from self._generate(node))) is None:
            return []
        if (yield from self._list(node, best, tuning.most_listed)) or not self._is_open(node):
            return []
        if self.nodes % NODES_BETWEEN_DIVES == 1:
            yield from self._dive(node, min(tuning.dives, 1))
        exchanges, shares = node.columns.exchanges, node.point.shares
        if count := self._fractional_count(node, FRACTIONAL):
            return _on_count(node, count)
        arc = branching.fractional_arc(exchanges, shares, node.master.tells_orders_apart)
        unforced = (
            each
            for each in branching.arcs_in_use(exchanges, shares, False)[0]
            if replace(each, is_used=True) not in node.arcs
        )
        if arc := arc or next(unforced, None):  # with no arc fractional, only rounding is at fault
            return _on_arc(node, arc)
        node.pricer.persistence *= 1000
        if not (yield from self._list(node, best, LAST_RESORT)) and not self._control.stopped:
            raise OrganswapError("too many ways to choose donors along an exchange; lower the caps")
        return []

    def _generate(self, node: Node) -> Generator[int, None, DualBound | None]:
        """Move a node to its linear optimum. Returns the duals behind its bound, if it is open."""
        assert node.pricer is not None
        setting = node.pricer, node.master, node.columns, self._target, self._incumbent
        generation, noted = Generation(self._context, *setting), None
        rounds = min(self._context.tuning.cut_rounds, 1) if self.nodes > 1 else 0
        for effort in itertools.chain(generation.run(), generation.cut(rounds), [0]):
            if (
                generation.best is not noted
                and (noted := generation.best)
                and noted[1].bound < node.bound
            ):
                node.bound = noted[1].bound
                record(node.proof, noted[0], noted[1].duals)
            yield effort
        if noted is None or not self._is_open(node):
            return None
        simplex, (duals, bound) = generation.simplex, noted[1]
        duals = np.append(duals, np.zeros(simplex.master.size - len(duals)))
        node.master, node.columns = simplex.master, simplex.columns
        node.point = Point(simplex.shares, duals, node.point.balance)
        return DualBound(duals, bound)

    def _dive(self, node: Node, count: int) -> Work:
        for _ in range(count):
            if self._is_open(node) and node.pricer is not None:
                start = node.master, node.columns, node.point.duals
                yield from dive(self._context, node.pricer, *start, self._incumbent)

    def _list(self, node: Node, proof: DualBound, most: int) -> Generator[int, None, bool]:
        """List the columns that could reach the target, if they are few enough."""
        assert node.pricer is not None
        listed = node.pricer.within(node.master, proof.duals, proof.bound - self._target(), most)
        if listed is not None:
            effort = node.pricer.effort
            node.list_columns(listed, proof.duals, self._target(), self._control)
        yield effort if listed is not None else node.pricer.effort
        return listed is not None

    def _fractional_count(self, node: Node, noise: float) -> Count | None:
        """Gaps of parity, which no few pairs can settle, come with rows or prices on lengths."""
        objective = node.master.objective
        if not (node.master.sums or objective.shapes is not None or objective.precision.grain):
            return None
        return branching.fractional_count(
            node.columns.exchanges, node.point.shares, max(noise, 1e-4)
        )

    def _visit_listed(self, node: Node) -> Split:
        """Bound by the first-order method, or by simplex where that leaves doubt, and branch."""
        control, tuning, incumbent = self._control, self._context.tuning, self._incumbent
        is_clear = yield from node.settle(self._target(), tuning.first_order_attempts, control)
        if self._is_open(node) and tuning.cut_rounds and self.nodes >= self._next_cuts:
            before = node.bound
            if node.cut(CUTS_A_NODE):
                is_clear = yield from node.settle(
                    self._target(), tuning.first_order_attempts, control
                )
            has_paid = before - node.bound > CUTS_PAY * (before - self._target())
            self._pause = 0 if has_paid else min(2 * self._pause + 1, LONGEST_PAUSE)
            self._next_cuts = self.nodes + self._pause
        if not self._is_open(node):
            return []
        incumbent.round(node.master, node.columns, node.point.shares)
        noise = NOISE
        pairs, together = branching.fractional_pairs(
            node.columns.exchanges, node.point.shares, node.master.required, noise
        )
        if self._is_open(node) and (not len(pairs) or (node.is_level and not is_clear)):
            yield from node.solve(
                self._target(), cost_scale(incumbent.resolution, node.master.unit), control
            )
            incumbent.round(node.master, node.columns, node.point.shares)
            noise = FRACTIONAL
            pairs, together = branching.fractional_pairs(
                node.columns.exchanges, node.point.shares, node.master.required, noise
            )
        node.is_level = not is_clear
        if not self._is_open(node):
            return []
        if (count := self._fractional_count(node, 5 * noise)) and _is_new(node, count):
            return _on_count(node, count)
        if len(pairs):
            return (
                yield from self._chooser.split(node, pairs, together, node.bound - self._target())
            )
        return self._last_resort(node)

    def _last_resort(self, node: Node) -> list[Node]:
        """Split a listed node that has no fractional pair, until one matching is left in it."""
        exchanges, master = node.columns.exchanges, node.master
        in_use = exchanges.take(node.point.shares > FRACTIONAL)
        choice = branching.telling_apart(in_use)
        if (choice := branching.telling_apart(exchanges) if choice is None else choice) is not None:
            return _on_arc(node, choice) if isinstance(choice, Arc) else on_pair(node, choice)
        is_needed = exchanges.sums(master.required[exchanges.vertices]) > 0
        self._incumbent.offer(exchanges.take(is_needed | (node.columns.values > 0)))
        node.close_disjoint(self._target())
        if node.bound < self._target():
            return []
        if len(free := node.columns.vertices[~node.master.required[node.columns.vertices]]):
            return on_pair(node, free[[0, 0]].astype(np.int64))
        self._incumbent.offer(node.columns.exchanges)
        node.close_disjoint(self._target())
        if node.bound >= self._target() and node.proof.journal is not None:
            raise OrganswapError("the weights have too many digits for a certificate; round them")
        node.bound = -math.inf  # its one matching has been offered
        return []


def _is_new(node: Node, count: Count) -> bool:
    """Whether both sides narrow the node. An approximate solution may break a limit it has."""
    narrowed = node.master.counting(count.kind, count.length, -math.inf, math.inf)
    row = narrowed.vertices + [each.name for each in narrowed.sums].index(count[:2])
    return bool(narrowed.lower[row] <= count.most < narrowed.upper[row])


def _on_count(node: Node, count: Count) -> list[Node]:
    """The children with few and with more exchanges of one form; the nearer comes last."""
    proofs, form = node.proof.branch({"count": list(count[:3])}), count[:2]
    masters = (
        node.master.counting(*form, -math.inf, count.most),
        node.master.counting(*form, count.most + 1, math.inf),
    )
    children = [
        node.child(*each, np.ones(node.columns.size, np.bool_))
        for each in zip(proofs, masters, strict=True)
    ]
    return children if count.share > 0.5 else children[::-1]


def _on_arc(node: Node, arc: Arc) -> list[Node]:
    """The child without an arc, and the one with it."""
    children, proofs = [], node.proof.branch(arc.entry())
    for proof, rule in zip(proofs, (arc, replace(arc, is_used=True)), strict=True):
        master = (
            node.master.requiring(np.array([arc.tail, arc.head])) if rule.is_used else node.master
        )
        children.append(node.child(proof, master, rule.permits(node.columns.exchanges)))
        children[-1].arcs = (*node.arcs, rule)
    return children
