"""Exact pricing: a depth-first search through all cycles and chains.

A path is left only where a bound on every way to finish it shows that it cannot reach the floor.
Those bounds come from dynamic programmes over walks, which may repeat a vertex, and so include
every path. Cuts only lower a reduced cost, so the bounds ignore them.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from organswap.models.checker.listed import Duals
from organswap.models.checker.question import Array, Floats, Question, up
from organswap.pool.compiled import kernel

LONGEST_APART = 8
"""Shorter cycles are sought one length at a time, where length changes the bounds."""
STARTS_A_CALL = 16
"""So that Ctrl-C is seen."""


class Arcs(NamedTuple):
    """By tail, and then by descending ``hope``, which is the most that an arc adds to a cycle.

    An arc adds ``sure``, which is net of its head's dual, and ``risky`` if it is carried out.
    """

    offsets: Array
    heads: Array
    positions: Array
    hope: Floats
    sure: Floats
    risky: Floats
    chances: Floats


class Goal(NamedTuple):
    """Exchanges of ``shortest`` to ``longest`` steps, and what else their reduced costs need.

    Where ``listing``, all from ``floor`` up are wanted; otherwise only each start's best.
    """

    shortest: int
    longest: int
    is_chain: bool
    shapes: Floats
    linked: Array
    cut_offsets: Array
    cut_numbers: Array
    cut_duals: Floats
    floor: float
    listing: bool
    patience: int


@kernel
def _homeward(arcs: Arcs, into: Arcs, goal: Goal, start: int, closed: Array, ahead: Floats) -> None:
    """``ahead[r, v]``: the most hope along ``r`` arcs from ``v`` to ``start``; or fewer arcs, if
    several lengths are sought. ``ahead[r, -1]`` is the most for any ``v``."""
    ahead[0] = -np.inf
    ahead[0, start] = ahead[0, -1] = 0.0
    for steps in range(1, goal.longest):
        before, after = ahead[steps - 1], ahead[steps]
        after[:] = -np.inf
        for vertex in range(len(closed)):
            if goal.shortest < goal.longest and steps > 1:
                after[vertex] = max(after[vertex], before[vertex])
            if steps == goal.longest - 1 > 1:  # a rough bound will do for the first step
                if arcs.offsets[vertex] < arcs.offsets[vertex + 1]:
                    after[vertex] = max(after[vertex], arcs.hope[arcs.offsets[vertex]] + before[-1])
            elif before[vertex] > -np.inf:
                for arc in range(into.offsets[vertex], into.offsets[vertex + 1]):
                    tail = into.heads[arc]
                    after[tail] = max(after[tail], before[vertex] + into.hope[arc])
        for vertex in range(len(closed)):
            after[vertex] = -np.inf if closed[vertex] else after[vertex]
            after[-1] = max(after[-1], after[vertex])


@kernel
def _onward(arcs: Arcs, reach: float, top: float, flat: Floats, full: Floats, best: Floats) -> None:
    """Raise ``best[v]`` to the most that a chain adds beyond ``v``, reached with chance ``reach``.

    What a chain adds is convex in that chance. So beyond the next vertex it is at most the
    straight line from ``flat``, for no chance, to ``full``, for the chance ``reach * top``.
    """
    for tail in range(len(best)):
        for arc in range(arcs.offsets[tail], arcs.offsets[tail + 1]):
            head, chance = arcs.heads[arc], arcs.chances[arc]
            beyond = chance / top * full[head] + (1 - chance / top) * flat[head]
            best[tail] = max(best[tail], arcs.sure[arc] + reach * chance * arcs.risky[arc] + beyond)


@kernel
def _visit(goal: Goal, odd: Array, vertex: int) -> float:
    """Put a vertex on the path, or take it off. Returns what cuts charge for putting it on."""
    charge = 0.0
    for cut in goal.cut_numbers[goal.cut_offsets[vertex] : goal.cut_offsets[vertex + 1]]:
        charge += goal.cut_duals[cut] * odd[cut]
        odd[cut] = not odd[cut]
    return charge


@kernel
def _search(
    arcs: Arcs, into: Arcs, goal: Goal, starts: Array, own: Floats, powers: Floats,
    ahead: Floats, full: Floats, closed: Array, excess: Floats, found: Array,
) -> int:  # fmt: skip
    """Raise ``excess`` at each start; or write each exchange's length and arcs into ``found``.

    Returns how much was written, or -1 if room or patience ran out while listing. ``own`` is what
    a start adds, and ``powers[k]`` the greatest chance of ``k`` arcs.
    """
    longest, written, odd = goal.longest, 0, np.zeros(len(goal.cut_duals), np.bool_)
    path, cursor = np.zeros(longest + 1, np.int64), np.zeros(longest + 1, np.int64)
    sure, earned, reach = np.zeros(longest + 1), np.zeros(longest + 1), np.ones(longest + 1)
    bonus = goal.shapes[goal.shortest : longest + 1].max()
    for start in starts:
        closed[start] = True  # for good: a cycle is met from its first start alone
        if not goal.is_chain:
            _homeward(arcs, into, goal, start, closed, ahead)
        floor, work, depth = goal.floor, 0, 0
        path[0], cursor[0], sure[0] = start, arcs.offsets[start], own[start]
        _visit(goal, odd, start)
        while depth >= 0:
            tail, arc, left = path[depth], cursor[depth], longest - depth - 1
            if left < 0 or arc == arcs.offsets[tail + 1]:
                closed[tail], depth = depth == 0, depth - 1
                _visit(goal, odd, tail)
                continue
            cursor[depth], work = arc + 1, work + 1
            head, chance = arcs.heads[arc], reach[depth] * arcs.chances[arc]
            if goal.is_chain:
                level, share = min(left, len(ahead) - 1), min(chance / powers[depth + 1], 1.0)
                most = sure[depth] + earned[depth] + arcs.sure[arc] + chance * arcs.risky[arc]
                most += share * full[level, head] + (1 - share) * ahead[level, head]
            else:
                most = (
                    max(earned[depth], 0.0) * reach[depth] * powers[max(goal.shortest - depth, 1)]
                )
                most += sure[depth] + bonus + arcs.hope[arc]
                can_close = depth + 1 >= goal.shortest
                if most + max(ahead[left, -1], 0.0 if can_close else -np.inf) < floor:
                    cursor[depth] = arcs.offsets[tail + 1]  # later arcs have less hope still
                if head != start or not can_close:
                    most += ahead[left, head] if head != start else -np.inf
            if most < floor or (closed[head] and head != start):
                continue
            if work > goal.patience:  # the bound stands in for the search
                if goal.listing:
                    return -1
                floor = most
                continue

            step = depth + 1
            sure[step], reach[step] = sure[depth] + arcs.sure[arc], chance
            earned[step] = earned[depth] + arcs.risky[arc] * (chance if goal.is_chain else 1.0)
            if head != start:
                sure[step] -= _visit(goal, odd, head)
                path[step], cursor[step], closed[head], depth = head, arcs.offsets[head], True, step
                if step == longest - 1 and not goal.is_chain:  # only an arc to the start will do
                    while (
                        cursor[step] < arcs.offsets[head + 1] and arcs.heads[cursor[step]] != start
                    ):
                        cursor[step] += 1
            if goal.is_chain or head == start:
                back_arcs = 0
                if len(goal.linked) and step + goal.is_chain == 3:
                    for k in range(3):
                        back_arcs += goal.linked[path[(k + 1) % 3], path[k]]
                cost = sure[step] + earned[step] * (1.0 if goal.is_chain else chance)
                cost += goal.shapes[step, back_arcs]
                if cost >= floor and not goal.listing:
                    floor = cost
                elif cost >= floor:
                    if written + step >= len(found):
                        return -1
                    found[written] = -step
                    for k in range(step):
                        found[written + 1 + k] = arcs.positions[cursor[k] - 1]
                    written += step + 1
        excess[start] = max(excess[start], floor)
    return written


class Pricing:
    """The usable arcs under some duals. Every term is rounded up, and named exchanges left out."""

    def __init__(self, question: Question, usable: Array, duals: Duals, longest: int) -> None:
        self.question, self.duals, self._usable = question, duals, usable
        operations = 4 * longest + len(duals.sums) + 16
        self.own = up(-duals.vertices, operations)
        self.sure, self.risky = self.own[question.heads], np.zeros(len(question.heads))
        self.shapes = np.zeros((2, max(question.max_cycle, question.max_chain) + 1, 4))
        for factor, of in duals.sums:
            for part in question.sure(of, slice(None)):
                self.sure += up(factor * part, operations)
            self.risky += 0.0 if of.risky is None else up(factor * of.risky, operations)
            self.shapes += 0.0 if of.shapes is None else up(factor * of.shapes, operations)
        self._is_risky = bool(self.risky.any())
        chances = question.chances if self._is_risky else np.ones(1)
        self._chances, self._top = (
            np.broadcast_to(chances, self.sure.shape),
            max(chances.max(), 1e-50),
        )
        self._cuts = -up(-duals.cuts, operations + int(np.diff(duals.sets.indptr).max(initial=0)))

    def _arcs(self, hope: Floats, tails: Array, heads: Array, kept: Array, ranked: bool) -> Arcs:
        order = np.flatnonzero(kept).astype(np.int32)
        keys = tails[order]  # NumPy sorts short keys by radix
        order = order[
            np.argsort(
                keys.astype(np.uint16) if self.question.size < 2**16 else keys, kind="stable"
            )
        ]
        offsets = np.append(0, np.cumsum(np.bincount(keys, minlength=self.question.size)))
        for low, high in pairwise(offsets.tolist() if ranked else ()):
            order[low:high] = order[low:high][np.argsort(-hope[order[low:high]])]
        hopes = hope[order]
        if not self._is_risky:
            return Arcs(
                offsets,
                heads[order],
                order,
                hopes,
                hopes,
                np.zeros(len(order)),
                np.ones(len(order)),
            )
        return Arcs(
            offsets,
            heads[order],
            order,
            hopes,
            self.sure[order],
            self.risky[order],
            self._chances[order],
        )

    def _passes(self) -> Iterator[tuple[Arcs, Arcs, int, int, Array, Floats, Floats]]:
        """Arcs out and in, lengths, starts and bounds: for each run of cycles, then for chains."""
        question, count = self.question, len(self.question.pool.candidates)
        tails, heads, bonuses = question.tails, question.heads, self.shapes.max(axis=2)
        inner, shortest = self._usable & (tails < count) & (tails != heads), 2
        for longest in range(2, question.max_cycle + 1):
            is_apart = self._is_risky or np.ptp(bonuses[0, longest : longest + 2])
            if longest == question.max_cycle or (is_apart and longest < LONGEST_APART):
                hope = self.sure
                if self._is_risky:
                    hope = hope + np.maximum(self.risky, 0) * self._chances * self._top ** (
                        shortest - 1
                    )
                arcs, into = (
                    self._arcs(hope, tails, heads, inner, True),
                    self._arcs(hope, heads, tails, inner, False),
                )
                ahead, dearest = (
                    np.zeros((longest, question.size + 1)),
                    np.argsort(self.own[:count]),
                )
                yield arcs, into, shortest, longest, dearest, ahead, ahead
                shortest = longest + 1
        if question.max_chain:
            arcs = self._arcs(self.sure, tails, heads, self._usable & (tails != heads), False)
            flat, full = (
                [np.full(question.size, bonuses[1, question.max_chain])] for _ in range(2)
            )
            for depth in range(question.max_chain - 1, 0, -1):
                stops = np.full((2, question.size), bonuses[1, depth])
                _onward(arcs, 0.0, self._top, flat[-1], flat[-1], stops[0])
                if self._is_risky:
                    _onward(
                        arcs, max(self._top**depth, 1e-250), self._top, flat[-1], full[-1], stops[1]
                    )
                elif not bonuses[1].any() and np.array_equal(stops[0], flat[-1]):
                    break  # further steps add nothing
                flat, full = [*flat, stops[0]], [*full, stops[int(self._is_risky)]]
            yield (
                arcs,
                arcs,
                1,
                question.max_chain,
                np.arange(count, question.size),
                np.array(flat),
                np.array(full),
            )

    def search(self, floor: float, patience: int, room: int = 0) -> tuple[Floats, Array | None]:
        """By start, a bound on the reduced costs of the exchanges other than direct transplants.

        With ``room``, instead all those from ``floor`` up, each as its length negated and then its
        arcs; or ``None`` if they are too many.
        """
        question, sets = self.question, self.duals.sets
        excess, found, written = np.zeros(question.size), np.empty(room, np.int32), 0
        linked = (
            question.linked if np.ptp(self.shapes, axis=2).any() else np.zeros((0, 0), np.bool_)
        )
        cuts = sets.indptr.astype(np.int64), sets.indices.astype(np.int64), self._cuts
        for arcs, into, shortest, longest, starts, ahead, full in self._passes():
            is_chain, closed = shortest == 1, np.zeros(question.size, np.bool_)
            goal = Goal(
                shortest,
                longest,
                is_chain,
                self.shapes[int(is_chain)],
                linked,
                *cuts,
                floor,
                room > 0,
                patience,
            )
            powers = np.maximum(self._top ** np.arange(longest + 1.0), 1e-250)
            for first in range(0, len(starts), STARTS_A_CALL):
                some, own = starts[first : first + STARTS_A_CALL], self.own * is_chain
                count = _search(
                    arcs,
                    into,
                    goal,
                    some,
                    own,
                    powers,
                    ahead,
                    full,
                    closed,
                    excess,
                    found[written:],
                )
                if count < 0:
                    return excess, None
                written += count
        return excess, found[:written]
