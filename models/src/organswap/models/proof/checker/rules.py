"""The rules of a proof. Each node holds the matchings that might yet refute the claim."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np

from organswap.models.proof.checker.bounds import assignment_bound, lagrangian_bound, relaxation
from organswap.models.proof.checker.flow import Flow, chain_excess
from organswap.models.proof.checker.listed import Duals, Listed
from organswap.models.proof.checker.pricing import Pricing
from organswap.models.proof.checker.question import Array, Floats, Question, Row, Sum
from organswap.models.proof.checker.reading import (
    Damaged,
    Entry,
    floats,
    index,
    indices,
    items,
    number,
)
from organswap.models.proof.checker.rounding import group_target, narrowed, target

MOST_LISTED = 50_000_000
"""Exchanges and their steps, in one list."""
LONGEST_SEARCHED_AT_ONCE = 6
"""Where an exchange may have more transplants than this, a brief search is tried first."""
ARCS_AT_A_GLANCE = 10_000
"""That brief search tries this many arcs from each start."""
KINDS = "vertices", "potentials", "leaf", "count", "pair", "arc"
"""Each line of a proof has one of these keys."""

Form = tuple[int, int]
"""The kind of an exchange, and its transplants."""


class Unproven(Exception):
    """A certificate that is well formed, but does not prove its claim."""


class Claim(NamedTuple):
    """No matching exceeds ``bound`` by the objective of this ``stage``, if it keeps the constraints
    and reaches ``levels`` by the first objectives."""

    stage: int
    levels: list[float]
    bound: float


@dataclass(frozen=True)
class Node:
    """Matchings that keep the rows and the ``counts``, and cover the ``required`` vertices.

    They use only ``usable`` arcs; or only ``listed`` exchanges, once there is a list.
    """

    usable: Array
    required: Array
    listed: Listed | None = None
    counts: dict[Form, tuple[float, float]] = field(default_factory=dict)

    def requiring(self, vertices: Any) -> Node:
        """The same, with further vertices covered."""
        required = self.required.copy()
        required[vertices] = True
        return replace(self, required=required)


def confirmed(question: Question, lines: Iterator[Entry], reached: Sequence[float]) -> list[Claim]:
    """The claims of a certificate, each of which has been checked.

    ``reached`` is what the result's matching is worth by each objective. A level is lowered to
    that, since a higher one might leave no matching at all, of which anything can be proven.
    """
    claims, count = [], len(question.objectives)
    while "end" not in (entry := next(lines)):
        stage, levels = index(entry.get("stage"), count), items(entry.get("levels"))
        if len(levels) > stage:
            raise Damaged("only earlier stages can have levels")
        held = [min(number(level), value) for level, value in zip(levels, reached, strict=False)]
        claims.append(Claim(stage, held, number(entry.get("bound"))))
        group = entry.get("group")
        if group is not None:
            index(group, len(question.objectives[stage].groups))
        Checker(question, claims[-1], number(entry.get("grain", 0)), group).check(lines)
    return claims


def root(question: Question) -> Node:
    """The node of all matchings, or of enough that one of the best is among them."""
    sums = [*question.objectives, *(row.sum for row in question.constraints)]
    node = Node(np.ones(len(question.heads), np.bool_), np.zeros(question.size, np.bool_))
    if any(of.oracle for of in sums):  # pricing cannot see into these, so all is listed
        nothing = Duals.without_cuts([], np.zeros(question.size))
        return replace(node, listed=_listed(Pricing(question, node.usable, nothing), -1.0))
    if len(sums) == 1 and not sums[0].sure:
        # Only expected value counts. Without an arc that must fail, a chain is cut short or a
        # cycle dropped, and neither loses anything.
        return replace(node, usable=node.usable & (question.chances > 0))
    return node


def bound_by_vertices(question: Question, vertices: Floats, patience: int) -> float:
    """The bound on the first objective from duals of vertices alone."""
    node = root(question)
    duals, terms = relaxation(question, question.objectives[0], vertices, node.required)
    if node.listed is None:
        return lagrangian_bound(terms, Pricing(question, node.usable, duals, patience).excess())
    return lagrangian_bound(terms, node.listed.excess(node.listed.reduced_costs(duals)))


class Checker:
    """Checks one claim, by showing that no matching is left that could refute it."""

    def __init__(
        self, question: Question, claim: Claim, grain: float, group: int | None = None
    ) -> None:
        self._question = question
        self._rows = [*map(narrowed, question.constraints)]
        for earlier, level in zip(question.objectives, claim.levels, strict=False):
            self._rows += [Row(of, level) for of in earlier.groups or [earlier]]
        self._objective = objective = question.objectives[claim.stage]
        self._bound = claim.bound
        if group is not None:
            # The least of the groups is at most any one of them.
            self._objective = objective.groups[group]
        elif objective.groups:
            # To refute the claim, every group must reach its target. That no matching does so is
            # the claim that none is worth more than -1 by an objective that counts nothing.
            targets = (group_target(question, of, claim.bound, grain) for of in objective.groups)
            self._rows += map(Row, objective.groups, targets)
            self._objective = Sum()
            self._bound = -1.0
        self._target = target(question, self._objective, self._bound, grain)
        self._counters: dict[Form, Sum] = {}

    def check(self, lines: Iterator[Entry]) -> None:
        """Follow a tree in preorder."""
        waiting: list[Node | None] = [root(self._question)]
        while waiting:
            waiting += reversed(self.follow(waiting.pop(), next(lines)))

    def follow(self, node: Node | None, entry: Entry) -> Sequence[Node | None]:
        """The nodes that a line makes of one. They hold all its matchings that refute the claim.

        ``None`` stands for a node that is known to have no such matching.
        """
        kinds = [kind for kind in KINDS if kind in entry]
        if len(kinds) != 1:
            raise Damaged("a step, a branching or a leaf was expected")
        if kinds == ["leaf"]:
            if node is not None:
                raise Unproven("it leaves a branch open")
            return []
        if kinds == ["vertices"]:
            return [node and self._after_duals(node, entry)]
        if kinds == ["potentials"]:
            return [node and self._after_potentials(node, entry)]
        branch = {"count": self._on_count, "pair": self._on_pair, "arc": self._on_arc}[kinds[0]]
        return [None, None] if node is None else branch(node, entry[kinds[0]])

    def _closes(self, bound: float) -> bool:
        """A matching that refutes the claim exceeds its bound, and so reaches the target."""
        return bound <= self._bound or bound < self._target

    def _after_potentials(self, node: Node, entry: Entry) -> Node | None:
        potentials = floats(entry["potentials"], self._question.size)
        bound = assignment_bound(self._question, self._objective, node.usable, potentials)
        return None if self._closes(bound) else node

    def _after_duals(self, node: Node, entry: Entry) -> Node | None:
        """Bound a node by duals, and drop from it what cannot reach the target.

        A step may leave out the objective. Every matching is then worth 0, and must reach that.
        """
        has_objective = index(entry.get("objective", 1), 2)
        duals, terms = self._relaxation(node, entry, self._objective if has_objective else None)
        listed = node.listed
        if "flow" in entry:
            bound = lagrangian_bound(terms, self._excess_with_flow(node, duals, entry))
        elif listed is None:
            if has_objective and self._closes_at_a_glance(node, duals, terms):
                return None
            pricing = Pricing(self._question, node.usable, duals)
            bound = lagrangian_bound(terms, pricing.excess())
        else:
            costs = listed.reduced_costs(duals)
            bound = lagrangian_bound(terms, listed.excess(costs))
        if self._closes(bound) if has_objective else bound < 0:
            return None
        if bound == math.inf:
            raise Unproven("its duals give no bound")
        # A matching falls short of the bound by each positive dual that it leaves uncovered, and
        # by each negative reduced cost that it takes.
        slack = math.nextafter(bound - (self._target if has_objective else 0.0), math.inf)
        node = node.requiring(duals.vertices > slack)
        if listed is None:
            if not entry.get("list"):
                return node
            listed = _listed(pricing, -slack)
            costs = listed.reduced_costs(duals)
        return replace(node, listed=listed.keeping(costs >= -slack))

    def _closes_at_a_glance(self, node: Node, duals: Duals, terms: list[float]) -> bool:
        """Whether pricing closes a node even if it soon settles for its bounds.

        Long exchanges can tie in their billions, and only rounding then keeps a search going.
        """
        if self._question.longest <= LONGEST_SEARCHED_AT_ONCE:
            return False
        pricing = Pricing(self._question, node.usable, duals, ARCS_AT_A_GLANCE)
        return self._closes(lagrangian_bound(terms, pricing.excess()))

    def _excess_with_flow(self, node: Node, duals: Duals, entry: Entry) -> Floats:
        """Cycles are priced as in any other step, and chains are bounded by their arcs."""
        if node.listed is not None or entry.get("list"):
            raise Unproven("it bounds chains by their flow where the exchanges are listed")
        question = self._question
        flow = Flow.read(entry["flow"], question)
        of_cycles = Pricing(question.without_chains, node.usable, duals).excess()
        return np.maximum(of_cycles, chain_excess(question, node.usable, duals, flow))

    def _relaxation(self, node: Node, entry: Entry, of: Sum | None) -> tuple[Duals, list[float]]:
        size, rows = self._question.size, []
        for row, dual in (items(each, 2) for each in items(entry.get("rows", []))):
            rows.append((number(dual), self._rows[index(row, len(self._rows))]))
        for kind, length, dual in (items(each, 3) for each in items(entry.get("counts", []))):
            form = self._form(kind, length)
            rows.append((number(dual), Row(self._counters[form], *node.counts.get(form, ()))))
        stated = (items(each, 2) for each in items(entry.get("cuts", [])))
        cuts = [(number(dual), indices(members, size)) for dual, members in stated]
        vertices = floats(entry["vertices"], size)
        return relaxation(self._question, of, vertices, node.required, rows, cuts)

    def _form(self, kind: Any, length: Any) -> Form:
        """A form of exchange, for which there is then a sum that counts them."""
        lengths = self._question.longest + 1
        form = index(kind, 2), index(length, lengths)
        if form not in self._counters:
            shapes = np.zeros((2, lengths, 4))
            shapes[form] = 1.0
            self._counters[form] = Sum(shapes=shapes)
        return form

    def _on_count(self, node: Node, branching: Any) -> list[Node]:
        """There are at most so many exchanges of a form; or there are more."""
        kind, length, most = items(branching, 3)
        form, most = self._form(kind, length), index(most, 2**31, -1)
        lower, upper = node.counts.get(form, (-math.inf, math.inf))
        few, many = (lower, min(upper, most)), (max(lower, most + 1), upper)
        return [replace(node, counts={**node.counts, form: ends}) for ends in (few, many)]

    def _on_pair(self, node: Node, branching: Any) -> list[Node]:
        """No exchange has both of two vertices; or one has, and so no other has either."""
        pair, listed = indices(items(branching, 2), self._question.size), node.listed
        if listed is None:
            raise Unproven("it branches on a pair before the exchanges are listed")
        one, other = map(listed.holding, pair)
        apart = replace(node, listed=listed.keeping(~(one & other)))
        return [apart, replace(node, listed=listed.keeping(one == other)).requiring(pair)]

    def _on_arc(self, node: Node, branching: Any) -> list[Node]:
        """An arc is not used; or it is, and so no other leaves its tail or enters its head.

        The position -1 stands for all the arcs from the tail to the head.
        """
        question, listed = self._question, node.listed
        *ends, position = items(branching, 3)
        tail, head = indices(ends, question.size)
        index(position, len(question.heads), -1)
        arcs = np.arange(len(question.heads)) if listed is None else listed.arcs
        leaves, enters = question.tails[arcs] == tail, question.heads[arcs] == head
        is_it = leaves & enters & ((arcs == position) | (position < 0))

        def without(lost: Array) -> Node:
            if listed is None:
                return replace(node, usable=node.usable & ~lost)
            return replace(node, listed=listed.keeping(listed.total(lost) == 0))

        return [without(is_it), without((leaves | enters) & ~is_it).requiring(ends)]


def _listed(pricing: Pricing, floor: float) -> Listed:
    if (listed := pricing.listed(floor, MOST_LISTED)) is None:
        raise Damaged("it needs a list of exchanges that is too long to make")
    return listed
