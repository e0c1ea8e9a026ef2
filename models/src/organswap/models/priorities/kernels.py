"""Compiled search for the exchanges whose score most exceeds the prices of their vertices.

That excess is an exchange's *gain*. The search is depth-first, one start and one length at a time.
It leaves a path only where a bound, from a dynamic programme over walks, rules out the gain wanted.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Flags, Floats, Integers
from organswap.pool.compiled import kernel

WORK_BETWEEN_POLLS = 20_000_000
SHORT = 7
"""Longer exchanges are searched only while a start has patience left and has found nothing."""
SURE, HOPEFUL, RISKY, CHANCE = range(4)


class Terms(NamedTuple):
    """A graph and a score. ``sure`` is net of the head's price, and -inf on a closed arc.

    ``risky`` and ``chances`` are empty where the score has no risky part. ``shapes`` is -inf for
    a shape that is ruled out.
    """

    offsets: Integers
    heads: NDArray[np.int32]
    linked: Flags
    sure: Floats
    risky: Floats
    chances: Floats
    top_chance: float
    shapes: Floats
    prices: Floats


class Harvest(NamedTuple):
    """What to look for, and room for it.

    The search keeps every exchange that gains over ``floor``, or else each start's best of each
    length that beats the shorter ones. ``uses`` counts down how many more each vertex may be in.
    A length is given up after ``patience`` steps. ``excess`` receives a bound on each start's gain.
    ``counts`` holds the exchanges found, which may exceed the room, and the paths given up.
    """

    floor: float
    keep_all: bool
    patience: int
    uses: Integers
    found: NDArray[np.int32]
    excess: Floats
    counts: Integers


@kernel
def _count_back_arcs(linked: Flags, first: int, second: int, third: int) -> int:
    """The arcs that run against a three-way exchange. One into an altruist is always there."""
    into_first = first >= linked.shape[1] or linked[second, first]
    return 0 + into_first + linked[third, second] + linked[first, third]  # type: ignore[no-any-return]


@kernel
def count_all_back_arcs(linked: Flags, corners: NDArray[np.int32]) -> Integers:
    """The back-arcs of three-way exchanges, each given by its vertices in order."""
    counts = np.zeros(len(corners), np.int64)
    for row in range(len(corners)):
        counts[row] = _count_back_arcs(linked, corners[row, 0], corners[row, 1], corners[row, 2])
    return counts


@kernel
def _look_ahead(
    terms: Terms, uses: Integers, start: int, length: int, part: int, table: Floats
) -> int:
    """Fill ``table[r, v]`` with the most of one part that ``r`` last arcs from ``v`` can bring.

    ``HOPEFUL`` is the sure part and the most that the risky part can be worth.
    """
    offsets, heads, linked, sure, risky, chances, top_chance, _, _ = terms
    candidates = linked.shape[1]
    is_chain = start >= candidates
    lowest = 0 if is_chain else start + 1
    others = 1.0 if is_chain else top_chance ** (length - 1)
    for steps in range(length):
        for vertex in range(candidates):
            is_end = steps == 0 and (is_chain or vertex == start)
            table[steps, vertex] = (1.0 if part == CHANCE else 0.0) if is_end else -np.inf
    for steps in range(1, length):
        before = table[steps - 1]
        for tail in range(lowest, candidates):
            if uses[tail] <= 0:
                continue
            best = -np.inf
            if part == SURE:
                for arc in range(offsets[tail], offsets[tail + 1]):
                    best = max(best, sure[arc] + before[heads[arc]])
            else:
                for arc in range(offsets[tail], offsets[tail + 1]):
                    onward = before[heads[arc]]
                    if sure[arc] == -np.inf or onward == -np.inf:
                        continue
                    if part == HOPEFUL:
                        onward += sure[arc] + max(risky[arc], 0.0) * chances[arc] * others
                    elif part == CHANCE:
                        onward *= chances[arc]
                    else:
                        onward = (onward + risky[arc]) * (chances[arc] if is_chain else 1.0)
                    best = max(best, onward)
            table[steps, tail] = best
    return length * (offsets[candidates] - offsets[lowest] + candidates)  # type: ignore[no-any-return]


@kernel
def _search_length(
    terms: Terms, harvest: Harvest, ahead: Floats, start: int, length: int, floor: float
) -> tuple[float, int]:
    """Search the exchanges of one start and length. Returns the new floor and the work done."""
    offsets, heads, linked, sure, risky, chances, _, shapes, prices = terms
    is_chain, is_risky = start >= linked.shape[1], len(risky) > 0
    by_back_arcs = shapes[1 if is_chain else 0, length]
    opening = -prices[start] if is_chain else 0.0
    best_shape = max(by_back_arcs[0], by_back_arcs[1], by_back_arcs[2], by_back_arcs[3])
    path, tried = np.zeros(length + 1, np.int64), np.zeros(length + 1, np.int64)
    arcs, state = np.zeros(length, np.int64), np.zeros((length + 1, 3))
    path[0], state[0, 0], state[0, 1] = start, opening, 1.0
    depth, work, slot = 0, 0, -1
    while depth >= 0 and harvest.counts[0] <= len(harvest.found):
        low = offsets[path[depth]]
        degree = offsets[path[depth] + 1] - low
        if tried[depth] == degree:
            depth -= 1
            continue
        arc = low + (tried[depth] + 7 * start) % degree  # starts break ties differently
        tried[depth] += 1
        work += 1
        head, left = heads[arc], length - depth - 1
        banked, reach, at_risk = state[depth, 0] + sure[arc], state[depth, 1], state[depth, 2]
        bound = banked + ahead[SURE, left, head]
        if bound == -np.inf or harvest.uses[head] <= 0:
            continue
        if is_risky:
            reach *= chances[arc]
            at_risk += risky[arc] * (reach if is_chain else 1.0)
            hopeful = banked + ahead[HOPEFUL, left, head]
            if is_chain:
                bound = at_risk + min(hopeful, bound + reach * ahead[RISKY, left, head])
            elif left == 0:
                bound += reach * at_risk
            else:
                through = reach * ahead[CHANCE, left, head]
                bound += through * max(at_risk + ahead[RISKY, left, head], 0.0)
                bound = min(bound, hopeful + through * max(at_risk, 0.0))
        if bound + best_shape <= floor:
            continue
        is_repeat = False
        for step in range(1, depth + 1):
            is_repeat |= path[step] == head
        if is_repeat:
            continue
        arcs[depth], path[depth + 1] = arc, head
        if left and work > harvest.patience:
            harvest.excess[start] = max(harvest.excess[start], bound + best_shape)
            harvest.counts[1] += 1
        elif left:
            depth += 1
            tried[depth] = 0
            state[depth, 0], state[depth, 1], state[depth, 2] = banked, reach, at_risk
        else:
            three_way = length + is_chain == 3
            gain = (
                bound
                + by_back_arcs[
                    _count_back_arcs(linked, path[0], path[1], path[2]) if three_way else 0
                ]
            )
            if gain > floor:
                if harvest.keep_all or slot < 0:
                    slot = harvest.counts[0]
                    harvest.counts[0] += 1
                if slot < len(harvest.found):
                    for step in range(harvest.found.shape[1]):
                        harvest.found[slot, step] = arcs[step] if step < length else -1
                floor = floor if harvest.keep_all else gain
    return floor, work


@kernel
def search(terms: Terms, harvest: Harvest, first: int) -> int:
    """Search from vertex ``first`` onward for a short while, and return the next start.

    A cycle is found from its lowest vertex, and a chain from its altruist.
    """
    candidates, work = terms.linked.shape[1], 0
    ahead = np.empty((4, terms.shapes.shape[1], candidates))
    for start in range(first, len(terms.prices)):
        if work > WORK_BETWEEN_POLLS or harvest.counts[0] > len(harvest.found):
            return start
        is_open = False
        for arc in range(terms.offsets[start], terms.offsets[start + 1]):
            is_open |= terms.sure[arc] > -np.inf
        if not is_open or harvest.uses[start] <= 0:
            continue
        shapes = terms.shapes[1 if start >= candidates else 0]
        longest = len(shapes) - 1
        while longest and shapes[longest, 0] == -np.inf:
            longest -= 1
        for part in (SURE, RISKY, CHANCE):
            if part == SURE or len(terms.risky):
                work += _look_ahead(terms, harvest.uses, start, longest, part, ahead[part])
        floor, before, deadline = harvest.floor, harvest.counts[0], work + harvest.patience
        for length in range(1, longest + 1):
            has_enough = not harvest.keep_all and harvest.counts[0] > before
            if length > SHORT and (has_enough or work > deadline):
                harvest.excess[start] = np.inf
                harvest.counts[1] += 1
                break
            if len(terms.risky):
                part = np.int64(HOPEFUL)  # type: ignore[assignment]
                work += _look_ahead(terms, harvest.uses, start, length, part, ahead[part])
            floor, steps = _search_length(terms, harvest, ahead, start, length, floor)
            work += steps
        harvest.excess[start] = max(harvest.excess[start], floor)
        if before < harvest.counts[0] <= len(harvest.found):
            for arc in harvest.found[harvest.counts[0] - 1]:
                if arc >= 0:
                    harvest.uses[terms.heads[arc]] -= 1
    return len(terms.prices)
