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
    STEPS_BETWEEN_POLLS,
    UNLIMITED,
    Request,
)
from organswap.models.stating.arrays import Integers, wide
from organswap.pool.compiled import inlined, inner, loop

OUT = 0
IN = 1
"""These rows of ``neighbours`` are bitsets: the free ranks that the start gives to, and takes from.

Two rows further on, each has a list of its words that are not 0, up to a -1.
"""


@inner
def _lowest_common(row: Words, neighbours: Words, side: int, start: int, nobody: int) -> int:
    """The lowest rank from ``start`` in both a row and a side of ``neighbours``, or ``nobody``."""
    for place in range(neighbours.shape[1]):
        word = neighbours[side + 2, place]
        if word < 0:
            break
        bits = row[word] & neighbours[side, word] if word >= start >> 6 else 0
        bits &= wide(-1) << (start & 63 if word == start >> 6 else 0)
        if bits:
            return word << 6 | lowest_bit(bits)  # type: ignore[no-any-return]
    return nobody


@inner
def _note_neighbours(row: Words, free: Words, neighbours: Words, side: int) -> None:
    count = 0
    for word in range(len(free)):
        neighbours[side, word] = row[word] & free[word]
        neighbours[side + 2, count] = word
        count += neighbours[side, word] != 0
    neighbours[side + 2, count] = -1


@inlined
def _at_random(row: Words, neighbours: Words, side: int, ties: Ties, rank: int, nobody: int) -> int:
    """A random common rank among those that tie with the lowest, which is given."""
    start = rank + draw(ties.state, ties.ends[rank] - rank)
    other = _lowest_common(row, neighbours, side, start, nobody)
    return other if other < ties.ends[rank] else rank


@loop
def search_squares(
    ranked: Ranked,
    request: Request,
    ties: Ties,
    starts: Integers,
    free: Words,
    neighbours: Words,
    found: Found,
) -> int:
    """As ``search_triangles``."""
    costs = ranked.costs
    nobody = len(ranked.vertices)  # this rank's cost is infinite
    steps = 0
    for done in range(len(starts)):
        start = starts[done]
        first_found = found.filled[0]
        if steps > STEPS_BETWEEN_POLLS // 10 or first_found < 0:
            return done
        floor = request.floor
        free[start >> 6] &= ~(wide(1) << (start & 63))
        budget = ranked.values[4] - costs[start]

        # The second and the last vertex cost at least as much as the start's cheapest neighbours.
        _note_neighbours(ranked.gives[start], free, neighbours, wide(OUT))
        _note_neighbours(ranked.takes[start], free, neighbours, wide(IN))
        least = 0.0 if request.capacity[ranked.vertices[start]] > 0 else np.inf
        least += costs[_lowest_common(free, neighbours, wide(OUT), wide(0), nobody)]
        least += costs[_lowest_common(free, neighbours, wide(IN), wide(0), nobody)]
        affordable = 0
        while affordable < nobody and costs[affordable] + least < budget - floor:
            affordable += 64
        affordable = affordable if affordable < nobody else nobody

        # A heuristic search may stop early, so it goes round the opposites from a random one.
        opposite = draw(ties.state, affordable) if ties.margin else 0
        step_limit = steps + request.step_limit
        for _ in range(affordable):
            opposite = opposite + 1 if opposite + 1 < affordable else 0
            if floor >= ties.ceiling or steps > step_limit:
                break
            is_free = free[opposite >> 6] >> (opposite & 63) & 1
            if is_free and costs[opposite] + least < budget - floor:
                steps += 1
                floor = _through_opposite(
                    ranked, request, ties, neighbours, found, first_found, opposite, budget, floor
                )
        finish(ranked, request, found, free, start, first_found, floor)
    return len(starts)


@inlined
def _through_opposite(
    ranked: Ranked,
    request: Request,
    ties: Ties,
    neighbours: Words,
    found: Found,
    first_found: int,
    opposite: int,
    budget: float,
    floor: float,
) -> float:
    """Keep the best cycle through the start and an opposite, or all. Returns the new floor."""
    costs = ranked.costs
    nobody = len(ranked.vertices)
    quota = request.quota + (request.quota == 0)
    onward = ranked.gives[opposite]
    backward = ranked.takes[opposite]
    cheapest_last = _lowest_common(onward, neighbours, wide(IN), wide(0), nobody)
    if cheapest_last == nobody:
        return floor
    second = _lowest_common(backward, neighbours, wide(OUT), wide(0), nobody)
    if ties.margin and second < nobody:
        second = _at_random(backward, neighbours, wide(OUT), ties, second, nobody)
        cheapest_last = _at_random(onward, neighbours, wide(IN), ties, cheapest_last, nobody)

    # Both go by ascending cost. The cheapest two are the best, unless they are the same vertex.
    budget -= costs[opposite]
    while budget - costs[second] - costs[cheapest_last] > floor:
        last = cheapest_last
        while budget - costs[second] - costs[last] > floor:
            if last != second:
                value = budget - costs[second] - costs[last] + ties.margin
                floor = keep(found, first_found, quota, floor, value, second, opposite, last)
                if quota < UNLIMITED:
                    break
            last = _lowest_common(onward, neighbours, wide(IN), last + 1, nobody)
        if quota < UNLIMITED and second != cheapest_last:
            break
        second = _lowest_common(backward, neighbours, wide(OUT), second + 1, nobody)
    return floor
