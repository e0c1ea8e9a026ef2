"""Column generation at the root with a first-order master: a bound and duals, quickly."""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.columns import Columns, Work, joined
from organswap.models.engine.branch_and_price.master.first_order import Point, improve
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer
from organswap.models.stating.arrays import Floats


class RootRelaxation:
    """The columns generated so far, an approximate solution over them, and the best bound.

    Attributes:
        best: The duals with the lowest Lagrangian bound, once exact pricing has run.
        is_accurate: Whether the last ``refine`` reached its accuracy.
    """

    def __init__(self, context: Context, pricer: Pricer, master: Master, columns: Columns) -> None:
        self.master = master
        self.columns = columns
        self.best: DualBound | None = None
        self.is_accurate = False
        self._context = context
        self._params = context.tuning.root
        self._pricer = pricer
        self._point = Point(np.zeros(0), np.zeros(master.size), master.unit)
        self._is_tailing_off = False
        self._tailing_rounds = 0

    @property
    def primals(self) -> Floats:
        """Each column's primal value in the approximate solution."""
        primals = self._point.primals
        return np.append(primals, np.zeros(self.columns.size - len(primals)))

    @property
    def value(self) -> float:
        """The objective at the approximate solution."""
        return float(self.primals @ self.columns.values)

    def refine(self, accuracy: float, rounds: int) -> Work:
        """Generate columns until the bound is within about ``accuracy`` of the linear optimum.

        It pauses after each new bound. After ``rounds`` it gives up, with ``is_accurate`` false.
        """
        pricer = self._pricer
        # Every vertex is charged the floor in full, so together they must fit in the accuracy.
        floor = accuracy / (10 * max(self.master.vertices, 1))
        heuristic_floor = max(floor, 1e-3 * self.master.unit)
        self.is_accurate = False
        effort = 0
        for round_number in range(1, rounds + 1):
            effort += self._solve_master() + pricer.effort
            if self._context.control.stopped:
                return
            master = self.master
            duals = self._point.duals
            self._drop_poor_columns()
            size_before = self.columns.size
            if not self._is_tailing_off:
                self._add(pricer.improving(master, duals, heuristic_floor), size_before)
            if not self._is_tailing_off and round_number % self._params.rounds_between_bounds:
                continue

            priced = pricer.exact(master, duals, floor)
            if priced is None:
                return
            if self.best is None or priced.proof.bound < self.best.bound:
                self.best = priced.proof
            is_improving = priced.columns.reduced_costs(duals) > 2 * floor
            self._add(priced.columns.take(is_improving), size_before)
            self._tailing_rounds += self._is_tailing_off
            yield effort
            effort = 0

            # The bound and the master's primal and dual objectives all meet at the optimum.
            if np.ptp([self.best.bound, self.value, master.bound(duals)]) <= accuracy:
                self.is_accurate = True
                return
            if self._is_tailing_off:
                self.master = master.with_higher_penalty(duals) or master

    def _solve_master(self) -> int:
        """Move towards the restricted master's optimum. Returns the effort."""
        # The master's effort follows that of pricing, and grows once new columns become scarce.
        restarts = self._pricer.effort // (1200 * self.columns.entries + 500_000)
        if not self._is_tailing_off:
            restarts //= 4
        restarts = min(2 + self._tailing_rounds + restarts, self._params.most_restarts)
        self._point = improve(self._point, self.master, self.columns, restarts, self._context)
        return 200 * restarts * self.columns.entries

    def _drop_poor_columns(self) -> None:
        """Keep a crowded master to the columns that are in use or nearly tight."""
        most = self._params.columns_per_row * self.master.vertices
        if self.columns.size <= max(most, 2000):
            return
        point = self._point
        unit = self.master.unit
        merit = self.columns.reduced_costs(point.duals) + unit * (point.primals > 0)
        rank = -2 * most // 3
        kept = merit >= min(np.partition(merit, rank)[rank], -1e-3 * unit)
        self.columns = self.columns.take(kept)
        self._point = point._replace(primals=point.primals[kept])

    def _add(self, found: Columns, size_before: int) -> None:
        """Add the new columns. A round that adds half a percent or less is tailing off."""
        self.columns = joined([self.columns, self.master.new_columns(self.columns, found)])
        self._is_tailing_off = self.columns.size - size_before <= size_before // 200
