"""Bitset search for cycles of up to three, where an exchange's length gives its value.

Candidates are ranked by ascending dual. The cheapest third vertex for an arc from ``i`` to ``j``
is then the lowest set bit of ``gives[j] & takes[i]``.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.bits import Words, draw, lowest_bit
from organswap.models.branch_and_price.columns import Index, Shelf, shelve
from organswap.models.branch_and_price.paths import UNLIMITED, WORK_BETWEEN_POLLS, Request
from organswap.pool.compiled import kernel


class Ranked(NamedTuple):
    """The graph relabelled by rank.

    ``costs`` are the duals by rank, followed by one infinity.
    ``values[k]`` is the worth of a cycle of ``k``. ``first_gives`` and ``first_takes`` hold the
    lowest rank in each row, and ``direct`` marks candidates whose own donor can give to them.
    """

    vertices: NDArray[np.int32]
    ranks: Integers
    costs: Floats
    values: Floats
    gives: Words
    takes: Words
    first_gives: Integers
    first_takes: Integers
    direct: NDArray[np.bool_]


class Taste(NamedTuple):
    """How a search that need not be exact chooses among cycles that are nearly as good.

    Gains within ``margin`` count as equal, ``tie_ends[r]`` is the first rank that costs more than
    rank ``r`` by over that, and no cycle is expected to gain more than ``ceiling``.
    """

    margin: float
    ceiling: float
    tie_ends: Integers
    state: NDArray[np.uint64]


class Best(NamedTuple):
    """The cycles kept for one start: their gains, and rows of length, second and third rank."""

    gains: Floats
    cycles: Integers


@kernel
def fill(offsets: Integers, heads: NDArray[np.int32], ranked: Ranked) -> None:
    """Write the arcs among candidates into the empty bitsets of ``ranked``."""
    ranks, gives, takes, first_takes = ranked.ranks, ranked.gives, ranked.takes, ranked.first_takes
    for tail in range(len(ranks)):
        vertex, first = ranked.vertices[tail], len(ranks)
        word, bit = tail >> 6, 1 << (tail & 63)
        for arc in range(offsets[vertex], offsets[vertex + 1]):
            head = ranks[heads[arc]]
            if head == tail:
                ranked.direct[tail] = True
            else:
                gives[tail, head >> 6] |= 1 << (head & 63)
                takes[head, word] |= bit
                first, first_takes[head] = min(first, head), min(first_takes[head], tail)
        ranked.first_gives[tail] = first


@kernel
def _next_common(rows: Words, row: int, other: Words, start: int, words: int) -> int:
    """The lowest rank from ``start`` in the first ``words`` of two bitsets, or -1."""
    mask = -1 << (start & 63)
    for word in range(start >> 6, words):
        bits = rows[row, word] & other[word] & mask
        if bits:
            return word << 6 | lowest_bit(bits)  # type: ignore[no-any-return]
        mask = -1
    return -1


@kernel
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


@kernel
def _keep(best: Best, gain: float, length: Index, j: int, k: int) -> float:
    """Put a cycle in place of the worst one kept, and return the gain of the new worst."""
    gains, cycles = best
    worst = 0
    for slot in range(len(gains)):
        worst = slot if gains[slot] < gains[worst] else worst
    gains[worst], cycles[worst, 0], cycles[worst, 1], cycles[worst, 2] = gain, length, j, k
    for slot in range(len(gains)):
        gain = min(gain, gains[slot])
    return gain


@kernel
def _shelve_cycle(
    shelf: Shelf, ranked: Ranked, scratch: NDArray[np.int32], length: Index, i: int, j: int, k: int
) -> None:
    vertices = ranked.vertices
    scratch[0, 0], scratch[0, 1], scratch[0, 2] = vertices[i], vertices[j], vertices[k]
    shelve(shelf, scratch[0], scratch[1], length, ranked.values[length])


@kernel
def search(
    ranked: Ranked,
    request: Request,
    taste: Taste,
    starts: Integers,
    leading: bool,
    free: Words,
    shelf: Shelf,
) -> int:
    """Search from some of the ranks in ``starts``, through ``free`` ranks, and return how many.

    With ``leading``, starts ascend and each is freed only after its search, so that each cycle is
    met once. An unlimited ``quota`` lists all cycles above the floor; any other keeps the best.
    """
    vertices, ranks, costs, values, gives, takes, first_gives, first_takes, direct = ranked
    margin, ceiling, tie_ends, state = taste
    listing, room = request.quota == UNLIMITED, request.room
    quota = 1 if listing else max(request.quota, 1)
    best = Best(np.zeros(quota), np.zeros((quota, 3), np.int64))
    closers, scratch = np.zeros(len(free), np.int64), np.zeros((2, 3), np.int32)
    work = 0
    for done in range(len(starts)):
        i = starts[done]
        if work > WORK_BETWEEN_POLLS or shelf.filled[0] < 0:
            return done
        if room[vertices[i]] <= 0:
            continue
        floor, words, deadline = request.floor, 0, work + request.patience
        for slot in range(quota):
            best.gains[slot], best.cycles[slot, 0] = floor, 0
        for word in range(len(free)):
            closers[word] = takes[i, word] & free[word]
            words = word + 1 if closers[word] else words
        for_two, for_three = values[2] - costs[i], values[3] - costs[i]
        for_second = max(for_two, for_three - costs[first_takes[i]])

        if direct[i] and values[1] - costs[i] > floor:
            if listing:
                _shelve_cycle(shelf, ranked, scratch, np.int64(1), i, i, i)
            else:
                floor = _keep(best, values[1] - costs[i] + margin, np.int64(1), i, i)
        turns = _words_under(costs, for_second - floor, len(free)) if words else 0
        first_turn = draw(state, turns) if margin else 0
        for turn in range(first_turn, first_turn + turns):
            word = turn if turn < turns else turn - turns
            seconds = gives[i, word] & free[word]
            reach = _words_under(costs, for_three - costs[word << 6] - floor, words)
            while seconds and floor < ceiling and work < deadline:
                bit = lowest_bit(seconds)
                seconds &= seconds - 1
                j = word << 6 | bit
                if costs[j] >= for_second - floor:
                    break
                if closers[word] >> bit & 1 and for_two - costs[j] > floor:
                    if listing:
                        _shelve_cycle(shelf, ranked, scratch, np.int64(2), i, j, j)
                    else:
                        floor = _keep(best, for_two - costs[j] + margin, np.int64(2), j, j)

                k, for_third = max(first_gives[j], first_takes[i]), for_three - costs[j]
                work += 1
                if costs[k] >= for_third - floor:
                    continue
                common = 0  # no early exit, so that this loop runs on vector instructions
                for other in range(np.uint64(k >> 6), np.uint64(reach)):
                    common |= gives[np.uint64(j), other] & closers[other]
                k = _next_common(gives, j, closers, k, reach) if common else -1
                while k >= 0 and for_third - costs[k] > floor:
                    if listing:
                        _shelve_cycle(shelf, ranked, scratch, np.int64(3), i, j, k)
                        k = _next_common(gives, j, closers, k + 1, reach)
                        continue
                    if margin:
                        near = k + draw(state, tie_ends[k] - k)
                        near = _next_common(gives, j, closers, near, reach)
                        if 0 <= near < tie_ends[k] and for_third - costs[near] > floor:
                            k = near
                    floor = _keep(best, for_third - costs[k] + margin, np.int64(3), j, k)
                    break

        request.excess[vertices[i]] = floor
        for slot in range(quota):
            length = best.cycles[slot, 0]
            if length:
                j, k = best.cycles[slot, 1], best.cycles[slot, 2]
                _shelve_cycle(shelf, ranked, scratch, length, i, j, k)
            for step in range(length):
                room[scratch[0, step]] -= 1
                if room[scratch[0, step]] <= 0:
                    rank = ranks[scratch[0, step]]
                    free[rank >> 6] &= ~(1 << (rank & 63))
        if leading:
            free[i >> 6] |= 1 << (i & 63)
    return len(starts)
