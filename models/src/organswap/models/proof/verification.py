"""Checks a result against its pool, and its bounds against a certificate, with no solver."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from os import PathLike
from typing import Any, get_args

from organswap.files.errors import quoted
from organswap.models.proof.aims import Stage
from organswap.models.proof.asked import Asked, Totals, asked_of, graph_of
from organswap.models.proof.checker.question import Question
from organswap.models.proof.stages import (
    StatedStage,
    check_limits,
    check_stages,
    stated_limits,
    stated_stages,
)
from organswap.models.proof.verdict import Verdict
from organswap.pool import Clearing, InputError, InvalidMatchingError, Pool
from organswap.pool.aims import METHOD
from organswap.pool.arguments import expect, expect_path, several
from organswap.pool.clearing import Status
from organswap.pool.measures import Constraint, Priority

OWN_OBJECTIVE = "own"
"""The objective of a solution of a user's own Pyomo model."""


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
    expect(pool, Pool, "pool", "read a file with read_pool first")
    is_staged = expect(clearing, Clearing, "clearing").settings.method == METHOD
    if certificate is not None:
        expect_path(certificate, "certificate")
    if several(priorities) and not is_staged:
        raise InvalidMatchingError("priorities were given, and the result was not cleared by any")
    said = stated_stages(clearing) if is_staged else []
    limit_values = stated_limits(clearing)

    graph = graph_of(clearing.pool_left(pool), clearing.settings)
    count = _checked_transplants(graph, clearing, transplants)
    lacks_aims = any(stage.is_own for stage in said) and not several(priorities)
    lacks = _lacking(clearing, lacks_aims, bool(limit_values) and not several(constraints))
    if certificate is not None and lacks:
        raise InputError(f"a certificate of this result cannot be checked without {lacks}")
    if clearing.settings.objective == OWN_OBJECTIVE:
        return Verdict(count, clearing.objective, None, False, None, lacks)

    said = [] if lacks_aims else said
    asked = _asked(pool, graph, clearing, said, priorities, constraints)
    totals = Totals(graph, clearing.matching)
    value = _checked_value(asked.objective, clearing, totals)
    check_limits(asked.limits, limit_values, totals)
    bounds = _checked_bounds(asked, clearing, said, totals) if said else [clearing.bound]

    verdict = Verdict(count, value, None, False, None, lacks)
    if certificate is not None:
        from organswap.models.proof.confirmation import confirm

        proven = confirm(asked, totals, bounds, clearing.bound, certificate)
        return replace(verdict, proven=proven, confirmed_bound=clearing.bound)
    if asked.limits or limit_values:
        return verdict
    return _by_duals_and_leftovers(asked, clearing, verdict)


def _checked_transplants(graph: Question, clearing: Clearing, stated: int | None) -> int:
    """The matching's transplants, if it is valid and has as many as are stated."""
    matching = clearing.matching
    matching.check(graph.pool, graph.max_cycle, graph.max_chain)
    if stated is not None and stated != matching.transplants:
        raise InvalidMatchingError(
            f"the result states {stated} transplants, and its matching has {matching.transplants}"
        )
    return matching.transplants


def _lacking(clearing: Clearing, lacks_aims: bool, lacks_limits: bool) -> str:
    """What the result rests on that is not at hand, in words."""
    if clearing.settings.objective == OWN_OBJECTIVE:
        return "the objective and constraints of its own model"
    parts = {"its own priorities": lacks_aims, "its side constraints": lacks_limits}
    return " and ".join(part for part, is_lacking in parts.items() if is_lacking)


def _asked(
    pool: Pool,
    graph: Question,
    clearing: Clearing,
    said: Sequence[StatedStage],
    priorities: Any,
    constraints: Any,
) -> Asked:
    """The question, with the priorities that were given, or else those that the result names."""
    objective = clearing.settings.objective
    if said and objective != "transplants":
        raise InvalidMatchingError("a result by priorities can have no other objective")
    if several(priorities) or not said:
        aims = priorities if isinstance(priorities, str) else several(priorities) or None
        return asked_of(pool, graph, objective, aims, several(constraints))
    limits = asked_of(pool, graph, objective, None, several(constraints)).limits
    names = list(dict.fromkeys(stage.priority for stage in said))
    try:
        return replace(asked_of(pool, graph, objective, names, ()), limits=limits)
    except InputError as error:
        raise InvalidMatchingError(f"the priorities are not valid: {error}") from None


def _checked_value(objective: Stage, clearing: Clearing, totals: Totals) -> float:
    """The matching's value, if the stated value, status and bound fit it."""
    tolerance = objective.tolerance
    value = totals.of(objective.sum)
    if tolerance.is_exact:
        value = round(value)
    if not abs(clearing.objective - value) <= tolerance.gap(value):
        raise InvalidMatchingError(
            f"the result states an objective of {clearing.objective}, and its matching is worth "
            f"{value} under the objective {objective.priority}"
        )
    if clearing.status not in get_args(Status):
        raise InvalidMatchingError(f"there is no status {quoted(clearing.status)}")
    if not clearing.bound >= value - tolerance.gap(value):
        raise InvalidMatchingError(
            f"the stated bound {clearing.bound} is below the matching's own value {value}"
        )
    # Under priorities, one that comes first may rightly cost transplants.
    must_meet = clearing.status == "optimal" and clearing.settings.method != METHOD
    if must_meet and not tolerance.meets(tolerance.rounded_down(clearing.bound), value):
        raise InvalidMatchingError(
            f"the status is optimal, but the stated bound {clearing.bound} is above "
            f"the matching's value {value}"
        )
    return value


def _checked_bounds(
    asked: Asked, clearing: Clearing, said: Sequence[StatedStage], totals: Totals
) -> list[float]:
    """The stated bound on each stage's sum, if what is stated of the stages fits the matching."""
    check_stages(asked.stages, said, totals)
    if asked.stages[0].counts_transplants and clearing.bound != said[0].bound:
        raise InvalidMatchingError("the result states two different bounds on its transplants")
    return [stage.sign * each.bound for stage, each in zip(asked.stages, said, strict=True)]


def _by_duals_and_leftovers(asked: Asked, clearing: Clearing, verdict: Verdict) -> Verdict:
    """With no certificate, confirm the bound by the result's duals, or else try to refute it."""
    tolerance = asked.objective.tolerance
    if clearing.duals is not None and clearing.settings.method != METHOD:
        from organswap.models.proof.confirmation import bound_from_duals

        bound = bound_from_duals(asked, clearing.duals)
        proven = tolerance.proves(bound, verdict.objective)
        verdict = replace(verdict, dual_bound=bound, proven=proven)
        if tolerance.meets(bound, clearing.bound):
            return verdict
    if math.isfinite(clearing.bound):
        from organswap.models.proof.leftovers import gain_among_leftovers

        gain = gain_among_leftovers(asked.graph, asked.objective.sum, clearing.matching)
        if verdict.objective + gain > clearing.bound + 2 * tolerance.gap(clearing.bound):
            raise InvalidMatchingError(
                f"the stated bound {clearing.bound} is false: adding an exchange among the "
                "unmatched gives a better matching"
            )
    return verdict
