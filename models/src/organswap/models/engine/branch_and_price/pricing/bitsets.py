"""Bitset search for cycles of two and three, where only vertices and length have prices.

Candidates are ranked by ascending cost. The cheapest third vertex for an arc from ``i`` to ``j``
is then the lowest set bit of ``gives[j] & takes[i]``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.bits import Words, draw, lowest_bit
from organswap.models.engine.branch_and_price.pricing.buffer import (
    STEPS_BETWEEN_POLLS,
    UNLIMITED,
    Request,
)
from organswap.models.stating.arrays import Floats, Integers, wide
from organswap.pool.compiled import inlined, inner, loop


class Ranked(NamedTuple):
    """The graph relabelled by rank.

    ``costs`` are by rank, followed by one infinity. ``values[k]`` is what a cycle of ``k`` earns.
    ``first_gives`` and ``first_takes`` hold the lowest rank in each row.
    """

    vertices: Integers
    ranks: Integers
    costs: Floats
    values: Floats
    gives: Words
    takes: Words
    first_gives: Integers
    first_takes: Integers


class Ties(NamedTuple):
    """How a search that need not be exact chooses among cycles that are nearly as good.

    Reduced costs within ``margin`` count as equal, ``ends[r]`` is the first rank that costs more
    than rank ``r`` by over that, and no cycle is expected to exceed ``ceiling``.
    """

    margin: float
    ceiling: float
    ends: Integers
    state: NDArray[np.uint64]


class Found(NamedTuple):
    """Rows of four ranks, padded with -1; ``filled[0]`` is -1 on overflow.

    ``reduced_costs`` are those of the cycles kept for the present start.
    """

    cycles: NDArray[np.int32]
    filled: Integers
    reduced_costs: Floats


@loop
def fill(offsets: Integers, heads: NDArray[np.int32], ranked: Ranked) -> None:
    """Write the arcs among candidates into the empty bitsets of ``ranked``."""
    ranks = ranked.ranks
    gives = ranked.gives
    takes = ranked.takes
    first_takes = ranked.first_takes
    # The tails go by descending rank, so that the last to write ``first_takes`` is the lowest.
    for tail in range(len(ranks) - 1, -1, -1):
        vertex = ranked.vertices[tail]
        lowest_head = len(ranks)
        word = np.uint64(tail >> 6)
        bit = wide(1) << (tail & 63)
        for arc in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
            head = ranks[np.uint32(heads[arc])]
            if head != tail:
                gives[tail, np.uint64(head >> 6)] |= wide(1) << (head & 63)
                takes[np.uint64(head), word] |= bit
                lowest_head = head if head < lowest_head else lowest_head
                first_takes[np.uint64(head)] = tail
        ranked.first_gives[tail] = lowest_head


@inner
def _next_common(row: Words, other: Words, start: int, words: int) -> int:
    """The lowest rank from ``start`` in the first ``words`` of two bitsets, or -1."""
    mask = wide(-1) << (start & 63)
    for word in range(start >> 6, words):
        bits = row[word] & other[word] & mask
        if bits:
            return word << 6 | lowest_bit(bits)
        mask = wide(-1)
    return -1


@inner
def _words_under(costs: Floats, limit: float, words: int) -> int:
    """How many of the first ``words`` begin with a rank that costs less than ``limit``."""
    low = 0
    while low < words:
        middle = (low + words) >> 1
        if costs[middle << 6] < limit:
            low = middle + 1
        else:
            words = middle
    return low


@inner
def keep(
    found: Found,
    first_found: int,
    quota: int,
    floor: float,
    reduced_cost: float,
    second: int,
    third: int,
    fourth: int,
) -> float:
    """Keep a cycle, in place of the start's worst if it has ``quota``. Returns the new floor.

    The start's cycles are those from ``first_found`` on.
    """
    cycles, filled, reduced_costs = found
    place = filled[0]
    if place - first_found == quota:
        worst = 0
        for slot in range(quota):
            worst = slot if reduced_costs[slot] < reduced_costs[worst] else worst
        place = first_found + worst
    elif place < 0 or place == len(cycles):
        filled[0] = -1
        return np.inf  # nothing is above this floor, so the search ends
    else:
        filled[0] += 1
    cycles[place, 1] = second
    cycles[place, 2] = third
    cycles[place, 3] = fourth
    if quota < UNLIMITED:
        reduced_costs[place - first_found] = reduced_cost
    if filled[0] - first_found < quota:
        return floor

    # With the quota full, a further cycle must beat the worst of them.
    floor = reduced_cost
    for slot in range(quota):
        floor = reduced_costs[slot] if reduced_costs[slot] < floor else floor
    return floor


@inner
def finish(
    ranked: Ranked,
    request: Request,
    found: Found,
    free: Words,
    start: int,
    first_found: int,
    floor: float,
) -> None:
    """End the search from a start: note its floor, free it, and use up its cycles' capacity."""
    vertices = ranked.vertices
    capacity = request.capacity
    if floor > request.excess[vertices[start]]:
        request.excess[vertices[start]] = floor
    free[start >> 6] |= wide(capacity[vertices[start]] > 0) << (start & 63)
    for place in range(first_found, found.filled[0]):
        found.cycles[place, 0] = start
        for step in range(4):
            rank = wide(found.cycles[place, step])
            if rank >= 0:
                capacity[vertices[rank]] -= 1
                if capacity[vertices[rank]] <= 0:
                    free[rank >> 6] &= ~(wide(1) << (rank & 63))


@loop
def search_triangles(
    ranked: Ranked,
    request: Request,
    ties: Ties,
    starts: Integers,
    free: Words,
    neighbours: Words,
    found: Found,
) -> int:
    """Search from some of the ranks in ``starts``, through ``free`` ranks, and return how many.

    Each start is freed after its search, so if none is free at first, each cycle is met
    once. An unlimited ``quota`` lists all cycles above the floor; any other keeps the best.
    ``neighbours`` is working memory.
    """
    closers = neighbours[0]  # the free ranks that give to the start, and so can close a cycle
    steps = 0
    for done in range(len(starts)):
        start = starts[done]
        first_found = found.filled[0]
        if steps > STEPS_BETWEEN_POLLS or first_found < 0:
            return done
        closer_words = wide(0)
        if request.capacity[ranked.vertices[start]] > 0:
            for word in range(len(free)):
                closers[word] = ranked.takes[start, word] & free[word]
                closer_words = word + 1 if closers[word] else closer_words
        floor, start_steps = _triangles_from(
            ranked, request, ties, free, closers, closer_words, found, start
        )
        steps += start_steps
        finish(ranked, request, found, free, start, first_found, floor)
    return len(starts)


@inlined
def _triangles_from(
    ranked: Ranked,
    request: Request,
    ties: Ties,
    free: Words,
    closers: Words,
    closer_words: int,
    found: Found,
    start: int,
) -> tuple[float, int]:
    """Keep the swaps and triangles from one start. Returns the last floor, and the steps taken."""
    _, _, costs, values, gives, _, first_gives, first_takes = ranked
    quota = request.quota + (request.quota == 0)
    first_found = found.filled[0]
    floor = request.floor
    nobody = wide(-1)
    steps = 0

    # A budget is what the remaining vertices may cost before the reduced cost falls to 0.
    swap_budget = values[2] - costs[start]
    triangle_budget = values[3] - costs[start]
    second_budget = triangle_budget - costs[first_takes[start]]
    second_budget = swap_budget if swap_budget > second_budget else second_budget
    words = _words_under(costs, second_budget - floor, len(free)) if closer_words else 0

    # A heuristic search may stop early, so it goes round the words from a random one.
    first_word = draw(ties.state, words) if ties.margin else 0
    for turn in range(first_word, first_word + words):
        word = turn if turn < words else turn - words
        seconds = gives[start, word] & free[word]
        third_words = _words_under(costs, triangle_budget - costs[word << 6] - floor, closer_words)
        while seconds and floor < ties.ceiling and steps < request.step_limit:
            bit = lowest_bit(seconds)
            seconds &= seconds - 1
            second = word << 6 | bit
            if costs[second] >= second_budget - floor:
                break
            if closers[word] >> bit & 1 and swap_budget - costs[second] > floor:
                value = swap_budget - costs[second] + ties.margin
                floor = keep(found, first_found, quota, floor, value, second, nobody, nobody)

            steps += 1
            budget = triangle_budget - costs[second]
            lowest = first_gives[second]
            lowest = lowest if lowest > first_takes[start] else first_takes[start]
            if costs[lowest] >= budget - floor:
                continue
            row = gives[second]
            common = 0  # no early exit, so that this loop runs on vector instructions
            for other in range(np.uint64(lowest >> 6), np.uint64(third_words)):
                common |= row[other] & closers[other]
            third = _next_common(row, closers, lowest, third_words) if common else -1
            while third >= 0 and budget - costs[third] > floor:
                if ties.margin:
                    among_ties = third + draw(ties.state, ties.ends[third] - third)
                    tied = _next_common(row, closers, among_ties, third_words)
                    if 0 <= tied < ties.ends[third] and budget - costs[tied] > floor:
                        third = tied
                value = budget - costs[third] + ties.margin
                floor = keep(found, first_found, quota, floor, value, second, third, nobody)
                if quota < UNLIMITED:
                    break
                third = _next_common(row, closers, third + 1, third_words)
    return floor, steps
