"""The duals of the linear relaxation: what each person and each limit is worth to an aim.

The relaxation is the cycle formulation with fractions allowed, and with no cuts or branching. A
search leaves duals that cover every exchange, but stops improving them once its matching is proven.
Where it is quick or is asked for, column generation goes on from there to the optimum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.region import Region
from organswap.models.engine.branch_and_price.tree.generation import ColumnGeneration
from organswap.models.engine.branch_and_price.tree.relaxation import RootRelaxation
from organswap.models.engine.polynomial.uncapped import duals_from_potentials
from organswap.models.engine.solver import Outcome, Solver
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated
from organswap.models.stating.least import Least
from organswap.models.stating.limits import Limit


class AimDuals(NamedTuple):
    """Duals for one aim, under which no exchange has a positive reduced cost.

    Attributes:
        vertices: By vertex.
        rows: For each side constraint, and then for each earlier aim, per unit of its own sum.
        bound: The dual objective.
        is_exact: Whether that is the relaxation's optimum.
    """

    vertices: Floats
    rows: Floats
    bound: float
    is_exact: bool


def duals_by_aim(solver: Solver, stages: Sequence[Outcome], insists: bool) -> list[AimDuals]:
    """The duals of the first aims, for as long as there are any to be had.

    If it ``insists``, each aim's relaxation is solved exactly, whatever its size, while time lasts.
    """
    context = solver.context(solver.control)
    found = []
    levels: list[Limit] = []
    for stage in stages:
        if isinstance(stage.objective, Least):  # which is no linear objective, and no row
            break
        duals = _Relaxation(solver, stage, levels, context).duals(insists)
        if duals is None:
            break
        found.append(duals)
        levels = [*levels, stage.level]
    return found


class _NoIncumbent(Incumbent):
    """Makes column generation go on to a fine accuracy, and round nothing on the way."""

    accuracy = 0.0

    @property
    def resolution(self) -> float:
        return self.accuracy

    def round(self, master: Master, columns: Columns, primals: Floats) -> None:
        pass


class _Relaxation:
    """One aim's relaxation, within the side constraints and the ``levels`` of the earlier aims."""

    def __init__(
        self, solver: Solver, stage: Outcome, levels: Sequence[Limit], context: Context
    ) -> None:
        self._solver = solver
        self._stage = stage
        self._is_first = not levels
        self._limits = (*solver.limits, *levels)
        self._context = context
        self._params = context.tuning.relaxation
        self._master = Master.of(stage.objective, self._limits, context.tuning.penalty)
        self._accuracy = self._params.accuracy * self._master.unit
        # The relaxation's optimum lies between these two.
        self._lower = stage.value
        self._best: DualBound | None = None

    @property
    def _is_exact(self) -> bool:
        tolerance = self._accuracy + 1e-11 * abs(self._lower)
        return self._best is not None and self._best.bound - self._lower <= tolerance

    @property
    def _is_done(self) -> bool:
        return self._is_exact or self._context.control.stopped

    def _offer(self, duals: Floats) -> None:
        """Keep duals that cover every exchange, if their bound is the lowest."""
        duals = np.append(duals, np.zeros(self._master.size - len(duals)))  # for any rows left off
        bound = self._master.bound(duals)
        if self._best is None or bound < self._best.bound:
            self._best = DualBound(duals, bound)

    def duals(self, insists: bool) -> AimDuals | None:
        """The best that the search has left, or that further work finds."""
        params = self._params
        network = self._stage.objective.network
        # A later aim's search works among fewer exchanges, so its duals do not cover the others.
        if self._is_first:
            self._take_from_search()
        is_small = network.size <= params.most_vertices
        is_short = network.longest <= params.longest or network.size <= params.few_vertices
        is_wanted = insists or is_small or self._best is None
        if self._is_first and is_wanted and not is_short and not self._is_done:
            self._solve_assignment()
        if (insists or (is_small and is_short)) and not self._is_done:
            self._solve_by_simplex(math.inf if insists else params.most_effort)
        # Pricing long exchanges in a large pool could take far longer than the clearing did.
        is_affordable = insists or is_small or is_short
        if self._is_first and self._best is None and is_affordable and not self._is_done:
            self._solve_roughly()
        if self._best is None:
            return None
        vertices, rows = np.split(self._best.duals, [network.size])
        scales = np.array([row.scale for row in self._master.sums])
        return AimDuals(vertices, rows * scales, self._best.bound, self._is_exact)

    def _take_from_search(self) -> None:
        stage = self._stage
        search = stage.search
        from_algorithm = stage.vertex_duals
        if search is not None:
            from_algorithm = search.assignment_duals
            for duals in (search.duals, search.flow_duals):
                if duals is not None:
                    self._offer(duals)
        if from_algorithm is not None and not self._is_exact:
            self._offer_without_limits(from_algorithm())
        # The duals that take no search are of use only if the matching meets their bound.
        if not self._is_exact and stage.objective.ceiling - stage.value <= self._accuracy:
            margin = 1 + 4 * self._master.rounding(stage.objective.network.longest + 1)
            self._offer(margin * stage.objective.ceilings)

    def _offer_without_limits(self, by_vertex: Floats) -> None:
        """Duals that price every limit at 0 would mislead, unless the limits do cost nothing."""
        costs_nothing = self._stage.objective.precision.proves(by_vertex.sum(), self._stage.value)
        if costs_nothing or not self._limits:
            self._offer(by_vertex)

    @property
    def _region(self) -> Region:
        return replace(self._solver.whole, limits=self._limits)

    def _first_columns(self) -> Columns:
        """The stage's matching, which keeps every row, and the columns that its search liked."""
        search = self._stage.search
        liked: Exchanges = NO_EXCHANGES if search is None else search.promising_columns().exchanges
        exchanges = concatenated([self._stage.exchanges, liked.take(~liked.walks())])
        return self._master.distinct(self._master.columns(exchanges))

    def _solve_assignment(self) -> None:
        """With long exchanges, the bound of no caps is often the optimum, and far quicker."""
        from organswap.models.engine.flow.patching import assign

        score = self._stage.objective
        if any(part is not None for part in (score.risky, score.shapes, score.named, score.oracle)):
            return
        graph = self._region.graph
        if not graph.max_chain:
            graph = graph.keeping(graph.tails < graph.candidates)
        weights = score.by_arc()[graph.positions]
        assignment = assign(graph, weights, self._accuracy / 2, self._context)
        if assignment is not None:
            self._offer_without_limits(duals_from_potentials(graph, weights, assignment.profits))

    def _solve_by_simplex(self, most_effort: float) -> None:
        incumbent = _NoIncumbent(self._stage.objective, ())
        incumbent.accuracy = self._accuracy
        generation = ColumnGeneration(
            self._context,
            self._region.pricer(self._context),
            self._master,
            self._first_columns(),
            lambda: -math.inf,
            incumbent,
        )
        spent = 0
        for effort in generation.run():
            spent += effort
            if spent > most_effort:
                break
        if generation.best is None:
            return
        self._offer(generation.best.duals)
        simplex = generation.simplex
        if len(simplex.primals) < simplex.columns.size or simplex.pays_penalty:
            return
        # A walk only relaxes the programme further, so a solution with one shows nothing.
        if not simplex.columns.exchanges.walks()[simplex.primals > 0].any():
            self._lower = max(self._lower, float(simplex.primals @ simplex.columns.values))

    def _solve_roughly(self) -> None:
        """As at the root of branch-and-price, for a method that has left no duals."""
        params = self._context.tuning.root
        master = self._master
        pricer = self._region.pricer(self._context)
        root = RootRelaxation(self._context, pricer, master, self._first_columns())
        accuracy = (params.accuracy + params.accuracy_per_vertex * master.vertices) * master.unit
        for _ in root.refine(accuracy, params.first_rounds):
            pass
        if root.best is not None:
            self._offer(root.best.duals)
