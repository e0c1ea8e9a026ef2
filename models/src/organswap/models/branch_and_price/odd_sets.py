"""Cuts for pools in which swaps are the best exchanges, as they are when arcs can fail.

An odd set of vertices holds at most ``(size - 1) / 2`` disjoint pairs, and an exchange with ``k``
vertices in it takes ``k // 2`` of them. The linear programme ignores that by going round the set
in halves, and branching cannot stop it where the set is dense.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.models.arrays import Flags, Floats
from organswap.models.branch_and_price.columns import Columns, alone, joined

IN_USE = 1e-6
LEAST_VIOLATION = 0.1


def pairs_taken(columns: Columns, members: Flags) -> Floats:
    """Each column's coefficient in the cut of a set."""
    return columns.sums(members[columns.vertices]) // 2


def violated(
    columns: Columns, shares: Floats, deficits: Floats, duals: Floats, near: float
) -> Iterator[Flags]:
    """Disjoint odd sets whose cuts the shares break.

    Such a set meets the columns in use an even number of times. So that the programme cannot slip
    round its cut, it does the same for as many as possible of those with a deficit under ``near``.
    """
    size = len(duals)
    unused = 1 - np.bincount(columns.vertices, shares[columns.owners], size)
    rows = joined([columns, alone(np.arange(size))])
    uses, deficits = np.append(shares, unused), np.append(deficits, duals)
    order = np.lexsort((deficits, -uses * (uses > IN_USE)))
    rows = rows.take(order[((uses > IN_USE) | (deficits < near))[order]])
    equations = [0] * rows.size
    for row, vertex in zip(rows.owners.tolist(), rows.vertices.tolist(), strict=True):
        equations[row] ^= 2 << vertex
    while True:
        members = _odd_solution(equations, size)
        if pairs_taken(columns, members) @ shares < members.sum() // 2 + LEAST_VIOLATION:
            return
        yield members
        equations = [2 << vertex for vertex in np.flatnonzero(members).tolist()] + equations


def _odd_solution(equations: list[int], size: int) -> Flags:
    """A set of odd size that solves equations modulo 2, but for any that contradict earlier ones.

    Bit ``v + 1`` of an equation stands for vertex ``v``, and bit 0 for its right side.
    """
    pivots = {size + 1: (2 << size) - 1}
    for equation in equations:
        while (lead := equation.bit_length()) in pivots:
            equation ^= pivots[lead]
        if lead > 1:
            pivots[lead] = equation
    solution = 1
    for lead in sorted(pivots):
        solution |= ((pivots[lead] & solution).bit_count() & 1) << (lead - 1)
    return np.array([solution >> (vertex + 1) & 1 for vertex in range(size)], np.bool_)
