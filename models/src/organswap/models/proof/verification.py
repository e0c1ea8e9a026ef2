"""Checks a result against its pool, and its bounds against a certificate, with no solver."""

from __future__ import annotations

from collections.abc import Sequence
from numbers import Real
from os import PathLike
from typing import get_args

from organswap.files.errors import quoted
from organswap.models.proof.confirmation import bound_from_duals, confirm, refute_by_leftovers
from organswap.models.proof.stages import check_form, check_stages
from organswap.models.proof.verdict import Verdict
from organswap.models.stating.problem import Problem
from organswap.models.stating.statement import OWN, Statement
from organswap.pool import Clearing, InputError, InvalidMatchingError, Pool
from organswap.pool.aims import METHOD
from organswap.pool.arguments import expect, expect_path, several
from organswap.pool.clearing import Status
from organswap.pool.measures import Constraint, Priority


def verify(
    pool: Pool,
    clearing: Clearing,
    *,
    transplants: int | None = None,
    certificate: str | PathLike[str] | None = None,
    priorities: Sequence[str | Priority] | None = None,
    constraints: Constraint | Sequence[Constraint] | None = None,
) -> Verdict:
    """Check a result's arcs, caps, constraints, values, status and bounds.

    Args:
        pool: The pool that was cleared. The clearing's withdrawals are taken out of it.
        clearing: The result.
        transplants: The count that a file states beside its matching.
        certificate: The file that ``clear`` wrote. Without it, only the result's duals can
            confirm its bound.
        priorities: Those that ``clear`` was given, if any was a ``Priority`` of your own.
        constraints: Those that ``clear`` was given.

    Returns:
        What has been confirmed.

    Raises:
        InvalidMatchingError: If the result is wrong, or the certificate does not prove its bounds.
        InputError: If the certificate is damaged, too large, or about something else; or if it
            needs priorities or constraints that were not given.
    """
    is_staged = expect(clearing, Clearing, "clearing").settings.method == METHOD
    if certificate is not None:
        expect_path(certificate, "certificate")
    if is_staged:
        check_form(clearing)
    elif several(priorities):
        raise InvalidMatchingError("priorities were given, and the result was not cleared by any")
    stated = _stated_constraints(clearing)
    statement = Statement.of(pool, clearing, priorities, constraints)
    problem, matching = statement.problem, clearing.matching
    matching.check(problem.pool, problem.max_cycle, problem.max_chain)
    if transplants is not None and transplants != matching.transplants:
        raise InvalidMatchingError(
            f"the result states {transplants} transplants, and its matching has "
            f"{matching.transplants}"
        )
    if certificate is not None and statement.lacks:
        raise InputError(
            f"a certificate of this result cannot be checked without {statement.lacks}"
        )
    if clearing.settings.objective == OWN:
        return Verdict(matching.transplants, clearing.objective, None, False, None, statement.lacks)
    value = _checked_value(problem, clearing)
    _check_constraints(statement, clearing, stated)
    if is_staged and statement.order:
        check_stages(statement.order, clearing)
    if certificate is not None:
        proven = confirm(statement, clearing, certificate)
        return Verdict(matching.transplants, value, None, proven, clearing.bound)
    if statement.limits or stated:
        return Verdict(matching.transplants, value, None, False, None, statement.lacks)
    bound = (
        None if clearing.duals is None or is_staged else bound_from_duals(statement, clearing.duals)
    )
    if bound is None or not problem.precision.proves(bound, clearing.bound):
        refute_by_leftovers(problem, clearing, value)
    proven = bound is not None and problem.precision.proves(bound, value)
    return Verdict(matching.transplants, value, bound, proven, None, statement.lacks)


def _checked_value(problem: Problem, clearing: Clearing) -> float:
    """The matching's value, if the stated value, status and bound fit it."""
    value = problem.value(clearing.matching)
    if not abs(clearing.objective - value) <= problem.tolerance(value):
        raise InvalidMatchingError(
            f"the result states an objective of {clearing.objective}, and its matching is worth "
            f"{value} under the objective {problem.objective.name}"
        )
    if clearing.status not in get_args(Status):
        raise InvalidMatchingError(f"there is no status {quoted(clearing.status)}")
    if not clearing.bound >= value - problem.tolerance(value):
        raise InvalidMatchingError(
            f"the stated bound {clearing.bound} is below the matching's own value {value}"
        )
    # Under priorities, one that comes first may rightly cost transplants.
    must_meet = clearing.status == "optimal" and clearing.settings.method != METHOD
    if must_meet and not problem.precision.proves(clearing.bound, value):
        raise InvalidMatchingError(
            f"the status is optimal, but the stated bound {clearing.bound} is above "
            f"the matching's value {value}"
        )
    return value


def _stated_constraints(clearing: Clearing) -> dict[str, float]:
    """The value that a result states for each of its constraints."""
    rows = clearing.details.get("constraints") or ()
    if not isinstance(rows, list | tuple) or not all(
        isinstance(row, dict)
        and isinstance(row.get("name"), str)
        and isinstance(row.get("value"), Real)
        for row in rows
    ):
        raise InvalidMatchingError("a result must list each constraint with a name and a value")
    return {row["name"]: row["value"] for row in rows}


def _check_constraints(statement: Statement, clearing: Clearing, stated: dict[str, float]) -> None:
    exchanges = statement.problem.network.exchanges_of(clearing.matching)
    if statement.limits and (missing := stated.keys() - {limit.name for limit in statement.limits}):
        raise InputError(
            f"the result was cleared under the constraint {min(missing)!r}, which was not given"
        )
    for limit in statement.limits:
        value = limit.score.total(exchanges)
        if not limit.admits(exchanges):
            raise InvalidMatchingError(
                f"the matching has {value:,.15g} for the constraint {limit.name!r}, which breaks it"
            )
        if not abs(stated.get(limit.name, value) - value) <= limit.score.precision.tolerance(value):
            raise InvalidMatchingError(
                f"the result states {stated[limit.name]} for the constraint {limit.name!r}, "
                f"and its matching has {value:,.15g}"
            )
