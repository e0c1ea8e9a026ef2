"""The main primal heuristic: local search over a sample of the columns that the duals favour."""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.bits import random_state
from organswap.models.engine.branch_and_price.heuristics import annealing
from organswap.models.engine.branch_and_price.heuristics.annealing import Aims, Moves, State, anneal
from organswap.models.engine.branch_and_price.master.columns import Columns, Side, alone, joined
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import Exchanges, grouped

FEWEST_THROUGH_A_VERTEX = 10
"""Columns that each vertex with a dual keeps, however poor."""
SAMPLE_A_VERTEX = 30
"""Columns that are wanted, for each vertex."""
USEFUL_LOSS = 0.1
"""In typical transplants. Other columns are kept only if they lose less."""
NEGLIGIBLE = 2e-3
"""In typical transplants. A smaller dual or loss counts as none."""
FIRST_STRICTNESS = 40.0
"""In temperatures for each typical transplant lost."""
STEPS_BETWEEN_POLLS = 500_000
"""Moves, so that the clock is seen."""
STEPS_A_VERTEX = 500
"""The length of a turn."""
EFFORT_A_STEP = 10
"""For each entry of a column, in the measure of ``Work``."""
IDLE_TURNS = 4
"""Without improvement, after which a search starts afresh."""


def _by_vertex(columns: Columns, losses: Floats, size: int) -> tuple[Integers, Integers]:
    """Offsets by vertex, into the columns through it by ascending loss."""
    order = np.argsort(losses, kind="stable")
    ranked = columns.exchanges.take(order)
    offsets, entries = grouped(ranked.vertices, size)
    return offsets, order[ranked.owners[entries]]


class LocalSearch:
    """Simulated annealing over the most useful of some columns, which can be paused and resumed.

    Only matchings within ``slack`` of the duals' bound are of interest.
    """

    def __init__(
        self,
        master: Master,
        columns: Columns,
        duals: Floats,
        slack: float,
        rng: np.random.Generator,
    ) -> None:
        size, unit, required = (
            master.vertices,
            master.unit,
            master.required | (duals[: master.vertices] > slack),
        )
        needy = required | (duals[:size] > NEGLIGIBLE * unit)
        columns = columns.take(
            ~columns.exchanges.walks() & ((columns.values > 0) | bool(master.sums))
        )
        losses = -columns.reduced_costs(duals) / unit
        offsets, through = _by_vertex(columns, losses, size)
        counts = np.diff(offsets)
        ranks = np.arange(len(through)) - np.repeat(offsets[:-1], counts)
        useful = losses < USEFUL_LOSS
        useful &= rng.random(columns.size) * np.sum(useful[through]) < 4 * SAMPLE_A_VERTEX * size
        useful[through[(ranks < FEWEST_THROUGH_A_VERTEX) & np.repeat(needy, counts)]] = True

        idle = alone(np.flatnonzero(needy & ~required))
        self._columns = columns = joined([columns.take(useful), idle])
        self._real = columns.size - idle.size
        charged = duals.copy()
        charged[:size] *= needy
        losses = -columns.reduced_costs(charged) / unit
        offsets, through = _by_vertex(columns, losses, size)
        needy &= np.diff(offsets) > 0
        side, is_sum = columns.side, columns.side.rows < master.first_cut
        side = Side.of(
            columns.size, side.owners[is_sum], side.rows[is_sum] - size, side.entries[is_sum]
        )
        self._moves = Moves(
            columns._replace(side=side).matrix,
            columns.values,
            losses,
            offsets.astype(np.uint32),
            through.astype(np.uint32),
            needy,
        )
        owners = np.full(size, columns.size, np.uint32)
        self._state = State(
            owners,
            owners.copy(),
            np.where(needy, annealing.FIRST_PRICE, 0.0),
            _sums(master, duals, slack),
            np.array([FIRST_STRICTNESS, annealing.FIRST_PRICE, -np.inf, size < 100]),
            random_state(rng),
            np.zeros(size + 1, np.uint32),
            np.zeros(size, np.uint32),
            np.zeros(columns.size + 1),
            np.zeros(columns.size + 2, np.int64),
        )
        self._luck = rng.exponential(size=annealing.LUCK)
        charged[:size] *= needy
        self._bound, self._unit = master.bound(charged), unit
        self.idle_turns, width = 0, max(columns.entries / max(columns.size, 1), 1.0)
        self.effort = int(EFFORT_A_STEP * width * STEPS_A_VERTEX * size)
        """About what one turn costs, in the measure of ``Work``."""
        # No one setting suits all pools, so each search draws its own.
        self._holes = int(rng.integers(5, 13)) + size // 2000
        self._rise = 2 ** rng.uniform(-0.5, 1.5)
        self._thrift = rng.uniform(0.6, 1)
        tight = np.bincount(
            columns.vertices[(losses < NEGLIGIBLE)[columns.exchanges.owners]], None, size
        )
        if 2 * np.count_nonzero(tight[needy] > FEWEST_THROUGH_A_VERTEX) > np.count_nonzero(needy):
            self._rise *= 5  # with so much choice, as in kidney pools, haste costs nothing

    @property
    def best(self) -> float:
        """The worth of the best matching that this search has met."""
        return float(self._state.dials[annealing.BEST])

    @property
    def is_stale(self) -> bool:
        """Whether the search has long ceased to improve."""
        return self.idle_turns >= IDLE_TURNS

    def run(self, aim: float, enough: float, control: Control) -> Exchanges:
        """Seek a matching worth ``aim`` for one turn, or until one is worth ``enough``."""
        state, before = self._state, self.best
        steps, a_round = STEPS_A_VERTEX * len(state.owners), max(3 * len(state.owners), 256)
        rounds = max(1, min(steps, STEPS_BETWEEN_POLLS) // a_round)
        loss = self._thrift * (self._bound - aim) / self._unit
        aims = Aims(self._holes, loss, self._rise, float(enough))
        for _ in range(0, steps, rounds * a_round):
            if control.stopped or self.best >= enough:
                break
            anneal(self._moves, state, aims, self._luck, rounds, a_round)
        self.idle_turns = 0 if self.best > before else self.idle_turns + 1
        used = np.unique(state.best_owners[state.best_owners < self._real]).astype(np.int64)
        return self._columns.exchanges.take(used)


def _sums(master: Master, duals: Floats, slack: float) -> Floats:
    """The side constraints' state. One with a dual should be tight, and aims to be."""
    rows = slice(master.vertices, master.first_cut)
    lower, upper, duals = master.lower[rows], master.upper[rows], duals[rows]
    is_priced = np.abs(duals) > NEGLIGIBLE * master.unit
    low = np.where(is_priced & (duals > 0), upper, lower)
    high = np.where(is_priced & (duals < 0), lower, upper)
    leeway = [0.0 if row.score.precision.whole else 1e-9 for row in master.sums]
    zeros = np.zeros(len(duals))
    if master.pulls is not None:  # the duals see to these
        low, high = (
            np.where(master.pulls < 0, -np.inf, low),
            np.where(master.pulls < 0, np.inf, high),
        )
    return np.array([zeros, zeros + 1, low, high, lower - leeway, upper + leeway])
