"""Bit scans and random numbers for kernels."""

from __future__ import annotations

from typing import Any

import numpy as np
from numba import types
from numba.extending import intrinsic
from numpy.typing import NDArray

from organswap.pool.compiled import kernel

Words = NDArray[np.int64]


@intrinsic
def lowest_bit(_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a word that is not zero."""

    def emit(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(types.boolean, True))

    return word(word), emit


@kernel
def draw(state: NDArray[np.uint64], below: int) -> int:
    """A whole number from 0 to ``below - 1``, by a 64-bit linear congruential step."""
    state[0] = state[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return (np.int64(state[0] >> np.uint64(33)) * below) >> 31  # type: ignore[return-value]


def random_state(rng: np.random.Generator) -> NDArray[np.uint64]:
    """A state for ``draw``."""
    return rng.integers(2**63, size=1, dtype=np.uint64)
