"""A pool as a SciPy sparse matrix: a row for each donor, and a column for each candidate."""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from organswap.files import limits
from organswap.files.errors import InputError
from organswap.pool.arcs import Arcs
from organswap.pool.arguments import array
from organswap.pool.parts import Parts
from organswap.pool.people import People


def to_sparse(pool: Parts) -> sparse.csr_array:
    """The weights of the arcs. An arc of weight 0 is a stored zero."""
    arcs = pool.arcs
    weights = np.ones(len(arcs)) if arcs.weights is None else arcs.weights
    shape = (len(pool.donors), len(pool.candidates))
    return sparse.csr_array((weights, arcs.candidates, arcs.offsets), shape, copy=True)


def from_sparse(
    matrix: sparse.sparray | ArrayLike,
    paired_with: ArrayLike | None,
    donors: People | Iterable[object] | None,
    candidates: People | Iterable[object] | None,
) -> Parts:
    """A pool with an arc for each stored entry."""
    try:
        entries = sparse.coo_array(matrix)
        rows, columns = entries.shape
        weights = entries.data.astype(np.float64, casting="same_kind")
    except (TypeError, ValueError):
        raise InputError("expected a matrix of real numbers, with a row for each donor") from None
    limits.check_size(columns, rows, len(weights))
    if paired_with is None:
        if rows != columns:
            raise InputError(
                f"a matrix of {rows:,} donors by {columns:,} candidates needs paired_with"
            )
        paired_with = np.arange(rows)
    return Parts(
        _people(candidates, columns, "candidates"),
        _people(donors, rows, "donors"),
        array(paired_with, "paired_with"),
        Arcs.from_rows(rows, entries.row, entries.col.copy(), weights),
    )


def _people(given: People | Iterable[object] | None, count: int, role: str) -> People:
    named = range(count) if given is None else given
    if isinstance(named, str) and count > 1:  # which cannot be one id
        named = list(named)
    people = named if isinstance(named, People) else People(named)
    if len(people) != count:
        raise InputError(f"the matrix has {count:,} {role}, and {len(people):,} were given")
    return people
