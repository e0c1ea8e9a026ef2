"""Bit scans and random numbers for kernels."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import wide
from organswap.pool.compiled import inner

Words = NDArray[np.int64]


_DE_BRUIJN = 0x03F79D71B4CB0A89
"""Each shift of this de Bruijn sequence has different top six bits, which tell the shift."""
_PLACES = np.argsort([(_DE_BRUIJN << place) % 2**64 >> 58 for place in range(64)]).astype(np.int8)


@inner
def lowest_bit(word: np.int64) -> int:
    """The position of the lowest set bit of a word that is not zero, by de Bruijn's sequence."""
    return wide(_PLACES[(word & -word) * wide(_DE_BRUIJN) >> 58 & 63])  # type: ignore[no-any-return]


@inner
def advance(bits: np.uint64) -> np.uint64:
    """The next 64 random bits, by Marsaglia (2003), "Xorshift RNGs"."""
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    return bits ^ bits << np.uint64(17)


@inner
def draw(state: NDArray[np.uint64], below: int) -> int:
    """A whole number from 0 to ``below - 1``."""
    state[0] = advance(state[0])
    return (wide(state[0] >> np.uint64(33)) * below) >> 31  # type: ignore[no-any-return]


def random_state(rng: np.random.Generator) -> NDArray[np.uint64]:
    """A state for ``draw``."""
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)
