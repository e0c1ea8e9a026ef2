"""Column generation at the root with a first-order master: a bound and duals, quickly."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.models.branch_and_price.columns import Columns, joined
from organswap.models.branch_and_price.first_order import FirstOrder
from organswap.models.branch_and_price.pricing import Certificate, Pricer
from organswap.models.control import Control

ITERATIONS = 100
ROUNDS_BETWEEN_BOUNDS = 6
MOST_ROUNDS = 200


class Relaxation:
    """The columns generated so far, their approximate shares, and the best certificate."""

    def __init__(self, pricer: Pricer, seeds: Columns, control: Control) -> None:
        self.columns = seeds
        self.master = FirstOrder(pricer.graph.size, pricer.unit, control)
        self.master.improve(seeds, ITERATIONS, 2)
        self.certificate: Certificate | None = None
        self._pricer = pricer
        self._control = control

    def refine(self, accuracy: float) -> Iterator[None]:
        """Generate until the bound is within about ``accuracy`` of the linear optimum.

        Yields after each new bound. Gives up where progress is slow, for HiGHS to finish.
        """
        pricer, master = self._pricer, self.master
        floor, is_dry, restarts = accuracy / (10 * pricer.graph.size), False, 2
        for turn in range(1, MOST_ROUNDS + 1):
            if self._control.stopped:
                return
            duals, before = master.duals, self.columns.size
            if not is_dry:
                self._add(pricer.improving(duals, max(floor, 1e-3 * pricer.unit)))
            is_dry = self.columns.size - before <= before // 200
            if is_dry or turn % ROUNDS_BETWEEN_BOUNDS == 0:
                priced = pricer.exact(duals, floor)
                if priced is None:
                    return
                if self.certificate is None or priced.certificate.bound < self.certificate.bound:
                    self.certificate = priced.certificate
                yield
                reached = float(master.shares @ self.columns.values[: len(master.shares)])
                if self.certificate.bound - min(reached, duals.sum()) <= accuracy and (
                    reached <= self.certificate.bound + accuracy
                ):
                    return
                self._add(priced.columns.take(priced.columns.deficits(duals) < -2 * floor))
                is_dry = self.columns.size - before <= before // 200
                restarts = min(restarts + 1, 10) if is_dry else restarts
            master.improve(self.columns, ITERATIONS, restarts)

    def _add(self, found: Columns) -> None:
        self.columns = joined([self.columns, self.columns.novel(found)])

    @property
    def shares(self) -> np.ndarray:
        """Each column's share in the approximate solution."""
        return np.append(self.master.shares, np.zeros(self.columns.size - len(self.master.shares)))
