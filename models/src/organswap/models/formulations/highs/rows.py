"""The same constraints in numbers that suit HiGHS, and a check of what it calls a solution."""

from __future__ import annotations

from typing import Any

import numpy as np
from scipy import sparse

from organswap.models.formulations.highs.objective import FEASIBILITY
from organswap.models.stating.arrays import Flags, Floats, Integers

_ROW_BITS = 10
"""A row's largest coefficient is brought between 1 and two to this power."""
_MARGIN = 10 * FEASIBILITY
"""A row that was shrunk is widened by this, so that HiGHS errs towards solutions to be checked."""


class MipRows:
    """``columns``, ``lower`` and ``upper`` are the rows, each multiplied by a power of two.

    Given coefficients such as 10^14, HiGHS can refuse a sound solution, or crash. It also takes
    0.9999995 for 1, so a row with large ones may no longer hold once its solution is rounded.
    """

    def __init__(self, rows: Any, lower: Floats, upper: Floats, integer: Flags) -> None:
        self._rows = sparse.csr_array(rows)
        self._limits = (lower, upper)
        self._sizes = abs(self._rows)
        largest = self._sizes.max(axis=1).toarray() if len(lower) else np.zeros(0)
        bits = np.frexp(largest)[1]
        self.scales = scales = np.ldexp(1.0, np.minimum(np.clip(bits, 1, _ROW_BITS) - bits, 1000))
        self.columns = sparse.csc_array(sparse.diags_array(scales) @ self._rows)
        is_discrete = self._sizes @ ~integer == 0
        margins = np.where(is_discrete & (scales < 1), _MARGIN, 0.0)
        self.lower = scales * lower - margins
        self.upper = scales * upper + margins
        self._slack = np.where(is_discrete, FEASIBILITY * np.minimum(largest, 1), np.inf)

    def violated(self, x: Floats) -> Integers | None:
        """The variables of a row that ``x`` violates, of the rows that have only integer ones."""
        lower, upper = self._limits
        activity = self._rows @ x
        slack = self._slack + 1e-15 * (self._sizes @ np.abs(x))
        for row in np.flatnonzero((activity < lower - slack) | (activity > upper + slack)):
            start, stop = self._rows.indptr[row : row + 2]
            return np.asarray(self._rows.indices[start:stop], dtype=np.int64)
        return None
