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
def advance(bits: np.uint64) -> np.uint64:
    """The next 64 random bits, by Marsaglia's xorshift."""
    bits ^= bits << np.uint64(13)
    bits ^= bits >> np.uint64(7)
    return bits ^ bits << np.uint64(17)


@kernel
def draw(state: NDArray[np.uint64], below: int) -> int:
    """A whole number from 0 to ``below - 1``."""
    state[0] = advance(state[0])
    return (np.int64(state[0] >> np.uint64(33)) * below) >> 31  # type: ignore[return-value]


def random_state(rng: np.random.Generator) -> NDArray[np.uint64]:
    """A state for ``draw``."""
    return rng.integers(1, 2**63, size=1, dtype=np.uint64)
