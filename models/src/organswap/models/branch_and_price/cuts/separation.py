"""Finds cuts that a fractional solution breaks."""

from __future__ import annotations

from itertools import islice

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.cuts import odd_sets
from organswap.models.branch_and_price.master.columns import Columns
from organswap.models.branch_and_price.master.rows import Master


def violated_cuts(
    master: Master, columns: Columns, shares: Floats, duals: Floats
) -> list[Integers]:
    """Sets of vertices whose cuts the shares break."""
    return list(islice(odd_sets.violated(master, columns, shares, duals), 30))
