"""Everyone who will enter a run, with when they arrive and how long they can wait."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from organswap.generator import Population
from organswap.pool import People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.simulation.arrivals import Drawn, draw_everyone, with_attributes
from organswap.simulation.lifetimes import months_lived, months_stayed
from organswap.simulation.own_rules import guarded
from organswap.simulation.replay import Replayed, replayed
from organswap.simulation.scenario import Scenario, clock_of
from organswap.simulation.start_pool import JoinedPopulation, organs_needed


@dataclass(frozen=True)
class Cohort:
    """Drawn whole before the first period, so that no clearing can change who comes or dies.

    Attributes:
        population: The people. Those of a starting or replayed pool come first.
        arrival: The period in which each candidate arrives: 0 for the starting pool.
        donor_arrival: The same for each donor.
        death: The period in which each candidate departs, if still waiting.
        dropout: The period in which each donor leaves, unless their candidate has before.
        stay: How many periods each donor would stay as a bridge donor.
    """

    population: Population | JoinedPopulation
    arrival: NDArray[np.int64]
    donor_arrival: NDArray[np.int64]
    death: NDArray[np.float64]
    dropout: NDArray[np.float64]
    stay: NDArray[np.float64]

    @classmethod
    def draw(cls, scenario: Scenario) -> Cohort:
        """The cohort of a scenario. A longer run has the same people, and more after them."""
        given = _given(scenario)
        sizes = (0, 0) if given is None else (len(given.arrival), len(given.pool.altruists))
        with guarded(scenario.rules or (), scenario.liver_rule, place="before the first period"):
            drawn = draw_everyone(scenario, *sizes)
        population, arrival, donor_arrival = _everyone(given, drawn, scenario)

        per_month = clock_of(scenario).per_month
        first_at_risk = 2 if scenario.clear_at_start else 1
        life = np.floor(months_lived(population.candidates, scenario) * per_month)
        stay = np.floor(months_stayed(population.donors, scenario) * per_month)
        death = np.maximum(arrival, first_at_risk) + life
        dropout = np.maximum(donor_arrival, first_at_risk) + stay
        dropout[population.paired_with != ALTRUIST] = np.inf
        if given is not None and given.departure is not None:
            death[: len(given.departure)] = given.departure
        if given is not None and given.donor_departure is not None:
            dropout[: len(given.donor_departure)] = given.donor_departure
        return cls(population, arrival, donor_arrival, death, dropout, stay)

    @property
    def deceased(self) -> NDArray[np.bool_]:
        """Which donors are deceased."""
        donors = self.population.donors
        if "deceased" not in donors:
            return np.zeros(len(donors), dtype=np.bool_)
        return np.asarray((donors["deceased"] == 1) & (self.population.paired_with == ALTRUIST))


def _given(scenario: Scenario) -> Replayed | None:
    """The people of a starting or replayed pool, if there is one."""
    if isinstance(scenario.replay, Pool):
        return replayed(scenario.replay, clock_of(scenario))
    if not isinstance(pool := scenario.start_pool, Pool):
        return None
    arrival = np.zeros(len(pool.candidates), dtype=np.int64)
    return Replayed(pool, arrival, np.zeros(len(pool.donors), dtype=np.int64), None, None)


def _everyone(
    given: Replayed | None, drawn: Drawn, scenario: Scenario
) -> tuple[Population | JoinedPopulation, NDArray[np.int64], NDArray[np.int64]]:
    """The given and the drawn people together, and when each candidate and donor arrives."""
    if given is None:
        candidates = drawn.population.candidates
        organs = organs_needed(candidates, scenario.organ, "the people")
        candidates = People(candidates.ids, candidates.attributes | {"organ": organs})
        return replace(drawn.population, candidates=candidates), drawn.arrival, drawn.donor_arrival
    candidates, donors = with_attributes(given.pool, scenario)
    pool = replace(given.pool, candidates=candidates, donors=donors)
    return (
        JoinedPopulation.of(pool, drawn.population, scenario.organ, 1 - scenario.match_failure),
        np.append(given.arrival, drawn.arrival),
        np.append(given.donor_arrival, drawn.donor_arrival),
    )
