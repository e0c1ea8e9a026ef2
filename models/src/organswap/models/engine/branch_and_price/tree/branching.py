"""How a fractional node is split in two.

Once all columns that matter are listed, branching follows Ryan and Foster: two vertices are in the
same exchange or not, or one vertex is matched or not. While columns are still being priced, or
where side constraints tell apart exchanges among the same vertices, an arc is used or not. Either
kind of node may first bound the number of exchanges of one kind and length.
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

FRACTIONAL = 1e-6
"""A share that is nearer a whole number is taken as one."""
ANY_DONOR = -1


@dataclass(frozen=True)
class Arc(Restriction):
    """An arc that is used, so that its rivals go; or is not. It may stand for all its parallels."""

    tail: int
    head: int
    position: int = ANY_DONOR
    is_used: bool = False

    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        is_it: Flags = (tails == self.tail) & (heads == self.head)
        if self.position != ANY_DONOR:
            is_it &= arcs == self.position
        return ((tails == self.tail) | (heads == self.head)) & ~is_it if self.is_used else is_it

    def entry(self) -> dict[str, Any]:
        """The branching, in a certificate."""
        return {"arc": [self.tail, self.head, self.position]}


class Count(NamedTuple):
    """There are at ``most`` exchanges of a kind and length, or more. ``share`` is beyond that."""

    kind: int
    length: int
    most: int
    share: float


def arcs_in_use(exchanges: Exchanges, shares: Floats, by_donor: bool) -> tuple[list[Arc], Floats]:
    """The arcs, or sets of parallel arcs, with their flows in descending order."""
    used = np.flatnonzero(shares > FRACTIONAL)
    part = exchanges.take(used)
    steps, tails = np.flatnonzero(part.arcs >= 0), part.tails
    keys = part.arcs if by_donor else tails.astype(np.int64) << 32 | part.vertices
    _, firsts, arcs = np.unique(keys[steps], return_index=True, return_inverse=True)
    flows = np.bincount(arcs, shares[used][part.owners[steps]], len(firsts))
    order = np.argsort(-flows, kind="stable")
    entries = steps[firsts[order]]
    positions = part.arcs[entries] if by_donor else np.full(len(entries), ANY_DONOR)
    ends = zip(
        tails[entries].tolist(), part.vertices[entries].tolist(), positions.tolist(), strict=True
    )
    return [Arc(*each) for each in ends], flows[order].astype(np.float64)


def fractional_arc(exchanges: Exchanges, shares: Floats, has_parallels: bool) -> Arc | None:
    """The arc of greatest flow short of 1, if there is any."""
    for by_donor in (False, True)[: 1 + has_parallels]:
        arcs, flows = arcs_in_use(exchanges, shares, by_donor)
        if (place := int(np.count_nonzero(flows > 1 - FRACTIONAL))) < len(arcs):
            return arcs[place]
    return None


def fractional_count(exchanges: Exchanges, shares: Floats, noise: float) -> Count | None:
    """The rarest kind and length of exchange whose number is not whole, if there is any."""
    kinds = exchanges.are_chains
    counts = np.bincount(2 * (exchanges.lengths - kinds) + kinds, shares)
    forms = np.flatnonzero(np.abs(counts - counts.round()) > noise)
    if not len(forms):
        return None
    form = int(forms[np.argmin(counts[forms])])
    return Count(form % 2, form // 2, math.floor(counts[form]), counts[form] % 1)


def sides(exchanges: Exchanges, pairs: Integers, size: int) -> tuple[Flags, Flags]:
    """The columns allowed and the vertices required, with each pair apart and then together.

    Both results have two columns for each pair. A pair of one vertex twice stands for that vertex.
    """
    chosen, places = np.unique(pairs, return_inverse=True)
    place = np.full(size, len(chosen))
    place[chosen] = np.arange(len(chosen))
    visits = np.zeros((exchanges.size, len(chosen) + 1), np.bool_)
    visits[exchanges.owners, place[exchanges.vertices]] = True
    one, other = (visits[:, places.reshape(-1, 2)[:, end]] for end in (0, 1))
    allowed = np.stack([~(one & other), one == other], axis=2).reshape(exchanges.size, -1)
    required = np.zeros((size, 2 * len(pairs)), np.bool_)
    required[pairs, 1 + 2 * np.arange(len(pairs))[:, None]] = True
    return allowed, required


def fractional_pairs(
    exchanges: Exchanges, shares: Floats, required: Flags, noise: float
) -> tuple[Integers, Floats]:
    """Pairs that are together only in part, and how much; one for each set of columns in use."""
    used = shares > noise
    exchanges, shares = exchanges.take(used), shares[used]
    keys, holders = exchanges.pairs()
    keys, pair = np.unique(keys, return_inverse=True)
    together = np.bincount(pair, shares[holders]).astype(np.float64)
    pairs = np.stack([keys >> 32, keys & 0xFFFFFFFF], axis=1)
    uses = np.bincount(exchanges.vertices, minlength=len(required))
    # Joining a pair must change something: ban a column in use, or require a vertex anew.
    changes = np.any((uses[pairs] > np.bincount(pair)[:, None]) | ~required[pairs], axis=1)
    open_ = np.flatnonzero(changes & (together < 1 - noise))
    marks = np.bincount(pair, np.random.default_rng(0).random(exchanges.size)[holders])
    open_ = open_[np.unique(marks[open_], return_index=True)[1]]
    return pairs[open_], together[open_]


def telling_apart(exchanges: Exchanges) -> Integers | Arc | None:
    """A pair, or else an arc, that tells two overlapping columns apart, if any overlap."""
    counts = np.bincount(exchanges.vertices)
    if counts.max(initial=0) < 2:
        return None
    shared = int(np.argmax(counts))
    two = exchanges.take(exchanges.owners[exchanges.vertices == shared][:2])
    one, other = np.split(two.vertices, two.offsets[1:2])
    if len(others := np.setxor1d(one, other)):
        return np.array([shared, others[0]])
    return fractional_arc(two, np.full(2, 0.5), has_parallels=True)
