"""Matchings with long chains, made from a solution of the assignment problem.

That solution ignores the caps, but usually has only a few cycles that are too long. One arc of
such a cycle is excluded, the assignment is repaired by a shortest augmenting path, and so on until
all have been patched into chains or have fallen apart. This is the truncated branch-and-bound of
Zhang (1993) for the asymmetric travelling salesman.

As in the auction, each giver holds one place: the head of one of their arcs, their own place if
they take no part, or the place of any altruist if they end a chain.
"""

from __future__ import annotations

import heapq
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.graph import Graph
from organswap.models.engine.polynomial.auction import WORTH_BITS, Market, auction
from organswap.models.engine.polynomial.units import Units
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC
from organswap.models.stating.trails import trails
from organswap.pool.compiled import kernel


class Assignment(NamedTuple):
    """A solution of the assignment problem, as arcs of its graph, with a bound on all others.

    An arc's weight is at most its tail's profit plus its head's price. If it is used, it is
    about that.
    """

    arcs: Integers
    bound: float
    profits: Floats

    def priced(self, graph: Graph, weights: Floats) -> tuple[Floats, Floats]:
        """By vertex, duals that cover every exchange; and by arc, what it loses under them.

        A matching falls short of the sum of the duals by at least the losses of its arcs.
        """
        gains = weights - self.profits[graph.tails]
        prices = -self.profits  # a candidate may keep their own place
        prices[graph.candidates :] = 0.0
        np.maximum.at(prices, graph.rows.heads, gains)
        return self.profits + prices, prices[graph.rows.heads] - gains


def assign(graph: Graph, weights: Floats, accuracy: float, context: Context) -> Assignment | None:
    """An assignment within ``accuracy`` of the best; if time runs out, the last one, if any."""
    ceiling = graph.size * float(weights.max(initial=0.0)) or 1.0
    units = Units(ceiling, WORTH_BITS)
    # No exchange worth having has an arc that loses more than all others gain.
    counts = units.count(np.maximum(weights, -ceiling))
    market = Market(graph.rows.offsets, graph.rows.heads, counts, graph.candidates, graph.size)
    assignment = None
    for arcs, bound, profits in auction(market, context.control, context.tuning.auction):
        assignment = Assignment(arcs, units.real(bound), units.real(1) * (profits - profits.min()))
        if assignment.bound - weights[arcs].sum() <= accuracy:
            break
    return assignment


class _Options(NamedTuple):
    """The arcs in compressed rows, those that are excluded, the caps, and how faults count."""

    offsets: Integers
    heads: NDArray[np.int32]
    weights: Floats
    excluded: Flags
    candidates: int
    max_cycle: int
    max_chain: int
    per_transplant: float


class _Holdings(NamedTuple):
    """By giver, their place, the arc to it and their profit; by place, its holder and price."""

    places: Integers
    arcs: Integers
    profits: Floats
    holders: Integers
    prices: Floats


class _Paths(NamedTuple):
    """By place, the least loss at which it can be taken over, by which giver and by which arc."""

    losses: Floats
    givers: Integers
    arcs: Integers


@kernel
def _reroute(options: _Options, held: _Holdings, first: int, limit: float, paths: _Paths) -> float:
    """The least loss at which a giver can leave their place to another, by Dijkstra's algorithm.

    It is infinite if it would be ``limit`` or more.
    """
    size = len(held.places)
    vacant = held.places[first]
    paths.losses.fill(limit)
    waiting = [(0.0, vacant)]
    best_ending = np.inf
    giver = -1
    while waiting:
        loss, place = heapq.heappop(waiting)
        if loss > paths.losses[place]:
            continue
        if place == vacant and giver >= 0:
            return loss
        giver = held.holders[place]
        base = loss + held.profits[giver]

        # After the giver's arcs come their own place, and then the places that end a chain.
        # Those are open to all, so they need only be tried from the best giver so far.
        last_arc = options.offsets[giver + 1]
        endings = size - options.candidates if base < best_ending else 0
        best_ending = min(best_ending, base)
        for option in range(options.offsets[giver], last_arc + 1 + endings):
            arc = NO_ARC
            weight = 0.0
            if option > last_arc:
                wanted = size - (option - last_arc)
            elif option == last_arc:
                wanted = giver
            elif options.excluded[option] or option == held.arcs[giver]:
                continue
            else:
                arc = option
                wanted = np.int64(options.heads[arc])
                weight = options.weights[arc]
            # The auction's prices are not exact, so a step might seem to gain a little.
            further = max(base + held.prices[wanted] - weight, loss)
            if further < paths.losses[wanted]:
                paths.losses[wanted] = further
                paths.givers[wanted] = giver
                paths.arcs[wanted] = arc
                heapq.heappush(waiting, (further, wanted))
    return np.inf


@kernel
def _shift(first: int, paths: _Paths, places: Integers, arcs: Integers) -> None:
    """Move each giver on the path that ``_reroute`` found to their new place."""
    place = places[first]
    giver = -1
    while giver != first:
        giver = paths.givers[place]
        arcs[giver] = paths.arcs[place]
        left = places[giver]
        places[giver] = place
        place = left


@kernel
def _faults(options: _Options, places: Integers, is_faulty: Flags) -> float:
    """How far exchanges are from their caps. Marks the givers of those that are too long.

    Each counts 1, and ``per_transplant`` for each transplant that would have to be dropped.
    """
    is_seen = np.zeros(len(places), np.bool_)
    members = np.empty(len(places), np.int64)
    faults = 0.0
    for start in range(len(places) - 1, -1, -1):  # altruists first
        if is_seen[start]:
            continue
        count = 0
        giver = start
        while count == 0 or (giver != start and giver < options.candidates):
            is_seen[giver] = True
            members[count] = giver
            count += 1
            giver = places[giver]
        is_chain = start >= options.candidates
        dropped = count - 1 - options.max_chain if is_chain else count * (count > options.max_cycle)
        if dropped > 0:
            faults += 1 + options.per_transplant * dropped
        for member in range(count):
            is_faulty[members[member]] = dropped > 0
    return faults


@kernel
def _best_to_move(
    options: _Options, held: _Holdings, givers: Integers, price: float, paths: _Paths
) -> int:
    """The giver whose rerouting loses least, when each fault that is left has a ``price``."""
    is_faulty = np.empty(len(held.places), np.bool_)
    # One path seldom mends more than this, so dearer paths need not be followed.
    mended = 1 + 10 * options.per_transplant
    fewest = max(_faults(options, held.places, is_faulty) - mended, 0.0)
    best = -1
    least = np.inf
    for giver in givers:
        loss = _reroute(options, held, giver, least - price * fewest, paths)
        if loss < np.inf:
            places = held.places.copy()
            _shift(giver, paths, places, held.arcs.copy())
            loss += price * _faults(options, places, is_faulty)
        if loss < least:
            best = giver
            least = loss
    return best


def patched(
    graph: Graph, weights: Floats, assignment: Assignment, price: float, context: Context
) -> list[list[int]]:
    """Disjoint exchanges within the caps, each as its arcs of the graph in order.

    Args:
        graph: The arcs that may be used, and the caps.
        weights: What each arc is worth.
        assignment: A solution that is about the best by those weights.
        price: The loss that is worth taking to be rid of one exchange that is too long.
        context: When to stop, and the source of random choices.
    """
    params = context.tuning.flow
    options = _Options(
        graph.rows.offsets,
        graph.rows.heads,
        weights,
        np.zeros(len(weights), np.bool_),
        graph.candidates,
        graph.max_cycle,
        graph.max_chain,
        # With no cap on chains, a long cycle is no harder to patch in than a short one.
        params.fault_per_transplant * (graph.max_chain < graph.candidates),
    )
    held = _holdings(graph, weights, assignment)
    paths = _Paths(np.empty(graph.size), *np.empty((2, graph.size), np.int64))
    is_faulty = np.empty(graph.size, np.bool_)
    for _ in range(params.most_exclusions):
        if context.control.stopped or not _faults(options, held.places, is_faulty):
            break
        givers = context.rng.permutation(np.flatnonzero(is_faulty & (held.arcs != NO_ARC)))
        giver = _best_to_move(options, held, givers[: params.exclusions_tried], price, paths)
        if giver < 0:
            break
        _move(options, held, giver, paths)

    arcs = held.arcs[held.arcs != NO_ARC]
    exchanges = []
    for steps in trails(arcs, graph.tails[arcs], graph.rows.heads[arcs]):
        if graph.tails[steps[0]] >= graph.candidates:
            exchanges.append(steps[: graph.max_chain])
        elif len(steps) <= graph.max_cycle:
            exchanges.append(steps)
    return exchanges


def _holdings(graph: Graph, weights: Floats, assignment: Assignment) -> _Holdings:
    givers = graph.tails[assignment.arcs]
    heads = graph.rows.heads[assignment.arcs]
    places = np.arange(graph.size)
    places[givers] = heads
    arcs = np.full(graph.size, NO_ARC)
    arcs[givers] = assignment.arcs
    # Those who receive and do not give take the places of the altruists who give.
    places[np.setdiff1d(heads, givers)] = givers[givers >= graph.candidates]
    prices = np.empty(graph.size)
    prices[places] = -assignment.profits
    prices[heads] += weights[assignment.arcs]
    return _Holdings(places, arcs, assignment.profits.copy(), np.argsort(places), prices)


def _move(options: _Options, held: _Holdings, giver: int, paths: _Paths) -> None:
    """Exclude a giver's arc, and make the assignment and its prices the best again."""
    loss = _reroute(options, held, giver, np.inf, paths)
    options.excluded[held.arcs[giver]] = True
    held.prices[:] += np.maximum(loss - paths.losses, 0.0)
    _shift(giver, paths, held.places, held.arcs)
    held.holders[held.places] = np.arange(len(held.places))
    earned = np.where(held.arcs == NO_ARC, 0.0, options.weights[held.arcs])
    held.profits[:] = earned - held.prices[held.places]
