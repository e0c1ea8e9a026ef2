"""Bertsekas's auction for the assignment problem, in whole numbers.

Each giver takes one place: the head of one of their arcs, or for nothing their own place, or the
place of an altruist, which ends a chain. Any prices on the places give a bound, and bids that
rise in ever smaller steps bring it down to the value of the assignment.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Integers
from organswap.pool.compiled import kernel

WORTH_BITS = 58
"""No assignment may be worth more than two to this power, nor any weight less than minus that."""
_HIGHEST_PRICE = 2**62
_SHRINK = 6
"""By how much the step falls from one round to the next."""
_LARGEST_RAISE = 64
"""In steps. Without a limit, prices would drift upwards from round to round."""
_STRIDE = 20_000_000
"""Arcs scanned between looks at the clock."""


class Market(NamedTuple):
    """Compressed rows for ``size`` givers, candidates first. One weight may stand for all."""

    offsets: Integers
    heads: NDArray[np.int32]
    weights: Integers
    candidates: int
    size: int


def auction(market: Market, control: Control) -> Iterator[tuple[Integers, int, Integers]]:
    """After each round, the arcs of an assignment, a bound on all, and each giver's profit."""
    size = market.size
    prices, arcs = np.zeros(size, np.int64), np.empty(size, np.int64)
    step = min(int(market.weights.max(initial=_SHRINK)), 2**WORTH_BITS // max(size, 1))
    while step != 1:
        step = max(1, step // _SHRINK)
        holders, waiting = np.full(size, -1, np.int64), np.arange(size)
        count = size
        while count:
            if control.stopped or count < 0:
                return
            count = _bid(market, prices, holders, arcs, waiting, count, step, _STRIDE)
        profits = _profits(market, prices)
        yield arcs[arcs >= 0], sum(prices.tolist()) + sum(profits.tolist()), profits
        prices -= prices.min(initial=_HIGHEST_PRICE)


@kernel
def _best_two(market: Market, prices: Integers, giver: int) -> tuple[int, int, int, int]:
    """A giver's best place, the arc to it or -1, its profit, and the next best profit."""
    offsets, heads, weights, candidates, size = market
    place, arc, best, second = giver, -1, -prices[giver], -_HIGHEST_PRICE
    for end in range(candidates, size):
        if -prices[end] > best:
            place, best, second = end, -prices[end], best
        elif -prices[end] > second and end != giver:
            second = -prices[end]
    varies = len(weights) > 1
    for at in range(np.uint64(offsets[giver]), np.uint64(offsets[giver + 1])):
        profit = weights[at if varies else np.uint64(0)] - prices[np.uint32(heads[at])]
        if profit > second:
            if profit > best:
                place, arc, best, second = heads[at], int(np.int64(at)), profit, best
            else:
                second = profit
    return place, arc, best, second


@kernel
def _bid(
    market: Market,
    prices: Integers,
    holders: Integers,
    arcs: Integers,
    waiting: Integers,
    count: int,
    step: int,
    stride: int,
) -> int:
    """Let the first ``count`` who wait bid. Returns how many then wait, or -1 on overflow."""
    while count and stride > 0:
        giver = waiting[count - 1]
        place, arcs[giver], best, second = _best_two(market, prices, giver)
        prices[place] += step + min(best - second, _LARGEST_RAISE * min(step, 2**52))
        if prices[place] > _HIGHEST_PRICE:
            return -1
        waiting[count - 1], holders[place] = holders[place], giver
        count -= waiting[count - 1] < 0
        stride -= 10 + market.offsets[giver + 1] - market.offsets[giver]
        stride -= market.size - market.candidates
    return count


@kernel
def _profits(market: Market, prices: Integers) -> Integers:
    profits = np.empty(market.size, np.int64)
    for giver in range(market.size):
        profits[giver] = _best_two(market, prices, giver)[2]
    return profits
