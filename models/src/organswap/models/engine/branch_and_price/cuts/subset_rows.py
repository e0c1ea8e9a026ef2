"""Subset-row cuts: small odd sets, grown greedily from each pair of vertices that share a column.

They are from Jepsen, Petersen, Spoorendonk and Pisinger (2008), "Subset-row inequalities applied to
the vehicle-routing problem with time windows". The cut of an odd set is violated by half of 1 less
its *oddness*: the primal values of the columns that meet it an odd number of times, plus the slacks
of its vertices' rows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.engine.branch_and_price.tuning.cuts import CutParams
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import grouped
from organswap.pool.compiled import inner, loop

IN_THE_SET = 1e6
"""This is added to a member's change in oddness, so that it is never chosen again."""


class Incidence(NamedTuple):
    """The vertices of each column, and the columns through each vertex, as compressed rows."""

    offsets: Integers
    vertices: Integers
    through_offsets: Integers
    through: Integers


@inner
def _flip(incidence: Incidence, vertex: int, signed: Floats, changes: Floats) -> None:
    """Put a vertex in the set or take it out.

    This keeps two things true. ``signed`` is each column's primal value, negated while the column
    meets the set an odd number of times. ``changes`` is what each vertex would add to the oddness.
    """
    offsets, vertices, through_offsets, through = incidence
    for place in range(through_offsets[vertex], through_offsets[vertex + 1]):
        column = through[place]
        for entry in range(offsets[column], offsets[column + 1]):
            changes[vertices[entry]] -= 2 * signed[column]
        signed[column] = -signed[column]


@inner
def _best_neighbour(
    incidence: Incidence, members: Integers, size: int, changes: Floats, least: float
) -> int:
    """The vertex beside the set that adds least to its oddness, and less than ``least``; or -1."""
    offsets, vertices, through_offsets, through = incidence
    best = -1
    for member in range(size):
        for place in range(through_offsets[members[member]], through_offsets[members[member] + 1]):
            for entry in range(offsets[through[place]], offsets[through[place] + 1]):
                if changes[vertices[entry]] < least:
                    best = vertices[entry]
                    least = changes[best]
    return best


@loop
def _grow(
    incidence: Incidence, signed: Floats, changes: Floats, sets: Integers, oddness: Floats
) -> None:
    """Extend each row of ``sets`` from its first two vertices. Its best odd part ends at a -1."""
    largest = sets.shape[1]
    for row in range(len(sets)):
        members = sets[row]
        total = 0.0
        size = 0
        best_size = 0
        while size < largest and members[size] >= 0:
            total += changes[members[size]]
            changes[members[size]] += IN_THE_SET
            _flip(incidence, members[size], signed, changes)
            size += 1
            # A larger set makes a denser row, so it must be clearly better.
            if size % 2 and size > 1 and total < oddness[row] - 0.02:
                oddness[row] = total
                best_size = size
            # From an oddness above 1.6, a set seldom comes back below 1.
            if 1 < size < largest:
                members[size] = _best_neighbour(incidence, members, size, changes, 1.6 - total)
        for member in range(size):
            _flip(incidence, members[member], signed, changes)
            changes[members[member]] -= IN_THE_SET
            if member >= best_size:
                members[member] = -1


def violated(
    size: int, columns: Columns, primals: Floats, most: int, params: CutParams
) -> list[Integers]:
    """Up to ``most`` sets among ``size`` vertices whose cuts are violated, the worst first."""
    used = np.flatnonzero(primals > params.subset_support)
    exchanges = columns.exchanges.take(used)
    primals = primals[used]
    through_offsets, entries = grouped(exchanges.vertices, size)
    vertices = exchanges.vertices.astype(np.int64)
    incidence = Incidence(exchanges.offsets, vertices, through_offsets, exchanges.owners[entries])

    # A set starts from two different vertices of a fractional column.
    pairs, holders = exchanges.pairs()
    is_fractional = primals[holders] < 1 - params.subset_support
    pairs = np.unique(pairs[is_fractional & (pairs >> 32 != pairs & 0xFFFFFFFF)])
    sets = np.full((len(pairs), params.largest_subset), -1)
    sets[:, 0] = pairs >> 32
    sets[:, 1] = pairs & 0xFFFFFFFF
    oddness = np.ones(len(pairs))
    _grow(incidence, primals.copy(), np.ones(size), sets, oddness)

    is_violated = oddness < 1 - 2 * params.subset_violation
    sets = np.sort(sets[is_violated], axis=1)
    efficacy = (1 - oddness[is_violated]) / np.sqrt((sets >= 0).sum(axis=1))
    ranked = sets[np.argsort(-efficacy, kind="stable")]
    return _spread_out(ranked, size, params.subsets_per_vertex)[:most]


def _spread_out(sets: Integers, size: int, most_uses: int) -> list[Integers]:
    """The sets in order, less any that repeats or would put a vertex in over ``most_uses``."""
    chosen: dict[tuple[int, ...], Integers] = {}
    uses = [0] * size
    for row in sets.tolist():
        members = tuple(vertex for vertex in row if vertex >= 0)
        if members not in chosen and all(uses[vertex] < most_uses for vertex in members):
            chosen[members] = np.array(members)
            for vertex in members:
                uses[vertex] += 1
    return list(chosen.values())
