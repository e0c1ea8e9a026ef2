"""Solves criteria in order, each within the optimum of those before it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

from organswap.models.clearer import solve_problem
from organswap.models.control import Control, Share
from organswap.models.objectives import OBJECTIVES
from organswap.models.priorities.criteria import Criterion
from organswap.models.priorities.incumbent import Incumbent
from organswap.models.priorities.scores import Network, Region
from organswap.models.priorities.stage import solve_stage
from organswap.models.problem import Problem
from organswap.models.result import Result
from organswap.pool import Pool

SHARE_OF_TIME = 0.7
"""Of the time left, what a stage may take while others are to come."""
LARGE_POOL = 400
"""With more candidates than this, a plain first objective goes to the main clearer."""
LONG_CAP = 20
"""So it does with a longer cap than this."""


@dataclass(frozen=True)
class Solver:
    """Solves stages on one network within one time limit."""

    network: Network
    control: Control
    seed: int = 1

    def in_order(
        self,
        criteria: Sequence[Criterion],
        first: Incumbent,
        known: Sequence[tuple[float, float]] = (),
    ) -> list[Incumbent]:
        """Each stage's result, starting from ``first``. The last one keeps the value of all.

        ``known`` has each stage's value and bound over a wider region. A bound holds here too
        as long as the values before it are reached.
        """
        stages, best = [], first
        for number, criterion in enumerate(criteria):
            if known:
                best.limit(known[number][1])
            region = self.solve(criterion, best, is_last=number + 1 == len(criteria))
            stages.append(best)
            if known and best.value < known[number][0]:
                known = ()
            if number + 1 < len(criteria):
                best = Incumbent(region, criteria[number + 1].score, best.exchanges)
        return stages

    def solve(self, criterion: Criterion, best: Incumbent, *, is_last: bool) -> Region:
        """Improve ``best``, and return the matchings that are as good."""
        control = Share(self.control, 1.0 if is_last else SHARE_OF_TIME)
        is_plain = criterion.priority in OBJECTIVES and best.region.is_whole
        if is_plain and self.is_large and not control.stopped:
            result = self.clear(self.network.problem.pool, criterion.priority, control)
            best.offer(self.network.exchanges(result.matching))
            best.limit(result.bound)
        label = criterion.measure if criterion.sign > 0 else f"{criterion.measure} (negated)"
        return solve_stage(best, label, control)

    @property
    def is_large(self) -> bool:
        """Whether the main clearer should take whatever it can."""
        return self.network.graph.candidates > LARGE_POOL or self.network.width > LONG_CAP

    def clear(self, pool: Pool, objective: str, control: Control) -> Result:
        """Run the main clearer with the network's caps."""
        settings = replace(self.network.problem.settings, objective=objective)
        return solve_problem(Problem(pool, settings), control, self.seed)
