"""The clearers that build a whole model and solve it."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import pyomo.environ as pyo

from organswap.models.engine.control import Control
from organswap.models.engine.greedy import greedy_matching
from organswap.models.engine.result import Result, conclude
from organswap.models.formulations.cutsets import add_cutsets, presolved
from organswap.models.formulations.cycle import plan_cycle
from organswap.models.formulations.edge import plan_edge
from organswap.models.formulations.highs.stoppable import run_stoppable
from organswap.models.formulations.matrix import Matrix
from organswap.models.formulations.position_indexed import plan_position_indexed
from organswap.models.formulations.rounds import Finding, solve_in_rounds
from organswap.models.formulations.size import MAX_SIZE, Plan
from organswap.models.stating.limits import Limit
from organswap.models.stating.problem import Problem
from organswap.pool import Matching
from organswap.pool.measures import InfeasibleError

_LARGE = 5_000
"""With more variables than this, building or solving a model may be slow to stop."""


class _Conflict(NamedTuple):
    """Side constraints that no matching meets together."""

    names: list[str]


def solve_cycle(problem: Problem, control: Control, limits: Sequence[Limit] = ()) -> Result:
    """Clear by the cycle formulation."""
    return _clear(problem, control, limits, plan_cycle)


def solve_edge(problem: Problem, control: Control, limits: Sequence[Limit] = ()) -> Result:
    """Clear by the edge formulation, adding length constraints as solutions violate them."""
    start = None if limits else presolved(problem, control)
    if start is None:
        return _clear(problem, control, limits, plan_edge)
    return _clear(problem, control, limits, partial(plan_edge, graph=start.graph), start.matching)


def solve_position_indexed(
    problem: Problem, control: Control, limits: Sequence[Limit] = ()
) -> Result:
    """Clear by the position-indexed formulation."""
    return _clear(problem, control, limits, plan_position_indexed)


def _clear(
    problem: Problem,
    control: Control,
    limits: Sequence[Limit],
    planner: Callable[..., Plan | None],
    start: Matching | None = None,
) -> Result:
    best: Matching | None = None
    value = -math.inf
    bound = problem.first_bound
    conflict = list[str]()

    def offer(matching: Matching) -> None:
        nonlocal best, value
        exchanges = problem.network.exchanges_of(matching)
        worth = problem.value(matching)
        if worth > value and all(limit.admits(exchanges) for limit in limits):
            best = matching
            value = worth

    def hear(news: Finding | _Conflict) -> None:
        nonlocal bound, conflict
        if isinstance(news, _Conflict):
            conflict = news.names
            return
        bound = min(bound, news.bound)
        if news.exchanges is not None:
            offer(problem.matching(news.exchanges))
        if best is not None:
            control.report("solving the model", value, bound)

    offer(Matching())
    control.report("building the model", 0.0, bound)
    fallback = greedy_matching(problem, tuple(limits)) if start is None else start
    # A limit can tell parallel arcs apart, and can call for an arc that the objective never would.
    plan = planner(problem, control, limits, every_donor=bool(limits), limit=MAX_SIZE)
    if plan is not None:
        tolerance = problem.tolerance(problem.value(fallback) or problem.score.typical)
        work = partial(_build_and_solve, plan, tolerance or math.inf)
        run_stoppable(work, control, hear, large=plan.size > _LARGE)
    offer(fallback)
    if best is None:
        raise InfeasibleError(conflict or [limit.name for limit in limits], proven=bool(conflict))
    details = None if plan is None else {"variables": plan.size}
    return conclude(problem, control, best, bound, details=details, finished=not control.stopped)


def _build_and_solve(
    plan: Plan, tolerance: float, control: Control, tell: Callable[[Finding | _Conflict], None]
) -> None:
    model = plan.build()
    if hasattr(model, "chain_arc"):
        add_cutsets(model, control)
    if not _is_infeasible(model, control, tell, tolerance):
        return
    # Leave out each limit that the others are infeasible without.
    names = [limit.name for limit in plan.limits]
    tell(_Conflict(names))
    model.objective.set_value(0)
    for limit in plan.limits if len(names) > 1 else ():
        model.side_constraints[limit.name].deactivate()
        if _is_infeasible(model, control, lambda finding: None):
            names = [name for name in names if name != limit.name]
            tell(_Conflict(names))
        else:
            model.side_constraints[limit.name].activate()


def _is_infeasible(
    model: pyo.ConcreteModel,
    control: Control,
    tell: Callable[[Finding], None],
    tolerance: float = math.inf,
) -> bool:
    """Solve a model, and say whether it is proven to have no solution."""
    bound = math.inf

    def hear(finding: Finding) -> None:
        nonlocal bound
        bound = finding.bound
        tell(finding)

    return solve_in_rounds(model, Matrix(model), control, hear, tolerance) and bound == -math.inf
