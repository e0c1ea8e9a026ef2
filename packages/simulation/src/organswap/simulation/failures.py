"""Which matched arcs fail. An arc's luck belongs to its two people, in any pool and month."""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Exchange, Pool
from organswap.rules.chance import keys, luck, uniforms
from organswap.rules.rule import numbers
from organswap.simulation.scenario import Scenario, aim_mentions

# Dickerson, Procaccia and Sandholm, "Failure-aware kidney exchange" (2019): the chance of a
# positive crossmatch in each band of cPRA, and of a failure for any other reason.
CPRA_BANDS = (0.25, 0.5, 0.75)
CROSSMATCH_FAILURE = (0.05, 0.2, 0.35, 0.5)
OTHER_FAILURE = 0.08
_STREAM = "match"


def with_chances(pool: Pool, scenario: Scenario) -> Pool:
    """The pool with the arcs' success probabilities, where they depend on the cpra."""
    if not scenario.failure_by_cpra:
        return pool
    cpra = numbers(pool.candidates, "cpra")
    by_band = np.array(CROSSMATCH_FAILURE)[np.digitize(cpra, CPRA_BANDS)] + OTHER_FAILURE
    success = 1 - np.where(np.isnan(cpra), scenario.match_failure, by_band)
    arcs = replace(pool.arcs, success_probabilities=success[pool.arcs.candidates])
    return replace(pool, arcs=arcs)


def success_probability(pool: Pool, scenario: Scenario) -> float | None:
    """What the clearer is told of every arc; ``None`` where the pool's arcs have their own.

    Where whole exchanges fail at one rate, the most expected transplants are the most matches.
    Recourse is then valued at the rate of an arc in a cycle of three.
    """
    if scenario.failure_unit == "exchange":
        with_recourse = aim_mentions(scenario, "expected-recourse")
        return float((1 - scenario.match_failure) ** (1 / 3)) if with_recourse else 1.0
    return 1 - scenario.match_failure if pool.arcs.success_probabilities is None else None


def failing_steps(pool: Pool, exchange: Exchange, scenario: Scenario) -> list[bool]:
    """Whether each arc of an exchange would fail its test."""
    drawn = luck(scenario.seed, _STREAM, exchange.donors, exchange.candidates)
    arcs = [] if pool.arcs.success_probabilities is None else exchange.arcs(pool)
    return [bool(each) for each in drawn < _failure_rates(pool, arcs, len(exchange), scenario)]


def sure_failures(pool: Pool, scenario: Scenario) -> NDArray[np.bool_]:
    """Whether each arc of a pool would fail in any exchange that the caps allow."""
    caps = (scenario.max_cycle, scenario.max_chain)
    longest = max(len(pool.candidates) + 1 if cap is None else cap for cap in caps)
    donors = keys(scenario.seed, f"{_STREAM} donor", pool.donors.ids)
    candidates = keys(scenario.seed, f"{_STREAM} candidate", pool.candidates.ids)
    drawn = uniforms(donors[pool.arcs.donors], candidates[pool.arcs.candidates])
    return drawn < _failure_rates(pool, slice(None), longest, scenario)


def _failure_rates(
    pool: Pool, arcs: list[int] | slice, length: int, scenario: Scenario
) -> float | NDArray[np.float64]:
    """The chance that each of some arcs fails, in an exchange of that length."""
    if scenario.failure_unit == "exchange":
        return float(1 - (1 - scenario.match_failure) ** (1 / length))
    chances = pool.arcs.success_probabilities
    return scenario.match_failure if chances is None else 1 - chances[arcs]
