"""Checks a result against its pool, with no solver."""

from __future__ import annotations

import math
from dataclasses import asdict, dataclass
from typing import Any, get_args

import numpy as np

from organswap.files.errors import quoted
from organswap.models.control import Control
from organswap.models.priorities.names import METHOD
from organswap.models.problem import Problem
from organswap.pool import Clearing, Duals, InputError, InvalidMatchingError, Pool
from organswap.pool.clearing import Status

_LEFTOVER_SECONDS = 10


@dataclass(frozen=True)
class Verdict:
    """A valid matching's worth, the bound that its duals give, and whether that is a proof."""

    transplants: int
    objective: float
    dual_bound: float | None
    proven: bool

    def to_dict(self) -> dict[str, Any]:
        """The object that ``organswap verify --json`` prints."""
        return {"valid": True, **asdict(self)}

    def __str__(self) -> str:
        if self.dual_bound is None:
            proof = "The result has no duals, so its bound and status are not confirmed."
        elif self.proven:
            proof = (
                f"The duals give a bound of {self.dual_bound:,.15g}, "
                "which alone proves the matching optimal."
            )
        else:
            proof = (
                f"The duals give a bound of {self.dual_bound:,.15g}, which alone does not prove "
                "the matching optimal; a lower bound in the result is not confirmed."
            )
        return (
            f"The matching is valid: {self.transplants:,} transplants, "
            f"objective {self.objective:,.15g}.\n{proof}"
        )


def verify(pool: Pool, clearing: Clearing, *, transplants: int | None = None) -> Verdict:
    """Check arcs, disjointness, caps, value, status and bound; raise ``InvalidMatchingError``.

    ``transplants`` is the count that a file states beside its matching.
    """
    problem, matching = Problem(pool, clearing.settings), clearing.matching
    matching.check(pool, problem.max_cycle, problem.max_chain)
    if transplants is not None and transplants != matching.transplants:
        raise InvalidMatchingError(
            f"the result states {transplants} transplants, and its matching has "
            f"{matching.transplants}"
        )
    value = problem.value(matching)
    if not abs(clearing.objective - value) <= problem.tolerance(value):
        raise InvalidMatchingError(
            f"the result states an objective of {clearing.objective}, and its matching is worth "
            f"{value} under the objective {problem.objective.name}"
        )
    _check_status(problem, clearing, value)
    if clearing.settings.method == METHOD:
        from organswap.models.priorities.checking import check_stages

        check_stages(pool, clearing)
    bound = None if clearing.duals is None else _dual_bound(problem, clearing.duals)
    proven = bound is not None and problem.proves(bound, value)
    if bound is None or not problem.proves(bound, clearing.bound):
        _check_leftovers(problem, clearing, value)
    return Verdict(matching.transplants, value, bound, proven)


def _check_status(problem: Problem, clearing: Clearing, value: float) -> None:
    if clearing.status not in get_args(Status):
        raise InvalidMatchingError(f"there is no status {quoted(clearing.status)}")
    if not clearing.bound >= value - problem.tolerance(value):
        raise InvalidMatchingError(
            f"the stated bound {clearing.bound} is below the matching's own value {value}"
        )
    # Under priorities, one that comes first may rightly cost transplants.
    must_meet = clearing.status == "optimal" and clearing.settings.method != METHOD
    if must_meet and not problem.proves(clearing.bound, value):
        raise InvalidMatchingError(
            f"the status is optimal, but the stated bound {clearing.bound} is above "
            f"the matching's value {value}"
        )


def _dual_bound(problem: Problem, duals: Duals) -> float:
    from organswap.models.bounds import bound_from_duals

    try:
        return bound_from_duals(problem, duals)
    except InputError as error:
        raise InvalidMatchingError(f"the duals are not valid: {error}") from None


def _check_leftovers(problem: Problem, clearing: Clearing, value: float) -> None:
    """Refute the stated bound if one exchange among the unmatched would lift the value past it."""
    from organswap.models.branch_and_price.listing import list_exchanges

    rounding = 1e-3 if problem.whole else 2 * problem.tolerance(clearing.bound)
    gap = clearing.bound - value + rounding
    if not math.isfinite(gap):
        return
    altruists = [chain[0] for chain in clearing.chains]
    rest = problem.pool.without(clearing.matching.candidates, altruists)
    control = Control(_LEFTOVER_SECONDS)
    found = list_exchanges(
        Problem(rest, problem.settings),
        1,
        duals=np.zeros(len(rest.candidates) + len(rest.altruists)),
        slack=-gap,
        control=control,
    )
    if not control.stopped and (found is None or len(found.values)):
        raise InvalidMatchingError(
            f"the stated bound {clearing.bound} is false: adding an exchange among the "
            "unmatched gives a better matching"
        )
