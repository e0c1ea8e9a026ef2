"""Depth-first search for chains, pruned by completion bounds from a dynamic programme over walks.

What a chain adds beyond a vertex is convex in the chance of reaching that vertex. So it is at most
the straight line between two bounds: that for no chance, and that for the greatest chance possible
at its depth. The expected value of a chain is that of Dickerson, Procaccia and Sandholm (2013),
"Failure-aware kidney exchange".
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
from organswap.models.engine.branch_and_price.pricing.prices import Prices, pass_through
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Flags, Floats, Integers, wide
from organswap.models.stating.exchanges import NO_ARC
from organswap.models.stating.scores import CHAIN
from organswap.pool.compiled import inlined, loop

LEAST_CHANCE = 1e-100
"""A smaller chance is taken as this, which overestimates it but can be divided by."""


class Subproblem(NamedTuple):
    """The priced graph, and its completion bounds.

    Entering ``v`` with chance ``c``, and with ``r`` arcs still allowed, adds at most
    ``intercepts[r, v] + c * slopes[r, v]`` from there on. The last row holds for any larger ``r``.
    """

    offsets: Integers
    heads: NDArray[np.int32]
    prices: Prices
    intercepts: Floats
    slopes: Floats


class Scratch(NamedTuple):
    """Working memory.

    Attributes:
        closed: By vertex, whether it is on the path.
        path: The path. Its ``next_arc`` is -1 at a vertex that has only just been reached.
        first_tried: By depth, the most promising arc, which is tried out of turn.
        gained: By depth, the path's reduced cost but for its shape.
        chance: By depth, the chance that the chain gets so far.
    """

    closed: Flags
    path: Path
    first_tried: Integers
    gained: Floats
    chance: Floats

    @classmethod
    def of(cls, vertices: int, cap: int) -> Scratch:
        """For chains of up to ``cap`` arcs, among so many vertices."""
        first_tried = np.zeros(cap + 1, np.int64)
        gained, chance = np.zeros((2, cap + 1))
        return cls(np.zeros(vertices, np.bool_), Path.of(cap), first_tried, gained, chance)


@loop
def _best_arcs(
    offsets: Integers,
    heads: NDArray[np.int32],
    prices: Prices,
    chance: float,
    intercepts: Floats,
    slopes: Floats,
    by_head: Floats,
    best: Floats,
) -> None:
    """One step of the dynamic programme: fill ``best`` with what each vertex's best arc adds."""
    sure = prices.sure
    risky = prices.risky
    chances = prices.chances
    # Where arcs are all alike, each adds what its head does.
    is_by_head = len(sure) == 1 and (len(risky) * len(chances) == 1 or chance == 0)
    for head in range(len(best)):
        by_head[head] = sure[0] + intercepts[head] + chance * chances[0] * (risky[0] + slopes[head])
    for tail in range(len(best)):
        greatest = -np.inf
        for unsigned_arc in range(np.uint64(offsets[tail]), np.uint64(offsets[tail + 1])):
            end = np.uint32(heads[unsigned_arc])
            gain = by_head[end]
            if not is_by_head:
                arc = wide(unsigned_arc)
                gain = at(sure, arc) + intercepts[end]
                gain += chance * at(chances, arc) * (at(risky, arc) + slopes[end])
            greatest = gain if gain > greatest else greatest
        best[tail] = greatest


@loop
def _search(
    problem: Subproblem,
    request: Request,
    starts: Integers,
    cap: int,
    scratch: Scratch,
    buffer: Buffer,
) -> int:
    """Search from some of ``starts``, and return how many."""
    steps = 0
    for done in range(len(starts)):
        if steps > STEPS_BETWEEN_POLLS or buffer.filled[0] < 0:
            return done
        steps += _search_from(problem, request, starts[done], cap, scratch, buffer)
    return len(starts)


@inlined
def _search_from(
    problem: Subproblem, request: Request, start: int, cap: int, scratch: Scratch, buffer: Buffer
) -> int:
    """Write the chains that are asked for from one altruist, and return the steps taken."""
    path = scratch.path
    # The floor rises to the best chain's reduced cost, unless any above it will do.
    floor = request.floor
    best_length = 0
    found = 0
    steps = 0
    step_limit = request.step_limit
    best_walk = -np.inf

    depth = 0
    path.vertices[0] = start
    path.arcs[0] = NO_ARC
    path.next_arc[0] = -1
    scratch.gained[0] = 0.0
    scratch.chance[0] = 1.0
    pass_through(problem.prices.cuts, start)
    while depth >= 0:
        arc = -1
        if depth < cap and request.capacity[start] > 0:
            is_first_visit = path.next_arc[depth] < 0
            arc, at_most, scanned = _next_arc(problem, request, scratch, depth, cap, floor)
            steps += scanned
            if depth == 0 and is_first_visit:
                best_walk = at_most
        if arc >= 0 and steps > step_limit:
            request.unfinished[start] = True
        if arc < 0 or steps > step_limit or (found and found == request.quota):
            scratch.closed[path.vertices[depth]] = False
            pass_through(problem.prices.cuts, path.vertices[depth])
            depth -= 1
            continue

        depth += 1
        reduced_cost = _extend(problem, scratch, depth, arc)
        scratch.closed[path.vertices[depth]] = not request.allows_walks
        if reduced_cost > floor and request.quota:
            found += 1
            if not write(buffer, path.vertices, path.arcs, depth + 1):
                step_limit = -1
        elif reduced_cost > floor:
            floor = reduced_cost
            best_length = depth + 1
            keep_as_best(path, best_length)

    if best_length:
        write_best(buffer, request, path, best_length)
    # Every chain is a walk, so the best walk bounds a search that was given up.
    excess = best_walk if request.unfinished[start] else floor
    if excess > request.excess[start]:
        request.excess[start] = excess
    return steps


@inlined
def _next_arc(
    problem: Subproblem, request: Request, scratch: Scratch, depth: int, cap: int, floor: float
) -> tuple[int, float, int]:
    """The next arc from the path's end that could lead above the floor, or -1.

    A vertex tries its most promising arc first, and then the others in order. Also returns a bound
    on the reduced costs through that arc, and the steps taken.
    """
    offsets, heads, prices, all_intercepts, all_slopes = problem
    path = scratch.path
    tail = path.vertices[depth]
    is_first_visit = path.next_arc[depth] < 0
    row = cap - depth - 1 if cap - depth < len(all_intercepts) else len(all_intercepts) - 1
    intercepts = all_intercepts[row]
    slopes = all_slopes[row]
    so_far = scratch.gained[depth] + prices.leave[tail]

    chosen = -1
    to_beat = floor - so_far
    steps = 0
    for arc in range(offsets[tail] if is_first_visit else path.next_arc[depth], offsets[tail + 1]):
        steps += 1
        head = heads[arc]
        chance = scratch.chance[depth] * at(prices.chances, arc)
        gain = at(prices.sure, arc) + intercepts[head]
        gain += chance * (at(prices.risky, arc) + slopes[head])
        is_open = gain > to_beat and not scratch.closed[head] and request.capacity[head] > 0
        if is_open and (is_first_visit or arc != scratch.first_tried[depth]):
            chosen = arc
            to_beat = gain
            if not is_first_visit:
                break
    if is_first_visit:
        scratch.first_tried[depth] = chosen
    path.next_arc[depth] = offsets[tail] if is_first_visit else chosen + 1
    return chosen, to_beat + so_far, steps


@inlined
def _extend(problem: Subproblem, scratch: Scratch, depth: int, arc: int) -> float:
    """Make an arc the path's step to this depth. Returns the reduced cost of ending there."""
    prices = problem.prices
    path = scratch.path
    tail = path.vertices[depth - 1]
    head = wide(problem.heads[arc])
    path.vertices[depth] = head
    path.arcs[depth] = arc
    path.next_arc[depth] = -1
    chance = scratch.chance[depth - 1] * at(prices.chances, arc)
    gained = scratch.gained[depth - 1] + prices.leave[tail] + prices.enter[head]
    gained += at(prices.sure, arc)
    gained += chance * at(prices.risky, arc) - pass_through(prices.cuts, head)
    scratch.chance[depth] = chance
    scratch.gained[depth] = gained
    shape = prices.shapes[CHAIN, depth, back_arcs(prices.linked, path, depth + 1)]
    reduced_cost: float = gained + shape
    return reduced_cost


class ChainSearch:
    """The chains of one graph at one set of prices. A search that is stopped returns ``False``.

    Attributes:
        rounding_error: The most by which the completion bounds are off, for each arc of a chain.
    """

    def __init__(self, graph: Graph, prices: Prices, control: Control) -> None:
        self._graph = graph
        self._prices = prices
        self._control = control
        bonuses = prices.shapes[CHAIN, : graph.max_chain + 1].max(axis=1)
        intercepts, slopes = self._completion_bounds(bonuses)
        self._problem = Subproblem(graph.rows.offsets, graph.rows.heads, prices, intercepts, slopes)
        sizes = np.abs(prices.enter).max() + np.abs(prices.leave).max() + np.abs(bonuses).max()
        self.rounding_error = 2 * prices.rounding * float(sizes)

    def _completion_bounds(self, bonuses: Floats) -> tuple[Floats, Floats]:
        """The intercepts and slopes, worked out from the chain's last step back to its first."""
        prices = self._prices
        best_chance = float(prices.chances.max())
        # If no step depends on its depth, a row that repeats will repeat for ever.
        is_stationary = not prices.is_risky and not np.ptp(bonuses[1:])
        intercepts = [prices.enter + bonuses[-1]]
        slopes = [np.zeros(self._graph.size)]
        for depth in range(self._graph.max_chain - 1, 0, -1):
            if self._control.stopped:
                break
            at_no_chance = self._beyond(intercepts[-1], slopes[-1], 0.0, bonuses[depth])
            slope = slopes[0]
            if prices.is_risky:
                chance = max(best_chance**depth, LEAST_CHANCE)
                at_best_chance = self._beyond(intercepts[-1], slopes[-1], chance, bonuses[depth])
                slope = (at_best_chance - at_no_chance) / chance
            intercept = at_no_chance + prices.enter
            if is_stationary and np.array_equal(intercept, intercepts[-1]):
                break
            intercepts.append(intercept)
            slopes.append(slope)
        return np.array(intercepts), np.array(slopes)

    def _beyond(self, intercepts: Floats, slopes: Floats, chance: float, ending: float) -> Floats:
        """The most that a chain adds after each vertex, by going on or by ending there."""
        offsets, heads, _, _ = self._graph.rows
        by_head, best = np.empty((2, self._graph.size))
        _best_arcs(offsets, heads, self._prices, chance, intercepts, slopes, by_head, best)
        return np.asarray(np.maximum(best + self._prices.leave, ending))

    def run(
        self, request: Request, starts: Integers, buffer: Buffer, cap: int | None = None
    ) -> bool:
        """Search from the given altruists. With a lower ``cap`` the search may be inexact."""
        graph = self._graph
        cap = graph.max_chain if cap is None else cap
        if request.quota:  # a list must miss nothing that rounding has pushed under the floor
            request = request._replace(floor=request.floor - cap * self.rounding_error)
        scratch = Scratch.of(graph.size, cap)
        first_entry = buffer.end
        while len(starts) and not (self._control.stopped or buffer.overflowed):
            done = _search(self._problem, request, starts, cap, scratch, buffer)
            starts = starts[done:]
        buffer.rename_arcs(first_entry, graph.positions)
        return not (len(starts) or buffer.overflowed)
