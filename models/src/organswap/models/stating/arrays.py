"""Short names for the types of array that the clearers pass around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Integers = NDArray[np.int64]
Flags = NDArray[np.bool_]

wide: Any = np.int64
"""Kernels pass numbers as this one type, so that each is compiled only once."""
