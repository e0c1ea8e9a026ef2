"""Drives the depth-first search for cycles, over the few arcs that can matter.

Adding ``potentials[head] - potentials[tail]`` to each arc's gain changes no cycle's total. With
potentials that balance each vertex's best arc in against its best arc out, most arcs of a dense
graph are plainly too poor for any good cycle, and are sieved out before the search. This is the
max-balancing of Schneider and Schneider (1991), "Max-balancing weighted directed graphs and matrix
scaling", done roughly.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.pricing.buffer import Buffer, Request
from organswap.models.engine.branch_and_price.pricing.cycles import (
    Lengths,
    Risks,
    Scratch,
    SortedArcs,
    Subproblem,
    search,
)
from organswap.models.engine.branch_and_price.pricing.prices import Prices
from organswap.models.engine.branch_and_price.pricing.sieve import (
    Gains,
    Thinning,
    Thresholds,
    best_gains,
    cutoff_for,
    sieved,
)
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import grouped
from organswap.models.stating.network import along
from organswap.models.stating.scores import CYCLE


class Kept(NamedTuple):
    """The arcs that pass the sieve, by descending gain."""

    numbers: NDArray[np.int32]
    tails: NDArray[np.int32]
    heads: NDArray[np.int32]
    gains: Floats

    def by_end(self, keys: NDArray[np.int32], ends: NDArray[np.int32], size: int) -> SortedArcs:
        """The arcs grouped by their tails or by their heads, with their other ends."""
        offsets, order = grouped(keys, size)
        return SortedArcs(offsets, ends[order], self.gains[order], self.numbers[order])


class CycleSearch:
    """Cycles of two or more in one graph. A search that is stopped returns ``False``.

    Attributes:
        rounding_error: The most by which potentials have put the last search's reduced costs off.
    """

    def __init__(self, graph: Graph, context: Context) -> None:
        self.rounding_error = 0.0
        self._graph = graph
        self._control = context.control
        self._params = context.tuning.cycle_search
        self._rng = context.rng
        self._offsets = graph.rows.offsets[: graph.candidates + 1]
        self._heads = graph.rows.heads[: self._offsets[-1]]
        self._is_in_no_cycle = np.zeros(graph.candidates, np.bool_)
        # Both of these are kept by the shortest length sought.
        self._potentials: dict[int, Floats] = {}
        self._arc_values: dict[int, tuple[Floats, Floats]] = {}
        self._valued_at: Prices | None = None

    def run(
        self,
        prices: Prices,
        request: Request,
        buffer: Buffer,
        shortest: int = 2,
        degree: float = math.inf,
        unit: float = 1.0,
    ) -> bool:
        """Search from each candidate, exactly or over about ``degree`` arcs a vertex."""
        self.rounding_error = 0.0
        excess = request.excess[: self._graph.candidates]
        np.maximum(excess, request.floor, out=excess)  # the sieve hides all that gains less
        for lengths in self._runs_of_lengths(prices, shortest):
            if self._control.stopped:
                return False
            if not self._search(prices, request, buffer, lengths, degree, unit):
                return False
        return True

    def _runs_of_lengths(self, prices: Prices, shortest: int) -> Iterator[Lengths]:
        """The lengths in runs, within which one gain for each arc is a tight enough bound."""
        shapes = prices.shapes[CYCLE]
        bonuses = shapes.max(axis=1)

        def run(first: int, last: int) -> Lengths:
            bonus = float(bonuses[first : last + 1].max())
            return Lengths(first, last, shapes, prices.linked, bonus)

        longest = self._graph.max_cycle
        for length in range(shortest, min(longest, self._params.longest_apart)):
            if bonuses[length] != bonuses[length + 1] or (prices.is_risky and length < 4):
                yield run(shortest, length)
                shortest = length + 1
        if shortest <= longest and len(self._heads):
            yield run(shortest, longest)

    def _search(
        self,
        prices: Prices,
        request: Request,
        buffer: Buffer,
        lengths: Lengths,
        degree: float,
        unit: float,
    ) -> bool:
        """Balance, sieve, sort and search, for one run of lengths."""
        count = self._graph.candidates
        optimistic, values = self._values_by_arc(prices, lengths.shortest)
        gains = self._balanced(prices, values, lengths.shortest)
        best_gain = float(max(gains.best_out.max(), gains.best_in.max()))
        if best_gain == -math.inf:
            return True

        sizes = (np.abs(gains.enter) + np.abs(gains.leave))[~self._is_in_no_cycle]
        error = 2 * prices.rounding * float(sizes.max() + abs(best_gain) + abs(lengths.bonus))
        self.rounding_error = max(self.rounding_error, error)
        if request.quota:  # a list must miss nothing that rounding has pushed under the floor
            request = request._replace(floor=request.floor - lengths.longest * error)

        thresholds = _thresholds(lengths, request.floor, best_gain)
        tails, arcs = sieved(gains, thresholds, self._thinning(gains, thresholds, degree, unit))
        if not len(arcs):
            return True
        # On millions of arcs each sort takes a second or more, so the clock is read before it.
        heads = self._heads[arcs]
        arc_gains = gains.leave[tails] + along(values, arcs) + gains.enter[heads]
        if self._control.stopped:
            return False
        order = np.argsort(-arc_gains)
        kept = Kept(arcs[order], tails[order], heads[order], arc_gains[order])
        if self._control.stopped:
            return False
        out = kept.by_end(kept.tails, kept.heads, count)
        if self._control.stopped:
            return False
        into = kept.by_end(kept.heads, kept.tails, count)

        is_exact = degree == math.inf
        starts, best_by_start = self._starts(gains, kept, is_exact)
        arcs_to_come = np.maximum(lengths.shortest - np.arange(lengths.longest + 1), 1)
        risks = Risks(
            prices.risky, prices.chances, optimistic, prices.chances.max() ** arcs_to_come
        )
        problem = Subproblem(out, into, best_by_start, lengths, risks, prices.cuts)
        scratch = Scratch.of(count, len(arcs), lengths.longest)
        first_entry = buffer.end
        while len(starts) and not (self._control.stopped or buffer.overflowed):
            done = search(problem, request, starts, is_exact, scratch, buffer)
            starts = starts[done:]
        buffer.rename_arcs(first_entry, self._graph.positions)
        return not (len(starts) or buffer.overflowed)

    def _values_by_arc(self, prices: Prices, shortest: int) -> tuple[Floats, Floats]:
        """The most that each arc's risky weight earns in such a cycle; and with its sure part."""
        if not prices.is_risky:
            return prices.risky, prices.sure
        last = self._valued_at
        if last is None or last.risky is not prices.risky or last.sure is not prices.sure:
            self._valued_at = prices
            self._arc_values = {}
        if shortest not in self._arc_values:
            optimistic = np.maximum(prices.risky, 0.0) * prices.chances
            optimistic *= prices.chances.max() ** (shortest - 1)
            values = optimistic + prices.sure if prices.sure.any() else optimistic
            self._arc_values[shortest] = optimistic, values
        return self._arc_values[shortest]

    def _balanced(self, prices: Prices, values: Floats, shortest: int) -> Gains:
        """The gains under fresh potentials."""
        params = self._params
        count = self._graph.candidates
        is_out = self._is_in_no_cycle
        passes = params.warm_passes if shortest in self._potentials else params.cold_passes
        potentials = self._potentials.get(shortest, np.zeros(count))
        size_of_duals = np.abs(prices.enter).max() + np.abs(prices.leave).max()
        for _ in range(passes):
            enter = prices.enter[:count] + potentials
            leave = prices.leave[:count] - potentials
            enter[is_out] = leave[is_out] = -np.inf
            best = np.full((2, count), -np.inf)
            gains = Gains(self._offsets, self._heads, values, enter, leave, best[0], best[1])
            best_gains(gains)
            # A vertex with no arc in or none out is in no cycle, and nor are its arcs.
            is_out |= np.isinf(best).any(axis=0)
            best[:, is_out] = 0.0
            # A weight so low as to forbid its arc must not blow up the rounding errors.
            largest = 4 * (size_of_duals + best.max(initial=0.0))
            imbalance = gains.best_out - gains.best_in
            potentials = np.clip(potentials + params.damping * imbalance, -largest, largest)
        self._potentials[shortest] = potentials
        best[:, is_out] = -np.inf
        return gains

    @cached_property
    def _degrees(self) -> tuple[Floats, Floats]:
        """The number of arcs out of each candidate, and into each."""
        into = np.bincount(self._heads, minlength=self._graph.candidates)
        return np.diff(self._offsets).astype(np.float64), into.astype(np.float64)

    def _thinning(
        self, gains: Gains, thresholds: Thresholds, degree: float, unit: float
    ) -> Thinning:
        """The random part of the sieve, which leaves about ``degree`` arcs for each vertex."""
        wanted = degree * self._graph.candidates
        thinning = Thinning(math.inf, self._params.tie * unit, np.zeros(0), np.zeros(0), 0)
        if wanted < len(self._heads):
            out_degrees, in_degrees = self._degrees
            thinning = thinning._replace(out_degrees=out_degrees, in_degrees=in_degrees)
            share = wanted / len(self._heads)
            samples = self._params.sampled_arcs
            cutoff = cutoff_for(gains, thresholds, thinning, share, samples, self._rng)
            thinning = thinning._replace(cutoff=cutoff)
        return thinning._replace(salt=int(self._rng.integers(2**62)))

    def _starts(self, gains: Gains, kept: Kept, is_exact: bool) -> tuple[Integers, Floats]:
        """The starts in order, and by vertex the best gain that is still open at its turn."""
        count = self._graph.candidates
        starts = self._rng.permutation(count)
        if not is_exact:
            return starts, np.full(count, kept.gains[0])
        # Each start takes its arcs with it, so the best go first and the rest look poorer.
        starts = np.argsort(-(gains.best_out + gains.best_in), kind="stable")
        turns = np.argsort(starts)
        best_by_turn = np.full(count, -np.inf)
        np.maximum.at(best_by_turn, np.minimum(turns[kept.tails], turns[kept.heads]), kept.gains)
        best_from_turn = np.maximum.accumulate(best_by_turn[::-1])[::-1]
        return starts, best_from_turn[turns]


def _thresholds(lengths: Lengths, floor: float, best_gain: float) -> Thresholds:
    """What the arcs around one must gain, for a cycle of these lengths to exceed the floor."""
    needed = floor - lengths.bonus
    if lengths.shortest < lengths.longest:
        best_gain = max(best_gain, 0.0)
    from_other_arcs = max(lengths.longest - 3, 0) * best_gain
    return Thresholds(
        swap=needed if lengths.shortest == 2 else math.inf,
        three_arcs=needed - from_other_arcs if lengths.longest >= 3 else math.inf,
    )
