"""Cuts for pools in which swaps are the best exchanges, as they are when arcs can fail.

An odd set of vertices holds at most ``(size - 1) / 2`` disjoint pairs, and an exchange with ``k``
vertices in it takes ``k // 2`` of them. The linear programme ignores that by going round the set
in halves, and branching cannot stop it where the set is dense.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns, alone, joined
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.stating.arrays import Flags, Floats, Integers

IN_USE = 1e-6
"""A smaller share is noise."""
LEAST_VIOLATION = 0.1
"""Of a cut that is worth adding."""
NEAR = 0.02
"""In typical transplants. A column that loses less may soon be in use."""


def pairs_taken(columns: Columns, members: Flags) -> Floats:
    """Each column's coefficient in the cut of a set."""
    return columns.exchanges.sums(members[columns.vertices]) // 2


def violated(master: Master, columns: Columns, shares: Floats, duals: Floats) -> Iterator[Integers]:
    """Disjoint odd sets whose cuts the shares break.

    Such a set meets the columns in use an even number of times. So that the programme cannot slip
    round its cut, it does the same for as many as possible of those that are nearly so.
    """
    size, near = master.vertices, NEAR * master.unit
    unused = 1 - np.bincount(columns.vertices, shares[columns.exchanges.owners], size)
    rows = joined([columns, alone(np.arange(size))])
    uses, losses = np.append(shares, unused), np.append(-columns.reduced_costs(duals), duals[:size])
    order = np.lexsort((losses, -uses * (uses > IN_USE)))
    rows = rows.take(order[((uses > IN_USE) | (losses < near))[order]])
    equations = [0] * rows.size
    for row, vertex in zip(rows.exchanges.owners.tolist(), rows.vertices.tolist(), strict=True):
        equations[row] ^= 2 << vertex
    while True:
        members = _odd_solution(equations, size)
        if pairs_taken(columns, members) @ shares < members.sum() // 2 + LEAST_VIOLATION:
            return
        yield np.flatnonzero(members)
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
