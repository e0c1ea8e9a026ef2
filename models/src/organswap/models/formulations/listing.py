"""Every cycle and chain of a pool, as a frame or for the cycle formulation."""

from __future__ import annotations

from functools import cache
from typing import TYPE_CHECKING

import numpy as np

from organswap.models.engine import listing
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.formulations.size import (
    MAX_SIZE,
    checked_size,
    estimated_exchanges,
    too_large,
)
from organswap.models.stating.problem import Problem
from organswap.pool import Pool, Settings
from organswap.pool.pool import ALTRUIST

if TYPE_CHECKING:
    import polars as pl

FEW_ARCS = 1_000
"""A pool with fewer arcs is listed at once, with no estimate of its exchanges first."""
HOPELESS = 1_000
"""Listing is not tried if the estimate is this many times the limit, as even to fail is slow."""


def list_exchanges(
    pool: Pool,
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    objective: str = "transplants",
    success_probability: float | None = None,
    max_size: int = MAX_SIZE,
) -> pl.DataFrame:
    """Every cycle and chain within the caps, with each choice of donors. No model is built.

    Args:
        pool: The pool.
        max_cycle: Most pairs in a cycle, or ``None`` for no cap.
        max_chain: Most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        objective: What gives each exchange its ``value``, as in ``clear``.
        success_probability: One probability for all arcs, in place of the pool's own.
        max_size: The most exchanges to list.

    Returns:
        A polars frame with a row for each exchange: ``exchange``, which is its index in
        ``cycle_model``; ``kind``; the lists ``donors`` and ``candidates``, as an ``Exchange`` has
        them; ``transplants``; and ``value``.

    Raises:
        InputError: If an argument is wrong.
        ModelTooLargeError: If there are more than ``max_size`` exchanges.
    """
    import polars as pl

    problem = Problem(pool, Settings(max_cycle, max_chain, objective, "cycle", success_probability))
    listed = listed_within(problem, Control(), every_donor=True, limit=checked_size(max_size))
    assert listed is not None  # there is no time limit
    starts = listed.offsets[:-1]
    lengths = np.diff(listed.offsets)
    exchange = np.repeat(np.arange(len(lengths)), lengths)
    heads = pool.arcs.candidates[listed.arcs]
    donors = problem.network.donors_of(listed.arcs)
    is_chain = pool.paired_with[donors[starts]] == ALTRUIST

    # As in a matching, a cycle starts at its first candidate in the pool's order.
    first = np.where(is_chain, starts, np.lexsort((heads, exchange))[starts])
    turned = (np.arange(len(exchange)) - 2 * starts[exchange] + first[exchange]) % lengths[exchange]
    order = starts[exchange] + turned
    steps = pl.DataFrame(
        {
            "exchange": exchange,
            "donors": pl.Series(pool.donors.ids, dtype=pl.String).gather(donors[order]),
            "candidates": pl.Series(pool.candidates.ids, dtype=pl.String).gather(heads[order]),
        }
    )
    return (
        steps.group_by("exchange", maintain_order=True)
        .all()
        .select(
            "exchange",
            pl.Series("kind", ["cycle", "chain"]).gather(is_chain.astype(np.int64)),
            "donors",
            "candidates",
            pl.Series("transplants", lengths),
            pl.Series("value", listed.values),
        )
    )


def listed_within(
    problem: Problem, control: Control, *, every_donor: bool, limit: int
) -> listing.Listing | None:
    """All the exchanges, unless there are over ``limit``. ``None`` if time runs out first."""
    estimate = cache(lambda: estimated_exchanges(Graph.of(problem, every_donor)))
    if len(problem.pool.arcs) < FEW_ARCS or estimate() < HOPELESS * limit:
        listed = listing.list_exchanges(problem, limit, every_donor=every_donor, control=control)
        if listed is not None or control.stopped:
            return listed
    raise too_large("cycle", estimate(), "variables", limit)
