"""One search: hands a posed question to the method that is asked for."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from os import PathLike
from typing import Any

from organswap.models.answering.prices import in_order_of, prices_of_whole_model
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.log import SearchLog
from organswap.models.engine.result import Result
from organswap.models.posing.posed import Aim, Posed
from organswap.models.stating.criteria import Criterion, criteria
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.network import in_pool_order
from organswap.models.stating.problem import Problem
from organswap.models.stating.statement import Statement
from organswap.models.stating.ties import shuffled
from organswap.pool import Constraint, InvalidMatchingError, Matching, Search, Settings
from organswap.pool.aims import METHOD, parse_priorities
from organswap.pool.search import METHODS


def control_of(search: Search) -> Control:
    """A clock that starts now, with the search's limit, listener, log and way to stop."""
    log = None if search.log is None else SearchLog(search.log)
    return Control(search.time_limit, search.progress, search.stop, log)


def statement_of(
    posed: Posed,
    priorities: Sequence[Aim],
    constraints: Sequence[Constraint],
    method: str = METHODS[0],
    seed: int | None = None,
) -> Statement:
    """Some priorities, or with none the question's objective, as the solver's arrays.

    Whatever chooses among equally good matchings must give a ``seed``, by which the pool is
    shuffled. Without one, the arrays follow the rows of ``posed.pool_left``.
    """
    question = posed.question
    settings = Settings(
        question.max_cycle,
        question.max_chain,
        "transplants" if priorities else str(question.objective),
        METHOD if priorities else method,
        question.success_probability,
    )
    pool = posed.pool_left if seed is None else shuffled(posed.pool_left, seed)
    problem = Problem(pool, settings)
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
    by_listing: bool = False,
    priced: bool = False,
) -> Result:
    """The best matching by some priorities, or with none by the question's objective.

    The time is the ``control``'s, which must be catching interrupts already. Only a ``priced``
    result has duals, and then as the search asks.
    """
    statement = statement_of(posed, priorities, constraints, search.method, int(search.seed))
    problem = statement.problem
    limits = statement.limits
    if control.log is not None:
        control.log.start(problem.pool, METHODS[0] if priorities else search.method)

    tuning = Tuning(search.seeding, int(search.seed), int(search.threads))
    prices = search.prices if priced else "none"
    if priorities or search.method == METHODS[0]:
        from organswap.models.answering import default_method

        first = _allowed(problem, start)
        unshuffled = partial(statement_of, replace(posed, findings=None), priorities, constraints)
        result = default_method.solve(
            statement,
            control,
            tuning,
            first,
            certificate,
            search.costs,
            unshuffled,
            by_listing,
            prices,
        )
    else:
        result = _solve_whole_model(problem, control, limits)
        duals = prices_of_whole_model(statement, result, control, tuning, prices)
        result = replace(result, duals=duals)
    if result.duals is not None:
        result = replace(result, duals=in_order_of(posed.pool_left, result.duals))
    result = replace(result, matching=in_pool_order(result.matching.exchanges, posed.pool_left))
    if control.log is not None:
        control.log.finish(result)
    if not limits:
        return result
    rows = standings(problem, limits, result.matching)
    return replace(result, details={**result.details, "constraints": rows})


def _allowed(problem: Problem, start: Matching | None) -> Exchanges | None:
    """The exchanges of a start that the pool and the caps allow."""
    if start is None:
        return None
    try:
        start.check(problem.pool, problem.max_cycle, problem.max_chain)
    except InvalidMatchingError:
        return None
    # The order in which it lists its exchanges must decide nothing either.
    return problem.network.exchanges_of(in_pool_order(start.exchanges, problem.pool))


def _solve_whole_model(problem: Problem, control: Control, limits: Sequence[Limit]) -> Result:
    from organswap.models.formulations import solve as formulations

    return {
        "cycle": formulations.solve_cycle,
        "edge": formulations.solve_edge,
        "position-indexed": formulations.solve_position_indexed,
    }[problem.settings.method](problem, control, limits)


def standings(
    problem: Problem, limits: Sequence[Limit], matching: Matching
) -> list[dict[str, Any]]:
    """How a matching stands against each constraint, all of which it must keep."""
    exchanges = problem.network.exchanges_of(matching)
    if broken := [limit.name for limit in limits if not limit.admits(exchanges)]:
        raise RuntimeError(f"the matching breaks the constraint {broken[0]!r}")
    return [limit.summary(exchanges) for limit in limits]
