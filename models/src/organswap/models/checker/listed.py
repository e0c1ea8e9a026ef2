"""A list of exchanges, and their reduced costs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

import numpy as np
from scipy import sparse

from organswap.models.checker.question import Array, Floats, Question, Sum, up


class Duals(NamedTuple):
    """An exchange's reduced cost is each of ``sums`` times its factor, less the duals of its
    vertices, less each cut's dual for every second vertex that it has in the cut's set.

    ``sets`` has a row for each vertex and a column for each cut.
    """

    sums: Sequence[tuple[float, Sum]]
    vertices: Floats
    sets: sparse.csr_array
    cuts: Floats


@dataclass(frozen=True, eq=False)
class Listed:
    """Exchange ``e`` takes the steps ``arcs[offsets[e]:offsets[e + 1]]``, in order."""

    question: Question
    offsets: Array
    arcs: Array
    _values: dict[int, tuple[Sum, Floats]] = field(default_factory=dict)

    @cached_property
    def firsts(self) -> Array:
        """The vertex at which each exchange starts: in a chain, the altruist."""
        return np.asarray(self.question.tails[self.arcs[self.offsets[:-1]]])

    @cached_property
    def are_chains(self) -> Array:
        """Which exchanges are chains."""
        return self.firsts >= len(self.question.pool.candidates)

    @cached_property
    def visits(self) -> sparse.csr_array:
        """A row for each exchange, with a 1 for each of its vertices."""
        chains = self.are_chains
        vertices = np.insert(
            self.question.heads[self.arcs], self.offsets[:-1][chains], self.firsts[chains]
        )
        offsets = self.offsets + np.append(0, np.cumsum(chains))
        return sparse.csr_array(
            (np.ones(len(vertices)), vertices, offsets), (len(chains), self.question.size)
        )

    def total(self, by_step: Array) -> Floats:
        """For each exchange, the sum of a number for each step."""
        return (
            np.add.reduceat(by_step, self.offsets[:-1], dtype=np.float64)
            if len(by_step)
            else np.zeros(0)
        )

    def holding(self, vertex: int) -> Array:
        """Which exchanges have a vertex."""
        return (self.total(self.question.heads[self.arcs] == vertex) > 0) | (self.firsts == vertex)

    def keeping(self, kept: Array) -> Listed:
        """The marked exchanges."""
        if kept.all():
            return self
        lengths = np.diff(self.offsets)
        known = {key: (of, values[:, kept]) for key, (of, values) in self._values.items()}
        return Listed(
            self.question,
            np.append(0, np.cumsum(lengths[kept])),
            self.arcs[np.repeat(kept, lengths)],
            known,
        )

    def values(self, of: Sum) -> Floats:
        """What each exchange counts, and in a second row the total size of the terms in that."""
        if id(of) not in self._values:
            self._values[id(of)] = of, self._evaluated(of)
        return self._values[id(of)][1]

    def _evaluated(self, of: Sum) -> Floats:
        question, lengths = self.question, np.diff(self.offsets)
        if of.opaque is not None:
            values = of.opaque(self.visits.indptr, self.visits.indices)
            return np.array([values, 4 * values])
        steps, once = question.sure(of, self.arcs), [np.zeros(len(lengths))]
        if of.risky is not None:
            reached = np.broadcast_to(question.chances, len(question.heads))[self.arcs]
            for step in range(1, lengths.max(initial=0)):
                places = self.offsets[:-1][lengths > step] + step
                reached[places] *= reached[places - 1]
            whole = np.repeat(reached[self.offsets[1:] - 1], lengths)
            reached = np.where(np.repeat(self.are_chains, lengths), reached, whole)
            steps.append(np.broadcast_to(of.risky, len(question.heads))[self.arcs] * reached)
        if of.shapes is not None:
            back_arcs, three_way = np.zeros(len(lengths), np.int64), lengths + self.are_chains == 3
            if np.ptp(of.shapes, axis=2).any():
                a, b, c = (
                    self.visits.indices[self.visits.indptr[:-1][three_way] + k] for k in range(3)
                )
                back_arcs[three_way] = np.sum(
                    [question.linked[ends] for ends in ((b, a), (c, b), (a, c))], axis=0
                )
            once.append(of.shapes[self.are_chains * 1, lengths, back_arcs])
        if of.named:
            named = {frozenset(arcs): value for arcs, value in of.named.items()}
            is_known = np.isin(self.arcs, [arc for arcs in named for arc in arcs])
            for each in np.flatnonzero(self.total(is_known) == lengths):
                once[0][each] = named.get(
                    frozenset(self.arcs[self.offsets[each] : self.offsets[each + 1]].tolist()), 0.0
                )
        values = sum(map(self.total, steps)) + sum(once)
        return np.array(
            [values, sum(self.total(np.abs(part)) for part in steps) + sum(map(np.abs, once))]
        )

    def reduced_costs(self, duals: Duals) -> Floats:
        """An upper bound on each exchange's reduced cost."""
        operations = 2 * int(np.diff(self.offsets).max(initial=0)) + len(duals.sums) + 16
        costs = self.visits @ up(-duals.vertices, operations)
        for factor, of in duals.sums:
            values, sizes = self.values(of)
            costs += factor * values + abs(factor) * sizes * (operations * 2.0**-53)
        if len(duals.cuts):
            taken = self.visits @ duals.sets
            taken.data //= 2
            costs += taken @ up(-duals.cuts, operations + int(np.diff(taken.indptr).max(initial=0)))
        return np.asarray(costs)


def listing(question: Question, exchanges: Sequence[Sequence[int]]) -> Listed:
    """The list of exchanges that take these steps."""
    offsets = np.cumsum([0, *map(len, exchanges)])
    return Listed(
        question, offsets, np.array([arc for arcs in exchanges for arc in arcs], np.int32)
    )
