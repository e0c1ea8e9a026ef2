"""The expected transplants of an exchange under internal recourse.

Arcs fail independently. When an exchange breaks, its people are cleared again among themselves
until a matching passes every test. What goes ahead is then a largest matching of the arcs that
work, so the exchange is worth the expected size of that. It depends only on who is in the exchange.
See Klimentova, Pedroso and Viana (2016), "Maximising expectation of the number of transplants in
kidney exchange programmes".
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import cache
from itertools import permutations
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Floats, Integers
from organswap.pool import Exchange, InputError, Pool
from organswap.pool.compiled import kernel
from organswap.pool.pool import ALTRUIST

LONGEST = 4
"""An exchange may have this many candidates. Each further one multiplies the work by tens."""
NOBODY = -1
"""This pads the row of a shorter exchange."""
_ARCS = (LONGEST + 1) * LONGEST
"""Within an exchange, arc ``tail * LONGEST + head`` joins two places; the altruist's is last."""


class Recourse(NamedTuple):
    """What the kernels need of a pool. Candidates are vertices in their order; altruists follow.

    Vertex ``v`` has arcs to ``heads[offsets[v]:offsets[v + 1]]``, which ascend. ``chances`` is the
    probability that any of its donors can give. ``matchings`` holds the sets of arcs that ``k``
    candidates could carry out, largest first, from ``starts[2 * k]`` without an altruist and from
    ``starts[2 * k + 1]`` with one; ``sizes`` holds their transplants.
    """

    candidates: int
    offsets: Integers
    heads: Integers
    chances: Floats
    starts: Integers
    matchings: Integers
    sizes: Integers


def recourse_of(pool: Pool, chances: Floats | None, max_cycle: int, max_chain: int) -> Recourse:
    """Prepare a pool, given each arc's probability of success (``None``: 1) and the caps."""
    if max(max_cycle, max_chain) > LONGEST:
        raise InputError(
            f"expected transplants with recourse are worked out for exchanges of up to {LONGEST} "
            "candidates; lower the caps on cycles and chains"
        )
    count = len(pool.candidates)
    altruists = pool.altruists
    vertex = pool.paired_with.astype(np.int64)
    vertex[altruists] = count + np.arange(len(altruists))
    keys = (vertex[pool.arcs.donors] << 32) | pool.arcs.candidates
    order = np.argsort(keys, kind="stable")
    keys = keys[order]
    firsts = np.flatnonzero(np.diff(keys, prepend=-1))
    merged = np.ones(len(firsts))
    if chances is not None and len(firsts):
        with np.errstate(divide="ignore"):  # logarithms keep the digits of a tiny probability
            merged = -np.expm1(np.add.reduceat(np.log1p(-chances[order]), firsts))
    keys = keys[firsts]
    offsets = np.searchsorted(keys, np.arange(count + len(altruists) + 1) << 32)
    return Recourse(count, offsets, keys & 0xFFFFFFFF, merged, *_tables(max_cycle, max_chain))


def vertices_of(pool: Pool, exchanges: list[Exchange]) -> Integers:
    """A row for each exchange, as ``expected_transplants`` takes them."""
    rows = np.full((len(exchanges), LONGEST + 1), NOBODY)
    altruists = pool.altruists
    for row, exchange in zip(rows, exchanges, strict=True):
        row[: len(exchange)] = [pool.candidate_row(each) for each in exchange.candidates]
        if pool.paired_with[first := pool.donor_row(exchange.donors[0])] == ALTRUIST:
            row[-1] = len(pool.candidates) + np.searchsorted(altruists, first)
    return rows


@kernel
def expected_transplants(recourse: Recourse, exchanges: NDArray[np.integer]) -> Floats:
    """The worth of each row of vertices. A row is in any order, and padded with ``NOBODY``."""
    values = np.empty(len(exchanges))
    for row in range(len(exchanges)):
        values[row] = expected_of(recourse, exchanges[row])
    return values


@kernel
def expected_of(recourse: Recourse, vertices: NDArray[np.integer]) -> float:
    """The worth of one exchange: up to ``LONGEST`` candidates, and at most one altruist."""
    places = np.full(LONGEST + 1, NOBODY)
    count = 0
    for vertex in vertices:
        if vertex >= recourse.candidates:
            places[LONGEST] = vertex
        elif vertex != NOBODY:
            if count == LONGEST:
                raise ValueError("the exchange is too long")
            places[count] = vertex
            count += 1
    chances = np.zeros(_ARCS)
    lacking = (1 << _ARCS) - 1
    for tail in range(LONGEST + 1):
        if places[tail] != NOBODY:
            start = recourse.offsets[places[tail]]
            stop = recourse.offsets[places[tail] + 1]
            for head in range(count):
                at = start + np.searchsorted(recourse.heads[start:stop], places[head])
                if at < stop and recourse.heads[at] == places[head]:
                    chances[tail * LONGEST + head] = recourse.chances[at]
                    lacking ^= 1 << (tail * LONGEST + head)
    shape = 2 * count + (places[LONGEST] != NOBODY)
    return _expected_size(recourse, recourse.starts[shape], chances, lacking)


@kernel
def _expected_size(recourse: Recourse, first: int, chances: Floats, lacking: int) -> float:
    """Test the best matching left arc by arc. Each failure opens a case to work out likewise."""
    # A stack of the cases still to work out. Each has the first matching that may be left, the
    # arcs known to have passed and failed, and the chance of that. The chances add up to 1 with
    # those of the cases that are done.
    stack = np.empty((3, _ARCS + 1), np.int64)
    first_left = stack[0]
    passed_arcs = stack[1]
    failed_arcs = stack[2]
    case_chances = np.empty(_ARCS + 1)
    first_left[0] = first
    passed_arcs[0] = 0
    failed_arcs[0] = lacking
    case_chances[0] = 1.0
    cases = 1
    total = 0.0
    while cases:
        cases -= 1
        best = first_left[cases]
        passed = passed_arcs[cases]
        failed = failed_arcs[cases]
        chance = case_chances[cases]
        while recourse.matchings[best] & failed:  # the empty matching ends every list
            best += 1
        untested = recourse.matchings[best] & ~passed
        for arc in range(_ARCS):
            if untested >> arc & 1:
                first_left[cases] = best
                passed_arcs[cases] = passed
                failed_arcs[cases] = failed | 1 << arc
                case_chances[cases] = chance * (1 - chances[arc])
                cases += case_chances[cases] > 0
                passed |= 1 << arc
                chance *= chances[arc]
        total += chance * recourse.sizes[best]
    return total


@kernel
def candidate_bounds(recourse: Recourse, most_vertices: int) -> Floats:
    """For each candidate, a number such that no exchange is worth more than its candidates' sum.

    It is the chance that one of their likeliest arcs works: from their own donors, or from as many
    others as share an exchange of ``most_vertices``, its altruist included.
    """
    best = np.zeros((recourse.candidates, most_vertices))  # their own, then others' descending
    for tail in range(len(recourse.offsets) - 1):
        for arc in range(recourse.offsets[tail], recourse.offsets[tail + 1]):
            head = recourse.heads[arc]
            chance = recourse.chances[arc]
            if head == tail:
                best[head, 0] = chance
                continue
            for rank in range(1, most_vertices):
                if chance > best[head, rank]:
                    best[head, rank], chance = chance, best[head, rank]
    bounds = np.zeros(recourse.candidates)
    for head in range(recourse.candidates):
        for chance in best[head]:
            bounds[head] += (1 - bounds[head]) * chance
    return bounds


@cache
def _tables(max_cycle: int, max_chain: int) -> tuple[Integers, Integers, Integers]:
    """``starts``, ``matchings`` and ``sizes``."""
    lists = [
        sorted(set(_matchings(frozenset(range(count)), max_cycle, chain)), key=_largest_first)
        for count in range(LONGEST + 1)
        for chain in (0, max_chain)
    ]
    matchings = [arcs for each in lists for arcs in each]
    starts = np.cumsum([0, *map(len, lists)])
    return starts, np.array(matchings), np.array([arcs.bit_count() for arcs in matchings])


def _largest_first(arcs: int) -> tuple[int, int]:
    return -arcs.bit_count(), arcs


def _matchings(free: frozenset[int], max_cycle: int, max_chain: int) -> Iterator[int]:
    """Every set of disjoint exchanges among some places, with at most one chain; some twice."""
    yield 0
    for length in range(1, len(free) + 1):
        for path in permutations(free, length):
            onward = sum(1 << (path[k - 1] * LONGEST + path[k]) for k in range(1, length))
            # The arc into the path's first place is the altruist's, or else closes a cycle.
            tails = []
            if length <= max_chain:
                tails.append(LONGEST)
            if length <= max_cycle and path[0] == min(path):
                tails.append(path[-1])
            for tail in tails:
                chain_left = 0 if tail == LONGEST else max_chain
                for rest in _matchings(free - set(path), max_cycle, chain_left):
                    yield onward | 1 << (tail * LONGEST + path[0]) | rest
