"""Depth-first search for chains, pruned by a dynamic programme over walks.

What a chain adds beyond a vertex is convex in the chance of reaching that vertex. So it is at most
the straight line between two bounds: ``flat``, for no chance, and that for the greatest chance
possible at its depth.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.pricing.buffer import (
    WORK_BETWEEN_POLLS,
    Buffer,
    Request,
    at,
    write,
)
from organswap.models.engine.branch_and_price.pricing.prices import Prices, pass_through
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Flags, Floats, Integers, wide
from organswap.models.stating.exchanges import NO_ARC
from organswap.models.stating.scores import CHAIN
from organswap.pool.compiled import loop

LEAST_REACH = 1e-100
"""A smaller chance is taken as this, which overestimates it."""


class Ahead(NamedTuple):
    """At depth ``d``, entering ``v`` with chance ``c`` adds at most ``flat + c * slope``, at
    ``[d, v]``, from there on. The last row holds for every depth before it as well."""

    flat: Floats
    slope: Floats


@loop
def _extend(
    offsets: Integers, heads: NDArray[np.int32], prices: Prices, reach: float, ahead: Floats
) -> None:
    """From ``flat`` and ``slope`` in the first two rows, each vertex's best arc in the last."""
    flat, slope, sure, risky, chances = (
        ahead[0],
        ahead[1],
        prices.sure,
        prices.risky,
        prices.chances,
    )
    is_by_vertex = len(sure) * len(risky) * len(chances) == 1 or (len(sure) == 1 and reach == 0)
    for vertex in range(len(flat)):
        ahead[2, vertex] = sure[0] + flat[vertex] + reach * chances[0] * (risky[0] + slope[vertex])
    for tail in range(len(flat)):
        best = -np.inf
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head, step = np.uint32(heads[arc]), wide(arc)
            gain = ahead[2, head]
            if not is_by_vertex:
                gain = at(sure, step) + flat[head]
                gain += reach * at(chances, step) * (at(risky, step) + slope[head])
            best = gain if gain > best else best
        ahead[3, tail] = best


@loop
def _search(
    offsets: Integers,
    heads: NDArray[np.int32],
    prices: Prices,
    ahead: Ahead,
    request: Request,
    starts: Integers,
    cap: int,
    closed: Flags,
    steps: Integers,
    sums: Floats,
    buffer: Buffer,
) -> int:
    """Search from some of ``starts``, and return how many."""
    path, arcs, cursor, favourite = steps[0], steps[1], steps[2], steps[3]
    gained, reach, room, work = sums[0], sums[1], request.room, 0
    for done in range(len(starts)):
        if work > WORK_BETWEEN_POLLS or buffer.filled[0] < 0:
            return done
        start = starts[done]
        floor, found, best, hope = request.floor, 0, 0, -np.inf
        path[0], arcs[0], cursor[0], gained[0], reach[0] = start, NO_ARC, -1, 0.0, 1.0
        depth, deadline = 0, work + request.patience
        pass_through(prices.cuts, start)
        while depth >= 0:
            # A new vertex tries its most promising arc first, then the others in order.
            tail, is_new, taken = path[depth], cursor[depth] < 0, -1
            if depth < cap and room[start] > 0:
                level = cap - depth - 1 if cap - depth < len(ahead.flat) else len(ahead.flat) - 1
                flat, slope, base = (
                    ahead.flat[level],
                    ahead.slope[level],
                    gained[depth] + prices.leave[tail],
                )
                promise = floor - base
                for arc in range(offsets[tail] if is_new else cursor[depth], offsets[tail + 1]):
                    work += 1
                    head, chance = heads[arc], reach[depth] * at(prices.chances, arc)
                    gain = at(prices.sure, arc) + flat[head]
                    gain += chance * (at(prices.risky, arc) + slope[head])
                    is_open = gain > promise and not closed[head] and room[head] > 0
                    if is_open and (is_new or arc != favourite[depth]):
                        taken, promise = arc, gain
                        if not is_new:
                            break
                cursor[depth] = offsets[tail] if is_new else taken + 1
                if is_new:
                    favourite[depth], hope = taken, promise + base if depth == 0 else hope
            if taken >= 0 and work > deadline:
                request.unfinished[start] = True
            if taken < 0 or work > deadline or (found and found == request.quota):
                closed[tail] = False
                pass_through(prices.cuts, tail)
                depth -= 1
                continue

            head, depth = wide(heads[taken]), depth + 1
            path[depth], arcs[depth], cursor[depth], closed[head] = (
                head,
                taken,
                -1,
                not request.walks,
            )
            reach[depth] = reach[depth - 1] * at(prices.chances, taken)
            cost = (
                gained[depth - 1] + prices.leave[tail] + prices.enter[head] + at(prices.sure, taken)
            )
            cost += reach[depth] * at(prices.risky, taken) - pass_through(prices.cuts, head)
            gained[depth], back = cost, 0
            if depth == 2 and len(prices.linked):
                for step in range(3):
                    back += prices.linked[path[(step + 1) % 3], path[step]]
            cost += prices.shapes[CHAIN, depth, back]
            if cost > floor and request.quota:
                found += 1
                if not write(buffer, path, arcs, depth + 1):
                    deadline = 0
            elif cost > floor:
                floor, best = cost, depth + 1
                for step in range(best):
                    steps[4, step], steps[5, step] = path[step], arcs[step]
        if best:
            write(buffer, steps[4], steps[5], best)
            for step in range(best):
                room[steps[4, step]] -= 1
        floor = hope if request.unfinished[start] else floor
        if floor > request.excess[start]:
            request.excess[start] = floor
    return len(starts)


class ChainSearch:
    """The chains of one graph at one set of prices. A search that is stopped returns ``False``."""

    def __init__(self, graph: Graph, prices: Prices, control: Control) -> None:
        self._graph, self._prices, self._control = graph, prices, control
        bonuses = prices.shapes[CHAIN, : graph.max_chain + 1].max(axis=1)
        self.is_level = not prices.is_risky and not np.ptp(bonuses[1:])
        """Whether the bounds depend on the steps left alone, and so hold for any lower cap too."""
        top, size = float(prices.chances.max()), graph.size
        flats, slopes = [prices.enter + bonuses[-1]], [np.zeros(size)]
        for depth in range(graph.max_chain - 1, 0, -1):
            if control.stopped:
                break
            flat = self._beyond(flats[-1], slopes[-1], 0.0, bonuses[depth])
            slope = slopes[0]
            if prices.is_risky:
                reach = max(top**depth, LEAST_REACH)
                slope = (self._beyond(flats[-1], slopes[-1], reach, bonuses[depth]) - flat) / reach
            if self.is_level and np.array_equal(flat + prices.enter, flats[-1]):
                break
            flats.append(flat + prices.enter)
            slopes.append(slope)
        self._ahead = Ahead(np.array(flats), np.array(slopes))
        sizes = np.abs(prices.enter).max() + np.abs(prices.leave).max() + np.abs(bonuses).max()
        self.noise = 2 * prices.rounding * float(sizes)
        """A bound on the error that the dynamic programme brings into each step."""

    def _beyond(self, flat: Floats, slope: Floats, reach: float, stop: float) -> Floats:
        rows, ahead = self._graph.rows, np.array([flat, slope, flat, flat])
        _extend(rows.offsets, rows.heads, self._prices, reach, ahead)
        return np.asarray(np.maximum(ahead[3] + self._prices.leave, stop))

    def run(
        self, wanted: Request, starts: Integers, buffer: Buffer, cap: int | None = None
    ) -> bool:
        """Search from the given altruists. With a lower ``cap`` the search may be inexact."""
        graph, first = self._graph, buffer.end
        cap = graph.max_chain if cap is None else cap
        wanted = wanted._replace(floor=wanted.floor - (cap * self.noise if wanted.quota else 0.0))
        steps, sums = np.zeros((6, cap + 1), np.int64), np.zeros((2, cap + 1))
        scratch = np.zeros(graph.size, np.bool_), steps, sums
        while len(starts) and not (self._control.stopped or buffer.overflowed):
            setting = self._prices, self._ahead, wanted, starts, cap
            starts = starts[
                _search(graph.rows.offsets, graph.rows.heads, *setting, *scratch, buffer) :
            ]
        buffer.rename_arcs(first, graph.positions)
        return not (len(starts) or buffer.overflowed)
