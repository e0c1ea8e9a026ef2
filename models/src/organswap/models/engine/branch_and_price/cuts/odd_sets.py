"""Cuts for pools in which swaps are the best exchanges, as they are when arcs can fail.

An odd set of vertices holds at most ``(size - 1) / 2`` disjoint pairs, and an exchange with ``k``
vertices in it takes ``k // 2`` of them. The linear programme ignores that by going round the set
in halves, and branching cannot stop it where the set is dense. These are the blossom inequalities
of Edmonds (1965), found as in Caprara and Fischetti (1996), "{0, 1/2}-Chvatal-Gomory cuts".
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns, joined, slack_columns
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.tuning.cuts import CutParams
from organswap.models.stating.arrays import Flags, Floats, Integers

PRIMAL_TOLERANCE = 1e-6
"""A primal value from simplex that is no larger than this is zero."""


def pairs_taken(columns: Columns, members: Flags) -> Floats:
    """Each column's coefficient in the cut of a set."""
    return columns.exchanges.sums(members[columns.vertices]) // 2


def violated(
    master: Master, columns: Columns, primals: Floats, duals: Floats, params: CutParams
) -> Iterator[Integers]:
    """Disjoint odd sets whose cuts a solution violates.

    Such a set meets the columns in use an even number of times. So that the programme cannot slip
    round its cut, it does the same for as many as possible of those that are nearly tight.
    """
    size = master.vertices
    # The slack of each vertex's row counts as one more column.
    slacks = 1 - np.bincount(columns.vertices, primals[columns.exchanges.owners], size)
    with_slacks = joined([columns, slack_columns(np.arange(size))])
    uses = np.append(primals, slacks)
    losses = np.append(-columns.reduced_costs(duals), duals[:size])

    # Each column that matters gives an equation. Those most in use come first, and so prevail.
    is_used = uses > PRIMAL_TOLERANCE
    matters = is_used | (losses < params.odd_set_loss * master.unit)
    order = np.lexsort((losses, -uses * is_used))
    exchanges = with_slacks.exchanges.take(order[matters[order]])
    equations = [0] * exchanges.size
    for row, vertex in zip(exchanges.owners.tolist(), exchanges.vertices.tolist(), strict=True):
        equations[row] ^= 2 << vertex

    while True:
        members = _odd_solution(equations, size)
        if pairs_taken(columns, members) @ primals < members.sum() // 2 + params.odd_set_violation:
            return
        yield np.flatnonzero(members)
        keep_out = [2 << vertex for vertex in np.flatnonzero(members).tolist()]
        equations = keep_out + equations


def _odd_solution(equations: list[int], size: int) -> Flags:
    """A set of odd size that solves equations modulo 2, but for any that contradict earlier ones.

    Bit ``v + 1`` of an equation stands for vertex ``v``, and bit 0 for its right side.
    """
    # Gaussian elimination, from the equation that all the vertices add up to 1.
    pivots = {size + 1: (2 << size) - 1}
    for equation in equations:
        while (lead := equation.bit_length()) in pivots:
            equation ^= pivots[lead]
        if lead > 1:
            pivots[lead] = equation
    # Back substitution, with every free vertex left out.
    solution = 1
    for lead in sorted(pivots):
        solution |= ((pivots[lead] & solution).bit_count() & 1) << (lead - 1)
    return np.array([solution >> (vertex + 1) & 1 for vertex in range(size)], np.bool_)
