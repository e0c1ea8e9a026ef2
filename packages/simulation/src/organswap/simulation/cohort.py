"""Everyone who will enter a run, with when they arrive and how long they can wait."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from organswap.generator import Population, sample
from organswap.pool import People
from organswap.pool.rules import luck
from organswap.simulation.scenario import Scenario

_PAIR_STREAM, _ALTRUIST_STREAM = 1, 2


@dataclass(frozen=True)
class Cohort:
    """Drawn whole before the first month, so that no clearing can change who comes or dies.

    Donor ``k`` is candidate ``k``'s, and the altruists follow. ``arrival`` is the month in which
    each donor, and so each candidate, arrives: 0 for the starting pool. ``death`` is the month
    in which a candidate departs if still waiting. ``patience`` is how many months a donor would
    stay as an altruist or a bridge donor.
    """

    population: Population
    arrival: NDArray[np.int64]
    death: NDArray[np.float64]
    patience: NDArray[np.float64]

    @classmethod
    def draw(cls, scenario: Scenario) -> Cohort:
        """The cohort of a scenario. A longer run has the same people, and more after them."""
        pairs = _arrivals(scenario, _PAIR_STREAM, scenario.start_pairs, scenario.arrivals)
        altruists = _arrivals(
            scenario, _ALTRUIST_STREAM, scenario.start_altruists, scenario.altruist_arrivals
        )
        population = sample_people(scenario, int(pairs.sum()), int(altruists.sum()))
        months = np.arange(scenario.months + 1)
        entry = np.repeat(months, pairs)
        candidates = _on_arrival(population.candidates, entry, scenario.start_cpra)
        lifetime = np.where(
            candidates["organ"] == "liver", scenario.liver_lifetime, scenario.kidney_lifetime
        )
        with np.errstate(divide="ignore"):
            dropout_hazard = -np.log1p(-np.float64(scenario.donor_dropout))
        return cls(
            replace(population, candidates=candidates),
            np.concatenate((entry, np.repeat(months, altruists))),
            np.maximum(entry, 1) + _months_survived(scenario.seed, candidates, 1 / lifetime),
            _months_survived(scenario.seed, population.donors, dropout_hazard),
        )


def sample_people(scenario: Scenario, pairs: int, altruists: int) -> Population:
    """So many of a scenario's people."""
    return sample(
        organ=scenario.organ,
        pairs=pairs,
        seed=scenario.seed,
        profile=scenario.profile,
        failure_rate=scenario.failure_rate,
        altruists=altruists,
        liver_share=scenario.liver_share,
        liver_willingness=scenario.liver_willingness,
        liver_rule=scenario.liver_rule,
    )


def _arrivals(scenario: Scenario, stream: int, start: int, rate: float) -> NDArray[np.int64]:
    """How many arrive in each month, from month 0."""
    random = np.random.default_rng([scenario.seed, stream])
    return np.concatenate(([start], random.poisson(rate, scenario.months)))


def _on_arrival(candidates: People, entry: NDArray[np.int64], start_cpra: float) -> People:
    attributes = {**candidates.attributes, "arrival_month": entry.astype(np.float64)}
    if "cpra" in candidates:
        raised = (entry == 0) & (candidates["organ"] == "kidney")
        cpra = candidates["cpra"]
        attributes["cpra"] = np.where(raised, np.maximum(cpra, start_cpra), cpra)
    return People(candidates.ids, attributes)


def _months_survived(seed: int, people: People, hazard: NDArray[np.float64]) -> NDArray[np.float64]:
    """Whole months of an exponential life, from one draw a person; infinite with no hazard."""
    exposure = -np.log1p(-luck(seed, "departure", people.ids, people.ids))
    never = np.full(len(people), np.inf)
    return np.asarray(np.floor(np.divide(exposure, hazard, out=never, where=hazard > 0)))
