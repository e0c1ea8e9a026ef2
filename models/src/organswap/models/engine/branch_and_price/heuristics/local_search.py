"""The main primal heuristic: local search over a sample of the columns that the duals favour."""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.bits import random_state
from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics import annealing
from organswap.models.engine.branch_and_price.heuristics.annealing import Aims, Moves, State, anneal
from organswap.models.engine.branch_and_price.heuristics.rerouting import (
    Rerouting,
    anneal_and_reroute,
)
from organswap.models.engine.branch_and_price.heuristics.routes import Routes, can_reroute
from organswap.models.engine.branch_and_price.master.columns import (
    Columns,
    Side,
    joined,
    slack_columns,
)
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges, grouped


class LocalSearch:
    """Simulated annealing over the most useful of some columns, which can be paused and resumed.

    Only matchings within ``gap`` of the duals' bound are of interest. Given the ``graph``, the
    search also makes long chains of its own from its arcs.

    Attributes:
        effort: About what one turn costs.
        idle_turns: How many turns have passed since the last improvement.
    """

    def __init__(
        self,
        context: Context,
        master: Master,
        columns: Columns,
        duals: Floats,
        gap: float,
        graph: Graph | None = None,
    ) -> None:
        self._context = context
        self._params = params = context.tuning.local_search
        self._unit = master.unit
        size = master.vertices
        required = master.required | (duals[:size] > gap)
        should_cover = required | (duals[:size] > params.negligible * master.unit)

        # A vertex that is not required may be covered by its slack, at the loss of its dual.
        useful = self._useful(master, columns, duals, should_cover)
        slacks = slack_columns(np.flatnonzero(should_cover & ~required))
        self._columns = columns = joined([useful, slacks])
        self._moves = moves = _moves(master, columns, duals, should_cover)
        self._bound = master.bound(_only_of(moves.should_cover, duals))
        self._rerouting: Rerouting | None = None
        if graph is not None and can_reroute(graph, master, context):
            routes = Routes.of(graph, master, _only_of(moves.should_cover, duals), context)
            self._add_slots(routes)
        self._state = self._first_state(master, duals)
        self._variates = context.rng.exponential(size=annealing.VARIATES)
        self._draw_settings()

        entries_per_column = max(columns.entries / max(columns.size, 1), 1.0)
        self.effort = int(
            params.effort_per_entry * entries_per_column * params.moves_per_vertex * size
        )
        self._moves_per_round = max(3 * size, 256)
        self._rounds = -(-params.moves_per_vertex * size // self._moves_per_round)
        if self._rerouting is not None:
            rerouting = context.tuning.rerouting
            self.effort += self._rounds * rerouting.moves_per_round * rerouting.effort_per_move
            self.effort *= rerouting.turn_factor
            self._rounds *= rerouting.turn_factor
        self.idle_turns = 0

    def _add_slots(self, routes: Routes) -> None:
        """Append the columns in which new chains are written. No ordinary move picks them."""
        first_slot = self._columns.size
        slots = routes.slots()
        columns = joined([self._columns, slots])
        self._columns = columns = columns._replace(side=Side.empty(columns.size))
        self._moves = self._moves._replace(
            matrix=columns.matrix,
            values=columns.values,
            losses=np.append(self._moves.losses, np.zeros(slots.size)),
        )
        most_labels = self._context.tuning.rerouting.most_labels
        self._rerouting = Rerouting.of(routes, first_slot, columns.exchanges.arcs, most_labels)

    def _useful(
        self, master: Master, columns: Columns, duals: Floats, should_cover: Flags
    ) -> Columns:
        """The columns of small loss, thinned if they are many, and each vertex's best few."""
        params = self._params
        could_help = (columns.values > 0) | bool(master.sums)
        columns = columns.take(could_help & ~columns.exchanges.walks())
        losses = -columns.reduced_costs(duals) / master.unit
        offsets, through = _by_vertex(columns, losses, master.vertices)

        is_useful = losses < params.useful_loss
        entries = np.sum(is_useful[through])
        most_entries = 4 * params.columns_per_vertex * master.vertices
        is_useful &= self._context.rng.random(columns.size) * entries < most_entries
        counts = np.diff(offsets)
        ranks = np.arange(len(through)) - np.repeat(offsets[:-1], counts)
        is_among_best = (ranks < params.fewest_per_vertex) & np.repeat(should_cover, counts)
        is_useful[through[is_among_best]] = True
        return columns.take(is_useful)

    def _first_state(self, master: Master, duals: Floats) -> State:
        """The empty matching."""
        params = self._context.tuning.annealing
        size = master.vertices
        no_column = self._columns.size
        scalars = np.zeros(4)
        scalars[annealing.LOSS_WEIGHT] = params.first_loss_weight
        scalars[annealing.PENALTY_LEVEL] = params.first_penalty
        scalars[annealing.BEST_VALUE] = -np.inf
        # From an empty start nearly every move sets a record, and a large one is slow to copy.
        scalars[annealing.IS_WARM] = size < 100
        return State(
            owners=np.full(size, no_column, np.uint32),
            best_owners=np.full(size, no_column, np.uint32),
            penalties=np.where(self._moves.should_cover, params.first_penalty, 0.0),
            sums=_side_constraints(master, duals, self._params.negligible),
            scalars=scalars,
            bits=random_state(self._context.rng),
            uncovered=np.zeros(size + 1, np.uint32),
            places=np.zeros(size, np.uint32),
            savings=np.zeros(no_column + 1),
            stamps=np.zeros(no_column + 2, np.int64),
        )

    def _draw_settings(self) -> None:
        """No one setting suits all pools, so each search draws its own."""
        rng = self._context.rng
        should_cover = self._moves.should_cover
        size = len(should_cover)
        self._uncovered = int(rng.integers(5, 13)) + size // 2000
        self._rise = 2 ** rng.uniform(-0.5, 1.5)
        self._share_of_gap = rng.uniform(0.6, 1)

        if self._rerouting is not None:
            # Chains change slowly, so the penalties must too. And the gap is wider at first.
            self._uncovered -= 2
            self._rise /= 3
            self._share_of_gap *= 0.65
            return

        # Where most vertices have many tight columns, as in kidney pools, haste costs nothing.
        exchanges = self._columns.exchanges
        is_tight = self._moves.losses < self._params.negligible
        tight_columns = np.bincount(exchanges.vertices[is_tight[exchanges.owners]], minlength=size)
        has_choice = tight_columns[should_cover] > self._params.fewest_per_vertex
        if 2 * np.count_nonzero(has_choice) > len(has_choice):
            self._rise *= 5

    @property
    def best(self) -> float:
        """The value of the best matching that this search has met."""
        return float(self._state.scalars[annealing.BEST_VALUE])

    @property
    def reroutes(self) -> bool:
        """Whether the search makes chains of its own."""
        return self._rerouting is not None

    @property
    def is_stale(self) -> bool:
        """Whether the search has long ceased to improve."""
        params = self._context.tuning.rerouting if self.reroutes else self._params
        return self.idle_turns >= params.idle_turns

    def run(self, aim: float, enough: float) -> Exchanges:
        """Seek a matching worth ``aim`` for one turn, or until one is worth ``enough``."""
        control, tuning, _ = self._context
        state = self._state
        per_round = self._moves_per_round
        rounds = max(1, min(self._rounds, self._params.moves_between_polls // per_round))
        if self.reroutes:
            rounds = min(rounds, tuning.rerouting.rounds_between_polls)
            # Long chains freeze if asked for too much at once, so the aim rises with the best.
            first_aim = self._bound - tuning.rerouting.first_gap * abs(self._bound)
            aim = min(aim, max(self.best, first_aim))
        loss = self._share_of_gap * (self._bound - aim) / self._unit
        aims = Aims(self._uncovered, loss, self._rise, float(enough))

        before = self.best
        arguments = self._moves, state, aims, tuning.annealing, self._variates, rounds, per_round
        for _ in range(0, self._rounds, rounds):
            if control.stopped or self.best >= enough:
                break
            if self._rerouting is None:
                anneal(*arguments)
            else:
                anneal_and_reroute(*arguments, self._rerouting, tuning.rerouting)
        self.idle_turns = 0 if self.best > before else self.idle_turns + 1
        used = np.unique(state.best_owners[state.best_owners < self._columns.size])
        found = self._columns.exchanges.take(used.astype(np.int64))
        # A slack, like a chain with no transplant, is one vertex with no arc.
        return found.take(found.sums(found.arcs != NO_ARC) > 0)


def _by_vertex(columns: Columns, losses: Floats, size: int) -> tuple[Integers, Integers]:
    """Offsets by vertex, into the columns through it by ascending loss."""
    order = np.argsort(losses, kind="stable")
    ranked = columns.exchanges.take(order)
    offsets, entries = grouped(ranked.vertices, size)
    return offsets, order[ranked.owners[entries]]


def _only_of(vertices: Flags, duals: Floats) -> Floats:
    """The duals, with 0 for every other vertex."""
    duals = duals.copy()
    duals[: len(vertices)] *= vertices
    return duals


def _moves(master: Master, columns: Columns, duals: Floats, should_cover: Flags) -> Moves:
    """The columns as the kernel takes them. It needs no cuts, which every matching keeps."""
    losses = -columns.reduced_costs(_only_of(should_cover, duals)) / master.unit
    offsets, through = _by_vertex(columns, losses, master.vertices)
    side = columns.side
    is_sum = side.rows < master.first_cut
    rows = side.rows[is_sum] - master.vertices
    sums = Side.of(columns.size, side.owners[is_sum], rows, side.entries[is_sum])
    return Moves(
        matrix=columns._replace(side=sums).matrix,
        values=columns.values,
        losses=losses,
        through_offsets=offsets.astype(np.uint32),
        through=through.astype(np.uint32),
        should_cover=should_cover & (np.diff(offsets) > 0),
    )


def _side_constraints(master: Master, duals: Floats, negligible: float) -> Floats:
    """The first ``State.sums``. A row with a dual should be tight, and aims to be."""
    rows = slice(master.vertices, master.first_cut)
    lower = master.lower[rows]
    upper = master.upper[rows]
    least_dual = negligible * master.unit
    leeway = [0.0 if row.score.precision.whole else 1e-9 for row in master.sums]
    sums = np.zeros((6, len(master.sums)))
    sums[annealing.PENALTY] = 1.0
    sums[annealing.LOW_AIM] = np.where(duals[rows] > least_dual, upper, lower)
    sums[annealing.HIGH_AIM] = np.where(duals[rows] < -least_dual, lower, upper)
    sums[annealing.LOWER] = lower - leeway
    sums[annealing.UPPER] = upper + leeway
    if master.dual_shifts is not None:  # the losses already steer towards the earlier optima
        sums[annealing.LOW_AIM, master.dual_shifts < 0] = -np.inf
        sums[annealing.HIGH_AIM, master.dual_shifts < 0] = np.inf
    return sums
