"""Choosing the matching of one match run: by the scenario's aim, or by a user's function."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple

import polars as pl

from organswap.pool import (
    Clearing,
    InfeasibleError,
    InputError,
    InvalidMatchingError,
    Matching,
    Pool,
    Question,
)
from organswap.register.success import estimate_success
from organswap.simulation.asking import ask, search_in
from organswap.simulation.failures import TYPICAL_LENGTH, Failures
from organswap.simulation.history import History, Ledger
from organswap.simulation.own_parts import blamed, history_parameter
from organswap.simulation.scenario import Scenario, aim_mentions, written_policy


class Choice(NamedTuple):
    """A matching, the pool less the arcs that a policy forbids, and any proof."""

    matching: Matching
    allowed: Pool
    clearing: Clearing | None


class MatchRuns:
    """Chooses each matching, and checks it against its pool and the scenario's caps."""

    def __init__(self, ledger: Ledger, threads: int) -> None:
        self._ledger = ledger
        self._programme = ledger.programme
        self._scenario = ledger.programme.scenario
        self._question = _question_of(self._scenario)
        self._threads = threads
        self._has_warned = False

    def choose(self, failures: Failures) -> Choice:
        """The period's matching of a pool."""
        programme = self._programme
        place = f"{programme.clock.place(programme.period)}, {failures.pool.name} pool"
        pool = self._as_known(failures)
        policy = self._scenario.policy
        if callable(policy):
            with blamed("policy", policy, place):
                return self._ask(policy, pool, failures)
        try:
            return self._test_and_clear(pool, failures)
        except InfeasibleError as error:
            raise InputError(str(error), place=place) from error

    def _as_known(self, failures: Failures) -> Pool:
        """The pool with the chances of success that the programme goes by."""
        scenario = self._scenario
        pool = failures.pool
        if scenario.learn_by is not None:
            past = pl.concat([self._ledger.offers(), self._ledger.tests()], how="diagonal")
            pool = estimate_success(past, scenario.learn_by).apply(pool)
        elif _needs_each_chance(failures, scenario):
            pool = failures.with_chances(usual_success(failures, scenario))
        return self._ledger.laboratory.with_results(pool)

    def _ask(self, policy: Callable[..., Any], pool: Pool, failures: Failures) -> Choice:
        period = self._programme.period
        parameter = history_parameter(policy)
        if parameter is None:
            returned = policy(pool, period)
        elif parameter.kind is parameter.POSITIONAL_ONLY:
            returned = policy(pool, period, History(self._ledger, failures))
        else:
            returned = policy(pool, period, **{parameter.name: History(self._ledger, failures)})
        choice = _checked(returned, pool, self._scenario)
        return choice._replace(allowed=self._ledger.laboratory.with_results(pool))

    def _test_and_clear(self, pool: Pool, failures: Failures) -> Choice:
        """While the budget lasts, test the arcs of the best matching, and clear again."""
        laboratory = self._ledger.laboratory
        while True:
            clearing, allowed = self._clear(pool, failures)
            choice = _checked(clearing, allowed, self._scenario)
            if not laboratory.budget:
                return choice
            arcs = [
                arc
                for exchange in choice.matching.exchanges
                for arc in zip(exchange.donors, exchange.candidates, strict=True)
            ]
            untested = laboratory.untested(arcs)
            if not untested:
                return choice
            laboratory.test(untested[: int(min(laboratory.budget, len(untested)))], failures)
            pool = laboratory.with_results(pool)

    def _clear(self, pool: Pool, failures: Failures) -> tuple[Clearing, Pool]:
        """What ``clear`` gives, and the pool less the arcs that a policy forbids."""
        scenario = self._scenario
        has_own = pool.arcs.success_probabilities is not None
        question = replace(
            self._question,
            success_probability=None if has_own else usual_success(failures, scenario),
        )
        search = search_in(
            scenario.seed, self._programme.period, scenario.time_limit, self._threads
        )
        # A policy's notices are much alike in every period, so they are issued once.
        clearing, posed = ask(
            pool,
            question,
            search,
            by_listing=question.follows_policy,
            policy_notices=not self._has_warned,
        )
        self._has_warned |= bool(posed.findings and posed.findings.notices)
        return clearing, posed.pool


def _question_of(scenario: Scenario) -> Question:
    """What each clearing is asked."""
    policy = written_policy(scenario)
    follows_policy = policy is not None and policy.has_priorities
    return Question(
        scenario.max_cycle,
        scenario.max_chain,
        aims=() if follows_policy else scenario.priorities or scenario.objective,
        policy=policy,
        ranked=scenario.priorities is not None,
    )


def usual_success(failures: Failures, scenario: Scenario) -> float:
    """What a clearing is told of an arc that has no rate of its own.

    Where whole exchanges fail at one rate, the most expected transplants are the most matches, so
    the built-in expected objectives are told 1. Anything else that reads an arc's chance is told
    the one that it has in a cycle of three.
    """
    reads_arcs = callable(scenario.policy) or failures.rates is not None or _tests(scenario)
    reads_arcs |= any(aim_mentions(scenario, word) for word in ("recourse", "success_probability"))
    if scenario.failure_unit == "exchange" and not reads_arcs:
        return 1.0
    return 1 - failures.usual_rate(TYPICAL_LENGTH)


def _tests(scenario: Scenario) -> bool:
    return scenario.test_budget != 0


def _needs_each_chance(failures: Failures, scenario: Scenario) -> bool:
    """Whether one chance for all arcs, which is quicker, will not do."""
    if failures.rates is not None or _tests(scenario):
        return True
    return callable(scenario.policy) or aim_mentions(scenario, "success_probability")


def _checked(returned: object, pool: Pool, scenario: Scenario) -> Choice:
    if getattr(returned, "status", None) == "interrupted":
        raise KeyboardInterrupt
    matching = getattr(returned, "matching", returned)
    if not isinstance(matching, Matching):
        raise InputError(
            f"a policy must return a Matching or a Clearing, not {type(returned).__name__}; for a "
            "Pyomo model, return solve_model(model)"
        )
    try:
        matching.check(pool, scenario.max_cycle, scenario.max_chain)
    except InvalidMatchingError as error:
        raise InputError(f"the policy's matching is not allowed: {error}") from None
    return Choice(matching, pool, returned if isinstance(returned, Clearing) else None)
