"""Reduced costs over all the exchanges of some arcs, which are too many to list."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from organswap.models.proof.checker.chains import bands, onward, search_chains
from organswap.models.proof.checker.cycles import incoming, search_cycles
from organswap.models.proof.checker.listed import Duals, Listed
from organswap.models.proof.checker.paths import Arcs, Search
from organswap.models.proof.checker.question import CYCLE, Array, Floats, Question
from organswap.models.proof.checker.rounding import SPARE, up
from organswap.models.proof.checker.triangles import MOST_VERTICES, best_short_cycles, is_by_head

PATIENCE = 2_000_000_000
"""Arcs tried from one start, after which pricing settles for its bounds."""
LONGEST_APART = 8
"""Shorter cycles are sought one length at a time, where length changes the bounds."""
STARTS_A_CALL = 16
"""So that Ctrl-C is seen."""


class Pricing:
    """The exchanges of the ``usable`` arcs under some duals, with every term rounded up."""

    def __init__(
        self, question: Question, usable: Array, duals: Duals, patience: int = PATIENCE
    ) -> None:
        self._question, self._usable, self._duals = question, usable, duals
        self._patience = patience
        # A term goes through two additions for each sum, and at most four operations a step.
        operations = 2 * len(duals.sums) + 4 * question.longest + SPARE
        self._own = up(-duals.vertices, operations)
        self._shapes = np.zeros((2, question.longest + 1, 4))
        self._risky = np.zeros(1)
        by_head, by_donor = self._own.copy(), np.zeros(len(question.pool.donors))
        for factor, of in duals.sums:
            if of.receives is not None:
                by_head[: question.candidates] += up(factor * of.receives, operations)
            if of.gives is not None:
                by_donor += up(factor * of.gives, operations)
            if of.risky is not None:
                self._risky = self._risky + up(factor * of.risky, operations)
            if of.shapes is not None:
                self._shapes += up(factor * of.shapes[:, : question.longest + 1], operations)
        self._sure = by_head[question.heads]
        for factor, of in duals.sums:
            if of.arcs is not None:
                where = slice(None) if of.positions is None else of.positions
                self._sure[where] += up(factor * of.arcs, operations)
        if by_donor.any():
            self._sure += by_donor[question.donors]
        self._is_risky = bool(self._risky.any())
        most_cuts = int(np.diff(duals.sets.indptr).max(initial=0))
        self._cuts = -up(-duals.cuts, operations + most_cuts)

    def excess(self) -> Floats:
        """By vertex, 0 or more, and at least the reduced cost of each exchange that starts there.

        Each exchange is taken to start at one of its vertices.
        """
        special = self._special()
        costs = special.reduced_costs(self._duals)
        return np.maximum(self._searched(0.0, 0).excess, special.excess(costs))

    def listed(self, floor: float, room: int) -> Listed | None:
        """All exchanges whose reduced cost is ``floor`` or more, and perhaps others or some twice.

        It is ``None`` if their steps and their number come to more than ``room``.
        """
        search, special = self._searched(floor, room), self._special()
        if search.written[0] < 0:
            return None
        found = search.found[: search.written[0]]
        offsets = np.cumsum(np.concatenate([[0], -found[found < 0], special.lengths]))
        return Listed(self._question, offsets, np.append(found[found >= 0], special.arcs))

    def _special(self) -> Listed:
        """Cycles of one, which the searches leave out; and named exchanges.

        The searches miss the bonuses of those. Where that is an overestimate, it does no harm.
        """
        named = {arcs for _, of in self._duals.sums for arcs in of.named}
        special = Listed.of(self._question, [*self._question.direct[:, None].tolist(), *named])
        return special.keeping(special.total(~self._usable[special.arcs]) == 0)

    def _searched(self, floor: float, room: int) -> Search:
        question, search = self._question, self._search(floor, room)
        if room or not self._bounded_by_bitsets(search.excess):
            self._search_cycles(search)
        if question.max_chain:
            arcs = self._arcs(None)
            banded = bands(arcs, search, question.max_chain, self._is_risky)
            flat, full = onward(arcs, search, question.max_chain, self._is_risky, len(banded) > 0)
            for starts in _batches(np.arange(question.candidates, question.size), search):
                search_chains(arcs, search, question.max_chain, flat, full, banded, starts)
        return search

    def _bounded_by_bitsets(self, excess: Floats) -> bool:
        """Set the excess of the cycles, if they are short and each arc adds what its head does."""
        question, cap = self._question, self._question.max_cycle
        is_plain = not (self._is_risky or self._shapes[CYCLE].any() or len(self._cuts))
        if not is_plain or cap > 3 or question.size > MOST_VERTICES:
            return False
        gains = np.zeros(question.size)
        if not is_by_head(question.heads, self._sure, gains):
            return False
        order, arcs = np.argsort(-gains), (question.tails, question.heads, self._usable)
        excess[order] = best_short_cycles(*arcs, np.argsort(order), gains[order], cap)
        return True

    def _search_cycles(self, search: Search) -> None:
        # Once the dearest vertices are closed, few cycles are left that come near the floor.
        arcs, dearest = None, np.argsort(self._own[: self._question.candidates])
        for shortest, longest in self._cycle_lengths():
            if arcs is None or self._is_risky:
                arcs = self._arcs(search.powers[shortest - 1])
                into = incoming(arcs)
            closed = np.arange(self._question.size) >= self._question.candidates
            for starts in _batches(dearest, search):
                search_cycles(arcs, into, search, shortest, longest, starts, closed)

    def _cycle_lengths(self) -> Iterator[tuple[int, int]]:
        """Runs of lengths that together go from 2 to the cap. Any such runs would be sound."""
        shortest, cap, bonuses = 2, self._question.max_cycle, self._shapes[CYCLE].max(axis=1)
        for length in range(2, min(cap, LONGEST_APART)):
            if self._is_risky or bonuses[length] != bonuses[length + 1]:
                yield shortest, length
                shortest = length + 1
        yield shortest, cap

    def _search(self, floor: float, room: int) -> Search:
        question, sets = self._question, self._duals.sets
        top = max(question.chances.max(), 1e-50) if self._is_risky else 1.0
        counts_back_arcs = np.ptp(self._shapes, axis=2).any()
        return Search(
            own=self._own,
            shapes=self._shapes,
            linked=question.linked if counts_back_arcs else np.zeros((0, 0), np.bool_),
            powers=np.maximum(top ** np.arange(question.longest + 1.0), 1e-300),
            cut_offsets=sets.indptr.astype(np.int64),
            cut_numbers=sets.indices.astype(np.int64),
            cut_duals=self._cuts,
            odd=np.zeros(len(self._cuts), np.bool_),
            floor=floor,
            patience=self._patience,
            excess=np.zeros(question.size),
            found=np.empty(room, np.int32),
            written=np.zeros(1, np.int64),
        )

    def _arcs(self, others: float | None) -> Arcs:
        """For cycles in which the chance of all other arcs is at most ``others``.

        Chains need no hope and no order by it, and give ``None``.
        """
        question, hope = self._question, self._sure
        if self._is_risky and others is not None:
            hope = hope + np.maximum(self._risky, 0) * question.chances * others
        order = np.flatnonzero(self._usable & (question.tails != question.heads)).astype(np.int32)
        order = order[np.argsort(question.tails[order], kind="stable")]
        offsets = np.searchsorted(question.tails[order], np.arange(question.size + 1, dtype="i4"))
        for low, high in pairwise(() if others is None else offsets.tolist()):
            order[low:high] = order[low:high][np.argsort(-hope[order[low:high]])]
        ranked = hope[order]
        if self._is_risky:
            parts = self._sure, self._risky, question.chances
            sure, risky, chances = (np.broadcast_to(part, len(hope))[order] for part in parts)
        else:
            sure, risky, chances = ranked, np.zeros(len(order)), np.ones(len(order))
        return Arcs(offsets, question.heads[order], order, ranked, sure, risky, chances)


def _batches(starts: Array, search: Search) -> Iterator[Array]:
    for first in range(0, len(starts), STARTS_A_CALL):
        if search.written[0] >= 0:
            yield starts[first : first + STARTS_A_CALL]
