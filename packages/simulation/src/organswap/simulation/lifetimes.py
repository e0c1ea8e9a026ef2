"""How long candidates live, and donors stay, while they wait."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.pool import InputError, People
from organswap.rules import luck
from organswap.rules.rule import numbers
from organswap.simulation.arrivals import BEFORE
from organswap.simulation.clock import DAYS_A_MONTH
from organswap.simulation.own_parts import blamed, numbers_of
from organswap.simulation.scenario import Scenario

Floats = NDArray[np.float64]

HIGHEST_MELD = 40
# MELD 3.0 (Kim et al. 2021): survival at 90 days is 0.946 ^ exp(0.17698 MELD - 3.56).
_SURVIVAL = 0.946
_PER_POINT = 0.17698
_CENTRE = 3.56


def months_lived(candidates: People, scenario: Scenario) -> Floats:
    """How long each candidate would live without a transplant, from one draw a person."""
    drawn = _luck(scenario.seed, candidates)
    if scenario.lifetimes is None:
        return _usual_lifetimes(scenario, candidates, drawn)
    with blamed("lifetimes", scenario.lifetimes, BEFORE):
        answer = scenario.lifetimes(candidates, drawn)
        return numbers_of(answer, len(candidates), "candidate", np.inf)


def months_stayed(donors: People, scenario: Scenario) -> Floats:
    """How long each donor would wait as an altruist or a bridge donor."""
    with np.errstate(divide="ignore"):
        hazard = -np.log1p(-np.full(len(donors), scenario.donor_dropout))
    return _at_constant_rate(-np.log1p(-_luck(scenario.seed, donors)), hazard)


def meld_death_rate(meld: Floats) -> Floats:
    """The constant monthly hazard that gives the 90-day survival of a MELD score."""
    return np.asarray(-np.log(_SURVIVAL) * np.exp(_PER_POINT * meld - _CENTRE) * DAYS_A_MONTH / 90)


def risen_meld(meld: Floats, rise: float, months: Floats) -> Floats:
    """The score after some months. One that starts above the highest stays as it is."""
    return np.asarray(np.maximum(meld, np.minimum(meld + rise * months, HIGHEST_MELD)))


def _luck(seed: int, people: People) -> Floats:
    return luck(seed, "departure", people.ids, people.ids)


def _usual_lifetimes(scenario: Scenario, candidates: People, drawn: Floats) -> Floats:
    """A candidate dies when the hazard that they have lived through reaches their exposure."""
    exposure = -np.log1p(-drawn)
    liver = candidates["organ"] == "liver"
    hazard = 1 / np.where(liver, scenario.liver_lifetime, scenario.kidney_lifetime)
    months = _at_constant_rate(exposure, hazard)
    if not scenario.meld_deaths:
        return months
    meld = numbers(candidates, "meld")
    if len(unknown := np.flatnonzero(liver & np.isnan(meld))):
        raise InputError(
            f"meld_deaths needs the attribute meld of every liver candidate, and "
            f"{candidates.ids[unknown[0]]!r} of the starting pool has none"
        )
    months[liver] = _at_rising_meld(exposure[liver], meld[liver], scenario.meld_rise)
    return months


def _at_constant_rate(exposure: Floats, hazard: Floats) -> Floats:
    never = np.full(len(exposure), np.inf)
    return np.asarray(np.divide(exposure, hazard, out=never, where=hazard > 0))


def _at_rising_meld(exposure: Floats, meld: Floats, rise: float) -> Floats:
    """The hazard grows exponentially until the score is the highest, and is constant after."""
    first = meld_death_rate(meld)
    if rise == 0:
        return _at_constant_rate(exposure, first)
    growth = _PER_POINT * rise
    rising_months = np.maximum(HIGHEST_MELD - meld, 0) / rise
    while_rising = np.minimum(exposure, first * np.expm1(growth * rising_months) / growth)
    last = meld_death_rate(np.maximum(meld, HIGHEST_MELD))
    months = np.log1p(growth * while_rising / first) / growth
    return np.asarray(months + (exposure - while_rising) / last)
