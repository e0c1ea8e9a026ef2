"""First columns from random walks, as in Dickerson and Sandholm, "Liver and multi-organ exchange".

A walk leaves a random start, steps to new vertices, and yields a cycle as soon as an arc leads
back. The paper draws starts in inverse proportion to their out-degree, since those are the
hardest to match; the earlier algorithm of Abraham, Blum and Sandholm (2007) draws them uniformly.
"""

from __future__ import annotations

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.pricing.buffer import first_arcs
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges, concatenated


def start_chances(graph: Graph, seeding: str) -> Floats:
    """How likely each candidate is to start a walk. One whose donors fit nobody never does."""
    degrees = np.diff(graph.rows.offsets[: graph.candidates + 1])
    chances = (degrees > 0) / (np.maximum(degrees, 1) if seeding == "inverse-degree" else 1)
    return np.asarray(chances / (chances.sum() or 1.0))


def seed_cycles(graph: Graph, context: Context) -> Exchanges:
    """The cycles that the walks find; perhaps some twice."""
    _, tuning, rng = context
    if tuning.seeding == "none":
        return NO_EXCHANGES
    chances = start_chances(graph, tuning.seeding)
    if not chances.any():
        return NO_EXCHANGES
    offsets = graph.rows.offsets
    heads = graph.rows.heads
    degrees = np.diff(offsets)
    walks = tuning.random_walks.walks_per_candidate * graph.candidates

    # Each row is a walk that is still open: its vertices, and the arc into each of them.
    paths = rng.choice(graph.candidates, walks, p=chances)[:, None].astype(np.int32)
    arcs = np.zeros_like(paths)
    cycles = []
    for length in range(2, min(graph.max_cycle, tuning.random_walks.longest) + 1):
        can_go_on = degrees[paths[:, -1]] > 0
        paths = paths[can_go_on]
        arcs = arcs[can_go_on]
        steps = (offsets[paths[:, -1]] + rng.integers(degrees[paths[:, -1]])).astype(np.int32)
        is_new = np.all(paths != heads[steps, None], axis=1)
        paths = np.column_stack([paths, heads[steps]])[is_new]
        arcs = np.column_stack([arcs, steps])[is_new]

        last = paths[:, -1].copy()
        back = paths[:, 0].copy()
        first_arcs(offsets, heads, last, back)
        closes = (back < offsets[last + 1]) & (heads.take(back, mode="clip") == paths[:, 0])
        arcs[:, 0] = back
        ends = length * np.arange(closes.sum() + 1)
        cycles.append(Exchanges(ends, paths[closes].ravel(), graph.positions[arcs[closes].ravel()]))
        paths = paths[~closes]
        arcs = arcs[~closes]
    return concatenated(cycles)
