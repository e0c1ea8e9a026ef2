"""The auction for the assignment problem, with epsilon-scaling, in whole numbers.

Each giver takes one place: the head of one of their arcs, or for nothing their own place, or the
place of an altruist, which ends a chain. Any prices on the places give a bound, and bids that
rise in ever smaller steps bring it down to the value of the assignment. See Bertsekas (1988), "The
auction algorithm: a distributed relaxation method for the assignment problem".
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.tuning.polynomial import AuctionParams
from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Integers
from organswap.pool.compiled import kernel

WORTH_BITS = 58
"""No assignment may be worth more than two to this power, nor any weight less than minus that."""
_HIGHEST_PRICE = 2**62
"""Above this, a price and a weight could overflow 64 bits together."""


class Market(NamedTuple):
    """Compressed rows for ``size`` givers, candidates first. One weight may stand for all."""

    offsets: Integers
    heads: NDArray[np.int32]
    weights: Integers
    candidates: int
    size: int


def auction(
    market: Market, control: Control, params: AuctionParams
) -> Iterator[tuple[Integers, int, Integers]]:
    """After each round, the arcs of an assignment, a bound on all, and each giver's profit."""
    size = market.size
    prices = np.zeros(size, np.int64)
    arcs = np.empty(size, np.int64)
    heaviest = int(market.weights.max(initial=params.epsilon_divisor))
    epsilon = min(heaviest, 2**WORTH_BITS // max(size, 1))
    while epsilon != 1:
        # Each round starts with nobody placed, but at the last round's prices.
        epsilon = max(1, epsilon // params.epsilon_divisor)
        largest_bid = params.largest_bid * min(epsilon, 2**52)
        bidding = _Round(epsilon, largest_bid, np.full(size, -1, np.int64), np.arange(size))
        count = size
        while count:
            if control.stopped or count < 0:
                return
            count = _bid(market, bidding, prices, arcs, count, params.arcs_between_polls)
        profits = _profits(market, prices)
        yield arcs[arcs >= 0], sum(prices.tolist()) + sum(profits.tolist()), profits
        prices -= prices.min(initial=_HIGHEST_PRICE)


class _Round(NamedTuple):
    """The least and the largest bid, each place's holder or -1, and a stack of those who wait."""

    epsilon: int
    largest_bid: int
    holders: Integers
    waiting: Integers


@kernel
def _best_two(market: Market, prices: Integers, giver: int) -> tuple[int, int, int, int]:
    """A giver's best place, the arc to it or -1, its profit, and the next best profit."""
    offsets, heads, weights, candidates, size = market
    place = giver
    best_arc = -1
    best = -prices[giver]
    second = -_HIGHEST_PRICE
    for altruist in range(candidates, size):
        if -prices[altruist] > best:
            place = altruist
            second = best
            best = -prices[altruist]
        elif -prices[altruist] > second and altruist != giver:
            second = -prices[altruist]
    varies = len(weights) > 1
    for arc in range(np.uint64(offsets[giver]), np.uint64(offsets[giver + 1])):
        profit = weights[arc if varies else np.uint64(0)] - prices[np.uint32(heads[arc])]
        if profit > second:
            if profit > best:
                place = heads[arc]
                best_arc = int(np.int64(arc))
                second = best
                best = profit
            else:
                second = profit
    return place, best_arc, best, second


@kernel
def _bid(
    market: Market, bidding: _Round, prices: Integers, arcs: Integers, count: int, most_arcs: int
) -> int:
    """Let the first ``count`` who wait bid. Returns how many then wait, or -1 on overflow."""
    epsilon, largest_bid, holders, waiting = bidding
    scanned = 0
    # Whoever holds a place has a profit within epsilon of their best.
    while count and scanned < most_arcs:
        giver = waiting[count - 1]
        place, arc, best, second = _best_two(market, prices, giver)
        arcs[giver] = arc
        prices[place] += epsilon + min(best - second, largest_bid)
        if prices[place] > _HIGHEST_PRICE:
            return -1
        outbid = holders[place]
        holders[place] = giver
        waiting[count - 1] = outbid
        count -= outbid < 0
        scanned += 10 + market.offsets[giver + 1] - market.offsets[giver]
        scanned += market.size - market.candidates
    return count


@kernel
def _profits(market: Market, prices: Integers) -> Integers:
    profits = np.empty(market.size, np.int64)
    for giver in range(market.size):
        profits[giver] = _best_two(market, prices, giver)[2]
    return profits
