"""Bitset search for cycles of four: two paths of two arcs, from a start to its opposite and back.

Given both, the cheapest vertex on each path is the lowest set bit of two rows.
"""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.bits import Words, draw, lowest_bit
from organswap.models.engine.branch_and_price.pricing.bitsets import (
    Found,
    Ranked,
    Ties,
    finish,
    keep,
)
from organswap.models.engine.branch_and_price.pricing.buffer import (
    UNLIMITED,
    WORK_BETWEEN_POLLS,
    Request,
)
from organswap.models.stating.arrays import Integers, wide
from organswap.pool.compiled import inner, loop


@inner
def _between(row: Words, ends: Words, side: int, start: int, nobody: int) -> int:
    """The lowest rank from ``start`` in both a row and one side of ``ends``, or ``nobody``.

    ``ends[side]`` is a bitset, and ``ends[side + 2]`` lists its words that are not 0, up to a -1.
    """
    for place in range(ends.shape[1]):
        word = ends[side + 2, place]
        if word < 0:
            break
        bits = row[word] & ends[side, word] if word >= start >> 6 else 0
        bits &= wide(-1) << (start & 63 if word == start >> 6 else 0)
        if bits:
            return word << 6 | lowest_bit(bits)  # type: ignore[no-any-return]
    return nobody


@loop
def search_squares(
    ranked: Ranked,
    request: Request,
    ties: Ties,
    starts: Integers,
    free: Words,
    ends: Words,
    found: Found,
) -> int:
    """As ``search_triangles``."""
    vertices, _, costs, values, gives, takes, _, _ = ranked
    quota, nobody, work, zero = request.quota + (request.quota == 0), len(vertices), 0, wide(0)
    for done in range(len(starts)):
        i, first, floor = starts[done], found.filled[0], request.floor
        if work > WORK_BETWEEN_POLLS // 10 or first < 0:
            return done
        free[i >> 6] &= ~(wide(1) << (i & 63))
        budget = values[4] - costs[i]
        least = 0.0 if request.room[vertices[i]] > 0 else np.inf
        for side in range(2):
            count = 0
            for word in range(len(free)):
                ends[side, word] = (takes[i, word] if side else gives[i, word]) & free[word]
                ends[side + 2, count] = word
                count += ends[side, word] != 0
            ends[side + 2, count] = -1
            least += costs[_between(free, ends, side, zero, nobody)]
        reach = 0
        while reach < nobody and costs[reach] + least < budget - floor:
            reach += 64
        reach = reach if reach < nobody else nobody
        k, deadline = draw(ties.state, reach) if ties.margin else 0, work + request.patience
        for _ in range(reach):
            k = k + 1 if k + 1 < reach else 0
            if floor >= ties.ceiling or work > deadline:
                break
            if not free[k >> 6] >> (k & 63) & 1 or costs[k] + least >= budget - floor:
                continue
            work += 1
            last = _between(gives[k], ends, wide(1), zero, nobody)
            j = _between(takes[k], ends, zero, zero, nobody) if last < nobody else nobody
            if ties.margin and j < nobody:
                near = _between(
                    takes[k], ends, zero, j + draw(ties.state, ties.ends[j] - j), nobody
                )
                j = near if near < ties.ends[j] else j
                near = last + draw(ties.state, ties.ends[last] - last)
                near = _between(gives[k], ends, wide(1), near, nobody)
                last = near if near < ties.ends[last] else last
            while budget - costs[k] - costs[j] - costs[last] > floor:
                end = last
                while budget - costs[k] - costs[j] - costs[end] > floor:
                    cost = budget - costs[k] - costs[j] - costs[end]
                    if end != j:
                        floor = keep(found, first, quota, floor, cost + ties.margin, j, k, end)
                        if quota < UNLIMITED:
                            break
                    end = _between(gives[k], ends, wide(1), end + 1, nobody)
                if quota < UNLIMITED and j != last:
                    break
                j = _between(takes[k], ends, zero, j + 1, nobody)
        finish(ranked, request, found, free, i, first, floor)
    return len(starts)
