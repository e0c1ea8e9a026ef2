"""Cycles and chains as columns of the master problem."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.graph import Graph
from organswap.pool.compiled import kernel

Index = int | np.int64


class Columns(NamedTuple):
    """Column ``c`` visits ``vertices[offsets[c]:offsets[c + 1]]`` and is worth ``values[c]``.

    A chain starts at its altruist. ``choices`` says which of several parallel arcs enters each
    vertex. A chain that visits a vertex twice is a *walk*: it may stand in a linear programme,
    which it only relaxes, but never in a matching.
    """

    offsets: Integers
    vertices: NDArray[np.int32]
    choices: NDArray[np.int32]
    values: Floats

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self.values)

    @property
    def owners(self) -> Integers:
        """The column of each entry of ``vertices``."""
        return np.repeat(np.arange(self.size), np.diff(self.offsets))

    def sums(self, entries: NDArray[np.floating] | Flags) -> Floats:
        """For each column, the sum of a quantity given for each entry of ``vertices``."""
        if not self.size:
            return np.zeros(0)
        return np.add.reduceat(entries, self.offsets[:-1], dtype=np.float64)

    def deficits(self, duals: Floats) -> Floats:
        """By how much each column's vertices cost more than it is worth."""
        return self.sums(duals[self.vertices]) - self.values

    def take(self, chosen: Integers | Flags) -> Columns:
        """Some of the columns."""
        lengths = np.diff(self.offsets)[chosen]
        offsets = np.concatenate(([0], np.cumsum(lengths)))
        entries = np.repeat(self.offsets[:-1][chosen] - offsets[:-1], lengths)
        entries += np.arange(offsets[-1])
        return Columns(offsets, self.vertices[entries], self.choices[entries], self.values[chosen])

    def fingerprints(self) -> NDArray[np.uint64]:
        """Two words for each column, equal for columns that visit the same vertices."""
        if not self.size:
            return np.zeros((0, 2), np.uint64)
        shape = (int(self.vertices.max()) + 1, 2)
        marks = np.random.default_rng(0).integers(2**64, size=shape, dtype=np.uint64)
        return np.add.reduceat(marks[self.vertices], self.offsets[:-1])

    def undominated(self) -> Integers:
        """Of columns that visit the same vertices, the first that is worth the most, in order."""
        prints = self.fingerprints()
        order = np.lexsort((-self.values, prints[:, 0]))
        is_first = np.ones(self.size, dtype=np.bool_)
        is_first[1:] = np.any(prints[order[1:]] != prints[order[:-1]], axis=1)
        return np.sort(order[is_first])

    def distinct(self) -> Columns:
        """The undominated columns."""
        return self.take(self.undominated())

    def novel(self, others: Columns) -> Columns:
        """Those of ``others`` that no column here, and no other of them, dominates."""
        both = joined([self, others])
        kept = both.undominated()
        return both.take(kept[kept >= self.size])

    def entries(self) -> tuple[Integers, NDArray[np.int32], Floats]:
        """Compressed columns of the constraint matrix, in which a walk's visits add up."""
        keys, visits = np.unique(self.owners << 32 | self.vertices, return_counts=True)
        offsets = np.searchsorted(keys, np.arange(self.size + 1) << 32)
        return offsets, (keys & 0xFFFFFFFF).astype(np.int32), visits.astype(np.float64)

    def walks(self) -> Flags:
        """Which columns visit a vertex twice."""
        return np.not_equal(np.diff(self.entries()[0]), np.diff(self.offsets))

    def tails(self, graph: Graph) -> NDArray[np.int32]:
        """The vertex that gives to each entry of ``vertices``; -1 for an altruist."""
        tails = np.roll(self.vertices, 1)
        tails[self.offsets[:-1]] = self.vertices[self.offsets[1:] - 1]
        tails[self.vertices >= graph.candidates] = -1
        return tails

    def arcs(self, graph: Graph) -> Integers:
        """The graph's arc into each entry of ``vertices``; -1 where there is none."""
        return _find_arcs(
            graph.rows.offsets, graph.rows.heads, self.tails(graph), self.vertices, self.choices
        )

    def pool_arcs(self, graph: Graph) -> tuple[Integers, Integers]:
        """Offsets, and positions in ``pool.arcs`` of each column's steps in order."""
        steps = np.flatnonzero(self.vertices < graph.candidates)
        positions = graph.positions[self.arcs(graph)[steps]].astype(np.int64)
        return np.searchsorted(steps, self.offsets), positions


def joined(parts: Sequence[Columns]) -> Columns:
    """All the columns of the parts, in order."""
    parts = [no_columns(), *parts]
    lengths = np.concatenate([np.diff(part.offsets) for part in parts])
    return Columns(
        np.concatenate(([0], np.cumsum(lengths))),
        np.concatenate([part.vertices for part in parts]),
        np.concatenate([part.choices for part in parts]),
        np.concatenate([part.values for part in parts]),
    )


def no_columns() -> Columns:
    """An empty set of columns."""
    return Columns(np.zeros(1, np.int64), np.zeros(0, np.int32), np.zeros(0, np.int32), np.zeros(0))


def alone(vertices: Integers) -> Columns:
    """A column of no value for each vertex, which stands for leaving it unmatched."""
    count = len(vertices)
    entries = vertices.astype(np.int32), np.zeros(count, np.int32)
    return Columns(np.arange(count + 1), *entries, np.zeros(count))


class Shelf(NamedTuple):
    """Room into which kernels write columns. ``filled[0]`` counts them, and is -1 on overflow."""

    room: Columns
    filled: Integers

    @classmethod
    def for_columns(cls, count: int, width: int) -> Shelf:
        """Room for ``count`` columns of up to ``width`` vertices. Unused room takes no memory."""
        entries = min(count * width, max(2**27, 8 * count))
        room = Columns(
            np.zeros(count + 1, np.int64),
            np.empty(entries, np.int32),
            np.zeros(entries, np.int32),
            np.empty(count),
        )
        return cls(room, np.zeros(1, np.int64))

    @property
    def overflowed(self) -> bool:
        """Whether a column found no room."""
        return bool(self.filled[0] < 0)

    def columns(self) -> Columns:
        """What has been written."""
        count = max(int(self.filled[0]), 0)
        offsets, vertices, choices, values = self.room
        end = offsets[count]
        return Columns(offsets[: count + 1], vertices[:end], choices[:end], values[:count])


@kernel
def shelve(
    shelf: Shelf,
    vertices: NDArray[np.int32],
    choices: NDArray[np.int32],
    length: Index,
    value: float,
) -> bool:
    """Write one column, and say whether there was room."""
    room, count = shelf.room, shelf.filled[0]
    if count < 0 or count == len(room.values) or room.offsets[count] + length > len(room.vertices):
        shelf.filled[0] = -1
        return False
    start = room.offsets[count]
    for step in range(length):
        room.vertices[start + step] = vertices[step]
        room.choices[start + step] = choices[step]
    room.offsets[count + 1] = start + length
    room.values[count] = value
    shelf.filled[0] = count + 1
    return True


@kernel
def first_arc(offsets: Integers, heads: NDArray[np.int32], tail: Index, head: Index) -> int:
    """The first arc out of ``tail`` whose head is ``head`` or later."""
    low, high = offsets[tail], offsets[tail + 1]
    while low < high:
        middle = (low + high) >> 1
        if heads[middle] < head:
            low = middle + 1
        else:
            high = middle
    return low  # type: ignore[no-any-return]


@kernel
def _find_arcs(
    offsets: Integers,
    heads: NDArray[np.int32],
    tails: NDArray[np.int32],
    vertices: NDArray[np.int32],
    choices: NDArray[np.int32],
) -> Integers:
    arcs = np.empty(len(tails), np.int64)
    for entry in range(len(tails)):
        tail, head = np.int64(tails[entry]), np.int64(vertices[entry])
        arcs[entry] = -1
        if tail >= 0:
            arc = first_arc(offsets, heads, tail, head) + choices[entry]
            if arc < offsets[tail + 1] and heads[arc] == head:
                arcs[entry] = arc
    return arcs
