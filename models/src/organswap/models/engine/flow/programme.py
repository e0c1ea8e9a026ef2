"""The linear programme in HiGHS: shares of cycles, and a flow of chains on arcs.

One programme serves the whole tree. A node only changes bounds, so that the dual simplex method
goes on from the last basis. Nothing that HiGHS returns is trusted as a bound.
"""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from organswap.models.engine.branch_and_price.master.columns import NO_COLUMNS, Columns, joined
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.pricer import Restriction
from organswap.models.engine.control import Control
from organswap.models.engine.flow.cutsets import NO_FLOW, Cutsets
from organswap.models.engine.graph import Graph
from organswap.models.engine.highs import new_highs, run_highs
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.scores import CHAIN, Score

ITERATIONS_BETWEEN_POLLS = 2000
"""HiGHS returns after so many steps of the simplex method, so that Ctrl-C is seen."""
NEVER_REACHED = 2.0
"""No share gets as far as this bound, which therefore has no dual. It is there because a basis
stays dual feasible when a node reopens a column, provided that the column has two finite bounds."""
IDLE_SOLVES = 30
"""A cutset row is dropped once so many solutions in a row have had no need of it."""
DEVEX = 1
"""HiGHS's number for the pricing rule that costs least to start again after a small change."""


class FlowDuals(NamedTuple):
    """The duals of all rows.

    Attributes:
        rows: Those of the master, which are the vertices and the side constraints.
        potentials: By vertex, that of the row "gives in a chain only if they receive in one".
        length: That of the row "the chains have at most the cap on average".
        cutsets: The cutset rows that have a dual.
        cutset_duals: Their duals.
    """

    rows: Floats
    potentials: Floats
    length: float
    cutsets: Cutsets
    cutset_duals: Floats


class Programme:
    """The master's rows, a row of flow for each vertex, one row of length, and cutset rows.

    Attributes:
        master: The objective, the side constraints and the vertices that are required.
        arcs: The arcs of the graph that have a column.
        cycles: The cycles that have one.
        cutsets: The cutset rows.
    """

    def __init__(self, graph: Graph, master: Master, scale: float, control: Control) -> None:
        """Start with no arc and no cycle. HiGHS sees all values multiplied by ``scale``."""
        import highspy

        self.master = master
        self.arcs = np.zeros(0, np.int64)
        self.cycles = NO_COLUMNS
        self.cutsets = Cutsets.none(graph.size)
        self._graph = graph
        self._scale = scale
        self._control = control
        self._arc_columns = np.zeros(0, np.int64)
        self._cycle_columns = np.zeros(0, np.int64)
        self._is_open = np.zeros(0, np.bool_)
        self._idle_solves = np.zeros(0, np.int64)
        self._length_row = master.size + graph.size
        self._shares = np.zeros(0)
        self._duals = np.zeros(self._length_row + 1)

        self._unfinished = highspy.HighsModelStatus.kIterationLimit
        self._highs = new_highs()
        self._highs.setOptionValue("presolve", "off")
        self._highs.setOptionValue("simplex_dual_edge_weight_strategy", DEVEX)
        # A vertex's row has a lower end that is never reached, for the same reason as a column.
        lower = np.full(self._length_row + 1, -np.inf)
        upper = np.zeros(self._length_row + 1)
        lower[: master.size] = master.lower.clip(max=1e15)
        lower[: graph.size] = np.where(master.required, 1.0, -NEVER_REACHED)
        upper[: master.size] = master.upper.clip(min=-1e15)
        self._highs.addRows(len(lower), lower, upper, 0, [], [], [])

        # Any vertex may come to be required, and any sum be missed either way, at a penalty.
        rows = np.append(np.arange(master.size), np.arange(graph.size, master.size))
        signs = np.where(np.arange(len(rows)) < master.size, 1.0, -1.0)
        misses = self._matrix(len(rows), rows, np.arange(len(rows)), signs)
        self._miss_columns = self._add(np.full(len(rows), -master.penalty), misses, np.inf)

    def _matrix(
        self, count: int, rows: ArrayLike, columns: ArrayLike, entries: ArrayLike
    ) -> sparse.csc_array:
        return sparse.csc_array((entries, (rows, columns)), (self._highs.getNumRow(), count))

    def _add(self, values: Floats, matrix: sparse.csc_array, most: float) -> Integers:
        """Add columns, and return their numbers."""
        count = len(values)
        numbers = len(self._shares) + np.arange(count)
        self._highs.addCols(
            count,
            -self._scale * values,
            np.zeros(count),
            np.full(count, most),
            matrix.nnz,
            matrix.indptr[:-1],
            matrix.indices,
            matrix.data,
        )
        self._shares = np.append(self._shares, np.zeros(count))
        self._is_open = np.append(self._is_open, np.ones(count, np.bool_))
        return numbers

    def add_cycles(self, found: Columns) -> int:
        """Give a column to each of these cycles that has none, and return how many those are."""
        prints = found.exchanges.fingerprints(by_arcs=True)
        is_new = ~np.isin(prints, self.cycles.exchanges.fingerprints(by_arcs=True))
        firsts = np.unique(prints, return_index=True)[1]
        cycles = found.take(np.sort(firsts[is_new[firsts]]))
        matrix = self._matrix(
            cycles.size,
            np.append(cycles.vertices, cycles.side.rows),
            np.append(cycles.exchanges.owners, cycles.side.owners),
            np.append(np.ones(len(cycles.vertices)), cycles.side.entries),
        )
        numbers = self._add(cycles.values, matrix, NEVER_REACHED)
        self._cycle_columns = np.append(self._cycle_columns, numbers)
        self.cycles = joined([self.cycles, cycles])
        return cycles.size

    def add_arcs(self, found: Integers) -> int:
        """Give a column to each of these arcs that has none, and return how many those are."""
        graph = self._graph
        master = self.master
        arcs = np.setdiff1d(found, self.arcs)
        tails = graph.tails[arcs]
        heads = graph.rows.heads[arcs]
        starts_chain = tails >= graph.candidates
        is_capped = graph.max_chain < graph.candidates
        rows_and_entries: list[tuple[ArrayLike, ArrayLike]] = [
            (heads, 1.0),
            (master.size + heads, -1.0),
            (np.where(starts_chain, tails, master.size + tails), 1.0),
            (self._length_row, is_capped * (1.0 - graph.max_chain * starts_chain)),
        ]
        for row, each in enumerate(master.sums, graph.size):
            rows_and_entries.append((row, each.scale * earned(each.score, graph, arcs)))
        in_cutsets = self.cutsets.entries(tails, heads)
        rows_and_entries += enumerate(in_cutsets, self._length_row + 1)

        rows = np.array([np.broadcast_to(row, len(arcs)) for row, _ in rows_and_entries])
        entries = np.array([np.broadcast_to(entry, len(arcs)) for _, entry in rows_and_entries])
        places = np.nonzero(entries)
        matrix = self._matrix(len(arcs), rows[places], places[1], entries[places])
        numbers = self._add(earned(master.objective, graph, arcs), matrix, NEVER_REACHED)
        self._arc_columns = np.append(self._arc_columns, numbers)
        self.arcs = np.append(self.arcs, arcs)
        return len(arcs)

    def add_cutsets(self, cutsets: Cutsets) -> None:
        """Add rows, and drop those that have long been idle."""
        is_stale = self._idle_solves >= IDLE_SOLVES
        stale_rows = self._length_row + 1 + np.flatnonzero(is_stale)
        if len(stale_rows):
            self._highs.deleteRows(len(stale_rows), stale_rows)
        ends = self._graph.tails[self.arcs], self._graph.rows.heads[self.arcs]
        matrix = sparse.csr_array(cutsets.entries(*ends))
        self._highs.addRows(
            cutsets.size,
            np.full(cutsets.size, -np.inf),
            np.zeros(cutsets.size),
            matrix.nnz,
            matrix.indptr[:-1],
            self._arc_columns[matrix.indices],
            matrix.data.astype(np.float64),
        )
        self.cutsets = self.cutsets.take(~is_stale).followed_by(cutsets)
        self._idle_solves = np.append(self._idle_solves[~is_stale], np.zeros(cutsets.size, int))
        self._duals = np.append(np.delete(self._duals, stale_rows), np.zeros(cutsets.size))

    def restrict(self, master: Master, rule: Restriction, in_chains: Flags) -> None:
        """Go to a node.

        Args:
            master: It differs from the last one only in its required vertices and its penalty.
            rule: What the cycles must keep.
            in_chains: The arcs of the graph that chains may use.
        """
        is_open = self._is_open.copy()
        is_open[self._arc_columns] = in_chains[self.arcs]
        is_open[self._cycle_columns] = rule.permits(self.cycles.exchanges)
        changed = np.flatnonzero(is_open != self._is_open)
        most = NEVER_REACHED * is_open[changed]
        self._highs.changeColsBounds(len(changed), changed, np.zeros(len(changed)), most)
        self._is_open = is_open
        self.use(master)

    def use(self, master: Master) -> None:
        """Go on with a master that differs only in its required vertices and its penalty."""
        required = master.required
        for vertex in np.flatnonzero(required != self.master.required).tolist():
            self._highs.changeRowBounds(vertex, 1.0 if required[vertex] else -NEVER_REACHED, 1.0)
        if master.penalty != self.master.penalty:
            count = len(self._miss_columns)
            costs = np.full(count, self._scale * master.penalty)
            self._highs.changeColsCost(count, self._miss_columns, costs)
        self.master = master

    def basis(self) -> object:
        """HiGHS's basis, which ``return_to`` takes until a row or a column is added."""
        return self._highs.getBasis()

    def return_to(self, basis: object) -> None:
        """Start the next solve from an earlier basis."""
        self._highs.setBasis(basis)

    def estimate(self, iterations: int = ITERATIONS_BETWEEN_POLLS) -> float:
        """The value after at most so many steps, in which it falls towards the optimum."""
        highs = self._highs
        highs.setOptionValue("simplex_iteration_limit", iterations)
        highs.setOptionValue("time_limit", highs.getRunTime() + self._control.remaining)
        run_highs(highs)
        return float(-highs.getObjectiveValue() / self._scale)

    def solve(self) -> float:
        """Update the shares and the duals, and return the value."""
        value = self.estimate()
        while self._highs.getModelStatus() == self._unfinished and not self._control.stopped:
            value = self.estimate()
        solution = self._highs.getSolution()
        if solution.value_valid and solution.dual_valid:
            self._shares = np.array(solution.col_value)
            self._duals = -np.array(solution.row_dual) / self._scale
            is_slack = np.array(solution.row_value[self._length_row + 1 :]) < -NO_FLOW
            self._idle_solves = is_slack * (self._idle_solves + 1)
        return value

    @property
    def flows(self) -> Floats:
        """The flow of chains on each of ``arcs``."""
        return self._shares[self._arc_columns]

    @property
    def shares(self) -> Floats:
        """The share of each of ``cycles``."""
        return self._shares[self._cycle_columns]

    @property
    def pays_penalty(self) -> bool:
        """Whether the solution misses a row's limit."""
        return bool(self._shares[self._miss_columns].max(initial=0.0) > NO_FLOW)

    @property
    def duals(self) -> FlowDuals:
        """The duals, each moved into the range in which it gives a bound."""
        size = self.master.size
        potentials = np.maximum(self._duals[size : self._length_row], 0.0)
        potentials[self._graph.candidates :] = 0.0
        cutset_duals = self._duals[self._length_row + 1 :]
        return FlowDuals(
            np.clip(self._duals[:size], *self.master.dual_range),
            potentials,
            max(float(self._duals[self._length_row]), 0.0),
            self.cutsets.take(cutset_duals > 0),
            cutset_duals[cutset_duals > 0],
        )


def earned(score: Score, graph: Graph, arcs: Integers) -> Floats:
    """What some arcs of the graph earn in a chain. A first arc has what the chain earns once."""
    steps = Exchanges(np.arange(len(arcs) + 1), graph.rows.heads[arcs], graph.positions[arcs])
    once = 0.0 if score.shapes is None else score.shapes[CHAIN, 1, 0]
    starts_chain: Flags = graph.tails[arcs] >= graph.candidates
    return replace(score, shapes=None).of(steps) + once * starts_chain
