"""An objective with the same best solutions, in numbers that suit HiGHS's tolerances."""

from __future__ import annotations

import math

import numpy as np

from organswap.models.stating.arrays import Flags, Floats

FEASIBILITY = 1e-6
"""HiGHS may miss a row, or a whole number, by this much."""
_MARGIN = 4 * FEASIBILITY
"""HiGHS may miss a solution that is better by this much, in the units that it is given."""
_COST_BITS = 34
"""Costs stay below two to this power, where the margin is already beyond their last digit."""


class MipObjective:
    """``costs`` stand in for ``values``, and ``bound`` turns a bound on one into one on the other.

    Values such as ``10^9 + 3`` are ``unit * count + rest``. If all rests together weigh less than
    one unit, a far smaller unit ranks the solutions in the same order, and the last digits
    are no longer lost in the solver's arithmetic. ``reach`` is the largest size of each variable.
    """

    def __init__(
        self,
        values: Floats,
        integer: Flags,
        reach: Floats,
        tolerance: float,
    ) -> None:
        discrete = not values[~integer].any()
        self.whole = discrete and not (values % 1).any()
        self._unit = self._small_unit = self._rests = 0.0
        if discrete and np.isfinite(reach[values != 0]).all():
            values = self._shrunk(values, np.where(values != 0, reach, 0))
        needed = 0 if self.whole else math.ceil(math.log2(2 * _MARGIN / tolerance))
        self._scale = 2.0 ** min(needed, _COST_BITS - math.frexp(np.abs(values).max())[1])
        self.costs = self._scale * values

    def _shrunk(self, values: Floats, reach: Floats) -> Floats:
        sizes = np.abs(values)
        if sizes.max() < 1e5:
            return values
        smallest = sizes[sizes > 1e-3 * sizes.max()].min()
        for parts in range(1, 65):
            unit = float(round(smallest / parts))
            counts = np.round(values / unit)
            rests = values - unit * counts
            total = float(np.abs(rests) @ reach)
            if (small_unit := math.ceil(2 * total) + 2) < unit / 4:
                self._unit = unit
                self._small_unit = small_unit
                self._rests = total
                return small_unit * counts + rests
        return values

    def bound(self, claimed: float) -> float:
        """A bound on the values, given HiGHS's bound on the costs."""
        bound = (claimed + _MARGIN) / self._scale
        if not math.isfinite(bound):
            return bound
        if self.whole:
            bound = math.floor(bound + min(0.5, 1e-9 * abs(bound)))
        if not self._unit:
            return bound
        count = math.floor((bound + self._rests + 1) / self._small_unit)
        rest = min(self._rests, max(bound - count * self._small_unit, -self._rests))
        return count * self._unit + rest
