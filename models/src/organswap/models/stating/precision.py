"""When a bound is near enough to a value to prove it optimal."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import cached_property

import numpy as np

from organswap.models.stating.arrays import Floats

ABSOLUTE_TOLERANCE = 1e-6
"""A gap up to this counts as none, where values are 1 or more. It shrinks with smaller values."""
RELATIVE_TOLERANCE = 1e-13
"""This further share of a value is put down to rounding."""
RANGE = 1e12
"""A value may come to this many of its measure's units. Beyond that, rounding could hide one."""
DECIMALS = 0.5, 0.25, 0.1, 0.05, 0.01, 0.001
"""Scores with a few decimals are tried for these grains, the coarsest first."""
ROUNDOFF = 2.0**-53
"""One operation on floats errs by at most this share of its result."""


class Precision:
    """The values that a measure of matchings can take. It is exact where they are whole numbers.

    A value adds up ``most`` of the ``summands`` or fewer. If arcs can fail, each is discounted by
    a factor of at most ``chance``. A ``grain`` other than 0 divides every value, but for rounding.
    """

    def __init__(
        self, summands: Sequence[Floats], most: int, chance: float | None = None, grain: float = 0.0
    ) -> None:
        self.summands = summands
        self._most = max(most, 1)
        self._chance = chance
        self._gain = max((float(part.max(initial=0.0)) for part in summands), default=0.0)
        self._loss = max((-float(part.min(initial=0.0)) for part in summands), default=0.0)
        self.largest = max(self._gain, self._loss) or 1.0
        """The size of the largest summand, or 1 if all are 0."""
        self.cancelling = min(self._gain, self._loss) * len(summands) * (chance or 1.0)
        """How much of what one transplant earns can cancel out."""
        self.cancelled = self.cancelling * self._most
        """How much of a matching's terms can cancel out."""
        self.largest_total = self.largest * self._most
        """A size that no value exceeds."""
        self._grain = grain

    @cached_property
    def whole(self) -> bool:
        """Whether every matching is worth a whole number that a float holds exactly."""
        if self._chance is not None or self.largest_total >= 2**53:
            return False
        return all(np.array_equal(part, np.floor(part)) for part in self.summands)

    @cached_property
    def step(self) -> int:
        """Where values are whole, the largest number that divides them all."""
        if not self.whole:
            return 1
        step = 0
        for length in (1000, None):  # a few summands usually settle it
            for part in self.summands:
                if step != 1:
                    step = math.gcd(step, int(np.gcd.reduce(part[:length].astype(np.int64))))
        return step or 1

    @cached_property
    def grain(self) -> float:
        """Where values are not whole, a number that divides them all but for rounding, or 0."""
        grain = self._grain
        if self._chance is None and not self.whole and not self._loss:
            grain = next((each for each in DECIMALS if self._divided_by(each)), 0.0)
        return grain if grain > 100 * self._allowance(self.largest_total) else 0.0

    def _divided_by(self, grain: float) -> bool:
        parts = (part[:length] for length in (1000, None) for part in self.summands)
        return all(np.all(np.abs(p - np.round(p / grain) * grain) <= 1e-15 * p) for p in parts)

    @cached_property
    def unit(self) -> float:
        """The divisor of the summands if they are whole, or else the least gap between two."""
        numbers = np.unique(np.concatenate([[0.0], *self.summands]))
        if np.array_equal(numbers, np.floor(numbers)) and self.largest < 2**53:
            return float(np.gcd.reduce(numbers.astype(np.int64)))
        return float(np.diff(numbers).min())

    def is_in_range(self, value: float) -> bool:
        """Whether rounding at a value of this size is far below the measure's unit."""
        size = max(abs(value), self.cancelled)
        return size <= RANGE or size <= RANGE * self.unit

    def tolerance(self, value: float) -> float:
        """How far a bound may exceed a matching worth ``value`` that is called optimal."""
        return 0.0 if self.whole else self._allowance(value)

    def _allowance(self, value: float) -> float:
        # A penalty must not hide the gains beside it, nor a gain the chance that discounts it.
        scale = min(1.0, self._gain or self.largest, abs(value))
        return ABSOLUTE_TOLERANCE * scale + RELATIVE_TOLERANCE * max(abs(value), self.cancelled)

    def rounded(self, bound: float) -> float:
        """A valid bound, rounded down to a value that a matching could have."""
        if not math.isfinite(bound):
            return bound
        if self.whole:
            return math.floor(bound) // self.step * self.step
        if not self.grain:
            return bound
        multiple = math.floor((bound + self.tolerance(bound)) / self.grain) * self.grain
        return min(bound, multiple + RELATIVE_TOLERANCE / 10 * abs(multiple))

    def above(self, value: float) -> float:
        """The least bound that still allows a matching better than one worth ``value``."""
        if self.whole:
            return value + self.step
        if self.grain:
            return value + self.grain - 3 * self.tolerance(value + self.grain)
        return math.nextafter(value + self.tolerance(value) / 2, math.inf)

    def meets(self, bound: float, value: float) -> bool:
        """Whether a bound, as it stands, is as low as a value."""
        return bound <= value + self.tolerance(value)

    def proves(self, bound: float, value: float) -> bool:
        """Whether a valid bound shows that a matching worth ``value`` is optimal."""
        is_met = self.meets(self.rounded(bound), value)
        return is_met and (self.whole or self.is_in_range(value))
