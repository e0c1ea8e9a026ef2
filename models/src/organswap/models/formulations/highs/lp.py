"""Linear programmes in HiGHS, with their duals."""

from __future__ import annotations

import math
from typing import Any

import numpy as np
from scipy import sparse

from organswap.models.stating.arrays import Floats


def without_implied_caps(rows: Any, upper: Floats, least: Floats, most: Floats) -> Floats:
    """The variables' upper bounds, less those that some row enforces anyway.

    A variable at such a bound would take part of a price as its reduced cost. Without the bounds,
    the duals of "each candidate receives at most once" hold the whole of their prices.
    """
    entries = sparse.coo_array(rows)
    has_negative_term = np.zeros(len(upper), np.bool_)
    has_negative_term[entries.row[(entries.data < 0) | (least[entries.col] < 0)]] = True
    is_capping = ~has_negative_term[entries.row] & (entries.data > 0)
    columns = entries.col[is_capping]
    caps = upper[entries.row[is_capping]] / entries.data[is_capping]
    loosened = most.copy()
    loosened[columns[caps <= most[columns]]] = math.inf
    return loosened
