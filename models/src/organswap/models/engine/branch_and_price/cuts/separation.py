"""Finds cuts that a fractional solution breaks."""

from __future__ import annotations

from itertools import islice

from organswap.models.engine.branch_and_price.cuts import odd_sets, subset_rows
from organswap.models.engine.branch_and_price.master.columns import Columns
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.stating.arrays import Floats, Integers

MOST_LARGE, MOST_SMALL = 20, 100
"""Sets that one round adds."""
SWAPS = 0.4
"""Large sets are sought if swaps hold more than this part of the fractional shares."""


def violated_cuts(
    master: Master, columns: Columns, shares: Floats, duals: Floats
) -> list[Integers]:
    """Sets of vertices whose cuts some exact shares break: large ones, and else small ones."""
    is_split = (shares > 0) & (shares < 1)
    swaps = shares[is_split & (columns.exchanges.lengths == 2)].sum()
    large = []
    if swaps > SWAPS * shares[is_split].sum():
        large = list(islice(odd_sets.violated(master, columns, shares, duals), MOST_LARGE))
    return large or subset_rows.violated(master.vertices, columns, shares, MOST_SMALL)
