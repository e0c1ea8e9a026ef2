"""Sieves out the arcs that are too poor for any good cycle, even between the best neighbours."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.network import along
from organswap.pool.compiled import inner, loop

RANDOM_BITS = 24
"""Each arc draws a whole number of this many bits, by which it is thinned out."""


class Gains(NamedTuple):
    """Arcs between candidates. Each gains ``leave[tail] + values[arc] + enter[head]``.

    ``values`` may hold one number for all. ``best_out`` and ``best_in`` are by vertex.
    """

    offsets: Integers
    heads: NDArray[np.int32]
    values: Floats
    enter: Floats
    leave: Floats
    best_out: Floats
    best_in: Floats


class Thresholds(NamedTuple):
    """What the two arcs of a swap must gain, and three in a row of a longer cycle."""

    swap: float
    three_arcs: float


class Thinning(NamedTuple):
    """A heuristic sieve also drops arcs at random: the sooner, the poorer and commoner they are.

    Attributes:
        cutoff: An arc stays if its squared loss, times the lesser degree of its ends, times its
            random number, is at most this. If this is infinite, the degrees are not read.
        tie: What is added to each loss, so that the best arcs are thinned too.
        salt: The seed of the random numbers.
    """

    cutoff: float
    tie: float
    out_degrees: Floats
    in_degrees: Floats
    salt: int


@loop
def best_gains(gains: Gains) -> None:
    """Fill in each vertex's best gain out, and raise its best gain in."""
    offsets, heads, values, enter, leave, best_out, best_in = gains
    varies = np.uint64(len(values) > 1)
    for tail in range(len(leave)):
        best = -np.inf
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head = np.uint32(heads[arc])
            gain = leave[tail] + values[arc * varies] + enter[head]
            best = gain if gain > best else best
            best_so_far = best_in[head]
            best_in[head] = gain if gain > best_so_far else best_so_far
        best_out[tail] = best


def sieved(
    gains: Gains, thresholds: Thresholds, thinning: Thinning
) -> tuple[NDArray[np.int32], NDArray[np.int32]]:
    """The tails and the numbers of the arcs that could be in a good cycle."""
    tails = np.empty(len(gains.heads) + 1, np.int32)
    arcs = np.empty(len(gains.heads) + 1, np.int32)
    count = _sieve(gains, thresholds, thinning, tails, arcs)
    return tails[:count], arcs[:count]


@loop
def _sieve(
    gains: Gains,
    thresholds: Thresholds,
    thinning: Thinning,
    kept_tails: NDArray[np.int32],
    kept_arcs: NDArray[np.int32],
) -> int:
    offsets, heads, values, enter, leave, best_out, best_in = gains
    varies = np.uint64(len(values) > 1)
    is_thinned = thinning.cutoff < np.inf
    count = 0
    for tail in range(len(leave)):
        before = best_in[tail]
        best_from_tail = best_out[tail]
        out_degree = thinning.out_degrees[tail] if is_thinned else 0.0
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head = np.uint32(heads[arc])
            gain = leave[tail] + values[arc * varies] + enter[head]
            after = best_out[head]
            is_kept = gain + _lesser(before, after) > thresholds.swap
            is_kept |= gain + before + after > thresholds.three_arcs
            if is_thinned:
                loss = _lesser(best_from_tail, best_in[head]) - gain + thinning.tie
                degree = _lesser(out_degree, thinning.in_degrees[head])
                draw = _hashed(arc + np.uint64(thinning.salt))
                is_kept &= loss * loss * degree * draw <= thinning.cutoff
            # Every arc is written, and the next overwrites it unless it is kept: no branch to miss.
            kept_tails[count] = tail
            kept_arcs[count] = arc
            count += is_kept & (head != tail)
    return count


@inner
def _lesser(one: float, other: float) -> float:
    """As ``min``, which is slower because it looks for NaN."""
    return one if one < other else other


@inner
def _hashed(key: np.uint64) -> np.int64:
    """A random number that follows from a key, by the multipliers of SplitMix64."""
    key = key * np.uint64(0x9E3779B97F4A7C15)
    key = (key ^ key >> np.uint64(32)) * np.uint64(0xBF58476D1CE4E5B9)
    return np.int64(key >> np.uint64(64 - RANDOM_BITS))


def cutoff_for(
    gains: Gains,
    thresholds: Thresholds,
    thinning: Thinning,
    share: float,
    samples: int,
    rng: np.random.Generator,
) -> float:
    """The cut-off that keeps about this share of the arcs, from sieving a sample of them."""
    arcs = rng.integers(len(gains.heads), size=samples)
    tails = np.searchsorted(gains.offsets, arcs, "right") - 1
    heads = gains.heads[arcs]
    gain = gains.leave[tails] + along(gains.values, arcs) + gains.enter[heads]
    before = gains.best_in[tails]
    after = gains.best_out[heads]
    passes = gain + np.minimum(before, after) > thresholds.swap
    passes |= gain + before + after > thresholds.three_arcs

    tails = tails[passes]
    heads = heads[passes]
    loss = np.minimum(gains.best_out[tails], gains.best_in[heads]) - gain[passes] + thinning.tie
    keys = loss**2 * np.minimum(thinning.out_degrees[tails], thinning.in_degrees[heads])
    keys *= rng.integers(2**RANDOM_BITS, size=len(keys))
    rank = int(share * samples)
    return float(np.partition(keys, rank)[rank]) if rank < len(keys) else math.inf
