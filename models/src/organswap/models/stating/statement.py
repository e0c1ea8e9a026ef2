"""The question that a clearing answers, put together again from the clearing and its pool."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

from organswap.models.stating.criteria import Criterion, criteria
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.problem import Problem
from organswap.pool import Clearing, InputError, InvalidMatchingError, Pool
from organswap.pool.aims import METHOD, parse_priorities
from organswap.pool.arguments import expect, several

OWN = "own"
"""The objective of a solution of a user's own Pyomo model."""


@dataclass(frozen=True, eq=False)
class Statement:
    """The pool after withdrawals, the stages to maximise in order, and the side constraints.

    ``lacks`` names what the clearing used of the user's own that is not at hand, if anything; the
    stages or the constraints are then left out.
    """

    problem: Problem
    order: Sequence[Criterion]
    limits: Sequence[Limit] = ()
    lacks: str = ""

    @classmethod
    def of(
        cls, pool: Pool, clearing: Clearing, priorities: Any = None, constraints: Any = None
    ) -> Statement:
        """That of a clearing, given the user's own priorities and constraints if it had any."""
        expect(pool, Pool, "pool", "read a file with read_pool first")
        settings, details = expect(clearing, Clearing, "clearing").settings, clearing.details
        left = clearing.pool_left(pool)
        if settings.objective == OWN:
            problem = Problem(left, replace(settings, objective="transplants"))
            return cls(problem, (), (), "the objective and constraints of its own model")
        problem, lacks = Problem(left, settings), []
        order, limits = [Criterion.of(problem)], limits_of(constraints, problem.network, pool)
        if settings.method == METHOD:
            stages = details.get("priorities", ())
            if not several(priorities) and any(stage.get("own") for stage in stages):
                order, lacks = [], ["its own priorities"]
            else:
                wanted = several(priorities) or list(
                    dict.fromkeys(stage["priority"] for stage in stages)
                )
                try:
                    order = criteria(problem, parse_priorities(wanted), pool)
                except InputError as error:
                    if several(priorities):
                        raise
                    raise InvalidMatchingError(f"the priorities are not valid: {error}") from None
        if details.get("constraints") and not limits:
            lacks.append("its side constraints")
        return cls(problem, order, limits, " and ".join(lacks))
