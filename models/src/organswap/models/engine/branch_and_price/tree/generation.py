"""Column generation with the master in HiGHS, which gives a node's exact linear optimum."""

from __future__ import annotations

from collections.abc import Callable

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.cuts.separation import violated_cuts
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Columns, Work
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master
from organswap.models.engine.branch_and_price.master.simplex import Simplex, cost_scale
from organswap.models.engine.branch_and_price.pricing.pricer import Priced, Pricer
from organswap.pool import OrganswapError


class ColumnGeneration:
    """Lowers a bound over the pricer's exchanges, but no further than below ``target()``.

    Attributes:
        simplex: The restricted master, with its latest solution.
        best: The duals with the lowest bound so far.
        best_master: The master of those duals, which may lack the latest cuts.
    """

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
        self.simplex = Simplex(master, cost_scale(resolution, master.unit), context)
        self.simplex.add(columns)
        self.best: DualBound | None = None
        self.best_master = master
        self._context = context
        self._pricer = pricer
        self._target = target
        self._incumbent = incumbent
        params = context.tuning.tree
        is_long = master.objective.network.longest > params.longest_quick
        self._effort_factor = params.long_pricing_factor if is_long else 1
        # Every vertex is charged the floor in full, so together they must be too small to matter.
        self._floor = resolution / (1000 * max(1, master.vertices))

    @property
    def is_open(self) -> bool:
        """Whether the target may be within reach, and there is time."""
        is_reachable = self.best is None or self.best.bound >= self._target()
        return is_reachable and not self._context.control.stopped

    def run(self, cut_rounds: int = 0) -> Work:
        """Solve the linear programme. Then add cuts, and columns again, while the bound falls."""
        params = self._context.tuning.cuts
        simplex = self.simplex
        yield from self._generate()
        stalls = 0
        for _ in range(cut_rounds):
            if not self.is_open or self.best is None:
                return
            before = self.best.bound
            cuts = violated_cuts(
                simplex.master, simplex.columns, simplex.primals, simplex.duals, params
            )
            yield 2000 * simplex.columns.entries
            if not cuts:
                return
            simplex.add_cuts(cuts)
            yield from self._generate()
            if before - self.best.bound < params.least_progress * (before - self._target()):
                stalls += 1
            if stalls > params.most_stalls:
                return

    def _generate(self) -> Work:
        """Add columns until none has a positive reduced cost."""
        simplex = self.simplex
        while self.is_open:
            yield from simplex.solve()
            self._incumbent.round(simplex.master, simplex.columns, simplex.primals)
            priced = self._pricer.exact(simplex.master, simplex.duals, self._floor)
            if priced is not None and (self.best is None or priced.proof.bound <= self.best.bound):
                self.best = priced.proof
                self.best_master = simplex.master
            yield self._pricer.effort * self._effort_factor
            if self._context.control.stopped:
                return
            if priced is None:
                raise OrganswapError("the exchanges are too long to hold in memory; lower the caps")
            if not self._prepare_next_round(priced):
                return

    def _prepare_next_round(self, priced: Priced) -> bool:
        """Change whatever keeps the bound from the linear optimum, and say if anything did."""
        simplex = self.simplex
        master = simplex.master
        duals = simplex.duals
        negligible = 1e-6 * master.unit
        new = master.new_columns(simplex.columns, priced.columns)
        if new.size > self._context.tuning.tree.few_columns:
            # The optimum is still far off, so a more varied choice of columns saves rounds.
            simplex.add(new)
            varied = self._pricer.improving(master, duals, negligible)
            new = master.new_columns(simplex.columns, varied)
        elif not new.size:
            if not priced.is_complete and priced.proof.bound - master.bound(duals) > negligible:
                self._pricer.step_limit_factor *= 4
            elif simplex.pays_penalty and (stricter := master.with_higher_penalty(duals)):
                simplex.set_penalty(stricter)
            else:
                return False
        simplex.add(new)
        return True
