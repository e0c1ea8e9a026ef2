"""A node whose columns are all listed, and its bound."""

from __future__ import annotations

import math
from collections.abc import Generator
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price import first_order
from organswap.models.branch_and_price.columns import Columns, joined
from organswap.models.branch_and_price.first_order import Point
from organswap.models.branch_and_price.master import Master, Work
from organswap.models.branch_and_price.pricing import EPSILON, Certificate
from organswap.models.control import Control
from organswap.pool.compiled import kernel

COLUMNS_A_ROW = 6
ATTEMPTS = 8
CLEAR = 0.03


@kernel
def _cover(offsets: Integers, vertices: NDArray[np.int32], values: Floats, duals: Floats) -> None:
    """Raise the duals until no column is worth more than its vertices."""
    for column in range(len(values)):
        gain = values[column]
        for entry in range(offsets[column], offsets[column + 1]):
            gain -= duals[vertices[entry]]
        if gain > 0:
            for entry in range(offsets[column], offsets[column + 1]):
                duals[vertices[entry]] += gain / (offsets[column + 1] - offsets[column])


@dataclass
class Listed:
    """Matchings of these columns that use every required vertex. None exceeds ``bound``.

    A required vertex's dual may fall to ``-penalty``, and any other's to 0.
    """

    columns: Columns
    required: Flags
    point: Point
    bound: float
    penalty: float
    unit: float
    is_level: bool = False
    """Whether the parent's linear optimum was too near the target to tell them apart."""

    @classmethod
    def root(
        cls,
        listed: Columns,
        known: Columns,
        certificate: Certificate,
        unit: float,
        control: Control,
    ) -> Listed:
        """A node over ``listed``, starting from a solution over the columns behind the duals.

        Where thousands of columns tie, the duals alone do not tell which of them fit together.
        """
        (duals, bound), known = certificate, known.take(~known.walks())
        start = Point.at(duals, known, unit)
        shares = first_order.improve(start, known, 0 * duals, unit, 6, control).shares
        columns, shares = joined([known, listed]), np.append(shares, np.zeros(listed.size))
        kept = columns.undominated()
        kept = kept[columns.values[kept] > 0]
        point = start._replace(shares=shares[kept])
        penalty = 10 * float(columns.values.max(initial=unit))
        return cls(columns.take(kept), np.zeros(len(duals), np.bool_), point, bound, penalty, unit)

    @property
    def least(self) -> Floats:
        """The lower limit of each dual."""
        return np.where(self.required, -self.penalty, 0.0)

    def keep(self, kept: Flags) -> None:
        """Drop the other columns."""
        self.columns = self.columns.take(kept)
        self.point = self.point._replace(shares=self.point.shares[kept])

    def core(self) -> Integers:
        """The columns in use, and those likeliest to be."""
        merit = self.columns.deficits(self.point.duals) - self.point.shares * self.unit
        most = COLUMNS_A_ROW * (1 + np.count_nonzero(np.bincount(self.columns.vertices)))
        return np.sort(np.argsort(merit, kind="stable")[:most])

    def tighten(self, target: float) -> None:
        """Take a bound from the duals, and fix what every matching worth ``target`` must obey."""
        columns, duals = self.columns, self.point.duals.copy()
        _cover(columns.offsets, columns.vertices, columns.values, duals)
        width = float(np.diff(columns.offsets).max(initial=0))
        bound = math.fsum(duals) + 4 * width * EPSILON * float(np.abs(duals).sum())
        self.bound = min(self.bound, bound)
        if bound >= target:
            self.required = self.required | (duals > bound - target)
            self.keep(columns.deficits(duals) <= bound - target)
            if np.any(self.required > np.bincount(self.columns.vertices, minlength=len(duals))):
                self.bound = -math.inf

    def _move(self, chosen: Integers, point: Point) -> None:
        shares = np.zeros(self.columns.size)
        shares[chosen] = point.shares
        self.point = point._replace(shares=shares)

    def settle(self, target: float, control: Control) -> Generator[int, None, bool]:
        """Bound by the first-order method; say whether the linear optimum is clearly above."""
        self.tighten(target)
        estimate = -math.inf
        for _ in range(ATTEMPTS):
            if self.bound < target or control.stopped:
                break
            chosen = self.core()
            core, start = self.columns.take(chosen), self.point.shares[chosen]
            start_point = self.point._replace(shares=start)
            point = first_order.improve(start_point, core, self.least, self.unit, 2, control)
            self._move(chosen, point)
            estimate = point.estimate(core)
            yield 500_000 + 400 * len(core.vertices) + 50 * len(self.columns.vertices)
            self.tighten(target)
            if estimate - target > 0.8 * (self.bound - target) >= 0:
                return True
        return estimate - target > CLEAR * self.unit

    def solve(self, target: float, scale: float, control: Control) -> Work:
        """Bound by HiGHS, which gives a vertex and exact duals."""
        master, chosen = Master(self.least, scale, control), np.zeros(0, np.int64)
        missing = self.core()
        while len(missing) and not control.stopped:
            master.add(self.columns.take(missing))
            chosen = np.append(chosen, missing)
            yield from master.solve()
            self._move(chosen, Point(master.shares, master.duals, self.point.balance))
            deficits = self.columns.deficits(master.duals)
            deficits[chosen] = 0
            missing = np.argsort(deficits, kind="stable")[: len(chosen)]
            missing = missing[deficits[missing] < -1e-12 * self.unit]
        self.tighten(target)
