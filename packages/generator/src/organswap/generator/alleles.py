"""ABO blood types as pairs of alleles.

The alleles O, A and B are 0, 1 and 2. The bitwise or of two is their type's place in
``BLOOD_TYPES``.
"""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import BLOOD_TYPES

Floats = NDArray[np.float64]


def allele_shares(blood_types: Mapping[str, float]) -> Floats:
    """Bernstein's estimates of the shares of O, A and B, from those of the blood types."""
    o, a, b = (blood_types.get(each, 0.0) for each in BLOOD_TYPES[:3])
    shares = np.array([np.sqrt(o), 1 - np.sqrt(o + b), 1 - np.sqrt(o + a)]).clip(0)
    return np.asarray(shares / shares.sum())


def antigens(blood_types: NDArray[Any]) -> NDArray[np.intp]:
    """Each blood type as a bit for A and a bit for B."""
    return np.select([blood_types == each for each in BLOOD_TYPES], range(len(BLOOD_TYPES)))


def genotypes(blood_types: NDArray[Any], shares: Floats, uniform: Floats) -> NDArray[np.intp]:
    """Two rows of alleles behind the blood types, as likely as random mating makes them."""
    types = antigens(blood_types)
    mixed = types == BLOOD_TYPES.index("AB")
    first = np.where(mixed, 1, types)
    # Type A is AA against AO as a * a is to 2 * a * o, and type B likewise.
    twice = uniform * (shares[first] + 2 * shares[0]) <= shares[first]
    return np.array([first, np.where(mixed, 2, first * twice)])


def random_alleles(shares: Floats, uniform: Floats) -> NDArray[np.intp]:
    """Alleles of the population at large."""
    return np.searchsorted(shares.cumsum()[:-1], uniform, side="right")
