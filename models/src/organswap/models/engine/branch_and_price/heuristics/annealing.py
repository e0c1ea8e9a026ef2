"""The kernel of the local search: simulated annealing that learns where it is stuck.

A *hole* is an unmatched vertex with a positive dual, and a column's *loss* is its reduced cost
negated. A move fills a hole with a column and ejects those it overlaps. It is accepted by the
Metropolis rule on

    energy = (the prices of the holes) + strictness * (the losses of the columns in use)
             + (each side constraint's price, times how far it is from its aim).

A matching with no hole falls short of the bound by exactly its losses. Three things adapt as the
search runs: a price rises for as long as its hole or its row stays open; the holes' prices move
together to keep a few in play; and the strictness moves to keep the losses near what a better
matching has.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.bits import advance
from organswap.models.engine.branch_and_price.master.columns import Matrix
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.pool.compiled import inner, loop

Indices = NDArray[np.uint32]  # unsigned, so that kernels make no test for a negative index

LUCK = 4096
"""The size of the table of exponential variates."""
FIRST_PRICE = 3.0
"""Of a hole, in temperatures."""
PRICE_DECAY = 0.01
"""The share by which a price returns to the common level in each round."""
PRICE_SHIFT = 0.004
"""How fast that level follows the number of holes."""
STRICTNESS_STEP = 1.002
"""Its factor in each round."""
STRICTNESS_RANGE = (1.0, 3000.0)
"""In temperatures for each typical transplant lost."""

STRICTNESS, LEVEL, BEST, WARM = range(4)
"""The places in ``State.dials``."""
LOAD, PRICE, LOW_AIM, HIGH_AIM, LOWER, UPPER = range(6)
"""The rows of ``State.sums``."""


class Moves(NamedTuple):
    """Columns, and for each vertex those through it by ascending loss."""

    matrix: Matrix
    values: Floats
    losses: Floats
    through_offsets: Indices
    through: Indices
    needy: Flags


class State(NamedTuple):
    """Where the search stands. ``owners`` holds each vertex's column, or the number of columns.

    ``sums`` has a column for each side constraint.
    """

    owners: Indices
    best_owners: Indices
    prices: Floats
    sums: Floats
    dials: Floats
    bits: NDArray[np.uint64]
    holes: Indices
    places: Indices
    scores: Floats
    stamps: Integers


class Aims(NamedTuple):
    """How many holes and how much loss to keep in play, and how fast an open hole's price rises."""

    holes: int
    loss: float
    rise: float
    enough: float


@inner
def _load(matrix: Matrix, sums: Floats, column: np.uint32, sign: float) -> float:
    """Add a column to the side constraints, or take it off. Returns the energy that this adds."""
    change = 0.0
    for entry in range(matrix.side_offsets[column], matrix.side_offsets[column + 1]):
        row = matrix.side_rows[entry]
        low, high, load = sums[LOW_AIM, row], sums[HIGH_AIM, row], sums[LOAD, row]
        miss = low - load if load < low else load - high if load > high else 0.0
        sums[LOAD, row] = load = load + sign * matrix.side_entries[entry]
        miss -= low - load if load < low else load - high if load > high else 0.0
        change -= sums[PRICE, row] * miss
    return change


@loop
def anneal(moves: Moves, state: State, aims: Aims, luck: Floats, rounds: int, steps: int) -> None:
    """Adapt after every ``steps`` moves; stop early at a matching that is worth ``enough``."""
    matrix, values, losses, through_offsets, through, needy = moves
    owners, best_owners, prices, sums, dials, _, holes, places, scores, stamps = state
    offsets, vertices, has_sums = matrix.offsets, matrix.vertices, sums.shape[1] > 0
    size, nobody, one = len(owners), len(values), np.uint64(1)
    has_aims = False
    for row in range(sums.shape[1]):
        has_aims |= sums[LOW_AIM, row] > -np.inf or sums[HIGH_AIM, row] < np.inf
    for _ in range(rounds):
        stamp, bits, strictness = stamps[nobody + 1], state.bits[0], dials[STRICTNESS]
        count, value, loss, needy_count = 0, 0.0, 0.0, 0
        for vertex in range(size):
            owner = np.int64(owners[vertex])
            needy_count += needy[vertex]
            if owner == nobody and needy[vertex]:
                holes[count], places[vertex] = vertex, count
                count += 1
            elif owner != nobody and vertices[offsets[owner]] == vertex:
                scores[owner] = -strictness * losses[owner]
                for entry in range(offsets[owner], offsets[owner + 1]):
                    scores[owner] += prices[vertices[entry]]
                value, loss = value + values[owner], loss + losses[owner]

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
            stamp += 2
            score, lost = -strictness * losses[column], 0.0
            for entry in range(offsets[column], offsets[column + one]):
                owner = owners[vertices[entry]]
                score += prices[vertices[entry]]
                lost += scores[owner] * (stamps[owner] != stamp)
                stamps[owner] = stamp
            margin = score + luck[bits >> np.uint64(36) & np.uint64(LUCK - 1)] - lost
            if has_sums and (has_aims or margin > 0 or not count):
                for sign in (1.0, -1.0):  # the move is tried, and undone unless it is accepted
                    margin -= _load(matrix, sums, column, sign)
                    stamp += 1
                    for entry in range(offsets[column], offsets[column + one]):
                        owner = owners[vertices[entry]]
                        if owner != nobody and stamps[owner] != stamp:
                            margin -= _load(matrix, sums, owner, -sign)
                        stamps[owner] = stamp
                    if sign > 0 and (margin > 0 or not count):
                        break
                    margin = -np.inf
            if count and margin <= 0:
                continue

            for entry in range(offsets[column], offsets[column + one]):
                owner = owners[vertices[entry]]
                if owner != nobody:
                    value, loss = value - values[owner], loss - losses[owner]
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
            value, loss = value + values[column], loss + losses[column]
            if value > dials[BEST] and (dials[WARM] or value >= aims.enough):
                is_allowed = True
                for row in range(sums.shape[1]):
                    is_allowed &= sums[LOWER, row] <= sums[LOAD, row] <= sums[UPPER, row]
                if is_allowed:
                    dials[BEST] = value + 1e-12 * abs(value)
                    for vertex in range(size):
                        best_owners[vertex] = owners[vertex]
                    if value >= aims.enough:
                        return

        state.bits[0], stamps[nobody + 1], dials[WARM] = bits, stamp, 1.0
        if loss > aims.loss and strictness < STRICTNESS_RANGE[1]:
            dials[STRICTNESS] = strictness * STRICTNESS_STEP
        elif loss <= aims.loss and strictness > STRICTNESS_RANGE[0]:
            dials[STRICTNESS] = strictness / STRICTNESS_STEP
        shift = PRICE_SHIFT * (count / aims.holes - 1 if count < 11 * aims.holes else 10.0)
        dials[LEVEL] += shift
        shift -= aims.rise * count / (needy_count or 1)
        for vertex in range(size):
            if needy[vertex]:
                prices[vertex] += shift - PRICE_DECAY * (prices[vertex] - dials[LEVEL])
                prices[vertex] += aims.rise * (owners[vertex] == nobody)
        for row in range(sums.shape[1]):
            is_open = not sums[LOW_AIM, row] - 1 <= sums[LOAD, row] <= sums[HIGH_AIM, row] + 1
            sums[PRICE, row] += 0.1 * is_open - PRICE_DECAY * (sums[PRICE, row] - 1.0)
