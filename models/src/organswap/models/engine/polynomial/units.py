"""Real weights as whole numbers of a very small unit."""

from __future__ import annotations

import math

import numpy as np

from organswap.models.stating.arrays import Floats, Integers


class Units:
    """A power of two in which ``largest`` is at most ``2 ** bits``.

    Weights are rounded up, so the best total in units bounds the best real total.
    """

    def __init__(self, largest: float, bits: int) -> None:
        self._shift = bits - math.frexp(largest)[1]

    def count(self, weights: Floats) -> Integers:
        """The weights in units."""
        scaled = np.ldexp(weights, self._shift)
        return np.ceil(scaled, out=scaled).astype(np.int64)

    def real(self, count: int) -> float:
        """The weight of so many units."""
        return math.ldexp(count, -self._shift)
