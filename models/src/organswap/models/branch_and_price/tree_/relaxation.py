"""Column generation at the root with a first-order master: a bound and duals, quickly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.models.arrays import Floats
from organswap.models.branch_and_price.columns import Columns, joined
from organswap.models.branch_and_price.first_order import Point, improve
from organswap.models.branch_and_price.pricing import Certificate, Pricer

ROUNDS_BETWEEN_BOUNDS = 8


class Relaxation:
    """The columns generated so far, their approximate shares, and the best certificate."""

    def __init__(self, pricer: Pricer, seeds: Columns) -> None:
        self.columns = seeds
        self.certificate: Certificate | None = None
        self._point = Point(np.zeros(0), np.zeros(pricer.graph.size), pricer.unit)
        self._pricer = pricer
        self._quick = pricer.thinned()
        self._is_dry = False
        self.is_accurate = False

    @property
    def shares(self) -> Floats:
        """Each column's share in the approximate solution."""
        shares = self._point.shares
        return np.append(shares, np.zeros(self.columns.size - len(shares)))

    def refine(self, accuracy: float, rounds: int) -> Iterator[None]:
        """Generate until the bound is within about ``accuracy`` of the linear optimum.

        Yields after each new bound. Gives up after ``rounds``, and leaves ``is_accurate`` false.
        """
        pricer, size = self._pricer, self._pricer.graph.size
        floor, extra = accuracy / (10 * size), 0
        for turn in range(1, rounds + 1):
            # The master gets about as much time as pricing, and more once columns run dry.
            arcs = len((pricer if self._is_dry else self._quick).graph.rows.heads)
            restarts = min(2 + extra + arcs // (40 * len(self.columns.vertices) + 1), 30)
            self._point = improve(
                self._point, self.columns, np.zeros(size), pricer.unit, restarts, pricer.control
            )
            if pricer.control.stopped:
                return
            duals, before = self._point.duals, self.columns.size
            if not self._is_dry:
                self._add(self._quick.improving(duals, max(floor, 1e-3 * pricer.unit)), before)
            if self._is_dry or turn % ROUNDS_BETWEEN_BOUNDS == 0:
                priced = pricer.exact(duals, floor)
                if priced is None:
                    return
                if self.certificate is None or priced.certificate.bound < self.certificate.bound:
                    self.certificate = priced.certificate
                self._quick = pricer
                self._add(priced.columns.take(priced.columns.deficits(duals) < -2 * floor), before)
                extra += self._is_dry
                yield
                reached = float(np.sum(self.shares * self.columns.values))
                if np.ptp([self.certificate.bound, reached, duals.sum()]) <= accuracy:
                    self.is_accurate = True
                    return

    def _add(self, found: Columns, before: int) -> None:
        self.columns = joined([self.columns, self.columns.novel(found)])
        self._is_dry = self.columns.size - before <= before // 200
