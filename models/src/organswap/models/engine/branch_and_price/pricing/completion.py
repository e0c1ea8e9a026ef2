"""Completion bounds for chains: the most that a chain can still add, from a programme over walks.

What a chain adds beyond a vertex is the greatest of some linear functions of the chance of reaching
that vertex, and so is convex in that chance. It therefore lies below the straight line between its
values at a lower and at a higher chance. The expected value of a chain is that of Dickerson,
Procaccia and Sandholm (2013), "Failure-aware kidney exchange".
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.pricing.buffer import at
from organswap.models.engine.branch_and_price.pricing.prices import Prices
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats, Integers, wide
from organswap.models.stating.scores import CHAIN
from organswap.pool.compiled import inlined, loop

LEAST_CHANCE = 1e-100
"""A smaller chance is taken as this, which overestimates it but can be divided by."""
CHANCE_BANDS = 32
"""Chances are divided into this many equal bands. A checker's bounds must be as fine, or it could
not follow a proof in good time. It is a power of 2, so that a chance's band is found exactly."""
ROUGH_PASSES = 4
"""A rough bound by chance gets this many passes over the arcs that stay within a band."""


class Completion(NamedTuple):
    """Entering ``v`` with chance ``c`` adds at most ``intercepts[r, v] + c * slopes[r, v]``.

    That includes all that comes after. The row ``r`` is the number of arcs that are still allowed,
    where the last row holds for any more; or, if ``is_by_chance``, it is the band that ``c`` is in.
    """

    intercepts: Floats
    slopes: Floats
    is_by_chance: bool


@inlined
def at_most(completion: Completion, head: int, arcs_left: int, chance: float) -> float:
    """The most that a chain adds from a vertex on, if it gets there with this chance."""
    rows = len(completion.intercepts)
    row = int(chance * rows) if completion.is_by_chance else arcs_left
    row = row if row < rows else rows - 1
    bound: float = completion.intercepts[row, head] + chance * completion.slopes[row, head]
    return bound


def completion_bounds(
    graph: Graph, prices: Prices, control: Control, is_rough: bool = False
) -> Completion:
    """The bounds at some prices. They hold only if the control has not stopped.

    If ``is_rough``, bounds by chance may be a little too low, which is all that a heuristic needs.
    """
    if is_bounded_by_chance(graph, prices):
        return _by_chance(graph, prices, ROUGH_PASSES if is_rough else graph.max_chain, control)
    return _by_arcs_left(graph, prices, control)


def is_bounded_by_chance(graph: Graph, prices: Prices) -> bool:
    """Whether chains are so long that their falling chance ends them, well before the cap does."""
    return prices.is_risky and graph.max_chain > CHANCE_BANDS and not prices.shapes[CHAIN].any()


def _by_arcs_left(graph: Graph, prices: Prices, control: Control) -> Completion:
    """Work back from a chain's last step. Each line runs from no chance to the greatest there."""
    offsets, heads, _, _ = graph.rows
    bonuses = prices.shapes[CHAIN, : graph.max_chain + 1].max(axis=1)
    best_chance = float(prices.chances.max())
    # If no step depends on its depth, a row that repeats will repeat for ever.
    is_stationary = not prices.is_risky and not np.ptp(bonuses[1:])
    intercepts = [prices.enter + bonuses[-1]]
    slopes = [np.zeros(graph.size)]

    def beyond(chance: float, ending: float) -> Floats:
        """The most that a chain adds after each vertex, by going on or by ending there."""
        by_head, best = np.empty((2, graph.size))
        _best_arcs(offsets, heads, prices, chance, intercepts[-1], slopes[-1], by_head, best)
        return np.asarray(np.maximum(best + prices.leave, ending))

    for depth in range(graph.max_chain - 1, 0, -1):
        if control.stopped:
            break
        at_no_chance = beyond(0.0, bonuses[depth])
        slope = slopes[0]
        if prices.is_risky:
            chance = max(best_chance**depth, LEAST_CHANCE)
            slope = (beyond(chance, bonuses[depth]) - at_no_chance) / chance
        intercept = at_no_chance + prices.enter
        if is_stationary and np.array_equal(intercept, intercepts[-1]):
            break
        intercepts.append(intercept)
        slopes.append(slope)
    return Completion(np.array(intercepts), np.array(slopes), is_by_chance=False)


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


class _RiskyArcs(NamedTuple):
    """By arc: its ends, what it adds for sure, what it adds if its tail is reached, its chance."""

    tails: NDArray[np.uint32]  # unsigned, so that the kernel makes no test for a negative index
    heads: NDArray[np.uint32]
    sure: Floats
    expected: Floats
    chances: Floats


def _by_chance(graph: Graph, prices: Prices, passes: int, control: Control) -> Completion:
    """Work up from no chance to certainty, one band at a time, with no regard to the cap."""
    heads = graph.rows.heads
    chances = np.broadcast_to(prices.chances, heads.shape).copy()
    arcs = _RiskyArcs(
        graph.tails.view(np.uint32),
        heads.view(np.uint32),
        prices.leave[graph.tails] + prices.sure + prices.enter[heads],
        chances * prices.risky,
        chances,
    )
    # A spare level above the last is read with a weight of 0.
    beyond = np.zeros((CHANCE_BANDS + 2, graph.size))
    chosen = np.empty(len(heads), np.uint32)
    for level in range(CHANCE_BANDS + 1):
        if control.stopped:
            break
        _fill_level(arcs, passes, level, beyond, chosen)
    slopes = CHANCE_BANDS * np.diff(beyond[:-1], axis=0)
    lowest_chances = np.arange(CHANCE_BANDS)[:, None] / CHANCE_BANDS
    intercepts = prices.enter + beyond[:-2] - lowest_chances * slopes
    return Completion(intercepts, slopes, is_by_chance=True)


@loop
def _fill_level(
    arcs: _RiskyArcs, passes: int, level: int, beyond: Floats, chosen: NDArray[np.uint32]
) -> None:
    """Fill ``beyond[level]``: the most that a chain adds after a vertex, at the level's chance.

    Most arcs lead down to a band whose ends are both known. The few that are so sure as to stay
    within this band are ``chosen`` to be gone through again, until nothing changes. After ``k``
    passes the level holds for every walk of ``k`` steps, so it needs no more passes than the cap.
    """
    tails, heads, sure, expected, chances = arcs
    best = beyond[level]
    reached = level / CHANCE_BANDS
    count = len(tails)
    for done in range(passes):
        has_changed = False
        staying = 0
        for place in range(count):
            arc = chosen[place] if done else np.uint32(place)
            height = level * chances[arc]
            below = np.uint32(height)
            share = height - below
            later = (1 - share) * beyond[below, heads[arc]]
            later += share * beyond[below + np.uint32(1), heads[arc]]
            gain = sure[arc] + reached * expected[arc] + later
            if gain > best[tails[arc]]:
                best[tails[arc]] = gain
                has_changed = True
            chosen[staying] = arc
            staying += height > level - 1
        count = staying
        if not has_changed:
            break


def best_through(graph: Graph, prices: Prices, completion: Completion, floor: float) -> Floats:
    """By arc, a bound on the reduced costs of the chains through it; or -inf, if below the floor.

    If arcs can fail, it is only an estimate: of the ways to a vertex, just one is followed up.
    """
    offsets, heads, _, _ = graph.rows
    through = np.full(len(heads), -np.inf)
    labels = np.full((2, 3, graph.size), -np.inf)
    labels[0, :, graph.candidates :] = np.array([[0.0], [0.0], [1.0]])
    _look_ahead(offsets, heads, prices, completion, graph.max_chain, floor, labels, through)
    return through


@loop
def _look_ahead(
    offsets: Integers,
    heads: NDArray[np.int32],
    prices: Prices,
    completion: Completion,
    cap: int,
    floor: float,
    labels: Floats,
    through: Floats,
) -> None:
    """Follow the best walks forwards, for as long as they could end above the floor.

    At the present depth and at the next, ``labels`` has for each vertex the best walk's bound, its
    gain so far and its chance.
    """
    for depth in range(cap):
        bounds = labels[depth % 2, 0]
        gains = labels[depth % 2, 1]
        chances = labels[depth % 2, 2]
        following = labels[1 - depth % 2]
        is_alive = False
        for tail in range(len(bounds)):
            if bounds[tail] == -np.inf:
                continue
            bounds[tail] = -np.inf
            for arc in range(offsets[tail], offsets[tail + 1]):
                head = heads[arc]
                chance = chances[tail] * at(prices.chances, arc)
                gain = gains[tail] + prices.leave[tail] + at(prices.sure, arc)
                gain += chance * at(prices.risky, arc)
                bound = gain + at_most(completion, head, cap - depth - 1, chance)
                if bound < floor or (completion.is_by_chance and chance * CHANCE_BANDS < 1):
                    continue
                is_alive = True
                through[arc] = bound if bound > through[arc] else through[arc]
                if bound > following[0, head]:
                    following[0, head] = bound
                    following[1, head] = gain + prices.enter[head]
                    following[2, head] = chance
        if not is_alive:
            break
