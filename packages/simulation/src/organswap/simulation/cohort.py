"""Everyone who will enter a run, with when they arrive and how long they can wait."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from organswap.generator import Population, sample
from organswap.pool import InputError, People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.rules import luck
from organswap.rules.rule import numbers
from organswap.simulation.scenario import Scenario, aim_mentions
from organswap.simulation.start_pool import JoinedPopulation

DAYS_A_MONTH = 365.25 / 12
_PAIR_STREAM, _ALTRUIST_STREAM = 1, 2


@dataclass(frozen=True)
class Cohort:
    """Drawn whole before the first month, so that no clearing can change who comes or dies.

    ``arrival`` is the month in which each candidate arrives, and ``donor_arrival`` each donor: 0
    for the starting pool. ``death`` is the month in which a candidate departs if still waiting.
    ``patience`` is how many months a donor would stay as an altruist or a bridge donor, and
    ``dropout`` the month in which a waiting altruist leaves.
    """

    population: Population | JoinedPopulation
    arrival: NDArray[np.int64]
    donor_arrival: NDArray[np.int64]
    death: NDArray[np.float64]
    patience: NDArray[np.float64]
    dropout: NDArray[np.float64]

    @classmethod
    def draw(cls, scenario: Scenario) -> Cohort:
        """The cohort of a scenario. A longer run has the same people, and more after them."""
        start = scenario.start_pool
        first = (scenario.start_pairs, scenario.start_altruists)
        if isinstance(start, Pool):
            first = (len(start.candidates), len(start.altruists))
        entry = _arrival_months(scenario, _PAIR_STREAM, first[0], scenario.arrivals)
        altruists = _arrival_months(
            scenario, _ALTRUIST_STREAM, first[1], scenario.altruist_arrivals
        )
        drawn = sample_people(scenario, len(entry), len(altruists))
        population: Population | JoinedPopulation
        if isinstance(start, Pool):
            success = 1 - scenario.match_failure
            population = JoinedPopulation.of(start, drawn, scenario.organ, success)
        else:
            population = replace(
                drawn, candidates=_sensitised(drawn.candidates, entry == 0, scenario.start_cpra)
            )
        paired = population.paired_with != ALTRUIST
        donor_entry = np.zeros(len(paired), dtype=np.int64)
        donor_entry[paired], donor_entry[~paired] = entry[population.paired_with[paired]], altruists

        first_at_risk = 2 if scenario.clear_at_start else 1
        candidates = population.candidates
        life = _months_survived(scenario.seed, candidates, _death_rates(candidates, scenario))
        with np.errstate(divide="ignore"):
            dropout_rate = -np.log1p(-np.float64(scenario.donor_dropout))
        patience = _months_survived(scenario.seed, population.donors, dropout_rate)
        return cls(
            population,
            entry,
            donor_entry,
            np.maximum(entry, first_at_risk) + life,
            patience,
            np.where(paired, np.inf, np.maximum(donor_entry, first_at_risk) + patience),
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
        max_donor_age=scenario.max_donor_age,
        max_donor_bmi=scenario.max_donor_bmi,
        relatives=scenario.relatives,
        meld=True if _needs_meld(scenario) else None,
        compatible_share=scenario.compatible_share,
    )


def _needs_meld(scenario: Scenario) -> bool:
    """Drawing MELD changes nothing else, so it is drawn wherever it may be read."""
    return scenario.organ != "kidney" and (scenario.meld_deaths or aim_mentions(scenario, "meld"))


def meld_death_rate(meld: NDArray[np.float64]) -> NDArray[np.float64]:
    """The constant monthly hazard that gives the 90-day survival of MELD 3.0 (Kim et al. 2021)."""
    return np.asarray(-np.log(0.946) * np.exp(0.17698 * meld - 3.56) * DAYS_A_MONTH / 90)


def _death_rates(candidates: People, scenario: Scenario) -> NDArray[np.float64]:
    liver = candidates["organ"] == "liver"
    rates = 1 / np.where(liver, scenario.liver_lifetime, scenario.kidney_lifetime)
    if not scenario.meld_deaths:
        return rates
    meld = numbers(candidates, "meld")
    if len(unknown := np.flatnonzero(liver & np.isnan(meld))):
        raise InputError(
            f"meld_deaths needs the attribute meld of every liver candidate, and "
            f"{candidates.ids[unknown[0]]!r} of the starting pool has none"
        )
    return np.where(liver, meld_death_rate(meld), rates)


def _arrival_months(scenario: Scenario, stream: int, start: int, rate: float) -> NDArray[np.int64]:
    """The month in which each person arrives, in order."""
    idle = [0] if scenario.clear_at_start else []
    random = np.random.default_rng([scenario.seed, stream])
    counts = [start, *idle, *random.poisson(rate, scenario.months - len(idle))]
    return np.repeat(np.arange(scenario.months + 1), counts)


def _sensitised(candidates: People, starting: NDArray[np.bool_], least: float) -> People:
    """The candidates, with the cpra of the starting kidney candidates raised to ``least``."""
    raised = starting & (numbers(candidates, "cpra") < least)
    if not raised.any():
        return candidates
    changed = {"cpra": np.where(raised, least, candidates["cpra"])}
    if "compatibility_chance" in candidates:  # it decides the crossmatch, where there is one
        chance = candidates["compatibility_chance"]
        changed["compatibility_chance"] = np.where(raised, np.minimum(chance, 1 - least), chance)
    return People(candidates.ids, candidates.attributes | changed)


def _months_survived(seed: int, people: People, hazard: NDArray[np.float64]) -> NDArray[np.float64]:
    """Whole months of an exponential life, from one draw a person; infinite with no hazard."""
    exposure = -np.log1p(-luck(seed, "departure", people.ids, people.ids))
    never = np.full(len(people), np.inf)
    return np.asarray(np.floor(np.divide(exposure, hazard, out=never, where=hazard > 0)))
