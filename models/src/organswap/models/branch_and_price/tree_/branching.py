"""How a fractional node is split in two.

While columns are still being priced, a branching deletes arcs, which pricing respects as it
stands. Once all columns that matter are listed, it follows Ryan and Foster: two vertices are in
the same exchange or not; or one vertex is matched or not.
"""

from __future__ import annotations

import numpy as np

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price.columns import Columns
from organswap.models.graph import Graph

FRACTIONAL = 1e-6


def split_arcs(graph: Graph, columns: Columns, shares: Floats) -> tuple[Flags, Flags] | None:
    """The arcs that each child keeps: one without an arc in use, one without its rivals.

    Every matching survives in a child, since it cannot use both the arc and a rival. ``None``
    where no two arcs of the graph are rivals.
    """
    tails, heads = graph.tails, graph.rows.heads
    arcs = columns._replace(choices=0 * columns.choices).arcs(graph)
    flows = np.bincount(arcs[arcs >= 0], shares[columns.owners][arcs >= 0], len(heads))
    leaving, entering = (np.bincount(ends, flows, graph.size) for ends in (tails, heads))
    contested = np.maximum(leaving[tails], entering[heads]) > flows + FRACTIONAL
    candidates = np.flatnonzero(contested & (flows > FRACTIONAL))
    if not len(candidates):  # only rounding keeps this node open, so any rivals will do
        is_first = np.diff(tails.astype(np.int64) << 32 | heads, prepend=-1) != 0
        out, into = (np.bincount(ends[is_first], minlength=graph.size) for ends in (tails, heads))
        candidates = np.flatnonzero(is_first & (np.maximum(out[tails], into[heads]) > 1))
    if not len(candidates):
        return None
    arc = candidates[np.argmax(flows[candidates])]
    same_tail, same_head = tails == tails[arc], heads == heads[arc]
    return ~(same_tail & same_head), same_tail == same_head


def sides(columns: Columns, pairs: Integers, size: int) -> tuple[Flags, Flags]:
    """The columns allowed and the vertices required, with each pair apart and then together.

    Both results have two columns for each pair. A pair of one vertex twice stands for that vertex.
    """
    chosen, places = np.unique(pairs, return_inverse=True)
    place = np.full(size, len(chosen))
    place[chosen] = np.arange(len(chosen))
    visits = np.zeros((columns.size, len(chosen) + 1), np.bool_)
    visits[columns.owners, place[columns.vertices]] = True
    one, other = (visits[:, places.reshape(-1, 2)[:, end]] for end in (0, 1))
    allowed = np.stack([~(one & other), one == other], axis=2).reshape(columns.size, -1)
    required = np.zeros((size, 2 * len(pairs)), np.bool_)
    required[pairs, 1 + 2 * np.arange(len(pairs))[:, None]] = True
    return allowed, required


def _pairs(columns: Columns) -> tuple[Integers, Integers]:
    """Every pair of vertices in a column, a vertex with itself too, as a key, and that column."""
    owners, vertices = columns.owners, columns.vertices.astype(np.int64)
    keys, holders = [vertices << 32 | vertices], [owners]
    for distance in range(1, int(np.diff(columns.offsets).max(initial=0))):
        inside = np.flatnonzero(owners[distance:] == owners[:-distance])
        one, other = vertices[inside], vertices[inside + distance]
        keys.append(np.minimum(one, other) << 32 | np.maximum(one, other))
        holders.append(owners[inside])
    return np.concatenate(keys), np.concatenate(holders)


def fractional_pairs(
    columns: Columns, shares: Floats, required: Flags, noise: float
) -> tuple[Integers, Floats]:
    """Pairs that are together only in part, and how much; one for each set of columns in use."""
    used = shares > noise
    columns, shares = columns.take(used), shares[used]
    keys, holders = _pairs(columns)
    keys, pair = np.unique(keys, return_inverse=True)
    together = np.bincount(pair, shares[holders]).astype(np.float64)
    pairs = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1)
    uses = np.bincount(columns.vertices, minlength=len(required))
    # Joining a pair must change something: ban a column in use, or require a vertex anew.
    changes = np.any((uses[pairs] > np.bincount(pair)[:, None]) | ~required[pairs], axis=1)
    open_ = np.flatnonzero(changes & (together < 1 - noise))
    marks = np.bincount(pair, np.random.default_rng(0).random(columns.size)[holders])
    open_ = open_[np.unique(marks[open_], return_index=True)[1]]
    return pairs[open_], together[open_]


def clashing_pair(columns: Columns) -> Integers | None:
    """A pair that tells two overlapping columns apart, or ``None`` if no two overlap."""
    counts = np.bincount(columns.vertices)
    if counts.max(initial=0) < 2:
        return None
    shared = int(np.argmax(counts))
    two = columns.take(columns.owners[columns.vertices == shared][:2])
    one, other = np.split(two.vertices, two.offsets[1:2])
    return np.array([shared, np.setxor1d(one, other)[0]])
