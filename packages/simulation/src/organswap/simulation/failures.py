"""Which matched arcs fail. An arc's luck belongs to its two people, in any pool and period."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from organswap.generator import Population
from organswap.pool import Exchange, Pool
from organswap.rules.chance import keys, luck, uniforms
from organswap.rules.rule import numbers
from organswap.simulation.own_parts import blamed, numbers_of
from organswap.simulation.programme import MatchRun
from organswap.simulation.scenario import Scenario, clock_of
from organswap.simulation.start_pool import JoinedPopulation

# Dickerson, Procaccia and Sandholm, "Failure-aware kidney exchange" (2019): the chance of a
# positive crossmatch in each band of cPRA, and of a failure for any other reason.
CPRA_BANDS = (0.25, 0.5, 0.75)
CROSSMATCH_FAILURE = (0.05, 0.2, 0.35, 0.5)
OTHER_FAILURE = 0.08
TYPICAL_LENGTH = 3
"""Where whole exchanges fail, an arc on its own has the rate that it has in a cycle this long."""
_STREAM = "match"


@dataclass(frozen=True, eq=False)
class Failures:
    """The chance that each arc of one pool fails, and whether it would.

    ``rates`` has each arc's own chance of failing. Where that is NaN, or ``rates`` is ``None``,
    ``match_failure`` holds.
    """

    pool: Pool
    rates: NDArray[np.float64] | None
    scenario: Scenario

    @classmethod
    def of(
        cls, run: MatchRun, people: Population | JoinedPopulation, scenario: Scenario, period: int
    ) -> Failures:
        """Those of a match run: by the user's function, or else by the settings."""
        pool = run.pool
        if scenario.failure is None:
            return cls(pool, _usual_rates(run, people, scenario), scenario)
        with blamed("failure", scenario.failure, clock_of(scenario).place(period)):
            rates = numbers_of(scenario.failure(pool, period), len(pool.arcs), "arc", 1)
        return cls(pool, rates, scenario)

    def usual_rate(self, length: int) -> float:
        """The chance that an arc with no rate of its own fails, in an exchange of that length."""
        if self.scenario.failure_unit == "exchange":
            return float(1 - (1 - self.scenario.match_failure) ** (1 / length))
        return self.scenario.match_failure

    def with_chances(self, usual_success: float) -> Pool:
        """The pool with each arc's own chance of success, or else the one that is given."""
        chances = np.full(len(self.pool.arcs), usual_success)
        if self.rates is not None:
            chances = np.where(np.isnan(self.rates), chances, 1 - self.rates)
        return replace(self.pool, arcs=replace(self.pool.arcs, success_probabilities=chances))

    def of_steps(self, exchange: Exchange) -> list[bool]:
        """Whether each arc of an exchange would fail its test."""
        positions = [] if self.rates is None else exchange.arcs(self.pool)
        drawn = luck(self.scenario.seed, _STREAM, exchange.donors, exchange.candidates)
        return list((drawn < self._rates_at(positions, len(exchange))).tolist())

    def of_arcs(self, positions: NDArray[np.int64], length: int) -> NDArray[np.bool_]:
        """Whether each of some arcs would fail, in an exchange of that length."""
        pool = self.pool
        donors = keys(self.scenario.seed, f"{_STREAM} donor", pool.donors.ids)
        candidates = keys(self.scenario.seed, f"{_STREAM} candidate", pool.candidates.ids)
        tails = pool.arcs.donors[positions]
        heads = pool.arcs.candidates[positions]
        return uniforms(donors[tails], candidates[heads]) < self._rates_at(positions, length)

    def _rates_at(
        self, positions: list[int] | NDArray[np.int64], length: int
    ) -> float | NDArray[np.float64]:
        if self.rates is None:
            return self.usual_rate(length)
        return np.nan_to_num(self.rates[positions], nan=self.usual_rate(length))


def _usual_rates(
    run: MatchRun, people: Population | JoinedPopulation, scenario: Scenario
) -> NDArray[np.float64] | None:
    """A starting pool's own probabilities come first, and then the rates by cPRA."""
    pool = run.pool
    rates = None
    if scenario.failure_by_cpra:
        cpra = numbers(pool.candidates, "cpra")
        by_band = np.array(CROSSMATCH_FAILURE)[np.digitize(cpra, CPRA_BANDS)] + OTHER_FAILURE
        rates = np.where(np.isnan(cpra), np.nan, by_band)[pool.arcs.candidates]
    own = pool.arcs.success_probabilities
    if own is not None and isinstance(people, JoinedPopulation):
        rates = np.where(people.are_given(*run), 1 - own, np.nan if rates is None else rates)
    return rates
