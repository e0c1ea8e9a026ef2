"""Depth-first search for cycles and chains of any length, weights and failure chances.

A path's *gain* is its value less the duals of its vertices. The search is exact: it leaves a path
only where ``ahead``, an upper bound on what further steps can add, shows that it cannot beat the
floor. The bounds come from dynamic programmes over walks, which include every path.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.bits import lowest_bit
from organswap.models.branch_and_price.columns import Index, Shelf, first_arc, shelve
from organswap.models.graph import Rows
from organswap.pool.compiled import kernel

UNLIMITED = 2**60
WORK_BETWEEN_POLLS = 20_000_000
MOST_TOLLS = 63


class Request(NamedTuple):
    """What to look for from each start.

    With ``quota`` 0, the one exchange of most gain above ``floor``; otherwise any ``quota``
    exchanges above it. ``room`` is how many more found exchanges each vertex may be in. A start
    that takes more than ``patience`` steps is given up, and marked in ``unfinished``. ``excess``
    receives an upper bound on the gain from each start, if that is above ``floor``. With ``walks``
    a chain may visit a vertex again.
    """

    duals: Floats
    floor: float
    quota: int
    patience: int
    walks: bool
    room: Integers
    excess: Floats
    unfinished: NDArray[np.bool_]


class Tolls(NamedTuple):
    """Duals of sets of vertices. An exchange pays one for every second vertex that it has there.

    Bit ``k`` of ``marks[v]`` says whether ``v`` is in set ``k``. ``worth`` is the most that a
    matching can pay.
    """

    marks: Integers
    duals: Floats
    worth: float


class Incoming(NamedTuple):
    """Arcs by head, each with the most that it can add to the value of a cycle."""

    offsets: Integers
    tails: NDArray[np.int32]
    worth: Floats
    top_worth: float


@kernel
def at(column: Floats, arc: Index) -> float:
    """An arc's entry in a column that may hold one value for all."""
    return column[min(arc, len(column) - 1)]  # type: ignore[no-any-return]


@kernel
def transpose(rows: Rows, worth: Floats, incoming: Incoming) -> None:
    """Sort the arcs by head into ``incoming``, whose offsets are zeros with one place to spare."""
    ends = incoming.offsets
    for head in rows.heads:
        ends[head + 2] += 1
    for vertex in range(2, len(ends)):
        ends[vertex] += ends[vertex - 1]
    for tail in range(len(rows.offsets) - 1):
        for arc in range(rows.offsets[tail], rows.offsets[tail + 1]):
            place = ends[rows.heads[arc] + 1]
            ends[rows.heads[arc] + 1] += 1
            incoming.tails[place] = tail
            if len(worth) > 1:
                incoming.worth[place] = worth[arc]


@kernel
def _toll(tolls: Floats, sets: int) -> float:
    total = 0.0
    while sets:
        total += tolls[lowest_bit(sets)]
        sets &= sets - 1
    return total


@kernel
def chain_step(rows: Rows, duals: Floats, before: Floats, after: Floats) -> None:
    """From bounds on what chains can gain beyond each vertex, those with one step more.

    What a chain gains beyond a vertex is convex in the chance of reaching that vertex, and 0 at 0.
    So the bound for a sure arrival, times that chance, is a bound too.
    """
    offsets, heads, weights, chances = rows
    is_uniform, scratch = len(weights) == len(chances) == 1, np.zeros(len(after))
    for vertex in range(len(after)):
        scratch[vertex] = chances[0] * (weights[0] + before[vertex]) - duals[vertex]
    for tail in range(len(after)):
        best = 0.0
        for arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            head = np.uint32(heads[arc])
            gain = scratch[head]
            if not is_uniform:
                step = np.int64(arc)
                gain = at(chances, step) * (at(weights, step) + before[head]) - duals[head]
            if gain > best:
                best = gain
        after[tail] = best


@kernel
def _ways_home(
    incoming: Incoming, request: Request, start: int, closed: NDArray[np.bool_], ahead: Floats
) -> int:
    """Fill ``ahead[r, v]``: the most that ``r`` arcs or fewer gain from ``v`` to ``start``."""
    offsets, tails, worth, top_worth = incoming
    duals, room = request.duals, request.room
    size, last = len(duals), len(ahead) - 1
    work = size * last
    for vertex in range(size):
        ahead[1, vertex] = -np.inf
    for arc in range(offsets[start], offsets[start + 1]):
        ahead[1, tails[arc]] = max(ahead[1, tails[arc]], at(worth, arc))
    for steps in range(2, last):
        before, after = ahead[steps - 1], ahead[steps]
        for vertex in range(size):
            after[vertex] = before[vertex]
        for head in range(size):
            if before[head] > ahead[steps - 2, head] and not closed[head] and room[head] > 0:
                onward = before[head] - duals[head]
                for arc in range(offsets[head], offsets[head + 1]):
                    after[tails[arc]] = max(after[tails[arc]], onward + at(worth, arc))
                work += offsets[head + 1] - offsets[head]
    if last > 1:  # the first step needs no exact figure: the search itself tries each second step
        best = 0.0
        for head in range(size):
            if not closed[head]:
                best = max(best, ahead[last - 1, head] - duals[head])
        for vertex in range(size):
            ahead[last, vertex] = best + top_worth
    return work


@kernel
def explore(
    rows: Rows,
    incoming: Incoming,
    request: Request,
    tolls: Tolls,
    starts: Integers,
    is_chain: bool,
    closed: NDArray[np.bool_],
    ahead: Floats,
    top_chance: float,
    shelf: Shelf,
) -> int:
    """Search from some of ``starts``, and return how many.

    ``ahead`` has a row for each number of steps left after the first. A cycle's start is closed
    for good, so that each cycle is found from one start only.
    """
    offsets, heads, weights, chances = rows
    duals, room = request.duals, request.room
    cap = len(ahead)
    path, choices = np.zeros(cap + 1, np.int32), np.zeros(cap + 1, np.int32)
    best_path, best_choices = np.zeros(cap + 1, np.int32), np.zeros(cap + 1, np.int32)
    cursor, favourite = np.zeros(cap + 1, np.int64), np.zeros(cap + 1, np.int64)
    reach, earned, cost = np.zeros(cap + 1), np.zeros(cap + 1), np.zeros(cap + 1)
    marks, odd = tolls.marks, np.zeros(cap + 1, np.int64)  # the sets met an odd number of times
    work = 0
    for done in range(len(starts)):
        if work > WORK_BETWEEN_POLLS or shelf.filled[0] < 0:
            return done
        start = starts[done]
        closed[start] = True
        if room[start] <= 0:
            continue
        if not is_chain:
            work += _ways_home(incoming, request, start, closed, ahead)
        floor, found, best_length, best_value, hope = request.floor, 0, 0, 0.0, -np.inf
        path[0], reach[0], earned[0], cost[0], cursor[0] = start, 1.0, 0.0, duals[start], -1
        depth, deadline, odd[0] = 0, work + request.patience, marks[start]
        while depth >= 0:
            tail = np.int64(path[depth])
            low, high = offsets[tail], offsets[tail + 1]
            if depth == cap:
                high = low
            elif depth == cap - 1 and not is_chain:
                low = first_arc(offsets, heads, tail, start)
                high = first_arc(offsets, heads, tail, start + 1)

            # A new vertex tries its most promising arc first, then the others in order.
            is_new = cursor[depth] < 0
            taken, promise = -1, floor
            for arc in range(low if is_new else cursor[depth], high):
                work += 1
                head = heads[arc]
                chance = reach[depth] * at(chances, arc)
                if head == start:
                    bound = chance * (earned[depth] + at(weights, arc)) - cost[depth]
                elif closed[head] or room[head] <= 0:
                    continue
                elif is_chain:
                    bound = chance * (at(weights, arc) + ahead[cap - depth - 1, head])
                    bound += earned[depth] - cost[depth] - duals[head]
                else:
                    bound = earned[depth] + at(weights, arc)
                    bound = max(bound, 0.0) * chance * top_chance if top_chance else bound
                    bound += ahead[cap - depth - 1, head] - cost[depth] - duals[head]
                if bound > promise and head != start:
                    bound -= _toll(tolls.duals, odd[depth] & marks[head])
                if bound > promise and (is_new or arc != favourite[depth]):
                    taken, promise = arc, bound
                    if not is_new:
                        break
            if is_new:
                cursor[depth], favourite[depth] = low, taken
                hope = promise if depth == 0 else hope
            else:
                cursor[depth] = taken + 1
            if taken >= 0 and work > deadline:
                request.unfinished[start] = True
            if taken < 0 or work > deadline or (found and found == request.quota):
                closed[tail] = depth == 0
                depth -= 1
                continue

            head, step = heads[taken], depth + 1
            reach[step] = reach[depth] * at(chances, taken)
            earned[step] = earned[depth] + at(weights, taken) * (reach[step] if is_chain else 1.0)
            choice = 0
            while taken - choice > low and heads[taken - choice - 1] == head:
                choice += 1
            if head == start:
                choices[0], value = choice, reach[step] * earned[step]
            else:
                path[step], choices[step], cursor[step] = head, choice, -1
                toll = _toll(tolls.duals, odd[depth] & marks[head])
                cost[step], value = cost[depth] + duals[head] + toll, earned[step]
                odd[step] = odd[depth] ^ marks[head]
                closed[head], depth = not request.walks, step
            if (is_chain or head == start) and value - cost[depth] > floor:
                if request.quota:
                    found += 1
                    if not shelve(shelf, path, choices, depth + 1, value):
                        return done
                else:
                    floor, best_length, best_value = value - cost[depth], depth + 1, value
                    for step in range(best_length):
                        best_path[step], best_choices[step] = path[step], choices[step]
        if best_length:
            shelve(shelf, best_path, best_choices, best_length, best_value)
            for step in range(best_length):
                room[best_path[step]] -= 1
        request.excess[start] = hope if request.unfinished[start] else floor
    return len(starts)
