"""The two ends of the arcs that a caller asks about, as rows."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from organswap.files.errors import InputError
from organswap.pool.arguments import expect, wrong_type
from organswap.pool.matching import Matching
from organswap.pool.pool import Pool
from organswap.rules.rule import Rows


def ends(pool: Pool, donors: ArrayLike, candidates: ArrayLike) -> tuple[Rows, Rows]:
    """Donors and candidates, broadcast together and flat. Text is an id; a number is a row."""
    expect(pool, Pool, "pool", "read a file with read_pool")
    tails = _rows(donors, "donor", len(pool.donors), pool.donor_row)
    heads = _rows(candidates, "candidate", len(pool.candidates), pool.candidate_row)
    try:
        tails, heads = np.broadcast_arrays(tails, heads)
    except ValueError:
        raise InputError(
            f"{tails.size:,} donors cannot be paired off with {heads.size:,} candidates; give as "
            "many of each, or one of either"
        ) from None
    return tails.ravel(), heads.ravel()


def transplants(pool: Pool, matching: Matching) -> tuple[Rows, Rows]:
    """The donor and the candidate of each transplant of a matching."""
    expect(matching, Matching, "matching", "a clearing has one in .matching")
    donors = [donor for exchange in matching.exchanges for donor in exchange.donors]
    return ends(pool, donors, matching.candidates)


def _rows(people: ArrayLike, role: str, count: int, row_of: Callable[[str], int]) -> Rows:
    wanted = f"{role}s", "ids as text, or rows as whole numbers"
    try:
        # Left to itself, NumPy would turn the rows in a mixed list into text.
        given = np.asarray(people, dtype=np.object_ if isinstance(people, list | tuple) else None)
        if given.dtype.kind in "UOT":
            rows = [
                row_of(each) if isinstance(each, str) else each for each in given.ravel().tolist()
            ]
            given = np.array(rows).reshape(given.shape)
    except InputError:
        raise
    except (TypeError, ValueError):
        raise wrong_type(*wanted, people) from None
    whole = given.dtype.kind == "f" and bool(np.all(given == np.floor(given)))
    if not (whole or given.dtype.kind in "iu"):
        raise wrong_type(*wanted, people)
    low, high = (given.min(), given.max()) if given.size else (0, -1)
    if low < -count or high >= count:
        raise InputError(
            f"there is no {role} in row {high if high >= count else low} of {count:,}; "
            "a number is a row, so give an id as text"
        )
    return (np.where(given < 0, given + count, given) if low < 0 else given).astype(np.int32)
