"""A pool with its caps and chances of failure, numbered as the clearers number it."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import pairwise
from numbers import Integral, Real

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges, offsets_of
from organswap.models.stating.renumbering import Renumbering
from organswap.pool import Exchange, InputError, Matching, Pool, Settings
from organswap.pool.arguments import expect
from organswap.pool.pool import ALTRUIST

Steps = Sequence[int] | NDArray[np.integer]
"""An exchange as its positions in ``pool.arcs``, in step order."""


class Network:
    """Candidates are vertices ``0 .. candidates - 1`` in the pool's order; altruists follow.

    ``max_cycle`` and ``max_chain`` are whole numbers here, at most the number of candidates;
    ``max_chain`` is 0 in a pool without altruists.
    """

    def __init__(self, pool: Pool, settings: Settings) -> None:
        self.pool = expect(pool, Pool, "pool", "read a file with read_pool first")
        self.candidates = count = len(pool.candidates)
        self.size = count + len(pool.altruists)
        """The number of vertices."""
        self.max_cycle = _cap("cycle", settings.max_cycle, 2, max(count, 2))
        self.max_chain = _cap("chain", settings.max_chain, 0, count if self.size > count else 0)
        self.longest = max(self.max_cycle, self.max_chain)
        """The most transplants in one exchange."""
        chance = settings.success_probability
        if chance is not None and not (isinstance(chance, Real) and 0 <= float(chance) <= 1):
            raise InputError(f"the success probability must be from 0 to 1, not {chance!r}")
        given = pool.arcs.success_probabilities if chance is None else np.full(1, float(chance))
        self.chances = compact(given)
        """Each arc's chance of success, or one for all."""
        self.can_fail = bool(self.chances.min() < 1)
        self._renumbering = Renumbering(pool, pool)

    def renumbering(self, given: Pool) -> Renumbering:
        """The way back to a pool that this one was made from. Many measures share the last."""
        if self._renumbering.given is not given:
            self._renumbering = Renumbering(given, self.pool)
        return self._renumbering

    @cached_property
    def vertex_of(self) -> Integers:
        """The vertex of each donor."""
        vertex = self.pool.paired_with.astype(np.int64)
        vertex[vertex == ALTRUIST] = np.arange(self.candidates, self.size)
        return vertex

    def donors_of(self, arcs: NDArray[np.integer]) -> Integers:
        """The donor of some arcs."""
        return np.searchsorted(self.pool.arcs.offsets, arcs, "right") - 1

    @cached_property
    def linked(self) -> Flags:
        """Whether some donor of a vertex can give to another vertex. An altruist takes any."""
        linked = np.zeros((self.size, self.size), dtype=np.bool_)
        linked[self.vertex_of[self.pool.arcs.donors], self.pool.arcs.candidates] = True
        linked[:, self.candidates :] = True
        return linked

    def exchanges(self, listed: Iterable[Steps]) -> Exchanges:
        """The exchanges that take these steps."""
        parts = [np.asarray(steps, np.int32) for steps in listed]
        arcs = np.concatenate([np.zeros(0, np.int32), *parts])
        offsets = offsets_of([np.array([len(part) for part in parts], np.int64)])
        starts = self.vertex_of[self.donors_of(arcs[offsets[:-1]])]
        chains = starts >= self.candidates
        places = offsets[:-1][chains]
        return Exchanges(
            offsets + offsets_of([chains]),
            np.insert(self.pool.arcs.candidates[arcs], places, starts[chains]),
            np.insert(arcs, places, NO_ARC),
        )

    def exchanges_of(self, matching: Matching) -> Exchanges:
        """The exchanges of a matching. Raises if the pool lacks one of its arcs."""
        return self.exchanges(exchange.arcs(self.pool) for exchange in matching.exchanges)

    def matching(self, exchanges: Exchanges) -> Matching:
        """The same exchanges by id, as ``in_pool_order`` lists them."""
        pool = self.pool
        offsets, arcs = exchanges.steps()
        donors = [pool.donors.ids[row] for row in self.donors_of(arcs).tolist()]
        candidates = [pool.candidates.ids[row] for row in pool.arcs.candidates[arcs].tolist()]
        spans = pairwise(offsets.tolist())
        listed = []
        for (start, end), is_chain in zip(spans, exchanges.are_chains.tolist(), strict=True):
            people = tuple(donors[start:end]), tuple(candidates[start:end])
            listed.append(Exchange("chain" if is_chain else "cycle", *people))
        return in_pool_order(listed, pool)


def in_pool_order(exchanges: Iterable[Exchange], pool: Pool) -> Matching:
    """The matching of some exchanges, written so that equal matchings compare equal.

    Cycles come first, each from its first candidate in the pool's order. Chains follow by altruist.
    """
    listed = [each if each.kind == "chain" else _from_first(each, pool) for each in exchanges]

    def place(exchange: Exchange) -> tuple[int, int]:
        if exchange.kind == "chain":
            return 1, pool.donors.rows[exchange.donors[0]]
        return 0, pool.candidates.rows[exchange.candidates[0]]

    return Matching(tuple(sorted(listed, key=place)))


def _from_first(cycle: Exchange, pool: Pool) -> Exchange:
    rows = [pool.candidates.rows[candidate] for candidate in cycle.candidates]
    first = rows.index(min(rows))
    donors = cycle.donors[first:] + cycle.donors[:first]
    return Exchange("cycle", donors, cycle.candidates[first:] + cycle.candidates[:first])


def compact(column: Floats | None) -> Floats:
    """A column of the arcs, as one number if all are alike. One that is absent holds 1."""
    if column is None or not len(column):
        return np.ones(1)
    if column.min() == column.max():
        return np.full(1, column[0], dtype=np.float64)
    return np.require(column, np.float64, ["C", "W"])


def along(column: Floats, arcs: NDArray[np.integer]) -> Floats:
    """Some arcs' entries in a column that may hold one number for all."""
    return column[arcs] if len(column) > 1 else np.full(len(arcs), column[0])


def _cap(kind: str, cap: int | None, least: int, most: int) -> int:
    if cap is None:
        return most
    if not isinstance(cap, Integral) or cap < least:
        raise InputError(f"the {kind} cap must be a whole number of at least {least}, not {cap!r}")
    return min(int(cap), most)
