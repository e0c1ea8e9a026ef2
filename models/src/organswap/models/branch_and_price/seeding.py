"""First columns from random walks, as in Dickerson and Sandholm.

A walk leaves a random start, steps to new vertices, and yields a cycle as soon as an arc leads
back. The paper draws starts in inverse proportion to their out-degree, since those are the
hardest to match; the earlier algorithm of Abraham, Blum and Sandholm draws them uniformly.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.bits import draw, random_state
from organswap.models.branch_and_price.columns import Columns, Shelf, first_arc, no_columns, shelve
from organswap.models.branch_and_price.paths import at
from organswap.models.graph import Graph, Rows
from organswap.pool.compiled import kernel

WALKS_A_CANDIDATE = 20
LONGEST_WALK = 8


def start_chances(graph: Graph, seeding: str) -> Floats:
    """How likely each candidate is to start a walk. One whose donors fit nobody never does."""
    degrees = np.diff(graph.rows.offsets[: graph.candidates + 1])
    chances = (degrees > 0) / (np.maximum(degrees, 1) if seeding == "inverse-degree" else 1)
    return np.asarray(chances / (chances.sum() or 1.0))


def seed_columns(graph: Graph, seeding: str, rng: np.random.Generator) -> Columns:
    """The distinct cycles that the walks find."""
    if seeding == "none" or not (chances := start_chances(graph, seeding)).any():
        return no_columns()
    starts = rng.choice(graph.candidates, WALKS_A_CANDIDATE * graph.candidates, p=chances)
    cap = min(graph.max_cycle, LONGEST_WALK)
    shelf = Shelf.for_columns(len(starts), cap)
    _walk(graph.rows, starts, cap, random_state(rng), shelf)
    return shelf.columns().distinct()


@kernel
def _walk(rows: Rows, starts: Integers, cap: int, state: NDArray[np.uint64], shelf: Shelf) -> None:
    offsets, heads, weights, chances = rows
    path, choices = np.zeros(cap, np.int32), np.zeros(cap, np.int32)
    for start in starts:
        path[0], tail, weight, chance = start, start, 0.0, 1.0
        for length in range(2, cap + 1):
            degree = offsets[tail + 1] - offsets[tail]
            if not degree:
                break
            head = np.int64(heads[offsets[tail] + draw(state, degree)])
            is_new = True
            for step in range(length - 1):
                is_new &= path[step] != head
            if not is_new:
                break
            arc = first_arc(offsets, heads, tail, head)
            weight, chance = weight + at(weights, arc), chance * at(chances, arc)
            path[length - 1] = tail = head
            arc = first_arc(offsets, heads, tail, start)
            if arc < offsets[tail + 1] and heads[arc] == start:
                value = (weight + at(weights, arc)) * chance * at(chances, arc)
                shelve(shelf, path, choices, length, value)
                break
