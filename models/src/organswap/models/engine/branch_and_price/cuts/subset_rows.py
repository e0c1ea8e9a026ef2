"""Subset-row cuts: small odd sets, grown greedily from each pair of vertices that share a column.

Where a set is odd, its cut is broken by half of 1 less its *oddness*: the shares of the columns
that meet it an odd number of times, and its vertices' unused shares.
"""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import grouped
from organswap.pool.compiled import inner, loop

LARGEST = 9
"""Vertices in a set."""
IN_USE = 0.01
"""A smaller share is taken as none."""
LEAST_VIOLATION = 0.05
"""Of a cut that is worth adding."""
CUTS_A_VERTEX = 2
"""In one round, so that the cuts are spread over the graph."""


@inner
def _flip(layout: tuple[Integers, ...], vertex: int, signed: Floats, changes: Floats) -> None:
    """Put a vertex in the set or take it out, and update what each other would add to oddness."""
    offsets, vertices, through_offsets, through = layout
    for place in range(through_offsets[vertex], through_offsets[vertex + 1]):
        column = through[place]
        for entry in range(offsets[column], offsets[column + 1]):
            changes[vertices[entry]] -= 2 * signed[column]
        signed[column] = -signed[column]


@loop
def _grow(
    layout: tuple[Integers, ...], signed: Floats, changes: Floats, sets: Integers, oddness: Floats
) -> None:
    """Extend each row of ``sets`` from its first two vertices. Its best odd part ends at a -1."""
    offsets, vertices, through_offsets, through = layout
    for row in range(len(sets)):
        members, total, size, best = sets[row], 0.0, 0, 0
        while size < LARGEST and members[size] >= 0:
            total += changes[members[size]]
            changes[members[size]] += 1e6
            _flip(layout, members[size], signed, changes)
            size += 1
            if size % 2 and size > 1 and total < oddness[row] - 0.02:
                oddness[row], best = total, size
            least = 1.6 - total
            for member in range(size if 1 < size < LARGEST else 0):
                for place in range(
                    through_offsets[members[member]], through_offsets[members[member] + 1]
                ):
                    for entry in range(offsets[through[place]], offsets[through[place] + 1]):
                        if changes[vertices[entry]] < least:
                            least, members[size] = changes[vertices[entry]], vertices[entry]
        for member in range(size):
            _flip(layout, members[member], signed, changes)
            changes[members[member]] -= 1e6
            members[member] = members[member] if member < best else -1


def violated(size: int, columns: Columns, shares: Floats, most: int) -> list[Integers]:
    """Up to ``most`` sets among ``size`` vertices whose cuts the shares break, the worst first."""
    used = np.flatnonzero(shares > IN_USE)
    exchanges, shares = columns.exchanges.take(used), shares[used]
    owners, vertices = exchanges.owners, exchanges.vertices.astype(np.int64)
    through_offsets, entries = grouped(exchanges.vertices, size)
    keys, holders = exchanges.pairs()
    keys = np.unique(keys[(shares[holders] < 1 - IN_USE) & (keys >> 32 != keys & 0xFFFFFFFF)])
    sets, oddness = np.full((len(keys), LARGEST), -1), np.ones(len(keys))
    sets[:, 0], sets[:, 1] = keys >> 32, keys & 0xFFFFFFFF
    layout = exchanges.offsets, vertices, through_offsets, owners[entries]
    _grow(layout, shares.copy(), np.ones(size), sets, oddness)
    broken = np.flatnonzero(oddness < 1 - 2 * LEAST_VIOLATION)
    sets = np.sort(sets[broken], axis=1)
    efficacy = (1 - oddness[broken]) / np.sqrt((sets >= 0).sum(axis=1))
    cuts: list[Integers] = []
    uses, seen = [0] * size, set()
    for row in sets[np.argsort(-efficacy, kind="stable")].tolist():
        members = tuple(vertex for vertex in row if vertex >= 0)
        if (
            members not in seen
            and all(uses[vertex] < CUTS_A_VERTEX for vertex in members)
            and len(cuts) < most
        ):
            seen.add(members)
            cuts.append(np.array(members))
            for vertex in members:
                uses[vertex] += 1
    return cuts
