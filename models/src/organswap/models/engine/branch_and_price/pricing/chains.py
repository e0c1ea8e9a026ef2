"""Depth-first search for chains, pruned by completion bounds."""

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
from organswap.models.engine.branch_and_price.pricing.completion import (
    Completion,
    at_most,
    best_through,
    completion_bounds,
)
from organswap.models.engine.branch_and_price.pricing.prices import Prices, pass_through
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Flags, Floats, Integers, wide
from organswap.models.stating.exchanges import NO_ARC
from organswap.models.stating.scores import CHAIN
from organswap.pool.compiled import inlined, loop

SIEVED_FROM = 5
"""With a cap of this or more, the search is worth a first pass that removes the hopeless arcs."""
MOST_ARCS_PER_STEP = 100_000
"""That pass is left out if the graph has more arcs than this for each step that the cap allows.
Good short chains are then so plentiful that the search meets them at once."""


def is_worth_sieving(graph: Graph) -> bool:
    """Whether chains are long enough, for the size of the graph, to look for the arcs they use."""
    return len(graph.positions) <= MOST_ARCS_PER_STEP * graph.max_chain


class Subproblem(NamedTuple):
    """The priced graph, and its completion bounds."""

    offsets: Integers
    heads: NDArray[np.int32]
    prices: Prices
    completion: Completion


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
            arc, bound, scanned = _next_arc(problem, request, scratch, depth, cap, floor)
            steps += scanned
            if depth == 0 and is_first_visit:
                best_walk = bound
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
    offsets, heads, prices, completion = problem
    path = scratch.path
    tail = path.vertices[depth]
    is_first_visit = path.next_arc[depth] < 0
    so_far = scratch.gained[depth] + prices.leave[tail]

    chosen = -1
    to_beat = floor - so_far
    steps = 0
    for arc in range(offsets[tail] if is_first_visit else path.next_arc[depth], offsets[tail + 1]):
        steps += 1
        head = heads[arc]
        chance = scratch.chance[depth] * at(prices.chances, arc)
        gain = at(prices.sure, arc) + chance * at(prices.risky, arc)
        gain += at_most(completion, head, cap - depth - 1, chance)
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
        completion: The most that a chain can add from each vertex on.
        rounding_error: The most by which those bounds are off, for each arc of a chain.
    """

    def __init__(
        self, graph: Graph, prices: Prices, control: Control, is_rough: bool = False
    ) -> None:
        self._graph = graph
        self._prices = prices
        self._control = control
        self.completion = completion_bounds(graph, prices, control, is_rough)
        self._sieved: tuple[float, Subproblem, NDArray[np.int32]] | None = None
        bonus = np.abs(prices.shapes[CHAIN, : graph.max_chain + 1].max(axis=1)).max()
        sizes = np.abs(prices.enter).max() + np.abs(prices.leave).max() + bonus
        if self.completion.is_by_chance:
            sizes += np.abs(self.completion.slopes).max()
        self.rounding_error = 2 * prices.rounding * float(sizes)

    def _above(self, floor: float) -> tuple[Subproblem, NDArray[np.int32]]:
        """The arcs that a chain above the floor could use, and their positions in the pool."""
        graph = self._graph
        prices = self._prices
        if graph.max_chain < SIEVED_FROM or not is_worth_sieving(graph) or prices.is_risky:
            whole = Subproblem(graph.rows.offsets, graph.rows.heads, prices, self.completion)
            return whole, graph.positions
        if self._sieved is None or self._sieved[0] != floor:
            # Forward sums are rounded in another order than the search's, so leave ample room.
            least = floor - 1e3 * graph.max_chain * self.rounding_error
            is_kept = best_through(graph, prices, self.completion, least) > -np.inf
            graph = graph.keeping(is_kept)
            if len(prices.sure) > 1 and is_kept.any():
                prices = prices._replace(sure=prices.sure[is_kept])
            problem = Subproblem(graph.rows.offsets, graph.rows.heads, prices, self.completion)
            self._sieved = floor, problem, graph.positions
        return self._sieved[1:]

    def run(
        self, request: Request, starts: Integers, buffer: Buffer, cap: int | None = None
    ) -> bool:
        """Search from the given altruists. With a lower ``cap`` the search may be inexact."""
        graph = self._graph
        cap = graph.max_chain if cap is None else cap
        if request.quota:  # a list must miss nothing that rounding has pushed under the floor
            request = request._replace(floor=request.floor - cap * self.rounding_error)
        problem, positions = self._above(request.floor)
        scratch = Scratch.of(graph.size, cap)
        first_entry = buffer.end
        while len(starts) and not (self._control.stopped or buffer.overflowed):
            done = _search(problem, request, starts, cap, scratch, buffer)
            starts = starts[done:]
        buffer.rename_arcs(first_entry, positions)
        return not (len(starts) or buffer.overflowed)
