"""Column generation with the master in HiGHS, which gives a node's exact linear optimum."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable

import numpy as np

from organswap.models.branch_and_price import odd_sets
from organswap.models.branch_and_price.columns import Columns
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.master import Master, Work, cost_scale
from organswap.models.branch_and_price.paths import MOST_TOLLS
from organswap.models.branch_and_price.pricing import Certificate, Pricer
from organswap.pool import OrganswapError

NEAR = 0.02


class Generation:
    """Lowers ``bound`` over the pricer's graph, but no further than below ``target()``."""

    def __init__(
        self, pricer: Pricer, columns: Columns, target: Callable[[], float], incumbent: Incumbent
    ) -> None:
        size, resolution = pricer.graph.size, incumbent.resolution
        self.master = Master(np.zeros(size), cost_scale(resolution, pricer.unit), pricer.control)
        self.master.add(columns)
        self.bound = math.inf
        self.certificate: Certificate | None = None
        """The best that needs no cuts."""
        self._pricer = pricer
        self._target = target
        self._incumbent = incumbent
        self._floor = resolution / (1000 * max(1, size))

    @property
    def is_open(self) -> bool:
        """Whether the target may be within reach, and there is time."""
        return self.bound >= self._target() and not self._pricer.control.stopped

    def run(self) -> Work:
        """Add columns until none gains."""
        master, tiny = self.master, 1e-6 * self._pricer.unit
        while self.is_open:
            yield from master.solve()
            self._incumbent.round(master.columns, master.shares)
            pricer = self._pricer.charging(master.tolls) if master.cuts else self._pricer
            priced = pricer.exact(master.duals, self._floor)
            yield pricer.effort
            if pricer.control.stopped:
                return
            if priced is None:
                raise OrganswapError("the exchanges are too long to hold in memory; lower the caps")
            certificate = priced.certificate
            if not master.cuts and certificate.bound <= self.bound:
                self.certificate = certificate
            self.bound = min(self.bound, certificate.bound)
            new = master.columns.novel(priced.columns)
            if new.size > 10:
                master.add(new)
                new = master.columns.novel(pricer.improving(master.duals, tiny))
            elif not new.size:
                if priced.thorough or (certificate.duals - master.duals).sum() < tiny:
                    return
                self._pricer.persistence *= 4
            master.add(new)

    def cut(self) -> Work:
        """After ``run``: add the cuts of odd sets, and columns again, until none is broken."""
        master, near = self.master, NEAR * self._pricer.unit
        while self.is_open:
            broken = odd_sets.violated(
                master.columns, master.shares, master.deficits(), master.duals, near
            )
            before = len(master.cuts)
            for members in itertools.islice(broken, MOST_TOLLS - before):
                master.add_cut(members)
                yield 20 * len(master.duals) * master.columns.size
                if not self.is_open:
                    return
            if len(master.cuts) == before:
                return
            yield from self.run()
