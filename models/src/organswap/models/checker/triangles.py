"""A short cut for the commonest pricing: cycles of up to three, worth a sum over vertices."""

from __future__ import annotations

import math

import numpy as np

from organswap.models.checker.question import Array, Floats
from organswap.pool.compiled import kernel

MOST_VERTICES = 30_000
"""With more, the bitsets take too much memory."""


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
        best = 0.0
        for second in range(start):
            bit, both = one << np.uint64(second & 63), gains[start] + gains[second]
            if not out[start, second >> 6] & bit:
                continue
            if into[start, second >> 6] & bit:
                best = max(best, both)
            for word in range(start // 64 + 1 if longest == 3 else 0):
                if both + gains[64 * word] <= best:
                    break
                closing = out[second, word] & into[start, word]
                if closing:
                    third = 64 * word + math.frexp(np.float64(closing & ~(closing - one)))[1] - 1
                    best = max(best, both + gains[third]) if third < start else best
                    break
        excess[start] = best
    return excess
