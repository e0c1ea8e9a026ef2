"""The ``value`` column of a numeric attribute: a point, a class or a truncated normal."""

from __future__ import annotations

import re
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.ingest.bands import NUMBER
from organswap.pool import InputError

_CLASS = re.compile(rf"({NUMBER})(?:-({NUMBER}))?")
_NORMAL = re.compile(
    rf"normal\(mean=({NUMBER})[,;]sd=({NUMBER})[,;]min=({NUMBER})[,;]max=({NUMBER})\)"
)


class Quantity(NamedTuple):
    """A number from ``low`` to ``high``: uniform, or normal if there is a ``deviation``."""

    low: float
    high: float
    mean: float = 0.0
    deviation: float = 0.0

    @classmethod
    def parse(cls, text: str) -> Quantity:
        """Read ``0.05``, ``80-85`` or ``normal(mean=88,sd=20,min=40,max=200)``."""
        plain = text.casefold().replace(" ", "").replace("\u2013", "-")
        if found := _CLASS.fullmatch(plain):
            low, high = float(found[1]), float(found[2] or found[1])
            if low <= high:
                return cls(low, high)
        if found := _NORMAL.fullmatch(plain):
            mean, deviation, low, high = map(float, found.groups())
            if low <= mean <= high and low < high and deviation > 0:
                return cls(low, high, mean, deviation)
        raise InputError(
            f"cannot read the value {text!r}; write a number, a class such as 80-85, "
            "or normal(mean=88,sd=20,min=40,max=200) with the mean between min and max"
        )

    def quantile(self, share: NDArray[np.float64]) -> NDArray[np.float64]:
        """The numbers below which the given shares of people lie."""
        if not self.deviation:
            return self.low + share * (self.high - self.low)
        from scipy.special import ndtr, ndtri

        first, last = ndtr((np.array([self.low, self.high]) - self.mean) / self.deviation)
        numbers: NDArray[np.float64] = self.mean + self.deviation * ndtri(
            first + share * (last - first)
        )
        return numbers.clip(self.low, self.high)

    def __str__(self) -> str:
        if self.deviation:
            return (
                f"normal(mean={self.mean:.4g},sd={self.deviation:.4g},"
                f"min={self.low:.4g},max={self.high:.4g})"
            )
        return f"{self.low:g}" if self.low == self.high else f"{self.low:g}-{self.high:g}"
