"""Which transplants cross the ABO barrier, as accepted types or a forced arc allow."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.pool.arcs import positions_of
from organswap.pool.matching import Matching
from organswap.pool.people import People
from organswap.pool.pool import Pool
from organswap.rules.basic import ANTIGENS, bits_of
from organswap.rules.ends import transplants
from organswap.rules.rule import Rows


def are_incompatible(pool: Pool, donors: Rows, candidates: Rows) -> NDArray[np.bool_]:
    """Whether each donor is known to have an ABO antigen that their candidate lacks."""
    clashes = _carried(pool.donors)[donors] & _foreign(pool.candidates)[candidates]
    return clashes.astype(np.bool_)


def incompatible_arcs(pool: Pool) -> NDArray[np.int64]:
    """The positions of a pool's ABO-incompatible arcs."""
    carried = _carried(pool.donors)
    foreign = _foreign(pool.candidates)
    if not carried.any():
        return np.empty(0, dtype=np.int64)
    clashes = np.repeat(carried, np.diff(pool.arcs.offsets))
    clashes &= foreign[pool.arcs.candidates]
    return np.flatnonzero(clashes)


def incompatible_recipients(pool: Pool, matching: Matching) -> list[str]:
    """The candidates to whom a matching gives an ABO-incompatible transplant, in its order."""
    crossing = are_incompatible(pool, *transplants(pool, matching))
    return [each for each, crosses in zip(matching.candidates, crossing, strict=True) if crosses]


def direct_arcs(pool: Pool) -> tuple[Rows, Rows]:
    """The rows of each donor and their own candidate who are compatible with each other.

    A pair whose own transplant would be ABO-incompatible is not, though it has that arc.
    """
    donors = np.flatnonzero(pool.paired_with >= 0)
    own = pool.paired_with[donors]
    is_direct = positions_of(pool.arcs, donors, own) >= 0
    is_direct &= ~are_incompatible(pool, donors, own)
    return donors[is_direct], own[is_direct]


def _carried(donors: People) -> NDArray[np.uint8]:
    return bits_of(donors, "blood_type", ANTIGENS, unknown=ANTIGENS["O"])


def _foreign(candidates: People) -> NDArray[np.uint8]:
    return ~bits_of(candidates, "blood_type", ANTIGENS, unknown=ANTIGENS["AB"])
