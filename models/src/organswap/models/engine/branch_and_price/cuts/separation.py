"""Finds cuts that a fractional solution breaks."""

from __future__ import annotations

from itertools import islice

from organswap.models.engine.branch_and_price.cuts import odd_sets, subset_rows
from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.tuning.cuts import CutParams
from organswap.models.stating.arrays import Floats, Integers


def violated_cuts(
    master: Master, columns: Columns, primals: Floats, duals: Floats, params: CutParams
) -> list[Integers]:
    """Sets of vertices whose cuts an exact solution violates: large ones, and else small ones."""
    is_fractional = (primals > 0) & (primals < 1)
    in_swaps = primals[is_fractional & (columns.exchanges.lengths == 2)].sum()
    if in_swaps > params.swap_share * primals[is_fractional].sum():
        found = odd_sets.violated(master, columns, primals, duals, params)
        if large := list(islice(found, params.most_odd_sets)):
            return large
    return subset_rows.violated(master.vertices, columns, primals, params.most_subset_rows, params)
