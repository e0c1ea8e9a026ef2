"""Choosing the matching of one match run: by the scenario's aim, or by a user's function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, Any, NamedTuple

from organswap import models
from organswap.policy import Policy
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


class MatchRuns:
    """Chooses each matching, and checks it against its pool and the scenario's caps."""

    def __init__(self, scenario: Scenario, chooser: Chooser | None, threads: int) -> None:
        self._scenario, self._chooser, self._threads = scenario, chooser, threads
        self._has_warned = False

    def choose(self, pool: Pool, month: int) -> Choice:
        """The month's matching of a pool."""
        place = f"month {month}, {pool.name} pool"
        if self._chooser is not None:
            return _checked(self._chooser(pool, month), pool, self._scenario, place)
        try:
            return _checked(*self._clear(pool, month), self._scenario, place)
        except models.InfeasibleError as error:
            raise InputError(str(error), place=place) from error

    def _clear(self, pool: Pool, month: int) -> tuple[Clearing, Pool]:
        scenario = self._scenario
        names = (
            tuple(scenario.priorities.split(",")) if isinstance(scenario.priorities, str) else ()
        )
        caps: dict[str, Any] = {"max_cycle": scenario.max_cycle, "max_chain": scenario.max_chain}
        options: dict[str, Any] = {
            "objective": scenario.objective,
            "time_limit": scenario.time_limit,
            "success_probability": success_probability(pool, scenario),
            "seed": month,
            "threads": self._threads,
            "costs": False,
        }
        if not isinstance(scenario.policy, Policy):
            return models.clear(pool, **caps, priorities=names or None, **options), pool
        applied = scenario.policy.apply(pool, **caps, time_limit=scenario.time_limit)
        notices = () if self._has_warned else applied.notices  # each month's are much alike
        self._has_warned |= bool(notices)
        applied = replace(applied, priorities=applied.priorities or names, notices=notices)
        return applied.clear(**options), applied.pool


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
