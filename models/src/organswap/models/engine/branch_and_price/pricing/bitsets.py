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
    UNLIMITED,
    WORK_BETWEEN_POLLS,
    Request,
)
from organswap.models.stating.arrays import Floats, Integers, wide
from organswap.pool.compiled import inner, loop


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

    ``costs`` has the reduced costs of those kept for the present start.
    """

    cycles: NDArray[np.int32]
    filled: Integers
    costs: Floats


@loop
def fill(offsets: Integers, heads: NDArray[np.int32], ranked: Ranked) -> None:
    """Write the arcs among candidates into the empty bitsets of ``ranked``."""
    ranks, gives, takes, first_takes = ranked.ranks, ranked.gives, ranked.takes, ranked.first_takes
    for tail in range(len(ranks) - 1, -1, -1):
        vertex, first = ranked.vertices[tail], len(ranks)
        word, bit = np.uint64(tail >> 6), wide(1) << (tail & 63)
        for arc in range(np.uint64(offsets[vertex]), np.uint64(offsets[vertex + 1])):
            head = ranks[np.uint32(heads[arc])]
            if head != tail:
                gives[tail, np.uint64(head >> 6)] |= wide(1) << (head & 63)
                takes[np.uint64(head), word] |= bit
                first, first_takes[np.uint64(head)] = head if head < first else first, tail
        ranked.first_gives[tail] = first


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
    found: Found, first: int, quota: int, floor: float, cost: float, j: int, k: int, end: int
) -> float:
    """Keep a cycle, in place of the start's worst if it has ``quota``. Returns the new floor."""
    cycles, count, costs = found
    place = count[0]
    if place - first == quota:
        place = first
        for slot in range(quota):
            place = first + slot if costs[slot] < costs[place - first] else place
    elif place < 0 or place == len(cycles):
        count[0] = -1
        return np.inf
    else:
        count[0] += 1
    cycles[place, 1], cycles[place, 2], cycles[place, 3] = j, k, end
    if quota < UNLIMITED:
        costs[place - first] = cost
    if count[0] - first < quota:
        return floor
    for slot in range(quota):
        cost = costs[slot] if costs[slot] < cost else cost
    return cost


@inner
def finish(
    ranked: Ranked, request: Request, found: Found, free: Words, i: int, first: int, floor: float
) -> None:
    """End the search from rank ``i``: note its floor, free it, and use up its cycles' room."""
    vertices, room = ranked.vertices, request.room
    if floor > request.excess[vertices[i]]:
        request.excess[vertices[i]] = floor
    free[i >> 6] |= wide(room[vertices[i]] > 0) << (i & 63)
    for place in range(first, found.filled[0]):
        found.cycles[place, 0] = i
        for step in range(4):
            rank = wide(found.cycles[place, step])
            if rank >= 0:
                room[vertices[rank]] -= 1
                if room[vertices[rank]] <= 0:
                    free[rank >> 6] &= ~(wide(1) << (rank & 63))


@loop
def search_triangles(
    ranked: Ranked,
    request: Request,
    ties: Ties,
    starts: Integers,
    free: Words,
    ends: Words,
    found: Found,
) -> int:
    """Search from some of the ranks in ``starts``, through ``free`` ranks, and return how many.

    Each start is freed after its search, so if none is free at first, each cycle is met
    once. An unlimited ``quota`` lists all cycles above the floor; any other keeps the best.
    """
    vertices, _, costs, values, gives, takes, first_gives, first_takes = ranked
    margin, room, quota, work = ties.margin, request.room, request.quota + (request.quota == 0), 0
    closers, none = ends[0], wide(-1)
    for done in range(len(starts)):
        i, first = starts[done], found.filled[0]
        if work > WORK_BETWEEN_POLLS or first < 0:
            return done
        floor, words, deadline = request.floor, wide(0), work + request.patience
        for word in range(len(free) if room[vertices[i]] > 0 else 0):
            closers[word] = takes[i, word] & free[word]
            words = word + 1 if closers[word] else words
        for_two, for_three = values[2] - costs[i], values[3] - costs[i]
        for_second = for_three - costs[first_takes[i]] if words else -np.inf
        for_second = for_two if for_two > for_second else for_second

        turns = _words_under(costs, for_second - floor, len(free)) if words else 0
        first_turn = draw(ties.state, turns) if margin else 0
        for turn in range(first_turn, first_turn + turns):
            word = turn if turn < turns else turn - turns
            seconds = gives[i, word] & free[word]
            reach = _words_under(costs, for_three - costs[word << 6] - floor, words)
            while seconds and floor < ties.ceiling and work < deadline:
                bit = lowest_bit(seconds)
                seconds &= seconds - 1
                j = word << 6 | bit
                if costs[j] >= for_second - floor:
                    break
                if closers[word] >> bit & 1 and for_two - costs[j] > floor:
                    floor = keep(
                        found, first, quota, floor, for_two - costs[j] + margin, j, none, none
                    )

                k = first_gives[j] if first_gives[j] > first_takes[i] else first_takes[i]
                for_third, row = for_three - costs[j], gives[j]
                work += 1
                if costs[k] >= for_third - floor:
                    continue
                common = 0  # no early exit, so that this loop runs on vector instructions
                for other in range(np.uint64(k >> 6), np.uint64(reach)):
                    common |= row[other] & closers[other]
                k = _next_common(row, closers, k, reach) if common else -1
                while k >= 0 and for_third - costs[k] > floor:
                    if margin:
                        near = _next_common(
                            row, closers, k + draw(ties.state, ties.ends[k] - k), reach
                        )
                        if 0 <= near < ties.ends[k] and for_third - costs[near] > floor:
                            k = near
                    floor = keep(
                        found, first, quota, floor, for_third - costs[k] + margin, j, k, none
                    )
                    k = _next_common(row, closers, k + 1, reach) if quota == UNLIMITED else -1

        finish(ranked, request, found, free, i, first, floor)
    return len(starts)
