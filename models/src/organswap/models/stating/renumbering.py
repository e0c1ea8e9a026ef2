"""Where the people and arcs of one pool stand in another that it was made from."""

from __future__ import annotations

from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges
from organswap.pool import People, Pool
from organswap.pool.arcs import positions_of


class Renumbering:
    """From ``derived``, which withdrawals or a shuffle made, back to the ``given`` pool.

    Each array follows the derived pool, and holds places in the given one.
    """

    def __init__(self, given: Pool, derived: Pool) -> None:
        self.given = given
        self.derived = derived
        self.is_identity = given is derived

    @cached_property
    def candidates(self) -> Integers:
        """The row of each candidate."""
        return _rows(self.given.candidates, self.derived.candidates)

    @cached_property
    def donors(self) -> Integers:
        """The row of each donor."""
        return _rows(self.given.donors, self.derived.donors)

    @cached_property
    def vertices(self) -> Integers:
        """The number of each vertex: candidates, and then altruists."""
        altruists = np.searchsorted(self.given.altruists, self.donors[self.derived.altruists])
        return np.append(self.candidates, len(self.given.candidates) + altruists)

    @cached_property
    def arcs(self) -> NDArray[np.int32]:
        """The position of each arc."""
        given = self.given.arcs
        derived = self.derived.arcs
        given_offsets = given.offsets.tolist()
        offsets = derived.offsets.tolist()
        # A candidate who was withdrawn gets a spare last row, which is never read.
        derived_row = np.full(len(self.given.candidates), len(self.candidates))
        derived_row[self.candidates] = np.arange(len(self.candidates))
        position_by_head = np.empty(len(self.candidates) + 1, np.int32)
        positions = np.empty(len(derived), np.int32)
        for donor, given_donor in enumerate(self.donors.tolist()):
            start = given_offsets[given_donor]
            end = given_offsets[given_donor + 1]
            heads = derived_row.take(given.candidates[start:end])
            position_by_head[heads] = np.arange(start, end, dtype=np.int32)
            row = slice(offsets[donor], offsets[donor + 1])
            positions[row] = position_by_head.take(derived.candidates[row])
        return positions

    @cached_property
    def derived_arcs(self) -> NDArray[np.int32]:
        """The other way round: the position of each given arc, or ``NO_ARC`` if it is gone."""
        positions = np.full(len(self.given.arcs), NO_ARC, np.int32)
        positions[self.arcs] = np.arange(len(self.arcs), dtype=np.int32)
        return positions

    def some_arcs(self, arcs: NDArray[np.integer]) -> Integers:
        """The positions of a few arcs, without a pass over them all."""
        derived = self.derived.arcs
        donors = np.searchsorted(derived.offsets, arcs, "right") - 1
        candidates = derived.candidates[arcs]
        return positions_of(self.given.arcs, self.donors[donors], self.candidates[candidates])

    def exchanges(self, exchanges: Exchanges) -> Exchanges:
        """The same exchanges, as the given pool numbers them."""
        arcs = exchanges.arcs.copy()
        arcs[arcs != NO_ARC] = self.some_arcs(arcs[arcs != NO_ARC])
        vertices = self.vertices[exchanges.vertices].astype(np.int32)
        return Exchanges(exchanges.offsets, vertices, arcs)


def _rows(given: People, derived: People) -> Integers:
    rows = given.rows
    return np.array([rows[person] for person in derived.ids], np.int64)
