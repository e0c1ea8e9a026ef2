"""Depth-first search for cycles of any length, scores and chances of failure.

Each arc has a *gain*: an upper bound on what it adds to a cycle's reduced cost. The search is
exact. It leaves a path only where a dynamic programme over the walks back to the start, which
include every path, shows that the floor is out of reach.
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
from organswap.models.engine.branch_and_price.pricing.prices import Cuts, pass_through
from organswap.models.stating.arrays import Flags, Floats, Integers, wide
from organswap.pool.compiled import inner, loop


class Sorted(NamedTuple):
    """Arcs by tail or by head, and then by descending gain: their other ends and their numbers."""

    offsets: Integers
    ends: NDArray[np.int32]
    gains: Floats
    arcs: NDArray[np.int32]


class Span(NamedTuple):
    """The lengths of cycle that are sought, and what their shapes earn.

    ``bonus`` is the most that a shape earns, and ``tops`` by start the most that an arc gains
    which is still open then.
    """

    shortest: int
    longest: int
    shapes: Floats
    linked: Flags
    bonus: float
    tops: Floats


class Risks(NamedTuple):
    """By an arc's number: its weight, its chance, and the part of its gain that stands for these.

    ``powers[k]`` is the most that the chances of ``k`` arcs can multiply to.
    """

    weights: Floats
    chances: Floats
    hopes: Floats
    powers: Floats


class Scratch(NamedTuple):
    """Working memory.

    ``homeward[r, v]`` is the most that ``r`` arcs gain from ``v`` to the start (or fewer arcs, if
    several lengths are sought), and ``peaks[r]`` the most for any ``v``. ``closing[v]`` is the
    first arc from ``v`` to the start, and ``parallel`` leads on to the others.
    """

    closed: Flags
    homeward: Floats
    peaks: Floats
    closing: Integers
    parallel: Integers
    steps: Integers
    sums: Floats


@inner
def _ways_home(
    into: Sorted, span: Span, room: Integers, scratch: Scratch, start: int, need: float, top: float
) -> int:
    """Fill ``homeward`` for the arcs after a cycle's first, which must gain ``need``."""
    offsets, tails, gains, _ = into
    closed, homeward, peaks = scratch.closed, scratch.homeward, scratch.peaks
    is_exact, work = span.shortest == span.longest, 0
    peaks[1] = -np.inf
    for arc in range(offsets[start + 1] - 1, offsets[start] - 1, -1):
        tail = tails[arc]
        if not closed[tail] and room[tail] > 0:
            peaks[1] = homeward[1, tail] = gains[arc]
            scratch.parallel[arc], scratch.closing[tail] = scratch.closing[tail], arc
    for steps in range(2, span.longest - 1):
        least, peak = need - (span.longest - steps - 1) * top, -np.inf
        for vertex in range(len(closed)):
            homeward[steps, vertex] = -np.inf if is_exact else homeward[steps - 1, vertex]
        for head in range(len(closed)):
            onward = homeward[steps - 1, head]
            if onward > (-np.inf if is_exact else homeward[steps - 2, head]):
                for arc in range(offsets[head], offsets[head + 1]):
                    gain, tail = onward + gains[arc], tails[arc]
                    if gain <= least:
                        break
                    work += 1
                    if gain > homeward[steps, tail] and not closed[tail] and room[tail] > 0:
                        homeward[steps, tail] = gain
                        peak = gain if gain > peak else peak
        peaks[steps] = peak if is_exact or peak > peaks[steps - 1] else peaks[steps - 1]
        work += len(closed)
    return work


@loop
def search(
    out: Sorted,
    into: Sorted,
    span: Span,
    risks: Risks,
    cuts: Cuts,
    request: Request,
    starts: Integers,
    once: bool,
    scratch: Scratch,
    buffer: Buffer,
) -> int:
    """Search from some of ``starts``, and return how many.

    With ``once``, a start is closed for good, so that each cycle is met from one start only.
    """
    offsets, heads, gains, numbers = out
    closed, homeward, peaks, room = scratch.closed, scratch.homeward, scratch.peaks, request.room
    path, arcs, cursor = scratch.steps[0], scratch.steps[1], scratch.steps[2]
    sure, earned, reach = scratch.sums[0], scratch.sums[1], scratch.sums[2]
    shortest, longest, work = span.shortest, span.longest, 0
    for done in range(len(starts)):
        if work > WORK_BETWEEN_POLLS or buffer.filled[0] < 0:
            return done
        start = starts[done]
        floor, best, found, deadline = request.floor, 0, 0, work + request.patience
        closed[start] = True
        first, top = offsets[start], span.tops[start]
        while first < offsets[start + 1] and closed[heads[first]]:
            first += 1
        is_hopeless = (shortest if top < 0 else longest) * top + span.bonus <= floor
        if room[start] > 0 and first < offsets[start + 1] and not is_hopeless:
            top = top if shortest == longest or top > 0 else 0.0
            need = floor - span.bonus - gains[first]
            work += 100 + _ways_home(into, span, room, scratch, start, need, top)
            deadline, depth = work + request.patience, 0
            path[0], cursor[0], sure[0], earned[0], reach[0] = start, offsets[start], 0.0, 0.0, 1.0
            pass_through(cuts, start)
            left = longest - 2 if longest > 2 else 1
            ceiling = peaks[left] + (top if longest > 2 else 0.0)
            while depth >= 0:
                tail, left, taken = path[depth], longest - depth - 1, -1
                is_rough = depth == 0 and longest > 2
                hoped = earned[depth] * reach[depth] * risks.powers[depth]
                need = floor - span.bonus - sure[depth] - (hoped if hoped > 0.0 else 0.0)
                if left > 0 and (work < deadline or depth == 0):
                    least = need - (ceiling if is_rough else peaks[left])
                    for arc in range(cursor[depth], offsets[tail + 1]):
                        if gains[arc] <= least:
                            break
                        work += 1
                        head = heads[arc]
                        if not is_rough:
                            onward = homeward[left, head]
                        elif offsets[head] < offsets[head + 1]:
                            onward = gains[offsets[head]]
                            onward = (onward if onward < top else top) + peaks[left - 1]
                            if shortest < longest and homeward[left - 1, head] > onward:
                                onward = homeward[left - 1, head]
                        else:
                            continue
                        if gains[arc] + onward > need and not closed[head] and room[head] > 0:
                            taken = arc
                            break
                if work >= deadline and (depth or taken >= 0):
                    request.unfinished[start] = True
                    first = cursor[0] - 1 if depth else taken
                    request.excess[start] = max(
                        request.excess[start], gains[first] + ceiling + span.bonus
                    )
                    taken, cursor[0] = -1, offsets[start + 1] if depth == 1 else cursor[0]
                if taken < 0 or (found and found == request.quota):
                    closed[tail] = depth == 0
                    pass_through(cuts, tail)
                    depth -= 1
                    continue

                head, arc = wide(heads[taken]), wide(numbers[taken])
                cursor[depth] = taken + 1
                depth += 1
                path[depth], arcs[depth], cursor[depth], closed[head] = (
                    head,
                    arc,
                    offsets[head],
                    True,
                )
                sure[depth] = sure[depth - 1] + gains[taken] - at(risks.hopes, arc)
                sure[depth] -= pass_through(cuts, head)
                earned[depth] = earned[depth - 1] + at(risks.weights, arc)
                reach[depth] = reach[depth - 1] * at(risks.chances, arc)
                closing = scratch.closing[head] if depth + 1 >= shortest else -1
                back = 0
                if closing >= 0 and depth == 2 and len(span.linked):
                    for step in range(3):
                        back += span.linked[path[(step + 1) % 3], path[step]]
                while closing >= 0:
                    arcs[0] = arc = wide(into.arcs[closing])
                    cost = (earned[depth] + at(risks.weights, arc)) * at(risks.chances, arc)
                    cost = cost * reach[depth] + sure[depth] + span.shapes[depth + 1, back]
                    cost += into.gains[closing] - at(risks.hopes, arc)
                    if cost > floor and request.quota:
                        found += 1
                        if not write(buffer, path, arcs, depth + 1):
                            deadline = 0
                    elif cost > floor:
                        floor, best = cost, depth + 1
                        for step in range(best):
                            scratch.steps[3, step], scratch.steps[4, step] = path[step], arcs[step]
                    closing = scratch.parallel[closing]
            for arc in range(into.offsets[start], into.offsets[start + 1]):
                homeward[1, into.ends[arc]], scratch.closing[into.ends[arc]] = -np.inf, -1
        if best:
            write(buffer, scratch.steps[3], scratch.steps[4], best)
            for step in range(best):
                room[scratch.steps[3, step]] -= 1
        if floor > request.excess[start]:
            request.excess[start] = floor
        closed[start] = once
    return len(starts)
