"""The kernel of the local search: a random walk over matchings that learns where it is stuck.

A *hole* is an unmatched vertex with a positive dual. A move fills a hole with a column and ejects
those it overlaps, and is accepted by the Metropolis rule on

    energy = (the prices of the holes) + strictness * (the deficits of the columns in use).

A matching with no hole falls short of the bound by exactly its deficits. Three things adapt as the
walk runs: a hole's price rises for as long as it stays open; all prices move together to keep a
few holes in play; and the strictness moves to keep the deficits near what a better matching has.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Flags, Floats
from organswap.models.branch_and_price.bits import advance
from organswap.pool.compiled import kernel

Indices = NDArray[np.uint32]  # unsigned, so that kernels make no test for a negative index

LUCK = 4096
FIRST_PRICE = 3.0
PRICE_DECAY = 0.01
PRICE_SHIFT = 0.004
STRICTNESS_STEP = 1.002
STRICTNESS_RANGE = (1.0, 300.0)

STRICTNESS, LEVEL, BEST = range(3)
"""The places in ``Walk.dials``."""


class Moves(NamedTuple):
    """Columns, and for each vertex those through it by ascending deficit."""

    offsets: Indices
    vertices: Indices
    values: Floats
    deficits: Floats
    through_offsets: Indices
    through: Indices
    needy: Flags


class Walk(NamedTuple):
    """Where the walk stands. ``owners`` holds each vertex's column, or the number of columns."""

    owners: Indices
    best_owners: Indices
    prices: Floats
    dials: Floats
    state: NDArray[np.uint64]


@kernel
def anneal(
    moves: Moves,
    walk: Walk,
    luck: Floats,
    rounds: int,
    steps: int,
    holes_wanted: int,
    deficit_wanted: float,
    enough: float,
    rise: float,
) -> None:
    """Adapt after every ``steps`` moves; stop early at a matching worth ``enough``."""
    offsets, vertices, values, deficits, through_offsets, through, needy = moves
    owners, best_owners, prices, dials, state = walk
    size, nobody = len(owners), len(values)
    holes, places = np.zeros(size + 1, np.uint32), np.zeros(size, np.uint32)
    scores, stamps = np.zeros(nobody + 1), np.zeros(nobody + 1, np.int64)
    stamp, bits, one = 0, state[0], np.uint64(1)
    for turn in range(rounds):
        warm = turn > 0 or dials[BEST] > 0 or rounds == 1  # the first climb is not worth recording
        strictness, count, value, deficit, needy_count = dials[STRICTNESS], 0, 0.0, 0.0, 0
        for vertex in range(size):
            owner = np.int64(owners[vertex])
            needy_count += needy[vertex]
            if owner == nobody and needy[vertex]:
                holes[count], places[vertex] = vertex, count
                count += 1
            elif owner != nobody and vertices[offsets[owner]] == vertex:
                scores[owner] = -strictness * deficits[owner]
                for entry in range(offsets[owner], offsets[owner + 1]):
                    scores[owner] += prices[vertices[entry]]
                value, deficit = value + values[owner], deficit + deficits[owner]

        for _ in range(steps):
            # With no hole left, any vertex will do, and its owner counts for nothing.
            bits = advance(bits)
            place = (bits & np.uint64(0xFFFFF)) * np.uint64(count or size) >> np.uint64(20)
            member = holes[place] if count else np.uint32(place)
            first = through_offsets[member]
            options = through_offsets[member + one] - first
            if not options:
                continue
            skew = (bits >> np.uint64(20) & np.uint64(0xFFFF)) * (bits >> np.uint64(48))
            column = through[first + (skew * np.uint64(options) >> np.uint64(32))]
            stamp += 1
            score, lost = -strictness * deficits[column], 0.0
            for entry in range(offsets[column], offsets[column + one]):
                owner = owners[vertices[entry]]
                score += prices[vertices[entry]]
                lost += scores[owner] * (stamps[owner] != stamp)
                stamps[owner] = stamp
            if count and score + luck[bits >> np.uint64(36) & np.uint64(LUCK - 1)] <= lost:
                continue

            for entry in range(offsets[column], offsets[column + one]):
                owner = owners[vertices[entry]]
                if owner != nobody:
                    value, deficit = value - values[owner], deficit - deficits[owner]
                    for other in range(offsets[owner], offsets[owner + one]):
                        member = vertices[other]
                        owners[member], holes[count], places[member] = nobody, member, count
                        count += needy[member]
            for entry in range(offsets[column], offsets[column + one]):
                member = vertices[entry]
                owners[member] = column
                if needy[member]:
                    count -= 1
                    holes[places[member]], places[holes[count]] = holes[count], places[member]
            scores[column] = score
            value, deficit = value + values[column], deficit + deficits[column]
            if value > dials[BEST] and (warm or value >= enough):
                dials[BEST] = value + 1e-12 * value
                for vertex in range(size):
                    best_owners[vertex] = owners[vertex]
                if value >= enough:
                    return

        state[0] = bits
        strictness *= STRICTNESS_STEP if deficit > deficit_wanted else 1 / STRICTNESS_STEP
        dials[STRICTNESS] = min(max(strictness, STRICTNESS_RANGE[0]), STRICTNESS_RANGE[1])
        shift = PRICE_SHIFT * min(count / holes_wanted - 1, 10)
        dials[LEVEL] += shift
        shift -= rise * count / max(needy_count, 1)
        for vertex in range(size):
            if needy[vertex]:
                prices[vertex] += shift - PRICE_DECAY * (prices[vertex] - dials[LEVEL])
                prices[vertex] += rise * (owners[vertex] == nobody)
