"""Choosing the matching of one match run: by the scenario's aim, or by a user's function."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING, Any, NamedTuple

from organswap import models
from organswap.pool import Clearing, InputError, InvalidMatchingError, Matching, Pool
from organswap.simulation.failures import success_probability
from organswap.simulation.scenario import Scenario

if TYPE_CHECKING:
    from organswap.models import Solution

Chooser = Callable[[Pool, int], "Matching | Clearing | Solution"]
"""A user's function that chooses the matching of a pool in a month."""


class Choice(NamedTuple):
    """A matching, the pool less the arcs that a policy forbids, and any proof."""

    matching: Matching
    allowed: Pool
    clearing: Clearing | None


def choose(
    pool: Pool, month: int, scenario: Scenario, chooser: Chooser | None, threads: int
) -> Choice:
    """The month's matching of a pool, checked against the pool and the scenario's caps."""
    place = f"month {month}, {pool.name} pool"
    if chooser is not None:
        return _checked(chooser(pool, month), pool, scenario, place)
    try:
        clearing = _clear(pool, month, scenario, threads)
    except InputError as error:
        where = place if error.place is None else f"{error.place}, in {place}"
        raise InputError(error.cause, error.file, where) from None
    return _checked(clearing, pool, scenario, place)


def _clear(pool: Pool, month: int, scenario: Scenario, threads: int) -> Clearing:
    caps = (scenario.max_cycle, scenario.max_chain)
    options: dict[str, Any] = {
        "time_limit": scenario.time_limit,
        "success_probability": success_probability(pool, scenario),
        "seed": month,
    }
    if scenario.priorities is not None:
        return models.clear_by_priorities(pool, scenario.priorities, *caps, **options)
    return models.clear(pool, *caps, objective=scenario.objective, threads=threads, **options)


def _checked(answer: object, pool: Pool, scenario: Scenario, place: str) -> Choice:
    if getattr(answer, "status", None) == "interrupted":
        raise KeyboardInterrupt
    matching = getattr(answer, "matching", answer)
    if not isinstance(matching, Matching):
        raise InputError(
            f"a policy must return a Matching or a Clearing, not {type(answer).__name__}; for a "
            "Pyomo model, return solve_model(model)",
            place=place,
        )
    try:
        matching.check(pool, scenario.max_cycle, scenario.max_chain)
    except InvalidMatchingError as error:
        raise InputError(f"the policy's matching is not allowed: {error}", place=place) from None
    return Choice(matching, pool, answer if isinstance(answer, Clearing) else None)
