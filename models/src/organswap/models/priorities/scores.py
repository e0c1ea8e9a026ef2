"""The value of an exchange under any priority, or any weighted sum of priorities.

A set of exchanges is an array with one row each: the exchange's arcs in the graph, in order,
padded with ``NO_ARC``. A cycle starts with the arc out of its lowest vertex.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.graph import Graph
from organswap.models.precision import Precision, Summands
from organswap.models.priorities.kernels import count_all_back_arcs
from organswap.models.problem import Problem
from organswap.pool import Matching, Pool, Settings

Exchanges = NDArray[np.int32]

NO_ARC = -1
CYCLE, CHAIN = 0, 1
MOST_BACK_ARCS = 3
MOST_STEPS = 500_000_000


@dataclass(frozen=True, eq=False)
class Score(Precision):
    """What an exchange earns: the sum of three parts, each one number or an array.

    ``sure`` is earned on each arc. ``risky`` is earned on each arc if the exchange gets that far.
    ``shapes[kind, transplants, back-arcs]`` is earned once.
    """

    sure: Floats | float = 0.0
    risky: Floats | float = 0.0
    shapes: Floats | float = 0.0
    most_steps: int = 1
    """The most arcs in a matching. It matters only where sums could outgrow a float's digits."""

    def plus(self, factor: float, other: Score) -> Score:
        """This score and a multiple of another."""
        return Score(
            self.sure + factor * other.sure,
            self.risky + factor * other.risky,
            self.shapes + factor * other.shapes,
        )

    @property
    def summands(self) -> Summands:
        """The three parts. Only the risky one is discounted."""
        parts = (self.sure, self.risky, self.shapes)
        return Summands(parts, self.most_steps, bool(np.any(self.risky)))


class Network:
    """A pool's graph with every donor's arcs, on which exchanges are scored."""

    def __init__(self, pool: Pool, settings: Settings) -> None:
        self.problem = problem = Problem(pool, replace(settings, objective="expected"))
        self.graph = Graph.of(problem, every_donor=True)
        self.tails, self.heads = self.graph.tails, self.graph.rows.heads
        self.width = max(problem.max_cycle, problem.max_chain)
        self.can_fail = problem.chances is not None
        self.chances = self.along_arcs(problem.chances)

    @property
    def is_searchable(self) -> bool:
        """Whether a search from one vertex, which nothing can stop, is over in about a second."""
        return self.width * len(self.heads) <= MOST_STEPS

    def along_arcs(self, column: NDArray[np.floating] | Flags | None) -> Floats | float:
        """A column of the pool's arcs in the graph's order; 1 for a column that is absent."""
        return 1.0 if column is None else column[self.graph.positions].astype(np.float64)

    @cached_property
    def linked(self) -> Flags:
        """Whether some donor of a vertex can give to a candidate."""
        linked = np.zeros((self.graph.size, self.graph.candidates), dtype=np.bool_)
        linked[self.tails, self.heads] = True
        return linked

    def shape_table(self) -> Floats:
        """Zeros, to be filled as a score's ``shapes``."""
        return np.zeros((2, self.width + 1, MOST_BACK_ARCS + 1))

    def no_exchanges(self) -> Exchanges:
        """The empty matching."""
        return np.zeros((0, self.width), dtype=np.int32)

    def vertices(self, exchanges: Exchanges) -> NDArray[np.int32]:
        """Each exchange's altruist, then its candidates; -1 where there is none."""
        first = self.tails[exchanges[:, :1]]
        return np.hstack(
            (
                np.where(first >= self.graph.candidates, first, -1),
                np.where(exchanges != NO_ARC, self.heads[exchanges], -1),
            )
        )

    def forms(self, exchanges: Exchanges) -> Integers:
        """Each exchange's kind and length as one number, below ``2 * (width + 1)``."""
        is_chain = self.tails[exchanges[:, 0]] >= self.graph.candidates
        return np.asarray(is_chain * (self.width + 1) + (exchanges != NO_ARC).sum(axis=1))

    def values(self, score: Score, exchanges: Exchanges) -> Floats:
        """What each exchange earns."""

        def steps(part: Floats | float, padding: float = 0.0) -> Floats:
            terms = part[exchanges] if isinstance(part, np.ndarray) else part
            return np.where(exchanges != NO_ARC, terms, padding)

        kinds, lengths = np.divmod(self.forms(exchanges), self.width + 1)
        values: Floats = steps(score.sure).sum(axis=1)
        if np.ndim(score.risky) or score.risky:
            reached = np.cumprod(steps(self.chances, 1.0), axis=1)
            reached = np.where(kinds[:, None] == CHAIN, reached, reached[:, -1:])
            values += (reached * steps(score.risky)).sum(axis=1)
        if isinstance(score.shapes, np.ndarray):
            back_arcs = self._back_arcs(exchanges, lengths + (kinds == CHAIN) == 3)
            values += score.shapes[kinds, lengths, back_arcs]
        return values

    def _back_arcs(self, exchanges: Exchanges, three_way: Flags) -> Integers:
        counts = np.zeros(len(exchanges), dtype=np.int64)
        first, second = exchanges[three_way, 0], exchanges[three_way, 1]
        corners = np.column_stack((self.tails[first], self.heads[first], self.heads[second]))
        counts[three_way] = count_all_back_arcs(self.linked, corners)
        return counts

    def total(self, score: Score, exchanges: Exchanges) -> float:
        """What a matching earns."""
        return math.fsum(self.values(score, exchanges))

    def ceiling(self, score: Score) -> float:
        """A bound that takes no search: each candidate earns the most that an arc into them can."""
        best = np.zeros(self.graph.candidates)
        on_arc = (
            score.sure + np.maximum(score.risky, 0) * self.chances + max(np.max(score.shapes), 0)
        )
        np.maximum.at(best, self.heads, on_arc)
        return math.fsum(best)

    def matching(self, exchanges: Exchanges) -> Matching:
        """The same exchanges by id."""
        return self.problem.matching(self.graph.positions[row[row != NO_ARC]] for row in exchanges)

    def exchanges(self, matching: Matching) -> Exchanges:
        """The exchanges of a matching."""
        in_graph = np.empty_like(self.graph.positions)
        in_graph[self.graph.positions] = np.arange(len(in_graph))
        pool = self.problem.pool
        return self.in_rows([in_graph[exchange.arcs(pool)] for exchange in matching.exchanges])

    def in_rows(self, exchanges: Sequence[ArrayLike]) -> Exchanges:
        """Exchanges from the arcs of each, where a cycle may start anywhere."""
        rows = np.full((len(exchanges), self.width), NO_ARC, dtype=np.int32)
        for row, arcs in zip(rows, map(np.asarray, exchanges), strict=True):
            tails = self.tails[arcs]
            first = np.argmin(tails) if tails[0] < self.graph.candidates else 0
            row[: len(arcs)] = np.roll(arcs, -first)
        return rows


@dataclass(frozen=True, eq=False)
class Level:
    """An earlier priority, held at ``least`` or more."""

    score: Score
    least: float


@dataclass(frozen=True, eq=False)
class Region:
    """The matchings that keep all earlier priorities at their levels.

    None of them uses a shape that ``shapes`` rules out. If ``listed`` is given, they use no other
    exchanges.
    """

    network: Network
    shapes: Flags
    levels: tuple[Level, ...] = ()
    listed: Exchanges | None = None

    @classmethod
    def whole(cls, network: Network) -> Region:
        """All matchings within the caps."""
        shapes = network.shape_table() != 0
        shapes[CYCLE, 1 : network.problem.max_cycle + 1] = True
        shapes[CHAIN, 1 : network.problem.max_chain + 1] = True
        return cls(network, shapes)

    @property
    def is_whole(self) -> bool:
        """Whether no earlier priority rules out any matching."""
        return not self.levels and np.array_equal(self.shapes, Region.whole(self.network).shapes)

    def holding(self, score: Score, value: float) -> Region:
        """Those of the matchings that earn ``value``, to within rounding, or more."""
        if (
            value == 0
            and np.max(score.shapes) <= 0
            and not np.any(score.sure) | np.any(score.risky)
        ):
            region = replace(self, shapes=self.shapes & (score.shapes == 0))
            listed = None if self.listed is None else self.listed[region.permits(self.listed)]
            return replace(region, listed=listed)
        rounding = 0.0 if score.whole else 1e-14 * (abs(value) + score.largest)
        return replace(self, levels=(*self.levels, Level(score, value - rounding)))

    def permits(self, exchanges: Exchanges) -> Flags:
        """Whether each exchange has a shape that is not ruled out."""
        return self.network.values(Score(shapes=np.where(self.shapes, 1.0, 0.0)), exchanges) > 0

    def contains(self, exchanges: Exchanges) -> bool:
        """Whether the exchanges make one of the matchings."""
        vertices = self.network.vertices(exchanges)
        return (
            np.bincount(vertices[vertices >= 0]).max(initial=0) <= 1
            and bool(self.permits(exchanges).all())
            and all(self.network.total(held.score, exchanges) >= held.least for held in self.levels)
        )
