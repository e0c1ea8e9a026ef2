"""Cycles and chains as columns of the master problem."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import (
    NO_EXCHANGES,
    Exchanges,
    concatenated,
    offsets_of,
    spans,
)
from organswap.pool.compiled import loop

Work = Generator[int, None, None]
"""A computation that can be paused. At each pause it yields the effort spent since the last."""


def and_at_the_end(work: Iterable[int]) -> Work:
    """The same work with one more pause after it, so that a loop over it sees the final state."""
    yield from work
    yield 0


class Side(NamedTuple):
    """Compressed columns of the rows that follow the vertices': side constraints and cuts."""

    offsets: Integers
    rows: NDArray[np.int32]
    entries: Floats

    @classmethod
    def of(
        cls, count: int, owners: NDArray[np.integer], rows: NDArray[np.integer], entries: Floats
    ) -> Side:
        """For ``count`` columns, from entries in any order."""
        order = np.argsort(owners, kind="stable")
        offsets = offsets_of([np.bincount(owners, minlength=count)])
        return cls(offsets, rows[order].astype(np.int32), entries[order])

    @classmethod
    def empty(cls, count: int) -> Side:
        """For ``count`` columns that have no entry."""
        return cls(np.zeros(count + 1, np.int64), np.zeros(0, np.int32), np.zeros(0))

    @property
    def owners(self) -> Integers:
        """The column of each entry."""
        return np.repeat(np.arange(len(self.offsets) - 1), np.diff(self.offsets))


class Matrix(NamedTuple):
    """Columns for kernels: unsigned, so that these make no test for a negative index."""

    offsets: NDArray[np.uint64]
    vertices: NDArray[np.uint32]
    side_offsets: NDArray[np.uint64]
    side_rows: NDArray[np.uint32]
    side_entries: Floats


class Columns(NamedTuple):
    """Exchanges with their values, and their entries beyond a 1 for each of their vertices."""

    exchanges: Exchanges
    values: Floats
    side: Side

    @property
    def size(self) -> int:
        """The number of columns."""
        return len(self.values)

    @property
    def vertices(self) -> NDArray[np.int32]:
        """The vertices of all columns, one column after another."""
        return self.exchanges.vertices

    @property
    def entries(self) -> int:
        """The number of entries in the matrix."""
        return len(self.vertices) + len(self.side.rows)

    @property
    def matrix(self) -> Matrix:
        """The same memory, as kernels take it."""
        exchanges = self.exchanges
        side = self.side
        return Matrix(
            exchanges.offsets.view(np.uint64),
            exchanges.vertices.view(np.uint32),
            side.offsets.view(np.uint64),
            side.rows.view(np.uint32),
            side.entries,
        )

    def reduced_costs(self, duals: Floats) -> Floats:
        """By how much each column is worth more than its rows' duals."""
        costs = self.values.copy()
        _subtract_duals(self.matrix, duals, costs)
        return costs

    def activities(self, primals: Floats, rows: int) -> Floats:
        """The left side of each row."""
        side = self.side
        of_vertices = np.bincount(self.vertices, primals[self.exchanges.owners], rows)
        of_other_rows = np.bincount(side.rows, primals[side.owners] * side.entries, rows)
        return of_vertices.astype(np.float64) + of_other_rows

    def take(self, chosen: Integers | Flags) -> Columns:
        """Some of the columns."""
        values = self.values[chosen]
        side = self.side
        if len(side.rows):
            offsets, entries = spans(side.offsets, chosen)
            side = Side(offsets, side.rows[entries], side.entries[entries])
        else:
            side = Side.empty(len(values))
        return Columns(self.exchanges.take(chosen), values, side)

    def undominated(self, by_arcs: bool) -> Integers:
        """Of columns with the same vertices, or the same arcs, the first that is worth the most."""
        fingerprints = self.exchanges.fingerprints(by_arcs)
        order = np.argsort(fingerprints, kind="stable")
        # Equal columns now stand in runs. The complement differs from the first, which starts one.
        starts_run = np.diff(fingerprints[order], prepend=~fingerprints[order[:1]]) != 0
        if not self.size or starts_run.all():
            return np.arange(self.size)
        starts = np.flatnonzero(starts_run)
        values = self.values[order]
        best_of_run = np.maximum.reduceat(values, starts)[np.cumsum(starts_run) - 1]
        best = np.flatnonzero(values == best_of_run)
        return np.sort(order[best[np.searchsorted(best, starts)]])


@loop
def _subtract_duals(matrix: Matrix, duals: Floats, costs: Floats) -> None:
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    for column in range(len(costs)):
        cost = costs[column]
        for entry in range(offsets[column], offsets[column + 1]):
            cost -= duals[vertices[entry]]
        for entry in range(side_offsets[column], side_offsets[column + 1]):
            cost -= duals[side_rows[entry]] * side_entries[entry]
        costs[column] = cost


@loop
def raise_duals(matrix: Matrix, duals: Floats, values: Floats) -> None:
    """Spread each positive reduced cost in turn over the duals of its column's vertices."""
    offsets, vertices, side_offsets, side_rows, side_entries = matrix
    for column in range(len(values)):
        cost = values[column]
        low = offsets[column]
        high = offsets[column + 1]
        for entry in range(low, high):
            cost -= duals[vertices[entry]]
        for entry in range(side_offsets[column], side_offsets[column + 1]):
            cost -= duals[side_rows[entry]] * side_entries[entry]
        if cost > 0:
            for entry in range(low, high):
                duals[vertices[entry]] += cost / (high - low)


def joined(parts: Sequence[Columns]) -> Columns:
    """All the columns of the parts, in order."""
    sides = [part.side for part in (NO_COLUMNS, *parts)]
    return Columns(
        concatenated(part.exchanges for part in parts),
        np.concatenate([part.values for part in (NO_COLUMNS, *parts)]),
        Side(
            offsets_of([np.diff(side.offsets) for side in sides]),
            np.concatenate([side.rows for side in sides]),
            np.concatenate([side.entries for side in sides]),
        ),
    )


def slack_columns(vertices: Integers) -> Columns:
    """A column of no value for each vertex, which stands for leaving it unmatched."""
    count = len(vertices)
    exchanges = Exchanges(np.arange(count + 1), vertices.astype(np.int32), np.full(count, -1, "i4"))
    return Columns(exchanges, np.zeros(count), Side.empty(count))


NO_COLUMNS = Columns(NO_EXCHANGES, np.zeros(0), Side.empty(0))
