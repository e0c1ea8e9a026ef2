"""Column generation at the root with a first-order master: a bound and duals, quickly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns, joined
from organswap.models.engine.branch_and_price.master.first_order import Point, improve
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer
from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Floats

ROUNDS_BETWEEN_BOUNDS = 8
"""Of heuristic pricing, while that finds plenty."""
MOST_RESTARTS = 30
"""Of the first-order method, in one round."""
COLUMNS_A_ROW = 12
"""Beyond this many, columns that are out of use and far from tight are dropped."""


class Relaxation:
    """The columns generated so far, their approximate shares, and the best bound."""

    def __init__(self, pricer: Pricer, master: Master, seeds: Columns, control: Control) -> None:
        self.master = master
        self.columns = seeds
        self.proof: DualBound | None = None
        self.is_accurate = False
        self._point = Point(np.zeros(0), np.zeros(master.size), master.unit)
        self._pricer = pricer
        self._control = control
        self._is_dry = False
        self._extra = 0

    @property
    def shares(self) -> Floats:
        """Each column's share in the approximate solution."""
        shares = self._point.shares
        return np.append(shares, np.zeros(self.columns.size - len(shares)))

    def refine(self, accuracy: float, rounds: int) -> Iterator[int]:
        """Generate until the bound is within about ``accuracy`` of the linear optimum.

        Yields its effort after each new bound. Gives up after ``rounds``, and then leaves
        ``is_accurate`` false.
        """
        pricer, unit, effort = self._pricer, self.master.unit, 0
        floor, self.is_accurate = accuracy / (10 * max(self.master.vertices, 1)), False
        for turn in range(1, rounds + 1):
            # The master gets about as much time as pricing, and more once columns run dry.
            fair = (
                pricer.effort
                // (1200 * self.columns.entries + 500_000)
                // (1 if self._is_dry else 4)
            )
            restarts = min(2 + self._extra + fair, MOST_RESTARTS)
            self._point = improve(self._point, self.master, self.columns, restarts, self._control)
            effort += 200 * restarts * self.columns.entries + pricer.effort
            if self._control.stopped:
                return
            master, duals = self.master, self._point.duals
            self._thin_out()
            before = self.columns.size
            if not self._is_dry:
                self._add(pricer.improving(master, duals, max(floor, 1e-3 * unit)), before)
            if self._is_dry or turn % ROUNDS_BETWEEN_BOUNDS == 0:
                if (priced := pricer.exact(master, duals, floor)) is None:
                    return
                if self.proof is None or priced.proof.bound < self.proof.bound:
                    self.proof = priced.proof
                self._add(
                    priced.columns.take(priced.columns.reduced_costs(duals) > 2 * floor), before
                )
                self._extra += self._is_dry
                yield effort
                effort, reached = 0, float(self.shares @ self.columns.values)
                if np.ptp([self.proof.bound, reached, master.bound(duals)]) <= accuracy:
                    self.is_accurate = True
                    return
                if self._is_dry:
                    self.master = master.stricter(duals) or master

    def _thin_out(self) -> None:
        columns, point, most = self.columns, self._point, COLUMNS_A_ROW * self.master.vertices
        if columns.size > max(most, 2000):
            merit = columns.reduced_costs(point.duals) + self.master.unit * (point.shares > 0)
            kept = merit >= min(
                np.partition(merit, -2 * most // 3)[-2 * most // 3], -1e-3 * self.master.unit
            )
            self.columns, self._point = (
                columns.take(kept),
                point._replace(shares=point.shares[kept]),
            )

    def _add(self, found: Columns, before: int) -> None:
        self.columns = joined([self.columns, self.master.novel(self.columns, found)])
        self._is_dry = self.columns.size - before <= before // 200
