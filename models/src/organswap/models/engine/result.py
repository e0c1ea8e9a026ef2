"""What a clearing method returns."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from organswap.models.engine.control import Control
from organswap.models.stating.problem import Problem
from organswap.pool import Clearing, Duals, Matching, OrganswapError
from organswap.pool.clearing import Status

if TYPE_CHECKING:
    from pyomo.environ import ConcreteModel


@dataclass(frozen=True, repr=False)
class Result(Clearing):
    """A ``Clearing`` that can also hand back the final master of branch-and-price."""

    _master: Callable[[], ConcreteModel] | None = field(default=None, compare=False)

    def master_model(self) -> ConcreteModel:
        """The cycle formulation over the columns that branch-and-price generated."""
        if self._master is None:
            means = self.details.get("algorithm", self.settings.method)
            raise OrganswapError(
                f"only branch-and-price has a master, and this pool was cleared by {means!r}; "
                "use cycle_model or position_indexed_model"
            )
        return self._master()


def conclude(
    problem: Problem,
    control: Control,
    matching: Matching,
    bound: float,
    *,
    duals: Duals | None = None,
    details: Mapping[str, Any] | None = None,
    master: Callable[[], ConcreteModel] | None = None,
    finished: bool = False,
) -> Result:
    """Check a matching against the pool, and call it optimal only if ``bound`` proves that.

    ``bound`` must hold for the whole problem, with the solver's tolerances already allowed for.
    A search that ``finished`` with a gap, as any with no time limit did, is ``unproven``.
    """
    matching.check(problem.pool, problem.max_cycle, problem.max_chain)
    value = problem.value(matching)
    bound = problem.precision.rounded(bound)
    if bound < value - problem.tolerance(value):
        raise RuntimeError(f"the bound {bound} is below a matching worth {value}")
    status: Status
    if problem.precision.proves(bound, value):
        status = "optimal"
        bound = max(bound, value)
    elif control.interrupted:
        status = "interrupted"
    else:
        status = "unproven" if finished or math.isinf(control.remaining) else "time_limit"
    seconds = control.seconds
    return Result(
        matching, status, value, bound, seconds, problem.settings, duals, details or {}, master
    )
