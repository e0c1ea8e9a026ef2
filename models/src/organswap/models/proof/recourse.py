"""The expected transplants of an exchange with recourse, as docs/failures.md defines them.

An exchange is worth the expected size of a largest matching among its own people, on the arcs that
work. Its candidates sit in *seats* 0 to 3 and its altruist in seat 4. Bit ``4 * giver + taker`` of
a mask stands for the arc between two seats.
"""

from __future__ import annotations

from itertools import product

import numpy as np

from organswap.models.proof.checker.question import Array, Floats, Question
from organswap.pool import InputError
from organswap.pool.compiled import kernel

SEATS = 4
"""The most candidates in an exchange. It is also the number of the altruist's seat."""
BITS = (SEATS + 1) * SEATS
EXCHANGES_A_CALL = 20_000
"""Exchanges are valued in batches of this size, which limits memory and lets Ctrl-C be seen."""


class Recourse:
    """Values the exchanges of one pool."""

    def __init__(self, graph: Question) -> None:
        if graph.longest > SEATS:
            raise InputError(f"recourse is worked out for exchanges of up to {SEATS} candidates")
        self._graph = graph
        # A pair can give to a candidate unless the arcs from all its donors fail.
        keys = graph.tails.astype(np.int64) * graph.size + graph.heads
        links, link_of_arc = np.unique(keys, return_inverse=True)
        with np.errstate(divide="ignore"):
            log_failures = np.log1p(-np.broadcast_to(graph.chances, len(keys)))
        chances = -np.expm1(np.bincount(link_of_arc, log_failures, len(links)))
        # One more link, beyond all others, is what a search finds in place of running off the end.
        self._links = np.append(links, graph.size**2)
        self._chances = np.append(chances, 0.0)
        masks = sorted(_matchings(graph), key=int.bit_count, reverse=True)
        self._masks = np.array(masks, np.int64)
        self._sizes = np.array([mask.bit_count() for mask in masks], np.float64)

    def expected_transplants(self, offsets: Array, vertices: Array) -> Floats:
        """The value of each exchange, whose members are ``vertices`` between two ``offsets``."""
        values = np.zeros(len(offsets) - 1)
        for first in range(0, len(values), EXCHANGES_A_CALL):
            seated = self._seated(offsets[first : first + EXCHANGES_A_CALL + 1], vertices)
            batch = _expected_sizes(self._chances_between(seated), self._masks, self._sizes)
            values[first : first + len(batch)] = batch
        return values

    def _seated(self, offsets: Array, vertices: Array) -> Array:
        """For each exchange, the vertex in each seat, or -1."""
        exchange = np.repeat(np.arange(len(offsets) - 1), np.diff(offsets))
        members = vertices[offsets[0] : offsets[-1]]
        is_altruist = members >= self._graph.candidates
        # A chain lists its altruist first. Seat -1 is the last one, which is the altruist's.
        is_chain = is_altruist[offsets[:-1] - offsets[0]]
        seats = np.arange(offsets[0], offsets[-1]) - offsets[exchange] - is_chain[exchange]
        seated = np.full((len(offsets) - 1, SEATS + 1), -1, np.int64)
        seated[exchange, seats] = members
        return seated

    def _chances_between(self, seated: Array) -> Floats:
        """For each exchange and each bit, the chance that the arc works."""
        givers = np.repeat(seated, SEATS, axis=1)
        takers = np.tile(seated[:, :SEATS], SEATS + 1)
        keys = givers * self._graph.size + takers
        places = np.searchsorted(self._links, keys)
        exists = (givers >= 0) & (takers >= 0) & (self._links[places] == keys)
        return np.where(exists, self._chances[places], 0.0)


def _matchings(graph: Question) -> list[int]:
    """Every matching among the seats within the caps, found by trying each choice of givers."""
    masks = []
    for choice in product([None, *range(SEATS + 1)], repeat=SEATS):
        giver_of = {taker: giver for taker, giver in enumerate(choice) if giver is not None}
        each_gives_once = len(set(giver_of.values())) == len(giver_of)
        if each_gives_once and all(_is_allowed(taker, giver_of, graph) for taker in giver_of):
            masks.append(sum(1 << (SEATS * giver + taker) for taker, giver in giver_of.items()))
    return masks


def _is_allowed(taker: int, giver_of: dict[int, int], graph: Question) -> bool:
    """Whether the gifts before a seat's lead back to itself or to the altruist, within the cap."""
    seat = giver_of[taker]
    length = 1
    while seat != taker and seat in giver_of:
        seat = giver_of[seat]
        length += 1
    if seat == taker:
        return length <= graph.max_cycle
    return seat == SEATS and length <= graph.max_chain


@kernel
def _expected_sizes(chances: Floats, masks: Array, sizes: Floats) -> Floats:
    """For each row of chances, the expected size of the first of the masks whose arcs all work.

    A *case* is a set of arcs known to work and a set known to fail. The first mask with no failed
    arc settles the case if all its arcs work. Otherwise one of them splits the case in two.
    """
    values = np.zeros(len(chances))
    cases = np.zeros((BITS + 2, 3), np.int64)  # the first mask to try, the working, the failed
    odds = np.zeros(BITS + 2)
    for row in range(len(chances)):
        cases[0, :] = 0
        odds[0] = 1.0
        for bit in range(BITS):
            if chances[row, bit] == 0:
                cases[0, 2] |= 1 << bit
        top = 0
        while top >= 0:
            while masks[cases[top, 0]] & cases[top, 2]:  # the last mask is empty, so this ends
                cases[top, 0] += 1
            unknown = masks[cases[top, 0]] & ~cases[top, 1]
            if not unknown or odds[top] == 0:
                values[row] += odds[top] * sizes[cases[top, 0]]
                top -= 1
                continue
            bit = 0
            while not unknown >> bit & 1:
                bit += 1
            cases[top + 1, 0] = cases[top, 0]
            cases[top + 1, 1] = cases[top, 1] | 1 << bit
            cases[top + 1, 2] = cases[top, 2]
            odds[top + 1] = odds[top] * chances[row, bit]
            cases[top, 2] |= 1 << bit
            odds[top] *= 1 - chances[row, bit]
            top += 1
    return values
