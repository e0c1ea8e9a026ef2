"""Finds which of the side constraints are at fault, when together they have no matching."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from organswap.models.engine.control import Share
from organswap.models.engine.solver import Solver
from organswap.models.stating.limits import Limit
from organswap.models.stating.scores import Score
from organswap.pool.measures import InfeasibleError


def at_fault(solver: Solver, kept: Sequence[Limit] = ()) -> list[str]:
    """The names of some constraints that cannot be met together with ``kept``.

    If time allows, none of them can be spared. They are dropped by halves, and at last one by one.
    That is the deletion filter of Chinneck and Dravnieks (1991).
    """
    blamed = list(solver.limits)
    no_objective = Score(solver.problem.network)
    size = len(blamed)
    while size > 1 or (size and kept):
        size = (size + 1) // 2
        for end in range(len(blamed), 0, -size):
            rest = blamed[: max(end - size, 0)] + blamed[end:]
            region = replace(solver.whole, limits=(*rest, *kept))
            share = Share(solver.control, solver.tuning.stages.trial_time_share, label=None)
            try:
                solver.solve(no_objective, share, region)
            except InfeasibleError as error:
                blamed = rest if error.proven else blamed
        if size == 1:
            break
    return [limit.name for limit in blamed]
