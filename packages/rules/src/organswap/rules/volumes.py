"""The volumes of livers and their parts, in mL: as measured, or else estimated."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import People
from organswap.rules.rule import numbers

RIGHT_LOBE_SHARE = 0.6455
RIGHT_LOBE_DEVIATION = 0.0447
"""The right lobe's share of the liver in 159 living donors (Chan et al. 2006)."""
SEGMENTS_SHARE = 0.16
"""The share of segments 2 and 3 in the liver (Abdalla et al. 2004)."""

FORMULAS = {"vauthey": (1267.28, -794.41), "urata": (706.2, 2.4)}
"""Liver volume from body surface area: mL for each square metre, and a constant."""
_FROM_WEIGHT = (18.51, 191.8)
"""Vauthey's formula for an adult of unknown height: mL for each kilogram, and a constant."""
_ADULT_AGE = 18
_ADULT_KG = 40

PARTS = ("segments_2_3_ml", "left_lobe_ml", "right_lobe_ml")


class Volumes(NamedTuple):
    """Each donor's whole liver, and one row for each of ``PARTS``.

    A part that is neither ``measured`` nor ``estimated`` is the measured liver less the measured
    other lobe.
    """

    whole: NDArray[np.float64]
    parts: NDArray[np.float64]
    measured: NDArray[np.bool_]
    estimated: NDArray[np.bool_]


def standard_volume(people: People, formula: str) -> NDArray[np.float64]:
    """The liver to be expected of each body. Children always take Urata's formula."""
    weight, age = numbers(people, "weight_kg"), numbers(people, "age")
    area = np.sqrt(numbers(people, "height_cm") * weight / 3600)
    adult = _either(_line(FORMULAS[formula], area), _line(_FROM_WEIGHT, weight))
    child = np.where(np.isnan(age), weight < _ADULT_KG, age < _ADULT_AGE)
    return np.where(child, _line(FORMULAS["urata"], area), adult)


def donor_volumes(donors: People, formula: str) -> Volumes:
    """What is measured, then what follows from it, then what is usual for the donor's body."""
    segments, left, right = (numbers(donors, part) for part in PARTS)
    measured = ~np.isnan([segments, left, right])
    whole = _either(numbers(donors, "liver_ml"), left + right)
    left, right = _either(left, whole - right), _either(right, whole - left)
    estimated = np.isnan([segments, left, right])

    whole = _either(whole, standard_volume(donors, formula))
    share = np.nan_to_num(numbers(donors, "right_lobe_share"), nan=RIGHT_LOBE_SHARE)
    right = _either(right, _either(whole - left, whole * share))
    left = _either(left, whole - right)
    segments = _either(segments, left * SEGMENTS_SHARE / (1 - RIGHT_LOBE_SHARE))
    return Volumes(whole, np.array([segments, left, right]), measured, estimated)


def _line(formula: tuple[float, float], size: NDArray[np.float64]) -> NDArray[np.float64]:
    return formula[0] * size + formula[1]


def _either(known: NDArray[np.float64], otherwise: NDArray[np.float64]) -> NDArray[np.float64]:
    return np.where(np.isnan(known), otherwise, known)
