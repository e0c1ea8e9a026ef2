"""Ranges of ages and of measurements, and the many ways that tables write an age."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable
from typing import NamedTuple

NUMBER = r"\d+(?:\.\d+)?(?:e-\d+)?"


class Band(NamedTuple):
    """From ``low`` up to, but not including, ``high``, which may be infinite."""

    low: float
    high: float

    @property
    def is_open(self) -> bool:
        return math.isinf(self.high)

    def as_ages(self) -> str:
        """In completed years: ``7``, ``18-34`` or ``65+``."""
        if self.is_open or self.high == self.low + 1:
            return f"{self.low:g}{'+' * self.is_open}"
        return f"{self.low:g}-{self.high - 1:g}"

    def as_measure(self) -> str:
        """On a continuous scale: ``80-85`` or ``120+``."""
        return f"{self.low:g}+" if self.is_open else f"{self.low:g}-{self.high:g}"


EVERY_AGE = Band(0, math.inf)


def age_band(label: str) -> Band | None:
    """The ages that a label such as ``< 1 Year``, ``5 to 9 years`` or ``65 +`` stands for."""
    words = r"\b(aged?|of|old)\b|(?<![a-z])(years?|yrs?)\b"
    return whole_numbers(re.sub(words, "", label.casefold()))


def whole_numbers(label: str) -> Band | None:
    """The whole numbers that ``7``, ``5 to 9``, ``< 15``, ``over 64`` or ``35+`` stands for."""
    text = re.sub(r"\s", "", re.sub(r"[\u2010-\u2015\u2212]", "-", label.casefold()))
    if found := re.fullmatch(r"(\d{1,3})(?:\.0+|(?:-|to|and)(\d{1,3}))?", text):
        low, last = int(found[1]), int(found[2] or found[1])
        return Band(low, last + 1) if low <= last else None
    if found := re.fullmatch(r"(?:<|under|lessthan)([1-9]\d?)", text):
        return Band(0, int(found[1]))
    if found := re.fullmatch(r"(?:<=|≤)(\d\d?)|(\d\d?)(?:and|or)(?:under|less|younger)", text):
        return Band(0, int(found[1] or found[2]) + 1)
    if found := re.fullmatch(r"(?:>|over|above|(?:older|more|greater)than)(\d{1,3})", text):
        return Band(int(found[1]) + 1, math.inf)
    more = "over|older|more|above|up|higher|greater"
    if found := re.fullmatch(
        rf"(\d{{1,3}})(?:\+|plus|(?:and|or|&)(?:{more}))|(?:>=|≥)(\d{{1,3}})", text
    ):
        return Band(int(found[1] or found[2]), math.inf)
    return None


def open_top(bands: Iterable[Band]) -> dict[Band, Band]:
    """What the top band of a table means, where that is not what it says.

    A lone 65 after 50-64 has lost its plus sign, as happens in spreadsheets; and "over 65" after
    50-64 takes in 65.
    """
    ordered = sorted(set(bands))
    if len(ordered) < 2:
        return {}
    below, top = ordered[-2:]
    lone = top == Band(below.high, below.high + 1) and below.high > below.low + 1
    if lone or top == Band(below.high + 1, math.inf):
        return {top: Band(below.high, math.inf)}
    return {}


def measure_band(text: str) -> Band | None:
    """The range that ``80-85`` or ``120+`` stands for."""
    found = re.fullmatch(rf"({NUMBER})(?:-({NUMBER})|\+)", text.replace(" ", ""))
    if not found:
        return None
    band = Band(float(found[1]), float(found[2] or math.inf))
    return band if band.low < band.high else None


def uncovered(whole: Band, bands: Iterable[Band]) -> list[Band]:
    """The parts of ``whole`` that lie in none of the bands."""
    gaps = []
    reached = whole.low
    for band in sorted(bands):
        if reached < min(band.low, whole.high):
            gaps.append(Band(reached, min(band.low, whole.high)))
        reached = max(reached, band.high)
    return [*gaps, Band(reached, whole.high)] if reached < whole.high else gaps
