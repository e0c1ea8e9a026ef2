"""How a fractional node is split in two.

Once all columns that matter are listed, two vertices are in the same exchange or not, or one vertex
is matched or not. That is the rule of Ryan and Foster (1981), "An integer programming approach to
scheduling". While columns are still being priced, or where side constraints tell apart exchanges
among the same vertices, an arc is used or not. Either kind of node may first bound the number of
exchanges of one kind and length.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.pricing.pricer import Restriction
from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import Exchanges

INTEGRALITY_TOLERANCE = 1e-6
"""A primal value from simplex that is this near a whole number is whole, as it is to HiGHS."""
ANY_DONOR = -1
"""This position makes an ``Arc`` stand for all the parallel arcs between its ends."""


@dataclass(frozen=True)
class Arc(Restriction):
    """A branching decision: an arc is used, which forbids the others at its ends; or it is not."""

    tail: int
    head: int
    position: int = ANY_DONOR
    is_used: bool = False

    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        is_this: Flags = (tails == self.tail) & (heads == self.head)
        if self.position != ANY_DONOR:
            is_this &= arcs == self.position
        if not self.is_used:
            return is_this
        shares_an_end: Flags = (tails == self.tail) | (heads == self.head)
        return shares_an_end & ~is_this

    def entry(self) -> dict[str, Any]:
        """The branching, in a certificate."""
        return {"arc": [self.tail, self.head, self.position]}


class Count(NamedTuple):
    """The linear programme has ``most + fraction`` exchanges of a kind and length."""

    kind: int
    length: int
    most: int
    fraction: float


def arcs_in_use(exchanges: Exchanges, primals: Floats, by_donor: bool) -> tuple[list[Arc], Floats]:
    """The arcs, or sets of parallel arcs, with their flows in descending order."""
    is_used = primals > INTEGRALITY_TOLERANCE
    used = exchanges.take(is_used)
    tails = used.tails
    steps = np.flatnonzero(used.arcs >= 0)
    keys = used.arcs if by_donor else tails.astype(np.int64) << 32 | used.vertices
    _, first_steps, arc_of_step = np.unique(keys[steps], return_index=True, return_inverse=True)
    flows = np.bincount(arc_of_step, primals[is_used][used.owners[steps]], len(first_steps))

    order = np.argsort(-flows, kind="stable")
    entries = steps[first_steps[order]]
    positions = used.arcs[entries] if by_donor else np.full(len(entries), ANY_DONOR)
    arcs = map(Arc, tails[entries].tolist(), used.vertices[entries].tolist(), positions.tolist())
    return list(arcs), flows[order].astype(np.float64)


def fractional_arc(exchanges: Exchanges, primals: Floats, has_parallels: bool) -> Arc | None:
    """The arc of greatest flow short of 1, if there is any."""
    arc = _fullest_fractional(*arcs_in_use(exchanges, primals, by_donor=False))
    if arc is None and has_parallels:
        # The flow between each two vertices is whole, but donors may still share it.
        arc = _fullest_fractional(*arcs_in_use(exchanges, primals, by_donor=True))
    return arc


def _fullest_fractional(arcs: list[Arc], descending_flows: Floats) -> Arc | None:
    whole = int(np.count_nonzero(descending_flows > 1 - INTEGRALITY_TOLERANCE))
    return arcs[whole] if whole < len(arcs) else None


def fractional_count(exchanges: Exchanges, primals: Floats, tolerance: float) -> Count | None:
    """The rarest kind and length of exchange whose number is not whole, if there is any."""
    kinds = exchanges.are_chains
    transplants = exchanges.lengths - kinds  # a chain's altruist receives nothing
    counts = np.bincount(2 * transplants + kinds, primals)
    fractional = np.flatnonzero(np.abs(counts - counts.round()) > tolerance)
    if not len(fractional):
        return None
    rarest = int(fractional[np.argmin(counts[fractional])])
    length, kind = divmod(rarest, 2)
    return Count(kind, length, math.floor(counts[rarest]), counts[rarest] % 1)


def pair_children(exchanges: Exchanges, pairs: Integers, size: int) -> tuple[Flags, Flags]:
    """For the children of some pairs, the exchanges allowed and the vertices required.

    In both tables, column ``2 * p`` is the child with pair ``p`` apart, and the next is the child
    with it together. A pair of one vertex twice stands for that vertex: unmatched, and matched.
    """
    vertices, places = np.unique(pairs, return_inverse=True)
    places = places.reshape(-1, 2)
    place_of = np.full(size, len(vertices))  # all other vertices share a last place
    place_of[vertices] = np.arange(len(vertices))
    visits = np.zeros((exchanges.size, len(vertices) + 1), np.bool_)
    visits[exchanges.owners, place_of[exchanges.vertices]] = True

    has_first = visits[:, places[:, 0]]
    has_second = visits[:, places[:, 1]]
    if_apart = ~(has_first & has_second)
    if_together = has_first == has_second
    allowed = np.stack([if_apart, if_together], axis=2).reshape(exchanges.size, -1)
    required = np.zeros((size, 2 * len(pairs)), np.bool_)
    required[pairs, 1 + 2 * np.arange(len(pairs))[:, None]] = True
    return allowed, required


def fractional_pairs(
    exchanges: Exchanges, primals: Floats, required: Flags, tolerance: float
) -> tuple[Integers, Floats]:
    """The pairs of vertices that are together only in part, and how much they are."""
    is_used = primals > tolerance
    exchanges = exchanges.take(is_used)
    primals = primals[is_used]
    keys, holders = exchanges.pairs()
    keys, pair_numbers = np.unique(keys, return_inverse=True)
    pairs = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1)
    together = np.bincount(pair_numbers, primals[holders]).astype(np.float64)

    # Joining a pair must change something: ban a column in use, or require a vertex anew.
    uses = np.bincount(exchanges.vertices, minlength=len(required))
    is_used_apart = uses[pairs] > np.bincount(pair_numbers)[:, None]
    changes_something = np.any(is_used_apart | ~required[pairs], axis=1)
    chosen = np.flatnonzero(changes_something & (together < 1 - tolerance))

    # Pairs that share the same columns would branch alike, so one of each hash is enough.
    column_hashes = np.random.default_rng(0).random(exchanges.size)
    hashes = np.bincount(pair_numbers, column_hashes[holders])
    chosen = chosen[np.unique(hashes[chosen], return_index=True)[1]]
    return pairs[chosen], together[chosen]


def telling_apart(exchanges: Exchanges) -> Integers | Arc | None:
    """A pair, or else an arc, that tells two overlapping columns apart, if any overlap."""
    uses = np.bincount(exchanges.vertices)
    if uses.max(initial=0) < 2:
        return None
    shared = int(np.argmax(uses))
    two = exchanges.take(exchanges.owners[exchanges.vertices == shared][:2])
    first, second = np.split(two.vertices, two.offsets[1:2])
    unshared = np.setxor1d(first, second)
    if len(unshared):
        return np.array([shared, unshared[0]])
    return fractional_arc(two, np.full(2, 0.5), has_parallels=True)
