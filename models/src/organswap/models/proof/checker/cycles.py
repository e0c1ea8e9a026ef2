"""The search through all cycles of two or more. Each is met from the first start that it has."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from scipy import sparse

from organswap.models.proof.checker.paths import Arcs, Search, back_arcs, give_up, note, toggle
from organswap.models.proof.checker.question import CYCLE, Array, Floats
from organswap.pool.compiled import kernel

CROWD = 1000
"""With more arcs than this into a vertex, the bounds take each of them for as good as the best."""


class Incoming(NamedTuple):
    """The arcs into vertex ``v``, from ``offsets[v]`` on: tails, hopes and places in ``Arcs``.

    A vertex with many also has their tails as the bitset ``crowds[crowd_of[v]]``; for any other
    that number is -1. ``best_in`` and ``best_out`` are the most hope of an arc at each vertex.
    """

    offsets: Array
    tails: Array
    hope: Floats
    places: Array
    crowd_of: Array
    crowds: Array
    best_in: Floats
    best_out: Floats


def incoming(arcs: Arcs) -> Incoming:
    """The same arcs by head."""
    size, places = len(arcs.offsets) - 1, np.arange(len(arcs.heads), dtype=np.int32)
    by_head = sparse.csr_array((places, arcs.heads, arcs.offsets.astype(np.int32)), (size, size))
    by_head = by_head.tocsc()  # this keeps parallel arcs apart
    offsets, tails = by_head.indptr.astype(np.int64), by_head.indices.astype(np.int32, copy=False)
    hope, words, degrees = arcs.hope[by_head.data], size // 64 + 1, np.diff(offsets)
    best_in, best_out = np.full(size, -np.inf), np.full(size, -np.inf)
    has_out = np.diff(arcs.offsets) > 0
    best_out[has_out] = arcs.hope[arcs.offsets[:-1][has_out]]
    crowd_of, crowds = np.full(size, -1), list[Array]()
    for head in np.flatnonzero(degrees > 2 * words):
        span = slice(offsets[head], offsets[head + 1])
        best_in[head] = hope[span].max()
        if degrees[head] > CROWD or hope[span].min() == best_in[head]:
            is_tail = np.zeros(64 * words, np.bool_)
            is_tail[tails[span]] = True
            crowd_of[head] = len(crowds)
            crowds.append(np.packbits(is_tail, bitorder="little").view("<u8"))
    bitsets = np.array(crowds, np.uint64).reshape(len(crowds), words)
    return Incoming(offsets, tails, hope, by_head.data, crowd_of, bitsets, best_in, best_out)


@kernel
def _step_back(into: Incoming, before: Floats, after: Floats, by_crowds: bool) -> None:
    """Raise ``after[v]`` to the hope of each arc from ``v``, plus ``before`` at its head."""
    crowded, losses, count = np.empty(len(before), np.int64), np.empty(len(before)), 0
    for head in range(len(before)):
        if before[head] == -np.inf:
            continue
        if by_crowds and into.crowd_of[head] >= 0:
            crowded[count], losses[count] = into.crowd_of[head], -before[head] - into.best_in[head]
            count += 1
        else:
            for arc in range(into.offsets[head], into.offsets[head + 1]):
                tail = into.tails[arc]
                after[tail] = max(after[tail], before[head] + into.hope[arc])
    # The best crowded head comes first, so a tail needs only the first that it has an arc to.
    crowds, done = into.crowds, np.zeros(into.crowds.shape[1], np.uint64)
    for each in np.argsort(losses[:count]):
        crowd, any_new = crowded[each], np.uint64(0)
        for word in range(len(done)):
            any_new |= crowds[crowd, word] & ~done[word]
        for word in range(len(done) if any_new else 0):
            new = crowds[crowd, word] & ~done[word]
            done[word] |= new
            while new:
                rest = new & (new - np.uint64(1))  # without the lowest bit
                tail = 64 * word + math.frexp(np.float64(new - rest))[1] - 1
                after[tail], new = max(after[tail], -losses[each]), rest


@kernel
def _homeward(into: Incoming, start: int, closed: Array, fewer: bool, ahead: Floats) -> Floats:
    """Make ``ahead[k, v]`` at least the hope along any ``k`` arcs from ``v`` to the start, or also
    along ``fewer``, that avoid the closed vertices. Returns the most of each row."""
    best = np.zeros(len(ahead))
    ahead.fill(-np.inf)
    ahead[0, start] = 0.0
    for steps in range(1, len(ahead)):
        before, after, most = ahead[steps - 1], ahead[steps], -np.inf
        _step_back(into, before, after, steps > 1)
        for vertex in range(len(closed)):
            hope = min(after[vertex], into.best_out[vertex] + best[steps - 1])  # both are bounds
            hope = max(hope, before[vertex]) if fewer else hope
            after[vertex] = -np.inf if closed[vertex] else hope
            most = max(most, after[vertex])
        best[steps] = most
    return best


@kernel
def search_cycles(
    arcs: Arcs, into: Incoming, search: Search, shortest: int, longest: int, starts: Array,
    closed: Array,
) -> None:  # fmt: skip
    """Search the cycles of these lengths through each start, and then close it for good.

    ``closed`` also marks the path. At each depth of that, ``sure`` and ``risky`` are the sums so
    far, ``reach`` is the chance so far, and the arcs from ``cursors`` to ``stops`` are yet to try.
    """
    path, cursors = np.zeros(longest, np.int64), np.zeros(longest, np.int64)
    stops, ahead = np.zeros(longest, np.int64), np.empty((longest, len(closed)))
    sure, risky, reach = np.zeros(longest), np.zeros(longest), np.ones(longest)
    first_home, last_home = np.zeros(len(closed), np.int64), np.zeros(len(closed), np.int64)
    bonus = search.shapes[CYCLE, shortest : longest + 1].max()
    for start in starts:
        closed[start] = True
        best = _homeward(into, start, closed, shortest < longest, ahead)
        # The places of each vertex's arcs to the start, which ascend.
        for arc in range(into.offsets[start], into.offsets[start + 1]):
            if arc == into.offsets[start] or into.tails[arc] != into.tails[arc - 1]:
                first_home[into.tails[arc]] = into.places[arc]
            last_home[into.tails[arc]] = into.places[arc]
        floor, work, depth = search.floor, 0, 0
        path[0], cursors[0], stops[0] = start, arcs.offsets[start], arcs.offsets[start + 1]
        toggle(search, start)
        while depth >= 0:
            arc, steps = cursors[depth], depth + 1
            if arc >= stops[depth]:
                toggle(search, path[depth])
                closed[path[depth]] = depth == 0
                depth -= 1
                continue
            cursors[depth], work = arc + 1, work + 1
            head, left, can_close = arcs.heads[arc], longest - steps, steps >= shortest

            # What is risky so far counts only if the arcs still to come succeed too.
            most = max(risky[depth], 0.0) * reach[depth] * search.powers[max(shortest - depth, 1)]
            most += sure[depth] + bonus + arcs.hope[arc]
            if most + (max(best[left], 0.0) if can_close else best[left]) < floor:
                cursors[depth] = stops[depth]  # later arcs have no more hope than this one
                continue
            if head != start:
                most += ahead[left, head]
            if most < floor or (not can_close if head == start else closed[head]):
                continue
            if work > search.patience:
                floor = give_up(search, most)
                continue

            chance = reach[depth] * arcs.chances[arc]
            if head == start:
                cost = sure[depth] + arcs.sure[arc] + (risky[depth] + arcs.risky[arc]) * chance
                cost += search.shapes[CYCLE, steps, back_arcs(search, path, steps)]
                if cost >= floor:
                    floor = note(search, arcs, cursors, steps, cost, start)
                continue
            sure[steps] = sure[depth] + arcs.sure[arc] - toggle(search, head)
            risky[steps], reach[steps] = risky[depth] + arcs.risky[arc], chance
            path[steps], closed[head], depth = head, True, steps
            if left == 1:  # only an arc to the start will do, and ``ahead`` shows that there is one
                cursors[depth], stops[depth] = first_home[head], last_home[head] + 1
            else:
                cursors[depth], stops[depth] = arcs.offsets[head], arcs.offsets[head + 1]
        search.excess[start] = max(search.excess[start], floor)
