"""A list of exchanges, and their reduced costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from organswap.models.proof.checker.question import Array, Floats, Question, Sum
from organswap.models.proof.checker.rounding import ROUNDOFF, SPARE, up


class Duals(NamedTuple):
    """An exchange's reduced cost is each of ``sums`` times its factor, less the duals of its
    ``vertices``, less the dual of each cut for every second vertex that it has in the cut's set.

    ``sets`` has a row for each vertex and a column for each of the ``cuts``.
    """

    sums: Sequence[tuple[float, Sum]]
    vertices: Floats
    sets: sparse.csr_array
    cuts: Floats

    @classmethod
    def without_cuts(cls, sums: Sequence[tuple[float, Sum]], vertices: Floats) -> Duals:
        """The duals of these sums and vertices alone."""
        return cls(sums, vertices, sparse.csr_array((len(vertices), 0)), np.zeros(0))


class Values(NamedTuple):
    """What each exchange counts, and the total size of the terms, which limits the error."""

    sums: Floats
    sizes: Floats


@dataclass(frozen=True, eq=False)
class Listed:
    """Exchange ``e`` takes the steps ``arcs[offsets[e]:offsets[e + 1]]``, in order."""

    question: Question
    offsets: Array
    arcs: Array
    known: dict[Sum, Values] = field(default_factory=dict)

    @classmethod
    def of(cls, question: Question, exchanges: Sequence[Sequence[int]]) -> Listed:
        """The exchanges that take these steps."""
        arcs = np.array([arc for steps in exchanges for arc in steps], np.int32)
        return cls(question, np.cumsum([0, *map(len, exchanges)]), arcs)

    @cached_property
    def lengths(self) -> Array:
        """The transplants in each exchange."""
        return np.diff(self.offsets)

    @cached_property
    def starts(self) -> Array:
        """The vertex at which each exchange starts: in a chain, the altruist."""
        return np.asarray(self.question.tails[self.arcs[self.offsets[:-1]]])

    @cached_property
    def are_chains(self) -> Array:
        """Which exchanges are chains."""
        return self.starts >= self.question.candidates

    @cached_property
    def members(self) -> tuple[Array, Array]:
        """Offsets, and the vertices of each exchange in order."""
        chains, heads = self.are_chains, self.question.heads[self.arcs]
        vertices = np.insert(heads, self.offsets[:-1][chains], self.starts[chains])
        return self.offsets + np.append(0, np.cumsum(chains)), vertices

    @cached_property
    def visits(self) -> sparse.csr_array:
        """A row for each exchange, with a 1 for each of its vertices."""
        offsets, vertices = self.members
        shape = len(self.lengths), self.question.size
        return sparse.csr_array((np.ones(len(vertices)), vertices.copy(), offsets), shape)

    def total(self, by_step: Array) -> Floats:
        """For each exchange, the sum of a number for each step."""
        if not len(by_step):
            return np.zeros(0)
        return np.add.reduceat(by_step, self.offsets[:-1], dtype=np.float64)

    def holding(self, vertex: int) -> Array:
        """Which exchanges have a vertex."""
        return np.asarray(self.visits @ (np.arange(self.question.size) == vertex) > 0)

    def keeping(self, kept: Array) -> Listed:
        """The marked exchanges."""
        if kept.all():
            return self
        offsets = np.append(0, np.cumsum(self.lengths[kept]))
        known = {of: Values(sums[kept], sizes[kept]) for of, (sums, sizes) in self.known.items()}
        return Listed(self.question, offsets, self.arcs[np.repeat(kept, self.lengths)], known)

    def reduced_costs(self, duals: Duals) -> Floats:
        """An upper bound on each exchange's reduced cost."""
        operations = 2 * int(self.lengths.max(initial=0)) + len(duals.sums) + SPARE
        costs = self.visits @ up(-duals.vertices, operations)
        for factor, of in duals.sums:
            sums, sizes = self.values(of)
            costs += factor * sums + abs(factor) * sizes * (operations * ROUNDOFF)
        if len(duals.cuts):
            twos = self.visits @ duals.sets
            twos.data = np.floor(twos.data / 2)
            costs += twos @ up(-duals.cuts, operations + int(np.diff(twos.indptr).max(initial=0)))
        return np.asarray(costs)

    def excess(self, costs: Floats) -> Floats:
        """By vertex, 0 or more, and at least the cost of each exchange that starts there."""
        excess, gaining = np.zeros(self.question.size), ~(costs <= 0)
        np.maximum.at(excess, self.starts[gaining], costs[gaining])
        return excess

    def values(self, of: Sum) -> Values:
        """What each exchange counts."""
        if of not in self.known:
            self.known[of] = self._evaluated(of)
        return self.known[of]

    def _evaluated(self, of: Sum) -> Values:
        if of.oracle is not None:
            values = of.oracle(*self.members)
            return Values(values, np.abs(values))
        by_step, once = self.question.earned(of, self.arcs), [np.zeros(len(self.lengths))]
        if of.risky is not None:
            by_step.append(self._along(of.risky) * self._carried_out())
        if of.shapes is not None:
            back_arcs = self._back_arcs() if np.ptp(of.shapes, axis=2).any() else 0
            once.append(of.shapes[self.are_chains * 1, self.lengths, back_arcs])
        if of.named:
            once.append(self._bonuses(of.named))
        sums = np.sum([*map(self.total, by_step), *once], axis=0)
        sizes = np.sum([*(self.total(abs(part)) for part in by_step), *map(abs, once)], axis=0)
        return Values(sums, sizes)

    def _along(self, by_arc: Floats) -> Floats:
        return np.broadcast_to(by_arc, len(self.question.heads))[self.arcs]

    def _carried_out(self) -> Floats:
        """The chance of each step: in a chain, that of the arcs so far; in a cycle, that of all."""
        reached = self._along(self.question.chances)
        for step in range(1, self.lengths.max(initial=0)):
            places = self.offsets[:-1][self.lengths > step] + step
            reached[places] *= reached[places - 1]
        whole = np.repeat(reached[self.offsets[1:] - 1], self.lengths)
        return np.where(np.repeat(self.are_chains, self.lengths), reached, whole)

    def _back_arcs(self) -> Array:
        """The arcs that run against each exchange of three vertices; 0 for any other."""
        offsets, vertices = self.members
        counts, three_way = np.zeros(len(self.lengths), np.int64), np.diff(offsets) == 3
        a, b, c = (vertices[offsets[:-1][three_way] + k] for k in range(3))
        for ends in ((b, a), (c, b), (a, c)):
            counts[three_way] += self.question.linked[ends]
        return counts

    def _bonuses(self, named: dict[tuple[int, ...], float]) -> Floats:
        """A cycle may be listed from any of its arcs, so exchanges are compared as sets."""
        by_set = {frozenset(arcs): value for arcs, value in named.items()}
        is_known = np.isin(self.arcs, [arc for arcs in named for arc in arcs])
        bonuses = np.zeros(len(self.lengths))
        for each in np.flatnonzero(self.total(is_known) == self.lengths):
            arcs = self.arcs[self.offsets[each] : self.offsets[each + 1]]
            bonuses[each] = by_set.get(frozenset(arcs.tolist()), 0.0)
        return bonuses
