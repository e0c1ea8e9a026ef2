"""First columns from random walks, as in Dickerson and Sandholm.

A walk leaves a random start, steps to new vertices, and yields a cycle as soon as an arc leads
back. The paper draws starts in inverse proportion to their out-degree, since those are the
hardest to match; the earlier algorithm of Abraham, Blum and Sandholm draws them uniformly.
"""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.pricing.buffer import first_arcs
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated

WALKS_A_CANDIDATE = 20
"""How many walks are made."""
LONGEST_WALK = 8
"""In vertices, whatever the cap on cycles."""


def start_chances(graph: Graph, seeding: str) -> Floats:
    """How likely each candidate is to start a walk. One whose donors fit nobody never does."""
    degrees = np.diff(graph.rows.offsets[: graph.candidates + 1])
    chances = (degrees > 0) / (np.maximum(degrees, 1) if seeding == "inverse-degree" else 1)
    return np.asarray(chances / (chances.sum() or 1.0))


def seed_cycles(graph: Graph, seeding: str, rng: np.random.Generator) -> Exchanges:
    """The cycles that the walks find; perhaps some twice."""
    if seeding == "none" or not (chances := start_chances(graph, seeding)).any():
        return NO_EXCHANGES
    offsets, heads, cycles = graph.rows.offsets, graph.rows.heads, []
    starts = rng.choice(graph.candidates, WALKS_A_CANDIDATE * graph.candidates, p=chances)
    paths = starts[:, None].astype(np.int32)
    arcs = np.zeros_like(paths)
    for length in range(2, min(graph.max_cycle, LONGEST_WALK) + 1):
        degrees = np.diff(offsets)[paths[:, -1]]
        paths, arcs, degrees = (each[degrees > 0] for each in (paths, arcs, degrees))
        steps = (offsets[paths[:, -1]] + rng.integers(degrees)).astype(np.int32)
        is_new = np.all(paths != heads[steps, None], axis=1)
        paths, arcs = (
            np.column_stack([paths, heads[steps]])[is_new],
            np.column_stack([arcs, steps])[is_new],
        )
        last, back = paths[:, -1].copy(), paths[:, 0].copy()
        first_arcs(offsets, heads, last, back)
        closes = (back < offsets[last + 1]) & (heads.take(back, mode="clip") == paths[:, 0])
        arcs[:, 0] = back
        ends = length * np.arange(closes.sum() + 1)
        cycles.append(Exchanges(ends, paths[closes].ravel(), graph.positions[arcs[closes].ravel()]))
        paths, arcs = paths[~closes], arcs[~closes]
    return concatenated(cycles)
