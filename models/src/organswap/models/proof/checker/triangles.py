"""A short cut for the commonest pricing: cycles of up to three, worth a sum over vertices."""

from __future__ import annotations

import math

import numpy as np

from organswap.models.proof.checker.question import Array, Floats
from organswap.pool.compiled import inner, kernel, loop

MOST_VERTICES = 30_000
"""With more, the bitsets take too much memory."""


@loop
def is_by_head(heads: Array, by_arc: Floats, by_head: Floats) -> bool:
    """Give each vertex the number of an arc into it, and say whether all such arcs agree."""
    for arc in range(len(heads)):
        by_head[heads[arc]] = by_arc[arc]
    differing = 0
    for arc in range(len(heads)):
        differing += by_head[heads[arc]] != by_arc[arc]
    return differing == 0


@kernel
def best_short_cycles(
    tails: Array, heads: Array, usable: Array, ranks: Array, gains: Floats, longest: int
) -> Floats:
    """By rank, the most that a cycle gains among those in which that vertex ranks last; or 0.

    ``gains`` is by rank, and descends. So the best vertex to close a path of two into a cycle of
    three is the first in the bitset of those that can.
    """
    size, one = len(gains), np.uint64(1)
    out, into = np.zeros((size, size // 64 + 1), "u8"), np.zeros((size, size // 64 + 1), "u8")
    for arc in range(len(heads)):
        tail, head = ranks[tails[arc]], ranks[heads[arc]]
        if usable[arc] and tail != head:
            out[tail, head >> 6] |= one << np.uint64(head & 63)
            into[head, tail >> 6] |= one << np.uint64(tail & 63)
    excess = np.zeros(size)
    for start in range(size):
        best, words = 0.0, start // 64 + 1 if longest == 3 else 0
        for second in range(start):
            bit, both = one << np.uint64(second & 63), gains[start] + gains[second]
            if not out[start, second >> 6] & bit:
                continue
            if into[start, second >> 6] & bit:
                best = max(best, both)
            while words and both + gains[64 * (words - 1)] <= best:
                words -= 1  # for good, since later seconds gain no more than this one
            third = _first_in_both(out[second, :words], into[start, :words])
            if 0 <= third < start:
                best = max(best, both + gains[third])
        excess[start] = best
    return excess


@inner
def _first_in_both(one: Array, other: Array) -> int:
    """The first member of two bitsets, or -1. Mostly there is none, which is quick to see."""
    any_common = np.uint64(0)
    for word in range(len(one)):
        any_common |= one[word] & other[word]
    for word in range(len(one) if any_common else 0):
        common = one[word] & other[word]
        if common:
            lowest = common & ~(common - np.uint64(1))
            return 64 * word + math.frexp(np.float64(lowest))[1] - 1
    return -1
