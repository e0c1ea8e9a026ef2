"""Many cycles and chains at once, as arrays."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.pool.compiled import loop

NO_ARC = -1
"""This stands for the arc into a chain's altruist, who receives nothing."""


class Exchanges(NamedTuple):
    """Exchange ``e`` visits ``vertices[offsets[e]:offsets[e + 1]]``, each through its ``arcs``.

    Vertices are candidates, then altruists. Arcs are positions in ``pool.arcs``. A chain starts at
    its altruist, with ``NO_ARC``. A chain that visits a vertex twice is a *walk*: it may stand in a
    linear programme, which it only relaxes, but never in a matching.
    """

    offsets: Integers
    vertices: NDArray[np.int32]
    arcs: NDArray[np.int32]

    @property
    def size(self) -> int:
        """The number of exchanges."""
        return len(self.offsets) - 1

    @property
    def lengths(self) -> Integers:
        """The number of vertices in each."""
        return self.offsets[1:] - self.offsets[:-1]

    @property
    def owners(self) -> Integers:
        """The exchange of each entry of ``vertices``."""
        return np.repeat(np.arange(self.size), self.lengths)

    @property
    def are_chains(self) -> Flags:
        """Which are chains."""
        return np.equal(self.arcs[self.offsets[:-1]], NO_ARC)

    @property
    def tails(self) -> NDArray[np.int32]:
        """The vertex that gives to each entry of ``vertices``; -1 for an altruist."""
        tails = np.roll(self.vertices, 1)
        tails[self.offsets[:-1]] = self.vertices[self.offsets[1:] - 1]
        tails[self.arcs == NO_ARC] = -1
        return tails

    def sums(self, entries: NDArray[np.floating] | Flags) -> Floats:
        """For each exchange, the sum of a quantity given for each entry of ``vertices``."""
        if not self.size:
            return np.zeros(0)
        return np.add.reduceat(entries, self.offsets[:-1], dtype=np.float64)

    def take(self, chosen: Integers | Flags) -> Exchanges:
        """Some of the exchanges."""
        offsets, entries = spans(self.offsets, chosen)
        return Exchanges(offsets, self.vertices[entries], self.arcs[entries])

    def fingerprints(self, by_arcs: bool) -> NDArray[np.uint64]:
        """A hash of each exchange's set of arcs, or of its set of vertices."""
        words = (self.arcs if by_arcs else self.vertices).astype(np.uint64)
        for factor in (0x9E3779B97F4A7C15, 0xBF58476D1CE4E5B9, 0x94D049BB133111EB):
            words += np.uint64(2)
            words *= np.uint64(factor)
            words ^= words >> np.uint64(31)
        return np.add.reduceat(words, self.offsets[:-1]) if self.size else words

    def walks(self) -> Flags:
        """Which exchanges visit a vertex twice."""
        walks = np.zeros(self.size, np.bool_)
        long = np.flatnonzero(self.are_chains & (self.lengths > 2))
        chains = self.take(long)
        keys = np.sort(chains.owners << 32 | chains.vertices)
        walks[long[keys[1:][keys[1:] == keys[:-1]] >> 32]] = True
        return walks

    def linked_parts(self) -> Integers:
        """A number for each exchange, which it shares with all that overlapping ones link it to."""
        from scipy import sparse
        from scipy.sparse.csgraph import connected_components

        if not self.size:
            return np.zeros(0, np.int64)
        # Each exchange is a node, and so is each vertex after those.
        nodes = self.size + int(self.vertices.max()) + 1
        ends = (self.owners, self.size + self.vertices)
        links = sparse.csr_array((np.ones(len(self.vertices)), ends), (nodes, nodes))
        return np.asarray(connected_components(links, directed=False)[1][: self.size], np.int64)

    def pairs(self) -> tuple[Integers, Integers]:
        """Each two vertices of an exchange, or one twice, as a key; and that exchange."""
        owners = self.owners
        vertices = self.vertices.astype(np.int64)
        keys = [vertices << 32 | vertices]
        holders = [owners]
        for distance in range(1, int(self.lengths.max(initial=0))):
            inside = np.flatnonzero(owners[distance:] == owners[:-distance])
            one = vertices[inside]
            other = vertices[inside + distance]
            keys.append(np.minimum(one, other) << 32 | np.maximum(one, other))
            holders.append(owners[inside])
        return np.concatenate(keys), np.concatenate(holders)

    def steps(self) -> tuple[Integers, Integers]:
        """Offsets, and the positions in ``pool.arcs`` of each exchange's steps in order."""
        entries = np.flatnonzero(self.arcs != NO_ARC)
        return np.searchsorted(entries, self.offsets), self.arcs[entries].astype(np.int64)


def spans(offsets: Integers, chosen: Integers | Flags) -> tuple[Integers, Integers]:
    """The offsets of some compressed rows, and the places of their entries."""
    rows = np.flatnonzero(chosen) if chosen.dtype == np.bool_ else chosen
    starts = offsets[rows]
    lengths = offsets[rows + 1] - starts
    taken = offsets_of([lengths])
    entries = np.repeat(starts - taken[:-1], lengths)
    entries += np.arange(taken[-1])
    return taken, entries


def offsets_of(lengths: Sequence[ArrayLike]) -> Integers:
    """The offsets of compressed rows of these lengths, which come in parts."""
    return np.cumsum(np.concatenate([[0], *lengths]), dtype=np.int64)


@loop
def _group(keys: NDArray[np.int32], cursors: Integers, places: Integers) -> None:
    """Counting sort: fill ``places`` with the numbers of the keys, from each key's cursor on."""
    for number in range(len(keys)):
        places[cursors[keys[number]]] = number
        cursors[keys[number]] += 1


def grouped(keys: NDArray[np.int32], size: int) -> tuple[Integers, Integers]:
    """Offsets by key, and the stable order that sorts the keys."""
    offsets = offsets_of([np.bincount(keys, minlength=size)])
    order = np.empty(len(keys), np.int64)
    _group(keys, offsets.copy(), order)
    return offsets, order


def concatenated(parts: Iterable[Exchanges]) -> Exchanges:
    """All the exchanges of the parts, in order."""
    parts = [NO_EXCHANGES, *parts]
    return Exchanges(
        offsets_of([part.lengths for part in parts]),
        np.concatenate([part.vertices for part in parts]),
        np.concatenate([part.arcs for part in parts]),
    )


NO_EXCHANGES = Exchanges(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int32))
