"""Drives the depth-first search for cycles, over the few arcs that can matter.

Adding ``potentials[head] - potentials[tail]`` to each arc's gain changes no cycle's total. With
potentials that balance each vertex's best arc in against its best arc out, most arcs of a dense
graph are plainly too poor for any good cycle, and are sieved out before the search.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.pricing.buffer import Buffer, Request
from organswap.models.engine.branch_and_price.pricing.cycles import (
    Risks,
    Scratch,
    Sorted,
    Span,
    search,
)
from organswap.models.engine.branch_and_price.pricing.prices import Prices
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import grouped
from organswap.models.stating.network import along
from organswap.models.stating.scores import CYCLE
from organswap.pool.compiled import loop

DAMPING = 0.35
"""The share of a vertex's imbalance by which its potential moves in one pass."""
FIRST_PASSES, PASSES = 8, 2
"""Of balancing: from nothing, and from the potentials of the last duals."""
LONGEST_APART = 8
"""Where length matters, cycles up to this long are sought one length at a time."""
SAMPLE = 20_000
"""Arcs from which the cut-off of a heuristic sieve is estimated."""
NEAR = 0.01
"""To a heuristic sieve, gains within this many typical transplants are about equal."""


class Gains(NamedTuple):
    """Arcs between candidates. Each gains ``leave[tail] + worth[arc] + enter[head]``."""

    offsets: Integers
    heads: NDArray[np.int32]
    worth: Floats
    enter: Floats
    leave: Floats


@loop
def _extremes(gains: Gains, best_out: Floats, best_in: Floats) -> None:
    """Raise each vertex's best gain out and best gain in."""
    offsets, heads, worth, enter, leave = gains
    stride = np.uint64(len(worth) > 1)
    for tail in range(len(leave)):
        best = -np.inf
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head = np.uint32(heads[arc])
            gain, before = leave[tail] + worth[arc * stride] + enter[head], best_in[head]
            best = gain if gain > best else best
            best_in[head] = gain if gain > before else before
        best_out[tail] = best


@loop
def _sieve(
    gains: Gains, by_vertex: Floats, limits: Floats, salt: int, kept: NDArray[np.int32]
) -> int:
    """Write the tails and numbers of the arcs that could be in a good cycle, and count them.

    A vertex has its best gain out and in, and its arcs out and in. ``limits`` holds what a swap
    must gain, what three arcs of a longer cycle must, and for a heuristic sieve, which drops arcs
    at random the sooner the poorer they are, a gain that is near and a cut-off.
    """
    offsets, heads, worth, enter, leave = gains
    best_out, best_in, stride, count = by_vertex[0], by_vertex[1], np.uint64(len(worth) > 1), 0
    for tail in range(len(leave)):
        before, rival, leaving = best_in[tail], best_out[tail], by_vertex[2, tail]
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head = np.uint32(heads[arc])
            gain, after = leave[tail] + worth[arc * stride] + enter[head], best_out[head]
            is_kept = gain + (before if before < after else after) > limits[0]
            is_kept |= gain + before + after > limits[1]
            if limits[3] < np.inf:
                loss = (rival if rival < best_in[head] else best_in[head]) - gain + limits[2]
                rivals = leaving if leaving < by_vertex[3, head] else by_vertex[3, head]
                luck = (arc + np.uint64(salt)) * np.uint64(0x9E3779B97F4A7C15)
                luck = (luck ^ luck >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
                is_kept &= loss * loss * rivals * np.int64(luck >> np.uint64(40)) <= limits[3]
            kept[0, count], kept[1, count] = tail, arc
            count += is_kept & (head != tail)
    return count


class CycleSearch:
    """Cycles of two or more in one graph. A search that is stopped returns ``False``."""

    def __init__(self, graph: Graph, control: Control, rng: np.random.Generator) -> None:
        self._graph, self._control, self._rng = graph, control, rng
        self._offsets = graph.rows.offsets[: graph.candidates + 1]
        self._heads = graph.rows.heads[: self._offsets[-1]]
        self._idle = np.zeros(graph.candidates, np.bool_)
        """Vertices that are known to be in no cycle."""
        self._degrees: Floats | None = None
        self._potentials: dict[int, Floats] = {}
        self._last: tuple[Floats, Floats, dict[int, tuple[Floats, Floats]]] | None = None
        self.noise = 0.0
        """A bound on the error that potentials brought into the last search's reduced costs."""

    def run(
        self,
        prices: Prices,
        wanted: Request,
        buffer: Buffer,
        shortest: int = 2,
        degree: float = math.inf,
        unit: float = 1.0,
    ) -> bool:
        """Search from each candidate, exactly or over about ``degree`` arcs a vertex."""
        self.noise, excess = 0.0, wanted.excess[: self._graph.candidates]
        np.maximum(excess, wanted.floor, out=excess)  # the sieve hides all that gains less
        for low, high in self._spans(prices, shortest):
            if self._control.stopped:
                return False
            if not self._search(prices, wanted, buffer, low, high, degree, unit):
                return False
        return True

    def _spans(self, prices: Prices, shortest: int) -> Iterator[tuple[int, int]]:
        """Runs of lengths whose cycles share good gains."""
        longest, bonuses = self._graph.max_cycle, prices.shapes[CYCLE].max(axis=1)
        for length in range(shortest, min(longest, LONGEST_APART)):
            if bonuses[length] != bonuses[length + 1] or (prices.is_risky and length < 4):
                yield shortest, length
                shortest = length + 1
        if shortest <= longest and len(self._heads):
            yield shortest, longest

    def _worth(self, prices: Prices, shortest: int) -> tuple[Floats, Floats]:
        """Each arc's hope, and that with its sure part."""
        if not prices.is_risky:
            return prices.risky, prices.sure
        if (
            self._last is None
            or self._last[0] is not prices.risky
            or self._last[1] is not prices.sure
        ):
            self._last = prices.risky, prices.sure, {}
        if shortest not in self._last[2]:
            hopes = np.maximum(prices.risky, 0.0) * prices.chances
            hopes *= prices.chances.max() ** (shortest - 1)
            self._last[2][shortest] = hopes, hopes + prices.sure if prices.sure.any() else hopes
        return self._last[2][shortest]

    def _balanced(self, prices: Prices, worth: Floats, shortest: int) -> tuple[Gains, Floats]:
        """The gains under fresh potentials, and each vertex's best gain out and in."""
        count, idle = self._graph.candidates, self._idle
        potentials = self._potentials.get(shortest, np.zeros(count))
        sizes = np.abs(prices.enter).max() + np.abs(prices.leave).max()
        for _ in range(PASSES if shortest in self._potentials else FIRST_PASSES):
            enter, leave = prices.enter[:count] + potentials, prices.leave[:count] - potentials
            enter[idle] = leave[idle] = -np.inf
            gains, best = (
                Gains(self._offsets, self._heads, worth, enter, leave),
                np.full((2, count), -np.inf),
            )
            _extremes(gains, best[0], best[1])
            idle |= np.isinf(best).any(axis=0)
            best[:, idle] = 0.0
            reach = 4 * (
                sizes + best.max(initial=0.0)
            )  # a forbidding weight must not blow up the rounding
            potentials = np.clip(potentials + DAMPING * (best[0] - best[1]), -reach, reach)
        self._potentials[shortest] = potentials
        best[:, idle] = -np.inf
        return gains, best

    def _cutoff(self, gains: Gains, by_vertex: Floats, limits: Floats, wanted: float) -> float:
        """The cut-off at which a heuristic sieve keeps about ``wanted`` arcs."""
        arcs = self._rng.integers(len(self._heads), size=SAMPLE)
        tails, heads = np.searchsorted(self._offsets, arcs, "right") - 1, self._heads[arcs]
        gain = gains.leave[tails] + along(gains.worth, arcs) + gains.enter[heads]
        before, after = by_vertex[1, tails], by_vertex[0, heads]
        passes = (gain + np.minimum(before, after) > limits[0]) | (
            gain + before + after > limits[1]
        )
        tails, heads = tails[passes], heads[passes]
        loss = np.minimum(by_vertex[0, tails], by_vertex[1, heads]) - gain[passes] + limits[2]
        keys = loss**2 * np.minimum(by_vertex[2, tails], by_vertex[3, heads])
        keys *= self._rng.integers(2**24, size=len(keys))
        rank = int(wanted / len(self._heads) * SAMPLE)
        return float(np.partition(keys, rank)[rank]) if rank < len(keys) else math.inf

    def _search(
        self,
        prices: Prices,
        wanted: Request,
        buffer: Buffer,
        shortest: int,
        longest: int,
        degree: float,
        unit: float,
    ) -> bool:
        count, (hopes, worth) = self._graph.candidates, self._worth(prices, shortest)
        gains, best = self._balanced(prices, worth, shortest)
        if (top := float(best.max())) == -math.inf:
            return True
        bonus = float(prices.shapes[CYCLE, shortest : longest + 1].max())
        sizes = (
            (np.abs(gains.enter) + np.abs(gains.leave))[~self._idle].max() + abs(top) + abs(bonus)
        )
        noise = 2 * prices.rounding * float(sizes)
        self.noise = max(self.noise, noise)
        wanted = wanted._replace(floor=wanted.floor - (longest * noise if wanted.quota else 0.0))
        top = top if shortest == longest else max(top, 0.0)
        need = wanted.floor - bonus
        limits = np.array([need, need - max(longest - 3, 0) * top, NEAR * unit, np.inf])
        limits[:2][[shortest > 2, longest < 3]] = np.inf
        by_vertex = np.vstack([best, best])
        if degree * count < len(self._heads):
            if self._degrees is None:
                degrees = np.diff(self._offsets), np.bincount(self._heads, minlength=count)
                self._degrees = np.array(degrees, np.float64)
            by_vertex[2:] = self._degrees
            limits[3] = self._cutoff(gains, by_vertex, limits, degree * count)
        kept = np.empty((2, len(self._heads) + 1), np.int32)
        tails, arcs = kept[
            :, : _sieve(gains, by_vertex, limits, int(self._rng.integers(2**62)), kept)
        ]
        if not len(arcs):
            return True
        gain = gains.leave[tails] + along(worth, arcs) + gains.enter[self._heads[arcs]]
        if self._control.stopped:  # on millions of arcs, each sort takes a second or more
            return False
        order = np.argsort(-gain)
        tails, arcs, gain = tails[order], arcs[order], gain[order]
        heads, sides = self._heads[arcs], []
        for keys, ends in ((tails, heads), (heads, tails)):
            if self._control.stopped:
                return False
            offsets, order = grouped(keys, count)
            sides.append(Sorted(offsets, ends[order], gain[order], arcs[order]))
        once, starts = degree == math.inf, self._rng.permutation(count)
        tops = np.full(count, gain[0])
        if once:  # each start takes its arcs with it, so the best go first and the rest look poorer
            starts = np.argsort(-best.sum(axis=0), kind="stable")
            ranks, tops[:] = np.argsort(starts), -np.inf
            np.maximum.at(tops, np.minimum(ranks[tails], ranks[heads]), gain)
            tops = np.maximum.accumulate(tops[::-1])[::-1][ranks]
        span = Span(shortest, longest, prices.shapes[CYCLE], prices.linked, bonus, tops)
        powers = prices.chances.max() ** np.maximum(shortest - np.arange(longest + 1), 1)
        risks = Risks(prices.risky, prices.chances, hopes, powers)
        scratch = Scratch(
            np.zeros(count, np.bool_),
            np.full((max(longest - 1, 2), count), -np.inf),
            np.full(longest + 1, -np.inf),
            np.full(count, -1),
            np.empty(len(arcs), np.int64),
            np.zeros((5, longest + 1), np.int64),
            np.zeros((3, longest + 1)),
        )
        first = buffer.end
        while len(starts) and not (self._control.stopped or buffer.overflowed):
            setting = span, risks, prices.cuts, wanted, starts, once, scratch
            starts = starts[search(sides[0], sides[1], *setting, buffer) :]
        buffer.rename_arcs(first, self._graph.positions)
        return not (len(starts) or buffer.overflowed)
