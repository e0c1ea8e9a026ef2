"""Tables of weight in a form in which they can be compared with the paper's.

The paper draws weight from normal distributions that are wider than the survey's and cut off at
its lightest person, which raises their means by up to several kilograms. Set beside a later
survey's histogram, that method would show as a change in the population, or hide one.
"""

from __future__ import annotations

import math
from dataclasses import replace
from functools import cache

import numpy as np

from organswap.ingest.bundled import bundled_profile
from organswap.ingest.distribution import Group
from organswap.ingest.profile import Profile
from organswap.ingest.quantity import Quantity

WEIGHT = "weight_kg"
_QUANTILES = 400
"""A group's mean and deviation are taken over this many evenly spaced quantiles."""
_REACH = 3
"""A stand-in normal reaches this many deviations to each side, and so keeps its mean."""


def has_papers_weights(profile: Profile) -> bool:
    """Whether any of a profile's weights are drawn by the paper's method."""
    tables = (each for key, each in profile.distributions.items() if key.attribute == WEIGHT)
    return any(group.values in _surveyed() for table in tables for group in table.groups)


def as_surveyed(profile: Profile) -> Profile:
    """The profile with each group of weights as a normal, with its source's mean and deviation."""
    tables = {
        key: replace(table, groups=tuple(map(_normal, table.groups)))
        for key, table in profile.distributions.items()
        if key.attribute == WEIGHT
    }
    return replace(profile, distributions={**profile.distributions, **tables})


@cache
def _surveyed() -> dict[tuple[str, ...], tuple[float, float]]:
    """The survey's own mean and deviation, by the values of each of the paper's groups."""
    paper = bundled_profile("paper")
    measures = {
        (each.sex, each.age): each for each in paper.body_measures if each.measure == WEIGHT
    }
    found = {}
    for group in paper.distribution("candidate", "liver", WEIGHT).groups:
        ages = group.given.age.as_ages() if group.given.age else ""
        measure = measures[group.given.sex or "", ages]
        found[group.values] = (measure.mean, measure.deviation or 0.0)
    return found


def _normal(group: Group) -> Group:
    if group.values in _surveyed():
        mean, deviation = _surveyed()[group.values]
    else:
        weights = group.quantile((np.arange(_QUANTILES) + 0.5) / _QUANTILES)
        mean = float(weights.mean())
        deviation = float(weights.std())
    reach = min(_REACH * deviation, mean)
    if math.isclose(reach, 0, abs_tol=0.01):
        return group
    value = Quantity(mean - reach, mean + reach, mean, deviation)
    return Group(group.given, (str(value),), (1.0,))
