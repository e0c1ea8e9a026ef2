"""The master problem: an objective, and rows for vertices, side constraints, counts and cuts."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.master.columns import (
    Columns,
    Side,
    joined,
    raise_duals,
)
from organswap.models.engine.branch_and_price.tuning.master import PenaltyParams
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import Exchanges, offsets_of, spans
from organswap.models.stating.limits import Limit
from organswap.models.stating.precision import ROUNDOFF
from organswap.models.stating.scores import PARTS, Score, shape_table


class Sum(NamedTuple):
    """A row that sums a score over the matching.

    Attributes:
        score: What each exchange adds.
        scale: A power of two by which the row is multiplied, to bring its entries near 1.
        name: The number of a side constraint, or the kind and length of the exchanges counted.
        earlier_duals: For the optimum of an earlier aim, that search's duals by vertex. A good
            column's entry is about their sum over its vertices.
    """

    score: Score
    scale: float
    name: int | tuple[int, int]
    earlier_duals: Floats | None = None


def row_scale(score: Score) -> float:
    """The power of two that brings a score's terms to at most 1."""
    return math.ldexp(1.0, -math.ceil(math.log2(score.precision.largest)))


class DualBound(NamedTuple):
    """Duals under which no column has a positive reduced cost, and the bound that they give."""

    duals: Floats
    bound: float


@dataclass(frozen=True, eq=False)
class Master:
    """Maximise the objective over fractional matchings, with each row from ``lower`` to ``upper``.

    The rows are the vertices, then ``sums``, then ``cuts``. A vertex is used at most once, and at
    least once if it is *required*. The cut of a set of vertices counts every second vertex that an
    exchange has in the set. A positive dual prices a row's upper end, and a negative one its lower.

    Attributes:
        unit: About what one transplant is worth.
        penalty: So that a restricted master always has a solution, a required vertex or a sum may
            miss its limit at this cost, which thus caps its dual.
        dual_shifts: For heuristics only, by sum: where negative, the most that its dual may be.
        longest_column: The most vertices in a column, where long chains are not columns.
    """

    objective: Score
    lower: Floats
    upper: Floats
    sums: tuple[Sum, ...] = ()
    cuts: tuple[Integers, ...] = ()
    unit: float = 1.0
    penalty: float = 1.0
    penalty_params: PenaltyParams = field(default_factory=PenaltyParams)
    dual_shifts: Floats | None = None
    longest_column: float = math.inf

    @classmethod
    def of(
        cls, objective: Score, limits: Sequence[Limit] = (), params: PenaltyParams | None = None
    ) -> Master:
        """The master with these side constraints."""
        lower = np.full(objective.network.size, -np.inf)
        upper = np.ones(objective.network.size)
        master = cls(objective, lower, upper, penalty_params=params or PenaltyParams())
        for number, limit in enumerate(limits):
            scale = row_scale(limit.score)
            earlier_duals = None if limit.duals is None else scale * limit.duals
            row = Sum(limit.score, scale, number, earlier_duals)
            master = master._with_sum(row, limit.lower, limit.upper)
        return master.in_units(objective.typical)

    def in_units(self, unit: float) -> Master:
        """The master in which a transplant is taken to be worth about so much."""
        return replace(self, unit=unit, penalty=self.penalty_params.first * unit)

    def with_higher_penalty(self, duals: Floats) -> Master | None:
        """The master with a higher penalty, if that holds back these duals and may yet rise."""
        params = self.penalty_params
        of_required = -duals[: self.vertices][self.required]
        of_sums = np.abs(duals[self.vertices : self.first_cut])
        is_held_back = np.any(np.append(of_required, of_sums) > 0.99 * self.penalty)
        # A row may have to outweigh an arc's penalty, which can be far above a typical transplant.
        last = params.last * max(self.unit, self.objective.precision.largest)
        if not is_held_back or self.penalty >= last:
            return None
        return replace(self, penalty=params.growth * self.penalty)

    def _with_sum(self, row: Sum, lower: float, upper: float) -> Master:
        return replace(
            self,
            sums=(*self.sums, row),
            lower=np.insert(self.lower, self.first_cut, row.scale * lower),
            upper=np.insert(self.upper, self.first_cut, row.scale * upper),
        )

    @property
    def vertices(self) -> int:
        """The number of vertices."""
        return self.objective.network.size

    @property
    def first_cut(self) -> int:
        """The row of the first cut."""
        return self.vertices + len(self.sums)

    @property
    def size(self) -> int:
        """The number of rows."""
        return len(self.lower)

    @property
    def required(self) -> Flags:
        """The vertices that must be used."""
        return self.lower[: self.vertices] > 0

    @cached_property
    def dual_range(self) -> tuple[Floats, Floats]:
        """The least and the most that each dual may be."""
        most = np.full(self.size, np.inf)
        sums = slice(self.vertices, self.first_cut)
        most[sums] = np.where(np.isfinite(self.upper[sums]), self.penalty, 0.0)
        least = np.where(np.isfinite(self.lower), -self.penalty, 0.0)
        if self.dual_shifts is not None:
            least[sums] += self.dual_shifts
            most[sums] += self.dual_shifts
        return least, most

    @property
    def tells_orders_apart(self) -> bool:
        """Whether the rows can tell apart two exchanges among the same vertices."""
        return any(row.score.tells_orders_apart for row in self.sums)

    @property
    def has_constraints(self) -> bool:
        """Whether there are sums that heuristics are not guided to keep."""
        return bool(self.sums) if self.dual_shifts is None else not self.dual_shifts.all()

    def requiring(self, vertices: Flags | Integers) -> Master:
        """The master in which these vertices are required too."""
        lower = self.lower.copy()
        lower[: self.vertices][vertices] = 1.0
        return replace(self, lower=lower)

    def counting(self, kind: int, length: int, fewest: float, most: float) -> Master:
        """The master with limits on the number of cycles, or chains, of one length."""
        names = [row.name for row in self.sums]
        if (kind, length) not in names:
            shapes = shape_table(self.objective.network)
            shapes[kind, length] = 1.0
            score = Score(self.objective.network, shapes=shapes)
            return self._with_sum(Sum(score, 1.0, (kind, length)), fewest, most)
        row = self.vertices + names.index((kind, length))
        lower = self.lower.copy()
        upper = self.upper.copy()
        lower[row] = max(lower[row], fewest)
        upper[row] = min(upper[row], most)
        return replace(self, lower=lower, upper=upper)

    def with_cuts(self, cuts: Sequence[Integers]) -> Master:
        """The master with the cuts of these sets, in place of its own."""
        return replace(
            self,
            cuts=tuple(cuts),
            lower=np.append(self.lower[: self.first_cut], np.full(len(cuts), -np.inf)),
            upper=np.append(self.upper[: self.first_cut], [len(cut) // 2 for cut in cuts]),
        )

    def after(self, fixed: Columns) -> Master:
        """What is left of the rows once some disjoint columns are taken."""
        activities = fixed.activities(np.ones(fixed.size), self.size)
        activities[: self.vertices] = 0.0  # the caller drops the columns through these vertices
        lower = self.lower.copy()
        lower[fixed.vertices] = -np.inf
        return replace(self, lower=lower - activities, upper=self.upper - activities)

    @cached_property
    def cuts_by_vertex(self) -> tuple[Integers, Integers]:
        """Offsets by vertex, into the numbers of the cuts that hold it."""
        members = np.concatenate([np.zeros(0, np.int64), *self.cuts])
        numbers = np.repeat(np.arange(len(self.cuts)), [len(cut) for cut in self.cuts])
        offsets = offsets_of([np.bincount(members, minlength=self.vertices)])
        return offsets, numbers[np.argsort(members, kind="stable")]

    def columns(self, exchanges: Exchanges) -> Columns:
        """Exchanges as columns."""
        return Columns(exchanges, self.objective.of(exchanges), self.side(exchanges))

    def side(self, exchanges: Exchanges) -> Side:
        """The exchanges' entries in the sums and the cuts."""
        parts: list[tuple[Any, ...]] = []
        for number, row in enumerate(self.sums, self.vertices):
            entries = row.score.of(exchanges)
            owners = np.flatnonzero(entries)
            parts.append((owners, np.full(len(owners), number), row.scale * entries[owners]))
        if self.cuts:
            parts.append(self._cut_entries(exchanges))
        if not parts:
            return Side.empty(exchanges.size)
        return Side.of(exchanges.size, *map(np.concatenate, zip(*parts, strict=True)))

    def _cut_entries(self, exchanges: Exchanges) -> tuple[Integers, Integers, Floats]:
        """The column, the row and the value of each entry: half the vertices in the cut's set."""
        offsets, cut_numbers = self.cuts_by_vertex
        offsets, places = spans(offsets, exchanges.vertices.astype(np.int64))
        keys = np.repeat(exchanges.owners, np.diff(offsets)) << 32 | cut_numbers[places]
        keys, visits = np.unique(keys, return_counts=True)
        keys = keys[visits > 1]
        entries = visits[visits > 1] // 2
        return keys >> 32, self.first_cut + (keys & 0xFFFFFFFF), entries.astype(np.float64)

    def distinct(self, columns: Columns) -> Columns:
        """The columns that no other dominates."""
        return columns.take(columns.undominated(self.tells_orders_apart))

    def new_columns(self, known: Columns, found: Columns) -> Columns:
        """Those found that no known column, and no other of them, dominates."""
        kept = joined([known, found]).undominated(self.tells_orders_apart)
        return found.take(kept[kept >= known.size] - known.size)

    def bound(self, duals: Floats) -> float:
        """The dual objective, rounded up."""
        priced = np.flatnonzero(duals)
        ends = np.where(duals[priced] > 0, self.upper[priced], self.lower[priced])
        terms = duals[priced] * ends
        return math.fsum(terms.tolist()) + 16 * ROUNDOFF * float(np.abs(terms).sum())

    def made_feasible(self, columns: Columns, duals: Floats) -> tuple[DualBound, Floats]:
        """Raise the duals until no column has a positive reduced cost, rounding errors and all.

        Also returns an upper bound on each column's reduced cost under the raised duals.
        """
        duals = duals.copy()
        raise_duals(columns.matrix, duals, columns.values)

        # A reduced cost errs by at most a share of the sizes of its terms. Each vertex answers for
        # its own dual, for the sums' duals, and for the cuts that hold it.
        rounding = self.rounding(int(columns.exchanges.lengths.max(initial=0)))
        sizes = np.abs(duals[: self.vertices]) + self.objective.precision.cancelling
        sizes += PARTS * np.abs(duals[self.vertices : self.first_cut]).sum()
        if self.cuts:
            offsets, numbers = self.cuts_by_vertex
            holders = np.repeat(np.arange(self.vertices), np.diff(offsets))
            charges = np.bincount(holders, duals[self.first_cut + numbers], self.vertices)
            sizes += charges * (1 + np.diff(offsets) / 8)
        costs = columns.reduced_costs(duals) * (1 - rounding)
        is_used = np.bincount(columns.vertices, minlength=self.vertices) > 0
        duals[: self.vertices] += 2 * rounding * sizes * is_used
        return DualBound(duals, self.bound(duals)), costs

    def rounding(self, length: int) -> float:
        """The share of each term that covers the rounding in a reduced cost, and a checker's too.

        ``length`` is the most vertices in a column.
        """
        return 4 * (min(length, self.longest_column) + len(self.sums) + 8) * ROUNDOFF
