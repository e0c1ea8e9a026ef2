"""One search: hands a posed question to the method that is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any

from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.result import Result
from organswap.models.posing.posed import Aim, Posed
from organswap.models.stating.criteria import Criterion, criteria
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.problem import Problem
from organswap.models.stating.statement import Statement
from organswap.pool import Constraint, InvalidMatchingError, Matching, Search, Settings
from organswap.pool.aims import METHOD, parse_priorities
from organswap.pool.search import METHODS


def control_of(search: Search) -> Control:
    """A clock that starts now, with the search's limit, listener and way to stop."""
    return Control(search.time_limit, search.progress, search.stop)


def statement_of(
    posed: Posed,
    priorities: Sequence[Aim],
    constraints: Sequence[Constraint],
    method: str = METHODS[0],
) -> Statement:
    """Some priorities, or with none the question's objective, as the solver's arrays."""
    question = posed.question
    settings = Settings(
        question.max_cycle,
        question.max_chain,
        "transplants" if priorities else str(question.objective),
        METHOD if priorities else method,
        question.success_probability,
    )
    problem = Problem(posed.pool_left, settings)
    if priorities:
        order = criteria(problem, parse_priorities(priorities), posed.pool)
    else:
        order = [Criterion.of(problem)]
    limits = limits_of(constraints, problem.network, posed.pool)
    return Statement(problem, order, limits)


def solve(
    posed: Posed,
    priorities: Sequence[Aim],
    constraints: Sequence[Constraint],
    search: Search,
    control: Control,
    *,
    start: Matching | None = None,
    certificate: str | PathLike[str] | None = None,
) -> Result:
    """The best matching by some priorities, or with none by the question's objective.

    The time is the ``control``'s, which must be catching interrupts already.
    """
    statement = statement_of(posed, priorities, constraints, search.method)
    problem = statement.problem
    limits = statement.limits

    if priorities or search.method == METHODS[0]:
        from organswap.models.answering import default_method

        tuning = Tuning(search.seeding, int(search.seed), int(search.threads))
        first = _allowed(problem, start)
        result = default_method.solve(statement, control, tuning, first, certificate, search.costs)
    else:
        result = _solve_whole_model(problem, control, limits)
    if not limits:
        return result
    standings = _standings(problem, limits, result.matching)
    return replace(result, details={**result.details, "constraints": standings})


def _allowed(problem: Problem, start: Matching | None) -> Exchanges | None:
    """The exchanges of a start that the pool and the caps allow."""
    if start is None:
        return None
    try:
        start.check(problem.pool, problem.max_cycle, problem.max_chain)
    except InvalidMatchingError:
        return None
    return problem.network.exchanges_of(start)


def _solve_whole_model(problem: Problem, control: Control, limits: Sequence[Limit]) -> Result:
    from organswap.models.formulations import solve as formulations

    return {
        "cycle": formulations.solve_cycle,
        "edge": formulations.solve_edge,
        "position-indexed": formulations.solve_position_indexed,
    }[problem.settings.method](problem, control, limits)


def _standings(
    problem: Problem, limits: Sequence[Limit], matching: Matching
) -> list[dict[str, Any]]:
    """How a matching stands against each constraint, all of which it must keep."""
    exchanges = problem.network.exchanges_of(matching)
    if broken := [limit.name for limit in limits if not limit.admits(exchanges)]:
        raise RuntimeError(f"the matching breaks the constraint {broken[0]!r}")
    return [limit.summary(exchanges) for limit in limits]
