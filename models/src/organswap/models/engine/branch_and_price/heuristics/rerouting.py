"""Moves of the local search that give an altruist a new chain, found by dynamic programming.

Among any sample of long chains, hardly one fits the rest of a matching. So between rounds of
annealing, a chain is taken out and replaced by the one that lowers the annealing's energy most,
counting the cycles that it ejects. A move may begin by forcing in a cycle that breaks a chain, or
may let the new chain run through one other. Every chain that is broken is rerouted in its turn,
and the whole move is then accepted or not by the same Metropolis rule.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.bits import draw
from organswap.models.engine.branch_and_price.heuristics.annealing import (
    BEST_VALUE,
    LOSS_WEIGHT,
    PENALTY_LEVEL,
    VARIATES,
    Aims,
    Indices,
    Moves,
    State,
    anneal,
    keep_if_feasible,
    take_stock,
)
from organswap.models.engine.branch_and_price.heuristics.routes import SLOTS, Routes
from organswap.models.engine.branch_and_price.pricing.completion import at_most
from organswap.models.engine.branch_and_price.tuning.heuristics import (
    AnnealingParams,
    ReroutingParams,
)
from organswap.models.stating.arrays import Floats, Integers, wide
from organswap.models.stating.exchanges import NO_ARC
from organswap.pool.compiled import inlined, inner, loop

NONE = -1
"""This stands for no label, and for no column."""
LABEL = np.dtype(
    [
        ("vertex", np.int64),
        ("arc", np.int64),
        ("parent", np.int64),
        ("visited", np.uint64),
        ("gain", np.float64),
        ("chance", np.float64),
        ("covered", np.float64),
        ("promise", np.float64),
    ]
)
"""A label is a path, given by its last vertex and arc and by the label before. ``visited`` has a
bit for each of its vertices, modulo 64. ``gain`` is its reduced cost, and ``covered`` the penalties
of its vertices less the savings of what it ejects. Its ``promise`` counts the best way on too."""
TRIAL = np.dtype([("saving", np.float64), ("broken", np.int64)])
"""By how much a move has lowered the energy so far, and how many chains it has broken."""


class Rerouting(NamedTuple):
    """The arcs, the slots, and working memory.

    Attributes:
        routes: The arcs that chains may use.
        first_slot: The column of the first of the routes' slots.
        entry_arcs: For each entry of the columns, its arc's position in the pool.
        labels: Room for the labels of one dynamic programme.
        label_at: By vertex, its latest label.
        owners: By vertex, its column in the matching that is being tried.
        broken: The altruists whose chains that trial has broken.
        trial: Its totals, as one record.
    """

    routes: Routes
    first_slot: int
    entry_arcs: NDArray[np.int32]
    labels: NDArray[np.record]
    label_at: Integers
    owners: Indices
    broken: Integers
    trial: NDArray[np.record]

    @classmethod
    def of(
        cls, routes: Routes, first_slot: int, entry_arcs: NDArray[np.int32], most_labels: int
    ) -> Rerouting:
        """With fresh working memory."""
        size = len(routes.duals)
        return cls(
            routes,
            first_slot,
            entry_arcs,
            labels=np.zeros(most_labels, (np.record, LABEL)),
            label_at=np.zeros(size, np.int64),
            owners=np.zeros(size, np.uint32),
            broken=np.zeros(size, np.int64),
            trial=np.zeros(1, (np.record, TRIAL)),
        )


@loop
def anneal_and_reroute(
    moves: Moves,
    state: State,
    aims: Aims,
    annealing: AnnealingParams,
    variates: Floats,
    rounds: int,
    moves_per_round: int,
    work: Rerouting,
    params: ReroutingParams,
) -> None:
    """As ``anneal``, but each round is followed by some moves of chains."""
    most_loss = min(max(params.share_of_loss * aims.loss, params.least_loss), params.most_loss)
    trial = work.trial[0]
    for _ in range(rounds):
        anneal(moves, state, aims, annealing, variates, wide(1), moves_per_round)
        uncovered, _, _ = take_stock(moves, state)
        for _ in range(params.moves_per_round):
            if state.scalars[BEST_VALUE] >= aims.enough:
                return
            crossed = _break_a_chain(moves, state, work, params, uncovered)
            rerouted = 0
            while rerouted < trial.broken:
                altruist = work.broken[rerouted]
                end = _best_chain(
                    moves, state, work, params, variates, altruist, crossed, most_loss
                )
                _insert(moves, state, work, _write(moves, state, work, altruist, end))
                crossed = NONE
                rerouted += 1
            if trial.saving + variates[draw(state.bits, wide(VARIATES))] > 0:
                for vertex in range(len(work.owners)):
                    state.owners[vertex] = work.owners[vertex]
                uncovered, value, _ = take_stock(moves, state)
                if value > state.scalars[BEST_VALUE]:
                    keep_if_feasible(state, value)


@inner
def _break_a_chain(
    moves: Moves, state: State, work: Rerouting, params: ReroutingParams, uncovered: int
) -> int:
    """Begin a trial. Returns the column of another chain that the first new one may run through."""
    trial = work.trial[0]
    trial.saving = 0.0
    trial.broken = 0
    for vertex in range(len(work.owners)):
        work.owners[vertex] = state.owners[vertex]
    percentile = draw(state.bits, wide(100))
    if percentile < params.forcing_percent and uncovered:
        cycle = _cycle_that_breaks_a_chain(moves, state, work, params, uncovered)
        if cycle != NONE:
            _insert(moves, state, work, cycle)
            return NONE

    candidates = work.routes.candidates
    altruists = len(work.owners) - candidates
    altruist = candidates + draw(state.bits, altruists)
    if work.owners[altruist] != len(moves.values):
        _eject(moves, state, work, wide(work.owners[altruist]))
    work.broken[0] = altruist  # also if they had no chain
    trial.broken = 1
    other: int = wide(work.owners[candidates + draw(state.bits, altruists)])
    may_cross = percentile >= 100 - params.crossing_percent
    return other if may_cross and _is_chain(moves, work, other) else NONE


@inner
def _cycle_that_breaks_a_chain(
    moves: Moves, state: State, work: Rerouting, params: ReroutingParams, uncovered: int
) -> int:
    """A cycle through an uncovered vertex, which would be a fair move but for a chain."""
    matrix = moves.matrix
    for _ in range(params.cycles_drawn):
        vertex = wide(state.uncovered[draw(state.bits, uncovered)])
        first = wide(moves.through_offsets[vertex])
        options = wide(moves.through_offsets[vertex + 1]) - first
        column: int = wide(moves.through[first + draw(state.bits, 1 + draw(state.bits, options))])
        if _is_chain(moves, work, column):
            continue
        saving = -state.scalars[LOSS_WEIGHT] * moves.losses[column]
        breaks_a_chain = False
        last_owner = NONE
        for entry in range(matrix.offsets[column], matrix.offsets[column + 1]):
            owner = wide(state.owners[matrix.vertices[entry]])
            if _is_chain(moves, work, owner):
                breaks_a_chain = True
                continue
            saving += state.penalties[matrix.vertices[entry]]
            saving -= (owner != last_owner) * state.savings[owner]
            last_owner = owner
        if breaks_a_chain and saving > -state.scalars[PENALTY_LEVEL]:
            return column
    return NONE


@inner
def _best_chain(
    moves: Moves,
    state: State,
    work: Rerouting,
    params: ReroutingParams,
    variates: Floats,
    altruist: int,
    crossed: int,
    most_loss: float,
) -> int:
    """The last label of a good chain from an altruist, which may have no transplant.

    Each vertex keeps one label at each depth. The chain keeps clear of all others but ``crossed``.
    """
    routes = work.routes
    labels = work.labels
    weight = state.scalars[LOSS_WEIGHT] / routes.unit
    penalty = max(state.scalars[PENALTY_LEVEL], 1.0)
    first_variate = draw(state.bits, wide(VARIATES))
    root = labels[0]
    root.vertex = altruist
    root.parent = NONE
    root.visited = 0
    root.gain = 0.0  # the altruist's dual comes with the first arc
    root.chance = 1.0
    root.covered = 0.0
    best = 0
    best_saving = -weight * routes.duals[altruist]

    # The labels of the last depth run from ``first`` to ``last``, and the new ones on to ``count``.
    first = 0
    count = 1
    most_covered = 0.0
    for arcs_left in range(routes.longest - 1, -1, -1):
        last = count
        for parent in range(first, last):
            label = labels[parent]
            if label.covered < most_covered - params.beam * penalty:
                continue
            last_owner = wide(work.owners[label.vertex])
            for arc in range(routes.offsets[label.vertex], routes.offsets[label.vertex + 1]):
                head = wide(routes.heads[arc])
                chance = label.chance * routes.chances[arc]
                gain = label.gain + routes.sure[arc] + chance * routes.risky[arc]
                beyond = at_most(routes.completion, head, arcs_left, chance) - routes.enter[head]
                if gain + beyond < -most_loss * routes.unit or chance < params.least_chance:
                    continue

                covered = label.covered + state.penalties[head]
                covered += params.noise * (variates[(first_variate + head) % VARIATES] - 1)
                owner = wide(work.owners[head])
                if owner != crossed and _is_chain(moves, work, owner):
                    continue
                if owner != last_owner:  # a run through one exchange ejects it just once
                    covered -= penalty if owner == crossed else state.savings[owner]
                promise = covered + weight * (gain + beyond)

                place = work.label_at[head]
                if not (last <= place < count and labels[place].vertex == head):
                    place = count
                is_beaten = place < count and promise <= labels[place].promise
                if is_beaten or place == len(labels) or _has_visited(labels, parent, head):
                    continue
                count += place == count
                work.label_at[head] = place
                new = labels[place]
                new.vertex = head
                new.arc = arc
                new.parent = parent
                new.visited = label.visited | _bit(head)
                new.gain = gain
                new.chance = chance
                new.covered = covered
                new.promise = promise

        if count == last:
            break
        first = last
        most_covered = -np.inf
        for place in range(first, count):
            most_covered = max(most_covered, labels[place].covered)
            saving = labels[place].covered + weight * labels[place].gain
            if saving > best_saving:
                best = place
                best_saving = saving
    return best


@inlined
def _bit(vertex: int) -> np.uint64:
    return np.uint64(1) << np.uint64(vertex % 64)


@inlined
def _has_visited(labels: NDArray[np.record], place: int, vertex: int) -> bool:
    if not labels[place].visited & _bit(vertex):
        return False
    while place != NONE and labels[place].vertex != vertex:
        place = labels[place].parent
    return place != NONE


@inner
def _write(moves: Moves, state: State, work: Rerouting, altruist: int, end: int) -> int:
    """Write the chain that ends in a label into a free slot, and return that column."""
    routes = work.routes
    labels = work.labels
    slot = work.first_slot + 2 * SLOTS * (altruist - routes.candidates)
    while slot == state.owners[altruist] or slot == state.best_owners[altruist]:
        slot += 2
    entry = wide(moves.matrix.offsets[slot])
    place = end
    while place != NONE:
        entry += 1
        place = labels[place].parent
    moves.matrix.offsets[slot + 1] = entry

    reduced_cost = labels[end].gain if end else -routes.duals[altruist]
    moves.losses[slot] = -reduced_cost / routes.unit
    moves.values[slot] = reduced_cost
    place = end
    while place != NONE:
        entry -= 1
        label = labels[place]
        moves.matrix.vertices[entry] = label.vertex
        work.entry_arcs[entry] = routes.positions[label.arc] if place else NO_ARC
        moves.values[slot] += routes.duals[label.vertex]
        place = label.parent
    return slot


@inner
def _insert(moves: Moves, state: State, work: Rerouting, column: int) -> None:
    """Put a column into the trial, and eject those in its way."""
    matrix = moves.matrix
    saving = -state.scalars[LOSS_WEIGHT] * moves.losses[column]
    for entry in range(matrix.offsets[column], matrix.offsets[column + 1]):
        vertex = matrix.vertices[entry]
        if work.owners[vertex] != len(moves.values):
            _eject(moves, state, work, wide(work.owners[vertex]))
        work.owners[vertex] = column
        saving += state.penalties[vertex]
    state.savings[column] = saving
    work.trial[0].saving += saving


@inner
def _eject(moves: Moves, state: State, work: Rerouting, column: int) -> None:
    matrix = moves.matrix
    trial = work.trial[0]
    trial.saving -= state.savings[column]
    for entry in range(matrix.offsets[column], matrix.offsets[column + 1]):
        work.owners[matrix.vertices[entry]] = len(moves.values)
    if _is_chain(moves, work, column):
        work.broken[trial.broken] = matrix.vertices[matrix.offsets[column]]
        trial.broken += 1


@inlined
def _is_chain(moves: Moves, work: Rerouting, column: int) -> bool:
    if column == len(moves.values):
        return False
    return bool(moves.matrix.vertices[moves.matrix.offsets[column]] >= work.routes.candidates)
