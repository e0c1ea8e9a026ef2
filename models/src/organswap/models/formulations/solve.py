"""The clearers that build a whole model and solve it."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from organswap.models.control import Control
from organswap.models.formulations.cycle import plan_cycle
from organswap.models.formulations.edge import plan_edge
from organswap.models.formulations.matrix import Matrix
from organswap.models.formulations.position_indexed import plan_position_indexed
from organswap.models.formulations.rounds import Finding, solve_in_rounds
from organswap.models.formulations.size import MAX_SIZE, Plan
from organswap.models.greedy import greedy_matching
from organswap.models.problem import Problem
from organswap.models.result import Result, conclude
from organswap.models.stoppable import run_stoppable
from organswap.pool import Matching

_LARGE = 5_000
"""Variables above which building or solving a model may be slow to stop."""


def solve_cycle(problem: Problem, control: Control) -> Result:
    """Clear by the cycle formulation."""
    return _clear(problem, control, plan_cycle)


def solve_edge(problem: Problem, control: Control) -> Result:
    """Clear by the edge formulation, adding length constraints as solutions violate them."""
    return _clear(problem, control, plan_edge)


def solve_position_indexed(problem: Problem, control: Control) -> Result:
    """Clear by the position-indexed formulation."""
    return _clear(problem, control, plan_position_indexed)


def _clear(problem: Problem, control: Control, planner: Callable[..., Plan | None]) -> Result:
    best, value, bound = Matching(), 0.0, problem.first_bound

    def hear(finding: Finding) -> None:
        nonlocal best, value, bound
        bound = min(bound, finding.bound)
        if finding.exchanges is not None:
            matching = problem.matching(finding.exchanges)
            if (worth := problem.value(matching)) > value:
                best, value = matching, worth
        control.report("solving the model", value, bound)

    control.report("building the model", value, bound)
    fallback = greedy_matching(problem, control)
    plan = planner(problem, control, every_donor=False, limit=MAX_SIZE)
    if plan is None:
        return conclude(problem, control, fallback, bound)
    work = partial(
        _build_and_solve, plan, problem.tolerance(problem.value(fallback) or problem.score.typical)
    )
    run_stoppable(work, control, hear, large=plan.size > _LARGE)
    best = max(best, fallback, key=problem.value)
    return conclude(problem, control, best, bound, details={"variables": plan.size})


def _build_and_solve(
    plan: Plan, tolerance: float, control: Control, tell: Callable[[Finding], None]
) -> None:
    model = plan.build()
    solve_in_rounds(model, Matrix(model), control, tolerance, tell)
