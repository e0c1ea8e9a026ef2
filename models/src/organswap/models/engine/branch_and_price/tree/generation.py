"""Column generation with the master in HiGHS, which gives a node's exact linear optimum."""

from __future__ import annotations

from collections.abc import Callable

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.cuts.separation import violated_cuts
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Columns, Work
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.master.simplex import Simplex, cost_scale
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer
from organswap.pool import OrganswapError

FEW_COLUMNS = 10
"""If exact pricing finds more than these, heuristic pricing adds others."""


class Generation:
    """Lowers a bound over the pricer's exchanges, but no further than below ``target()``."""

    def __init__(
        self,
        context: Context,
        pricer: Pricer,
        master: Master,
        columns: Columns,
        target: Callable[[], float],
        incumbent: Incumbent,
    ) -> None:
        resolution = incumbent.resolution
        self.simplex = Simplex(master, cost_scale(resolution, master.unit), context.control)
        self.simplex.add(columns)
        self.best: tuple[Master, DualBound] | None = None
        """The lowest bound so far, with the master whose duals gave it."""
        self._context = context
        self._pricer = pricer
        self._target = target
        self._incumbent = incumbent
        self._floor = resolution / (1000 * max(1, master.vertices))

    @property
    def is_open(self) -> bool:
        """Whether the target may be within reach, and there is time."""
        is_reachable = self.best is None or self.best[1].bound >= self._target()
        return is_reachable and not self._context.control.stopped

    def run(self) -> Work:
        """Add columns until none has a positive reduced cost."""
        simplex, pricer = self.simplex, self._pricer
        while self.is_open:
            yield from simplex.solve()
            master, duals, tiny = simplex.master, simplex.duals, 1e-6 * simplex.master.unit
            self._incumbent.round(master, simplex.columns, simplex.shares)
            priced = pricer.exact(master, duals, self._floor)
            if priced is not None and (not self.best or priced.proof.bound <= self.best[1].bound):
                self.best = master, priced.proof
            yield pricer.effort
            if self._context.control.stopped:
                return
            if priced is None:
                raise OrganswapError("the exchanges are too long to hold in memory; lower the caps")
            new = master.novel(simplex.columns, priced.columns)
            if new.size > FEW_COLUMNS:
                simplex.add(new)
                new = master.novel(simplex.columns, pricer.improving(master, duals, tiny))
            elif new.size:
                pass
            elif not priced.thorough and priced.proof.bound - master.bound(duals) > tiny:
                pricer.persistence *= 4
            elif simplex.pays_penalty and (stricter := master.stricter(duals)):
                simplex.use(stricter)
            else:
                return
            simplex.add(new)

    def cut(self, rounds: int) -> Work:
        """After ``run``: add violated cuts, and columns again, while the bound falls."""
        simplex, stalls = self.simplex, 0
        for _ in range(rounds):
            if not self.is_open or self.best is None:
                return
            before = self.best[1].bound
            cuts = violated_cuts(simplex.master, simplex.columns, simplex.shares, simplex.duals)
            yield 2000 * simplex.columns.entries
            if not cuts:
                return
            simplex.add_cuts(cuts)
            yield from self.run()
            stalls += before - self.best[1].bound < 0.01 * (before - self._target())
            if stalls > 3:
                return
