"""The kernel of the local search: simulated annealing with adaptive penalties.

A vertex with a positive dual *should be covered*, and a column's *loss* is its reduced cost
negated. A move covers an uncovered vertex with a column, and ejects the columns that this overlaps.
It is accepted by the Metropolis rule (Kirkpatrick, Gelatt and Vecchi, 1983, "Optimization by
simulated annealing"), at a temperature of 1, on

    energy = (the penalties of the uncovered vertices)
             + loss weight * (the losses of the columns in use)
             + (each side constraint's penalty, times how far it is from its aim).

By complementary slackness, a matching that covers all it should falls short of the bound by exactly
its losses. Three things adapt as the search runs. A penalty rises for as long as its vertex is
uncovered or its row unmet, as in guided local search. The vertices' penalties move together to keep
a few of them uncovered. The loss weight moves to keep the losses near those of a better matching.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.bits import advance
from organswap.models.engine.branch_and_price.master.columns import Matrix
from organswap.models.engine.branch_and_price.tuning.heuristics import AnnealingParams
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.pool.compiled import inlined, inner, loop

Indices = NDArray[np.uint32]  # unsigned, so that kernels make no test for a negative index

VARIATES = 2**12
"""The table of exponential variates has one entry for each value of twelve random bits."""
LOSS_WEIGHT, PENALTY_LEVEL, BEST_VALUE, IS_WARM = range(4)
"""These are the places in ``State.scalars``. No record is kept until the search is warm."""
ACTIVITY, PENALTY, LOW_AIM, HIGH_AIM, LOWER, UPPER = range(6)
"""These are the rows of ``State.sums``."""


class Moves(NamedTuple):
    """Columns, and for each vertex those through it by ascending loss."""

    matrix: Matrix
    values: Floats
    losses: Floats
    through_offsets: Indices
    through: Indices
    should_cover: Flags


class State(NamedTuple):
    """Where the search stands.

    Attributes:
        owners: Each vertex's column, or the number of columns if it has none.
        best_owners: The same, in the best matching so far.
        penalties: What each vertex adds to the energy while it is uncovered.
        sums: A column for each side constraint.
        scalars: The numbers that last from one call to the next.
        bits: The state of the random numbers.
        uncovered: The vertices that should be covered and are not, in its first places.
        places: Where each of those stands in ``uncovered``.
        savings: By how much each column in use lowers the energy.
        stamps: When each column was last seen, so that a move counts it once; and last, the time.
    """

    owners: Indices
    best_owners: Indices
    penalties: Floats
    sums: Floats
    scalars: Floats
    bits: NDArray[np.uint64]
    uncovered: Indices
    places: Indices
    savings: Floats
    stamps: Integers


class Aims(NamedTuple):
    """What the penalties and the loss weight steer towards.

    Attributes:
        uncovered: How many vertices to keep uncovered.
        loss: How much loss to allow the columns in use.
        rise: How much an uncovered vertex's penalty rises in a round.
        enough: The value at which to stop.
    """

    uncovered: int
    loss: float
    rise: float
    enough: float


@loop
def anneal(
    moves: Moves,
    state: State,
    aims: Aims,
    params: AnnealingParams,
    variates: Floats,
    rounds: int,
    moves_per_round: int,
) -> None:
    """Run some rounds, and adapt after each. Stop early at a matching that is worth enough."""
    matrix, values, losses, through_offsets, through, should_cover = moves
    owners, _, penalties, sums, scalars, _, uncovered, places, savings, stamps = state
    offsets = matrix.offsets
    vertices = matrix.vertices
    no_column = len(values)
    one = np.uint64(1)  # numba would make a float of an unsigned number plus a signed 1
    has_sums = sums.shape[1] > 0
    has_aims = False
    for row in range(sums.shape[1]):
        has_aims |= sums[LOW_AIM, row] > -np.inf or sums[HIGH_AIM, row] < np.inf

    for _ in range(rounds):
        stamp = stamps[no_column + 1]
        bits = state.bits[0]
        loss_weight = scalars[LOSS_WEIGHT]
        # Through the round, ``count`` is the number of uncovered vertices, and ``value`` and
        # ``loss`` are the totals of the columns in use.
        count, value, loss = take_stock(moves, state)

        for _ in range(moves_per_round):
            # One word of random bits picks a vertex, a column through it, and a variate. With
            # nothing uncovered, any vertex will do, and the move is always made.
            bits = advance(bits)
            place = (bits & np.uint64(0xFFFFF)) * np.uint64(count or len(owners)) >> np.uint64(20)
            vertex = uncovered[place] if count else np.uint32(place)
            first = through_offsets[vertex]
            options = through_offsets[vertex + one] - first
            if not options:
                continue
            # The product of two uniform numbers favours the columns of low loss, which come first.
            skewed = (bits >> np.uint64(20) & np.uint64(0xFFFF)) * (bits >> np.uint64(48))
            column = through[first + (skewed * np.uint64(options) >> np.uint64(32))]

            stamp += 2
            saving = -loss_weight * losses[column]
            ejected_saving = 0.0
            for entry in range(offsets[column], offsets[column + one]):
                owner = owners[vertices[entry]]
                saving += penalties[vertices[entry]]
                ejected_saving += savings[owner] * (stamps[owner] != stamp)
                stamps[owner] = stamp
            # The Metropolis rule: accept a rise in energy that is below an exponential variate.
            variate = variates[bits >> np.uint64(36) & np.uint64(VARIATES - 1)]
            margin = saving + variate - ejected_saving
            if has_sums and (has_aims or margin > 0 or not count):
                stamp += 1
                margin = _shift_sums(moves, state, column, 1.0, stamp, margin)
                if count and not margin > 0:
                    stamp += 1
                    _shift_sums(moves, state, column, -1.0, stamp, margin)
                    continue
            elif count and margin <= 0:
                continue

            # Eject the columns in the way, and then put in the new one.
            for entry in range(offsets[column], offsets[column + one]):
                owner = owners[vertices[entry]]
                if owner != no_column:
                    value -= values[owner]
                    loss -= losses[owner]
                    for other in range(offsets[owner], offsets[owner + one]):
                        vertex = vertices[other]
                        owners[vertex] = no_column
                        uncovered[count] = vertex
                        places[vertex] = count
                        count += should_cover[vertex]
            for entry in range(offsets[column], offsets[column + one]):
                vertex = vertices[entry]
                owners[vertex] = column
                if should_cover[vertex]:
                    count -= 1
                    last = uncovered[count]
                    uncovered[places[vertex]] = last
                    places[last] = places[vertex]
            savings[column] = saving
            value += values[column]
            loss += losses[column]

            is_enough = value >= aims.enough
            is_record = value > scalars[BEST_VALUE] and (scalars[IS_WARM] > 0 or is_enough)
            if is_record and keep_if_feasible(state, value) and is_enough:
                return

        state.bits[0] = bits
        stamps[no_column + 1] = stamp
        scalars[IS_WARM] = 1.0
        _adapt(should_cover, state, aims, params, count, loss)


@inner
def take_stock(moves: Moves, state: State) -> tuple[int, float, float]:
    """List the uncovered vertices, and work out the savings under the present penalties.

    Returns how many are uncovered, and the value and the loss of the columns in use.
    """
    offsets = moves.matrix.offsets
    vertices = moves.matrix.vertices
    no_column = len(moves.values)
    count = 0
    value = 0.0
    loss = 0.0
    for vertex in range(len(state.owners)):
        owner = np.int64(state.owners[vertex])
        if owner == no_column and moves.should_cover[vertex]:
            state.uncovered[count] = vertex
            state.places[vertex] = count
            count += 1
        elif owner != no_column and vertices[offsets[owner]] == vertex:  # once for each column
            saving = -state.scalars[LOSS_WEIGHT] * moves.losses[owner]
            for entry in range(offsets[owner], offsets[owner + 1]):
                saving += state.penalties[vertices[entry]]
            state.savings[owner] = saving
            value += moves.values[owner]
            loss += moves.losses[owner]
    return count, value, loss


@inlined
def _shift_sums(
    moves: Moves, state: State, column: np.uint32, sign: float, stamp: int, margin: float
) -> float:
    """Make a move in the side constraints alone, or undo it if ``sign`` is -1.

    Returns the margin, less the energy that this adds.
    """
    matrix = moves.matrix
    margin -= _add_to_sums(matrix, state.sums, column, sign)
    for entry in range(matrix.offsets[column], matrix.offsets[column + np.uint64(1)]):
        owner = state.owners[matrix.vertices[entry]]
        if owner != len(moves.values) and state.stamps[owner] != stamp:
            margin -= _add_to_sums(matrix, state.sums, owner, -sign)
        state.stamps[owner] = stamp
    return margin


@inner
def _add_to_sums(matrix: Matrix, sums: Floats, column: np.uint32, sign: float) -> float:
    """Add a column to the side constraints, or take it off. Returns the energy that this adds."""
    change = 0.0
    for entry in range(matrix.side_offsets[column], matrix.side_offsets[column + 1]):
        row = matrix.side_rows[entry]
        low = sums[LOW_AIM, row]
        high = sums[HIGH_AIM, row]
        before = sums[ACTIVITY, row]
        after = before + sign * matrix.side_entries[entry]
        sums[ACTIVITY, row] = after
        change -= sums[PENALTY, row] * (_distance(before, low, high) - _distance(after, low, high))
    return change


@inner
def _distance(activity: float, low: float, high: float) -> float:
    if activity < low:
        return low - activity
    return activity - high if activity > high else 0.0


@inner
def keep_if_feasible(state: State, value: float) -> bool:
    """Note the present matching as the best if it keeps the side constraints, and say if so."""
    sums = state.sums
    for row in range(sums.shape[1]):
        if not sums[LOWER, row] <= sums[ACTIVITY, row] <= sums[UPPER, row]:
            return False
    state.scalars[BEST_VALUE] = value + 1e-12 * abs(value)  # so that rounding sets no record
    for vertex in range(len(state.owners)):
        state.best_owners[vertex] = state.owners[vertex]
    return True


@inner
def _adapt(
    should_cover: Flags, state: State, aims: Aims, params: AnnealingParams, count: int, loss: float
) -> None:
    """Steer the loss weight and the penalties, given how many are uncovered and what is lost."""
    scalars = state.scalars
    if loss > aims.loss and scalars[LOSS_WEIGHT] < params.most_loss_weight:
        scalars[LOSS_WEIGHT] *= params.loss_weight_factor
    elif loss <= aims.loss and scalars[LOSS_WEIGHT] > params.least_loss_weight:
        scalars[LOSS_WEIGHT] /= params.loss_weight_factor

    excess = count / aims.uncovered - 1
    shift = params.level_rate * (excess if excess < 10.0 else 10.0)
    scalars[PENALTY_LEVEL] += shift
    # What the uncovered vertices gain is taken from all, so that the mean follows the level.
    vertices_to_cover = 0
    for vertex in range(len(should_cover)):
        vertices_to_cover += should_cover[vertex]
    shift -= aims.rise * count / (vertices_to_cover or 1)
    penalties = state.penalties
    no_column = len(state.savings) - 1
    for vertex in range(len(should_cover)):
        if should_cover[vertex]:
            decay = params.penalty_decay * (penalties[vertex] - scalars[PENALTY_LEVEL])
            penalties[vertex] += shift - decay
            penalties[vertex] += aims.rise * (state.owners[vertex] == no_column)

    sums = state.sums
    for row in range(sums.shape[1]):
        is_unmet = not sums[LOW_AIM, row] - 1 <= sums[ACTIVITY, row] <= sums[HIGH_AIM, row] + 1
        decay = params.penalty_decay * (sums[PENALTY, row] - 1.0)
        sums[PENALTY, row] += params.row_penalty_rise * is_unmet - decay
