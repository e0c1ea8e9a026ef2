"""The search."""

from __future__ import annotations

import highspy
import numpy as np

from organswap.models.branch_and_price.listing import list_exchanges
from organswap.models.control import Control
from organswap.models.problem import Problem
from organswap.models.result import Result, conclude


def solve(problem: Problem, control: Control, seed: int, seeding: str, threads: int) -> Result:
    """Solve over all exchanges."""
    listing = list_exchanges(problem, 3_000_000, every_donor=False, control=control)
    if listing is None or not len(listing.values):
        return conclude(problem, control, problem.matching([]), 0 if listing else np.inf)
    pool = problem.pool
    exchanges = np.split(listing.arcs, listing.offsets[1:-1])
    tails, size = pool.arcs.donors, len(pool.candidates)
    rows = [
        np.append(pool.arcs.candidates[arcs], [size + tails[arcs[0]]] * int(chain))
        for arcs, chain in zip(exchanges, listing.is_chain, strict=True)
    ]
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("time_limit", control.remaining)
    count, height = len(rows), size + len(pool.donors)
    highs.addRows(height, np.zeros(height), np.ones(height), 0, [], [], [])
    index = np.concatenate(rows).astype(np.int32)
    starts = np.cumsum([0] + [len(row) for row in rows[:-1]])
    ones = np.ones(count)
    highs.addCols(
        count, -listing.values, 0 * ones, ones, len(index), starts, index, 1.0 + 0 * index
    )
    highs.changeColsIntegrality(count, np.arange(count), np.ones(count, np.uint8))
    highs.run()
    chosen = np.flatnonzero(np.array(highs.getSolution().col_value) > 0.5)
    matching = problem.matching(exchanges[column] for column in chosen)
    bound = max(problem.value(matching), 1e-7 - highs.getInfo().mip_dual_bound)
    return conclude(problem, control, matching, bound)
