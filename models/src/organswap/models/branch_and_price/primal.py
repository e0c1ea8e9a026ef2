"""The primal heuristic: local search over a sample of the columns that the duals favour."""

from __future__ import annotations

import numpy as np

from organswap.models.branch_and_price import annealing
from organswap.models.branch_and_price.annealing import Moves, Walk, anneal
from organswap.models.branch_and_price.bits import random_state
from organswap.models.branch_and_price.columns import Columns, Floats, Integers, Shelf, joined
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.path_search import request
from organswap.models.branch_and_price.pricing import Certificate, Pricer
from organswap.models.control import Control

FEWEST_THROUGH_A_VERTEX = 6
MOST_THROUGH_A_VERTEX = 30
USEFUL_DEFICIT = 0.1
NEGLIGIBLE_DUAL = 2e-3
FIRST_STRICTNESS = 40.0
STEPS_BETWEEN_POLLS = 1_000_000


def _by_vertex(columns: Columns, deficits: Floats, size: int) -> tuple[Integers, Integers]:
    """Offsets by vertex, into the columns through it by ascending deficit."""
    owners = columns.owners
    ranks = np.argsort(np.argsort(deficits, kind="stable"))
    order = np.argsort(columns.vertices.astype(np.int64) << 32 | ranks[owners])
    return np.searchsorted(columns.vertices[order], np.arange(size + 1)), owners[order]


def sample(pricer: Pricer, duals: Floats, slack: float, lures: Floats) -> Columns:
    """Columns of small deficit through every vertex, more so through those with a lure."""
    graph, rng, unit = pricer.graph, pricer.rng, pricer.unit
    parts = []
    if pricer.triangles is not None:
        wanted = request(duals, -slack, quota=MOST_THROUGH_A_VERTEX)
        starts = np.flatnonzero(duals[: graph.candidates] > NEGLIGIBLE_DUAL * unit)
        shelf = Shelf.for_columns(len(starts) * wanted.quota, 3)
        pricer.triangles.varied(wanted, starts, 2e-3 * unit, -2e-3 * unit, shelf)
        parts.append(shelf.columns())
        if not pricer.needs_paths and not len(pricer.altruists):
            return parts[0]
    listed = pricer.within(duals, min(slack, 3 * USEFUL_DEFICIT * unit), 50 * graph.size)
    if listed is not None:
        return joined([*parts, listed])
    for _ in range(8):
        noisy = duals + rng.random(graph.size) * USEFUL_DEFICIT / 10 * unit - lures
        floor = -min(slack, USEFUL_DEFICIT * unit) - USEFUL_DEFICIT * unit
        parts.append(pricer.varied_chains(noisy, floor, passes=8, uses=2))
        if pricer.needs_paths:
            parts.append(pricer.varied_cycles(noisy, floor))
    return joined(parts)


class LocalSearch:
    """A walk that can be paused, given new columns, and resumed."""

    def __init__(self, pricer: Pricer, control: Control) -> None:
        self._pricer = pricer
        self._control = control
        self._luck = pricer.rng.exponential(size=4096)
        self._lures = np.zeros(pricer.graph.size)

    def prepare(self, certificate: Certificate, known: Columns, incumbent: Incumbent) -> None:
        """Draw columns for these duals, and start afresh from the incumbent."""
        pricer, duals, size = self._pricer, certificate.duals, self._pricer.graph.size
        slack = certificate.bound - incumbent.value
        drawn = sample(pricer, duals, min(slack, 2 * pricer.unit), self._lures)
        drawn = joined([known.without_walks(), drawn]).distinct()
        deficits = drawn.deficits(duals) / pricer.unit
        needy = duals > NEGLIGIBLE_DUAL * pricer.unit
        offsets, through = _by_vertex(drawn, deficits, size)
        ranks = np.arange(len(through)) - np.repeat(offsets[:-1], np.diff(offsets))
        useful = deficits < USEFUL_DEFICIT
        useful[through[(ranks < FEWEST_THROUGH_A_VERTEX) & np.repeat(needy, np.diff(offsets))]] = 1

        # A column of one vertex and no value leaves that vertex unmatched, at the cost of its dual.
        spare = np.flatnonzero(needy & (duals < slack)).astype(np.int32)
        idle = Columns(np.arange(len(spare) + 1), spare, 0 * spare, np.zeros(len(spare)))
        self._columns = columns = joined([drawn.take(useful & (drawn.values > 0)), idle])
        deficits = columns.deficits(duals * needy) / pricer.unit
        offsets, through = _by_vertex(columns, deficits, size)
        self._moves = Moves(
            columns.offsets.astype(np.int32),
            columns.vertices,
            columns.values,
            deficits,
            offsets.astype(np.int32),
            through.astype(np.int32),
            needy & (np.diff(offsets) > 0),
        )
        self._needed = float(duals[self._moves.needy].sum())
        owners = np.full(size, columns.size, np.int32)
        prices = self._moves.needy * annealing.FIRST_PRICE
        dials = np.array([FIRST_STRICTNESS, annealing.FIRST_PRICE, 0.0])
        self._walk = Walk(owners, owners.copy(), prices, dials, random_state(pricer.rng))

    def run(self, steps: int, beat: float, aim: float, enough: float) -> Columns | None:
        """The best matching worth more than ``beat`` in so many steps, seeking one worth ``aim``."""
        walk, size = self._walk, self._pricer.graph.size
        walk.dials[annealing.BEST] = beat
        in_a_round = min(max(8 * size, 256), 4096 + size)
        deficit = (self._needed - aim) / self._pricer.unit
        rounds = max(1, min(steps, STEPS_BETWEEN_POLLS) // in_a_round)
        for _ in range(0, steps, rounds * in_a_round):
            if self._control.stopped or walk.dials[annealing.BEST] >= enough:
                break
            holes = 5 + size // 2000
            anneal(self._moves, walk, self._luck, rounds, in_a_round, holes, deficit, float(enough))
        if walk.dials[annealing.BEST] == beat:
            return None
        used = np.unique(walk.best_owners[walk.best_owners < self._columns.size])
        return self._columns.take(used[self._columns.values[used] > 0])
