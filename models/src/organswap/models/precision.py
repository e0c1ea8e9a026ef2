"""When a bound is near enough to a value to prove it optimal."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from functools import cached_property
from typing import NamedTuple

import numpy as np

from organswap.models.arrays import Floats

ABSOLUTE_TOLERANCE = 1e-6
RELATIVE_TOLERANCE = 1e-13


class Summands(NamedTuple):
    """A matching's value adds up ``most`` of these numbers or fewer, perhaps ``discounted``."""

    numbers: tuple[Floats | float, ...]
    most: int
    discounted: bool


class Precision(ABC):
    """A measure of matchings. It is exact where its values are whole numbers."""

    @property
    @abstractmethod
    def summands(self) -> Summands:
        """What the values are made of."""

    @cached_property
    def largest(self) -> float:
        """The size of the largest summand, or 1 if all are 0."""
        return (
            max(float(np.max(np.abs(part), initial=0.0)) for part in self.summands.numbers) or 1.0
        )

    @cached_property
    def whole(self) -> bool:
        """Whether every matching is worth a whole number that a float holds exactly."""
        numbers, most, discounted = self.summands
        if discounted or self.largest * max(most, 1) >= 2**53:
            return False
        return all(np.all(part == np.floor(part)) for part in numbers)

    @cached_property
    def step(self) -> int:
        """Where values are whole, the largest number that divides them all."""
        if not self.whole:
            return 1
        parts = (np.ravel(part).astype(np.int64) for part in self.summands.numbers)
        return math.gcd(*(int(np.gcd.reduce(part)) for part in parts)) or 1

    @cached_property
    def _scale(self) -> float:
        """The largest positive summand, up to 1. A penalty must not hide the gains beside it."""
        gain = max(float(np.max(part, initial=0.0)) for part in self.summands.numbers)
        return min(1.0, gain or self.largest)

    def tolerance(self, value: float) -> float:
        """How far a bound may exceed a matching worth ``value`` that is called optimal."""
        if self.whole:
            return 0.0
        return ABSOLUTE_TOLERANCE * self._scale + RELATIVE_TOLERANCE * abs(value)

    def rounded(self, bound: float) -> float:
        """A valid bound, rounded down where every matching is worth a whole number."""
        if not self.whole or not math.isfinite(bound):
            return bound
        return math.floor(bound) // self.step * self.step

    def proves(self, bound: float, value: float) -> bool:
        """Whether a valid bound shows that a matching worth ``value`` is optimal."""
        return self.rounded(bound) <= value + self.tolerance(value)
