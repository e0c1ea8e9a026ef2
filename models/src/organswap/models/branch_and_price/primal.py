"""The primal heuristic: local search over a sample of the columns that the duals favour."""

from __future__ import annotations

import numpy as np

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price import annealing
from organswap.models.branch_and_price.annealing import Moves, Walk, anneal
from organswap.models.branch_and_price.bits import random_state
from organswap.models.branch_and_price.columns import Columns, Shelf, alone, joined
from organswap.models.branch_and_price.path_search import request
from organswap.models.branch_and_price.pricing import Pricer
from organswap.models.control import Control

FEWEST_THROUGH_A_VERTEX = 10
MOST_THROUGH_A_VERTEX = 30
USEFUL_DEFICIT = 0.1
NEGLIGIBLE = 2e-3
FIRST_STRICTNESS = 40.0
STEPS_BETWEEN_POLLS = 500_000
STEPS_A_VERTEX = 500
EFFORT_A_STEP = 40
IDLE_TURNS = 4


def _by_vertex(columns: Columns, deficits: Floats, size: int) -> tuple[Integers, Integers]:
    """Offsets by vertex, into the columns through it by ascending deficit."""
    owners = columns.owners
    ranks = np.argsort(np.argsort(deficits, kind="stable"))
    order = np.argsort(columns.vertices.astype(np.int64) << 32 | ranks[owners])
    return np.searchsorted(columns.vertices[order], np.arange(size + 1)), owners[order]


def sample(pricer: Pricer, duals: Floats, slack: float) -> Columns:
    """Columns of small deficit through every vertex that has a dual."""
    graph, unit = pricer.graph, pricer.unit
    parts = []
    if pricer.triangles is not None:
        wanted = request(duals, -min(slack, 2 * unit), quota=MOST_THROUGH_A_VERTEX)
        starts = np.flatnonzero(duals[: graph.candidates] > NEGLIGIBLE * unit)
        shelf = Shelf.for_columns(len(starts) * wanted.quota, 3)
        pricer.triangles.varied(wanted, starts, NEGLIGIBLE * unit, -NEGLIGIBLE * unit, shelf)
        parts.append(shelf.columns())
        if not pricer.needs_paths and not len(pricer.altruists):
            return parts[0]
    slack = min(slack, 3 * USEFUL_DEFICIT * unit)
    if (listed := pricer.within(duals, slack, 50 * graph.size)) is not None:
        return joined([*parts, listed])
    for _ in range(4):
        noisy = duals + pricer.rng.random(graph.size) * USEFUL_DEFICIT / 10 * unit
        floor = -slack - USEFUL_DEFICIT * unit
        parts.append(pricer.varied_chains(noisy, floor, passes=12, uses=3))
        if pricer.needs_paths:
            parts.append(pricer.varied_cycles(noisy, floor))
    return joined(parts)


class LocalSearch:
    """A walk over the most useful of some columns, which can be paused and resumed."""

    def __init__(
        self,
        columns: Columns,
        duals: Floats,
        required: Flags,
        unit: float,
        rng: np.random.Generator,
    ) -> None:
        size, needy = len(duals), required | (duals > NEGLIGIBLE * unit)
        deficits = columns.deficits(duals) / unit
        offsets, through = _by_vertex(columns, deficits, size)
        counts = np.diff(offsets)
        ranks = np.arange(len(through)) - np.repeat(offsets[:-1], counts)
        useful = (deficits < USEFUL_DEFICIT) & (
            rng.random(columns.size) * len(through) < 4 * MOST_THROUGH_A_VERTEX * size
        )
        useful[through[(ranks < FEWEST_THROUGH_A_VERTEX) & np.repeat(needy, counts)]] = True

        idle = alone(np.flatnonzero(needy & ~required))
        self._columns = columns = joined([columns.take(useful & (columns.values > 0)), idle])
        deficits = columns.deficits(duals * needy) / unit
        offsets, through = _by_vertex(columns, deficits, size)
        needy &= np.diff(offsets) > 0
        self._moves = Moves(
            columns.offsets.astype(np.uint32),
            columns.vertices.astype(np.uint32),
            columns.values,
            deficits,
            offsets.astype(np.uint32),
            through.astype(np.uint32),
            needy,
        )
        owners = np.full(size, columns.size, np.uint32)
        dials = np.array([FIRST_STRICTNESS, annealing.FIRST_PRICE, 0.0])
        prices = np.where(needy, annealing.FIRST_PRICE, 0.0)
        self._walk = Walk(owners, owners.copy(), prices, dials, random_state(rng))
        self._luck = rng.exponential(size=annealing.LUCK)
        self._needed = float(duals[needy].sum())
        self._unit = unit
        self.idle_turns = 0
        self.effort = EFFORT_A_STEP * STEPS_A_VERTEX * size
        """About what one turn costs, in the measure of ``Work``."""
        # No one setting suits all pools, so each walk draws its own.
        self._holes = int(rng.integers(5, 13)) + size // 2000
        self._rise = 2 ** rng.uniform(-0.5, 1.5)
        self._thrift = rng.uniform(0.6, 1)
        tight = np.bincount(columns.vertices[(deficits < NEGLIGIBLE)[columns.owners]], None, size)
        if 2 * np.count_nonzero(tight[needy] > FEWEST_THROUGH_A_VERTEX) > np.count_nonzero(needy):
            self._rise *= 5  # with so much choice, as in kidney pools, haste costs nothing

    @property
    def best(self) -> float:
        """The worth of the best matching that this walk has met."""
        return float(self._walk.dials[annealing.BEST])

    @property
    def is_stale(self) -> bool:
        """Whether the walk has long ceased to improve."""
        return self.idle_turns >= IDLE_TURNS

    def run(self, aim: float, enough: float, control: Control) -> Columns:
        """Seek a matching worth ``aim`` for one turn, or until one is worth ``enough``."""
        walk, before = self._walk, self.best
        steps = STEPS_A_VERTEX * len(walk.owners)
        a_round = max(3 * len(walk.owners), 256)
        rounds = max(1, min(steps, STEPS_BETWEEN_POLLS) // a_round)
        deficit = self._thrift * (self._needed - aim) / self._unit
        for _ in range(0, steps, rounds * a_round):
            if control.stopped or self.best >= enough:
                break
            settings = rounds, a_round, self._holes, deficit, float(enough), self._rise
            anneal(self._moves, walk, self._luck, *settings)
        self.idle_turns = 0 if self.best > before else self.idle_turns + 1
        used = np.unique(walk.best_owners[walk.best_owners < self._columns.size]).astype(np.int64)
        return self._columns.take(used[self._columns.values[used] > 0])
