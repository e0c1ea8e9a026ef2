"""The rules of a proof. Each node holds the matchings that might yet refute the claim."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from organswap.models.checker.listed import Duals, Listed, listing
from organswap.models.checker.pricing import Pricing
from organswap.models.checker.question import Array, Floats, Question, Row, Sum, up
from organswap.models.checker.reading import Damaged, floats, index, items, number

MOST_LISTED = 200_000_000
"""Steps, of all the exchanges in one list."""
PATIENCE = 2_000_000_000
"""Arcs tried from one start, after which pricing settles for its bounds."""

Entry = dict[str, Any]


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
    """Matchings that keep the rows, cover the ``required`` vertices, and use only ``usable`` arcs;
    and only ``listed`` exchanges, once there is a list. ``counts`` limits exchanges by form."""

    usable: Array
    required: Array
    listed: Listed | None = None
    counts: dict[tuple[int, int], tuple[float, float]] = field(default_factory=dict)

    def requiring(self, vertices: Any) -> Node:
        """The same, with further vertices covered."""
        required = self.required.copy()
        required[vertices] = True
        return replace(self, required=required)


def confirmed(question: Question, lines: Iterator[Entry]) -> list[Claim]:
    """The claims of a certificate, each of which has been checked."""
    claims = []
    while "end" not in (entry := next(lines)):
        count = len(question.objectives)
        levels = [number(level) for level in items(entry.get("levels"))]
        index(len(levels), count)
        claims.append(Claim(index(entry.get("stage"), count), levels, number(entry.get("bound"))))
        Checker(question, claims[-1], number(entry.get("grain", 0))).check(lines)
    return claims


class Checker:
    """Checks one claim, by showing that no matching reaches the ``target`` beyond its bound."""

    def __init__(
        self, question: Question, claim: Claim, grain: float = 0.0, patience: int = PATIENCE
    ) -> None:
        self.question, self.objective = question, question.objectives[claim.stage]
        held = zip(question.objectives, claim.levels, strict=False)
        self.rows = [*question.constraints, *(Row(of, level, math.inf) for of, level in held)]
        self.target = question.target(self.objective, claim.bound, grain)
        self.root = Node(question.usable(), np.zeros(question.size, np.bool_))
        self._patience = patience
        self._counters: dict[tuple[int, int], Sum] = {}
        if any(of.opaque for of in (self.objective, *(row.sum for row in self.rows))):
            nothing = Duals(
                [], np.zeros(question.size), sparse.csr_array((question.size, 0)), np.zeros(0)
            )
            self.root = replace(self.root, listed=self._list(self.root, nothing, -1.0))

    def check(self, lines: Iterator[Entry]) -> None:
        """Follow a tree in preorder. ``None`` stands for a node that is known to be empty."""
        waiting: list[Node | None] = [self.root]
        while waiting:
            node = waiting.pop()
            while "vertices" in (entry := next(lines)) or "potentials" in entry:
                node = node and self._step(node, entry)
            if "leaf" not in entry:
                waiting += (None, None) if node is None else self._branch(node, entry)[::-1]
            elif node is not None:
                raise Unproven("it leaves a branch open")

    def _step(self, node: Node, entry: Entry) -> Node | None:
        """Bound a node by duals, and drop from it what cannot reach the target."""
        if "potentials" in entry:
            return None if self._assignment_bound(node, entry) < self.target else node
        duals, bound = self.bound(node, entry)
        target = self.target if entry.get("objective", 1) else 0.0
        if bound < target:
            return None
        # A matching falls short of the bound by each positive dual that it leaves uncovered, and
        # by each negative reduced cost that it takes.
        slack = math.nextafter(bound - target, math.inf)
        node = node.requiring(duals.vertices > slack)
        if node.listed is None and entry.get("list"):
            node = replace(node, listed=self._list(node, duals, -slack))
        if node.listed is not None:
            node = replace(
                node, listed=node.listed.keeping(node.listed.reduced_costs(duals) >= -slack)
            )
        return node

    def bound(self, node: Node, entry: Entry) -> tuple[Duals, float]:
        """A step's duals, and the Lagrangian bound: their objective, plus for each start the
        greatest reduced cost of an exchange from it, of which a matching has at most one."""
        duals, terms = self._duals(node, entry)
        listed, excess = node.listed, np.zeros(self.question.size)
        if listed is None:
            listed = self._special(node, duals)
            excess = self._pricing(node, duals).search(0.0, self._patience)[0]
        np.maximum.at(excess, listed.firsts, listed.reduced_costs(duals))
        return duals, _total([*terms, *excess[excess != 0]])

    def _duals(self, node: Node, entry: Entry) -> tuple[Duals, list[float]]:
        """A step's duals, and the terms of their objective. A positive dual prices the upper end
        of its row, and a negative one the lower end."""
        size = self.question.size
        vertices = floats(entry["vertices"], size)
        terms = vertices[(vertices > 0) | node.required].tolist()
        sums = [(1.0, self.objective)] * index(entry.get("objective", 1), 2)
        priced = []
        for row, dual in (items(each, 2) for each in items(entry.get("rows", []))):
            priced.append((self.rows[index(row, len(self.rows))], number(dual)))
        for kind, length, dual in (items(each, 3) for each in items(entry.get("counts", []))):
            form = self._form(kind, length)
            ends = node.counts.get(form, (-math.inf, math.inf))
            priced.append((Row(self._counters[form], *ends), number(dual)))
        for (of, lower, upper), dual in priced:
            if dual:
                sums.append((-dual, of))
                terms.append(dual * (upper if dual > 0 else lower))
        # Disjoint exchanges take at most half of a set's vertices in twos, rounded down.
        cuts = [items(each, 2) for each in items(entry.get("cuts", []))]
        members = [sorted({index(vertex, size) for vertex in items(cut)}) for _, cut in cuts]
        charges = np.array([max(number(dual), 0.0) for dual, _ in cuts])
        terms += [dual * (len(cut) // 2) for dual, cut in zip(charges, members, strict=True)]
        flat, offsets = (
            [vertex for cut in members for vertex in cut],
            np.cumsum([0, *map(len, members)]),
        )
        sets = sparse.csc_array((np.ones(len(flat)), flat, offsets), (size, len(cuts))).tocsr()
        return Duals(sums, vertices, sets, charges), terms

    def _form(self, kind: Any, length: Any) -> tuple[int, int]:
        """A kind and length of exchange, for which there is then a sum that counts them."""
        lengths = max(self.question.max_cycle, self.question.max_chain) + 1
        form = index(kind, 2), index(length, lengths)
        if form not in self._counters:
            shapes = np.zeros((2, lengths, 4))
            shapes[form] = 1.0
            self._counters[form] = Sum(shapes=shapes)
        return form

    def _pricing(self, node: Node, duals: Duals) -> Pricing:
        return Pricing(
            self.question, node.usable, duals, max(self.question.max_cycle, self.question.max_chain)
        )

    def _special(self, node: Node, duals: Duals) -> Listed:
        """The exchanges that the search leaves out or undervalues: direct ones, and named ones."""
        question = self.question
        if any(of.named and factor < 0 for factor, of in duals.sums):
            raise Unproven("it prices a cap on named exchanges")
        direct = np.flatnonzero(question.tails == question.heads)[:, None].tolist()
        named = {arcs for _, of in duals.sums for arcs in of.named or ()}
        special = listing(question, [*direct, *named])
        return special.keeping(special.total(~node.usable[special.arcs]) == 0)

    def _list(self, node: Node, duals: Duals, floor: float) -> Listed:
        """The exchanges whose reduced cost may be ``floor`` or more; a named one perhaps twice."""
        found, special = (
            self._pricing(node, duals).search(floor, self._patience, MOST_LISTED)[1],
            self._special(node, duals),
        )
        if found is None:
            raise Damaged("it asks for a list of exchanges that is too long to make")
        offsets = np.cumsum(np.concatenate([[0], -found[found < 0], np.diff(special.offsets)]))
        return Listed(self.question, offsets, np.append(found[found >= 0], special.arcs))

    def _assignment_bound(self, node: Node, entry: Entry) -> float:
        """The bound that ignores caps. Give each vertex a dual that covers every arc in, plus the
        vertex's potential, less its tail's. Round a cycle the potentials cancel. Along a chain they
        leave its end's, which is at least 0, less its altruist's, which is that one's dual."""
        question, of = self.question, self.objective
        potentials, count = (
            floats(entry["potentials"], question.size),
            len(question.pool.candidates),
        )
        if any(part is not None for part in of[4:]) or potentials.min(initial=0.0) < 0:
            return math.inf
        parts = [
            potentials[question.heads],
            -potentials[question.tails],
            *question.sure(of, slice(None)),
        ]
        gains = sum(up(part, 8) for part in parts)
        usable, duals = node.usable, np.zeros(question.size)
        if question.max_chain:
            duals[count:] = potentials[count:]
        else:
            usable = usable & (question.tails < count)
        np.maximum.at(duals, question.heads[usable], gains[usable])  # type: ignore[index]
        return _total(duals.tolist())

    def _branch(self, node: Node, entry: Entry) -> tuple[Node, Node]:
        """Two nodes that hold all the matchings of one."""
        question, listed = self.question, node.listed
        if "count" in entry:  # there are at most so many exchanges of a form, or more
            kind, length, most = items(entry["count"], 3)
            form, most = self._form(kind, length), index(most, 2**31, -1)
            lower, upper = node.counts.get(form, (-math.inf, math.inf))
            few, many = (lower, min(upper, most)), (max(lower, most + 1), upper)
            return tuple(replace(node, counts={**node.counts, form: ends}) for ends in (few, many))  # type: ignore[return-value]
        if "pair" in entry and listed is not None:  # two vertices share no exchange, or share one
            pair = [index(vertex, question.size) for vertex in items(entry["pair"], 2)]
            one, other = map(listed.holding, pair)
            together = replace(node, listed=listed.keeping(one == other)).requiring(pair)
            return replace(node, listed=listed.keeping(~(one & other))), together
        if "arc" not in entry:
            raise Damaged("a step, a leaf or a branching that applies here was expected")
        # An arc is not used; or it is, and then no other leaves its tail or enters its head.
        tail, head, position = items(entry["arc"], 3)
        ends = [index(tail, question.size), index(head, question.size)]
        index(position, len(question.heads), -1)
        arcs = np.arange(len(question.heads)) if listed is None else listed.arcs
        leaves, enters = question.tails[arcs] == tail, question.heads[arcs] == head
        is_it = leaves & enters & ((arcs == position) | (position < 0))
        children = [
            replace(node, usable=node.usable & ~lost)
            if listed is None
            else replace(node, listed=listed.keeping(listed.total(lost) == 0))
            for lost in (is_it, (leaves | enters) & ~is_it)
        ]
        return children[0], children[1].requiring(ends)


def _total(terms: list[float]) -> float:
    """An upper bound on a sum of products. One that is not a finite number bounds nothing."""
    raised: Floats = up(np.array(terms), 4) if np.all(np.isfinite(terms)) else np.array([math.inf])
    total = math.fsum(raised.tolist())
    return total + abs(total) * 2.0**-52
