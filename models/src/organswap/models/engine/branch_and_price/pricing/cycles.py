"""Depth-first search for cycles of any length, scores and chances of failure.

Each arc has a *gain*: an upper bound on what it adds to a cycle's reduced cost. The search is
exact. It leaves a path only where a *completion bound* shows that the floor is out of reach. Those
bounds come from a Bellman-Ford pass over the walks back to the start, which include every path.
Such a pass alone would not price exactly: see Plaut, Dickerson and Sandholm (2016), "Hardness of
the pricing problem for chains in barter exchanges".

Where arcs can fail, a cycle earns the sum of its weights times the product of its chances. That is
no sum over arcs, so a gain holds an *optimistic* share of it, which is swapped for the true figure
as the path grows.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.pricing.buffer import (
    STEPS_BETWEEN_POLLS,
    Buffer,
    Path,
    Request,
    at,
    back_arcs,
    keep_as_best,
    write,
    write_best,
)
from organswap.models.engine.branch_and_price.pricing.prices import Cuts, pass_through
from organswap.models.stating.arrays import Flags, Floats, Integers, wide
from organswap.pool.compiled import inlined, inner, loop


class SortedArcs(NamedTuple):
    """Arcs by tail or by head, and then by descending gain: their other ends and their numbers."""

    offsets: Integers
    ends: NDArray[np.int32]
    gains: Floats
    arcs: NDArray[np.int32]


class Lengths(NamedTuple):
    """The lengths of cycle that are sought, and what their shapes earn.

    Attributes:
        shapes: What a cycle earns, by its length and its number of back-arcs.
        linked: Which vertices have an arc to which; empty unless back-arcs count.
        bonus: The most that any of these shapes earns.
    """

    shortest: int
    longest: int
    shapes: Floats
    linked: Flags
    bonus: float


class Risks(NamedTuple):
    """By an arc's number: its weight, its chance, and the part of its gain that stands for these.

    ``best_chances[k]`` is the most that the chances of the arcs after the first ``k`` multiply to.
    """

    weights: Floats
    chances: Floats
    optimistic: Floats
    best_chances: Floats


class Subproblem(NamedTuple):
    """The priced graph. ``best_gains`` has, by start, the best arc that is still open by then."""

    out: SortedArcs
    into: SortedArcs
    best_gains: Floats
    lengths: Lengths
    risks: Risks
    cuts: Cuts


class Completions(NamedTuple):
    """The ways back to the present start.

    Attributes:
        bounds: At ``[r, v]``, the most that ``r`` arcs gain from ``v`` to the start; or up to ``r``
            arcs, if several lengths are sought.
        best: For each ``r``, the greatest of those bounds.
        closing: For each vertex, its first arc to the start as a place in ``into``, or -1.
        next_parallel: For each such arc, the next one between the same vertices, or -1.
    """

    bounds: Floats
    best: Floats
    closing: Integers
    next_parallel: Integers


class Labels(NamedTuple):
    """By depth: the path's gain but for failures, its weight, and the chance that it all holds."""

    sure: Floats
    weight: Floats
    chance: Floats


class Scratch(NamedTuple):
    """Working memory. A vertex is ``closed`` while it is on the path, or once it is done with."""

    closed: Flags
    completions: Completions
    path: Path
    labels: Labels

    @classmethod
    def of(cls, vertices: int, arcs: int, longest: int) -> Scratch:
        """For cycles up to ``longest``, in a graph of this size."""
        completions = Completions(
            bounds=np.full((max(longest - 1, 2), vertices), -np.inf),
            best=np.full(longest + 1, -np.inf),
            closing=np.full(vertices, -1),
            next_parallel=np.empty(arcs, np.int64),
        )
        labels = Labels(*np.zeros((3, longest + 1)))
        return cls(np.zeros(vertices, np.bool_), completions, Path.of(longest), labels)


@loop
def search(
    problem: Subproblem,
    request: Request,
    starts: Integers,
    once: bool,
    scratch: Scratch,
    buffer: Buffer,
) -> int:
    """Search from some of ``starts``, and return how many.

    With ``once``, a start is closed for good, so that each cycle is met from one start only.
    """
    out = problem.out
    shortest, longest, _, _, bonus = problem.lengths
    closed = scratch.closed
    steps = 0
    for done in range(len(starts)):
        if steps > STEPS_BETWEEN_POLLS or buffer.filled[0] < 0:
            return done
        start = starts[done]
        closed[start] = True
        first_arc = out.offsets[start]
        while first_arc < out.offsets[start + 1] and closed[out.ends[first_arc]]:
            first_arc += 1
        can_leave = first_arc < out.offsets[start + 1] and request.capacity[start] > 0
        best_gain = problem.best_gains[start]
        at_most = (shortest if best_gain < 0 else longest) * best_gain + bonus

        if can_leave and at_most > request.floor:
            # Where a cycle may end early, a further arc need not lose anything.
            if shortest < longest and best_gain < 0:
                best_gain = 0.0
            needed = request.floor - bonus - out.gains[first_arc]
            steps += 100 + _bound_completions(problem, request, scratch, start, needed, best_gain)
            steps += _search_from(problem, request, scratch, buffer, start, best_gain)
            _clear_completions(problem.into, scratch.completions, start)
        if request.floor > request.excess[start]:
            request.excess[start] = request.floor
        closed[start] = once
    return len(starts)


@inlined
def _bound_completions(
    problem: Subproblem,
    request: Request,
    scratch: Scratch,
    start: int,
    needed: float,
    best_gain: float,
) -> int:
    """Fill the completions for the arcs after a cycle's first, which must gain ``needed``.

    Returns the steps taken.
    """
    offsets, tails, gains, _ = problem.into
    bounds, best, closing, next_parallel = scratch.completions
    closed = scratch.closed
    capacity = request.capacity
    longest = problem.lengths.longest
    is_one_length = problem.lengths.shortest == longest

    # The arcs into the start go by ascending gain, so that the best of each is written last.
    best[1] = -np.inf
    for arc in range(offsets[start + 1] - 1, offsets[start] - 1, -1):
        tail = tails[arc]
        if not closed[tail] and capacity[tail] > 0:
            best[1] = bounds[1, tail] = gains[arc]
            next_parallel[arc] = closing[tail]
            closing[tail] = arc

    steps = 0
    for arcs_left in range(2, longest - 1):
        # A completion is of no use if even the best arcs before it cannot make up what is needed.
        least = needed - (longest - arcs_left - 1) * best_gain
        greatest = -np.inf
        for vertex in range(len(closed)):
            bounds[arcs_left, vertex] = -np.inf if is_one_length else bounds[arcs_left - 1, vertex]
        for head in range(len(closed)):
            # Only a bound that has risen in the last pass can raise another.
            onward = bounds[arcs_left - 1, head]
            if onward > (-np.inf if is_one_length else bounds[arcs_left - 2, head]):
                for arc in range(offsets[head], offsets[head + 1]):
                    gain = onward + gains[arc]
                    if gain <= least:
                        break
                    steps += 1
                    tail = tails[arc]
                    if gain > bounds[arcs_left, tail] and not closed[tail] and capacity[tail] > 0:
                        bounds[arcs_left, tail] = gain
                        greatest = gain if gain > greatest else greatest
        if not is_one_length and best[arcs_left - 1] > greatest:
            greatest = best[arcs_left - 1]
        best[arcs_left] = greatest
        steps += len(closed)
    return steps


@inner
def _clear_completions(into: SortedArcs, completions: Completions, start: int) -> None:
    """Undo what the next start's pass would not overwrite."""
    for arc in range(into.offsets[start], into.offsets[start + 1]):
        completions.bounds[1, into.ends[arc]] = -np.inf
        completions.closing[into.ends[arc]] = -1


@inlined
def _search_from(
    problem: Subproblem,
    request: Request,
    scratch: Scratch,
    buffer: Buffer,
    start: int,
    best_gain: float,
) -> int:
    """Write the cycles that are asked for from one start, and return the steps taken."""
    out = problem.out
    shortest, longest, _, _, bonus = problem.lengths
    closed, completions, path, labels = scratch
    # The floor rises to the best cycle's reduced cost, unless any above it will do.
    floor = request.floor
    best_length = 0
    found = 0
    steps = 0
    step_limit = request.step_limit
    # The completions stop one arc short of a whole cycle, which saves their slowest pass.
    after_first_arc = completions.best[1]
    if longest > 2:
        after_first_arc = completions.best[longest - 2] + best_gain

    depth = 0
    path.vertices[0] = start
    path.next_arc[0] = out.offsets[start]
    labels.sure[0] = 0.0
    labels.weight[0] = 0.0
    labels.chance[0] = 1.0
    pass_through(problem.cuts, start)
    while depth >= 0:
        arc = -1
        if depth + 1 < longest and (steps < step_limit or depth == 0):
            arc, scanned = _next_arc(
                problem, request, scratch, depth, floor, best_gain, after_first_arc
            )
            steps += scanned

        if steps >= step_limit and (depth > 0 or arc >= 0):
            # Give up. The first arcs go by descending gain, so the present one bounds all the rest.
            first_arc = path.next_arc[0] - 1 if depth else arc
            at_most = out.gains[first_arc] + after_first_arc + bonus
            request.excess[start] = max(request.excess[start], at_most)
            request.unfinished[start] = True
            arc = -1
            if depth == 1:
                path.next_arc[0] = out.offsets[start + 1]
        if arc < 0 or (found and found == request.quota):
            closed[path.vertices[depth]] = depth == 0
            pass_through(problem.cuts, path.vertices[depth])
            depth -= 1
            continue

        depth += 1
        _extend(problem, scratch, depth, arc)
        closing = completions.closing[path.vertices[depth]] if depth + 1 >= shortest else -1
        while closing >= 0:
            reduced_cost = _close(problem, scratch, depth, closing)
            if reduced_cost > floor and request.quota:
                found += 1
                if not write(buffer, path.vertices, path.arcs, depth + 1):
                    step_limit = 0
            elif reduced_cost > floor:
                floor = reduced_cost
                best_length = depth + 1
                keep_as_best(path, best_length)
            closing = completions.next_parallel[closing]

    if best_length:
        write_best(buffer, request, path, best_length)
    if floor > request.excess[start]:
        request.excess[start] = floor
    return steps


@inlined
def _next_arc(
    problem: Subproblem,
    request: Request,
    scratch: Scratch,
    depth: int,
    floor: float,
    best_gain: float,
    after_first_arc: float,
) -> tuple[int, int]:
    """The next arc from the path's end that could lead above the floor, or -1; and the steps."""
    offsets, heads, gains, _ = problem.out
    shortest, longest, _, _, bonus = problem.lengths
    closed, completions, path, labels = scratch
    arcs_left = longest - depth - 1
    has_bounds = depth > 0 or longest == 2

    expected = labels.weight[depth] * labels.chance[depth] * problem.risks.best_chances[depth]
    needed = floor - bonus - labels.sure[depth] - (expected if expected > 0.0 else 0.0)
    least_gain = needed - (completions.best[arcs_left] if has_bounds else after_first_arc)
    steps = 0
    for arc in range(path.next_arc[depth], offsets[path.vertices[depth] + 1]):
        if gains[arc] <= least_gain:
            break  # the later arcs gain no more
        steps += 1
        head = heads[arc]
        if has_bounds:
            onward = completions.bounds[arcs_left, head]
        elif offsets[head] < offsets[head + 1]:
            # After a first arc, take the head's best arc and then the best completion of all.
            onward = gains[offsets[head]]
            onward = (onward if onward < best_gain else best_gain) + completions.best[arcs_left - 1]
            if shortest < longest and completions.bounds[arcs_left - 1, head] > onward:
                onward = completions.bounds[arcs_left - 1, head]
        else:
            continue
        if gains[arc] + onward > needed and not closed[head] and request.capacity[head] > 0:
            return arc, steps
    return -1, steps


@inlined
def _extend(problem: Subproblem, scratch: Scratch, depth: int, arc: int) -> None:
    """Make an arc, given by its place in ``out``, the path's step to this depth."""
    out = problem.out
    risks = problem.risks
    closed, _, path, labels = scratch
    head = wide(out.ends[arc])
    number = wide(out.arcs[arc])
    closed[head] = True
    path.next_arc[depth - 1] = arc + 1
    path.vertices[depth] = head
    path.arcs[depth] = number
    path.next_arc[depth] = out.offsets[head]
    sure = labels.sure[depth - 1] + out.gains[arc] - at(risks.optimistic, number)
    labels.sure[depth] = sure - pass_through(problem.cuts, head)
    labels.weight[depth] = labels.weight[depth - 1] + at(risks.weights, number)
    labels.chance[depth] = labels.chance[depth - 1] * at(risks.chances, number)


@inlined
def _close(problem: Subproblem, scratch: Scratch, depth: int, arc: int) -> float:
    """Close the path with an arc, given by its place in ``into``. Returns the reduced cost."""
    risks = problem.risks
    _, _, path, labels = scratch
    number = wide(problem.into.arcs[arc])
    path.arcs[0] = number
    weight = labels.weight[depth] + at(risks.weights, number)
    expected = weight * at(risks.chances, number) * labels.chance[depth]
    shape = problem.lengths.shapes[depth + 1, back_arcs(problem.lengths.linked, path, depth + 1)]
    closing_gain = problem.into.gains[arc] - at(risks.optimistic, number)
    reduced_cost: float = expected + labels.sure[depth] + shape + closing_gain
    return reduced_cost
