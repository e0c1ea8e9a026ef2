"""Distributions of weight and height from a survey's measurements."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise, product

import numpy as np

from organswap.ingest.bands import Band
from organswap.ingest.distribution import Group
from organswap.ingest.given import Given
from organswap.ingest.profile import BodyMeasure
from organswap.ingest.quantity import Quantity
from organswap.ingest.survey import Mask, Survey
from organswap.ingest.vocabulary import BODY_ATTRIBUTES, SEXES

ADULTS = Band(20, math.inf)
FEWEST_EXAMINED = 10
_MOST_WEIGHT_CLASSES = 8


def age_bands(adult_years: int) -> list[Band]:
    """Single years up to 19, then bands of the given width, then 80 and over."""
    return [Band(*ends) for ends in pairwise([*range(20), *range(20, 81, adult_years), math.inf])]


def estimates(survey: Survey, bands: Sequence[Band]) -> tuple[BodyMeasure, ...]:
    """Mean weight and height in each band, and among adults as a whole."""
    return tuple(
        survey.estimate(measure, sex, ages)
        for measure in BODY_ATTRIBUTES
        for sex, ages, _ in _domains(survey, measure, [*bands, ADULTS])
    )


def surveyed_weights(survey: Survey, bands: Sequence[Band]) -> Iterator[Group]:
    """The weighted histogram of weight for each sex and band."""
    for sex, ages, chosen in _domains(survey, "weight_kg", bands):
        weights = survey.measured["weight_kg"][chosen]
        width = _class_width(float(np.median(weights)))
        amounts = np.bincount((weights // width).astype(np.intp), survey.sampling_weight[chosen])
        classes = {
            str(Quantity(step * width, (step + 1) * width)): float(amounts[step])
            for step in np.flatnonzero(amounts).tolist()
        }
        yield Group.from_amounts(Given(sex, ages), classes)


def surveyed_heights(survey: Survey, bands: Sequence[Band]) -> Iterator[Group]:
    """Height within classes of weight, so that the two are drawn together."""
    weight = survey.measured["weight_kg"]
    for sex, ages, weighed in _domains(survey, "weight_kg", bands):
        chosen = weighed & survey.domain("height_cm", sex, ages)
        ordered = np.sort(weight[chosen])
        if ordered.size < FEWEST_EXAMINED:
            continue
        classes = min(_MOST_WEIGHT_CLASSES, ordered.size // FEWEST_EXAMINED)
        cuts = {float(part[0]) for part in np.array_split(ordered, classes)} - {float(ordered[0])}
        for low, high in pairwise([0.0, *sorted(cuts), math.inf]):
            inside = chosen & (weight >= low) & (weight < high)
            given = Given(sex, ages, weight_kg=Band(round(low, 1), round(high, 1)))
            yield _heights(survey, inside, given)


def normal_weights(survey: Survey, bands: Sequence[Band]) -> Iterator[Group]:
    """The paper's weights: normal, with the standard error times root n as the deviation.

    They are cut off at the lightest and the heaviest person of that age, of either sex.
    """
    for sex, ages, _ in _domains(survey, "weight_kg", bands):
        estimate = survey.estimate("weight_kg", sex, ages)
        deviation = (estimate.standard_error or 0) * math.sqrt(estimate.examined)
        of_age = (survey.age >= ages.low) & (survey.age < ages.high)
        weights = survey.measured["weight_kg"][of_age]
        value = Quantity(np.nanmin(weights), np.nanmax(weights), estimate.mean, deviation)
        yield Group(Given(sex, ages), (str(value),), (1.0,))


def normal_heights(survey: Survey, bands: Sequence[Band]) -> Iterator[Group]:
    """Height by sex and age alone."""
    for sex, ages, chosen in _domains(survey, "height_cm", bands):
        yield _heights(survey, chosen, Given(sex, ages))


def _domains(
    survey: Survey, measure: str, bands: Sequence[Band]
) -> Iterator[tuple[str, Band, Mask]]:
    for sex, ages in product(SEXES, bands):
        chosen = survey.domain(measure, sex, ages)
        if chosen.sum() >= FEWEST_EXAMINED:
            yield sex, ages, chosen


def _heights(survey: Survey, chosen: Mask, given: Given) -> Group:
    """A normal distribution, cut off at the shortest and the tallest person measured."""
    heights = survey.measured["height_cm"][chosen]
    low, high = round(float(heights.min()), 1), round(float(heights.max()), 1)
    mean, deviation = survey.moments("height_cm", chosen)
    return Group(given, (str(Quantity(low, high, mean, deviation * (low < high))),), (1.0,))


def _class_width(typical_kg: float) -> float:
    return 5.0 if typical_kg >= 45 else 2.0 if typical_kg >= 22 else 1.0
