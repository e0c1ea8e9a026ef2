"""What the pricing kernels share: a request, a path, and a buffer for what they find."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges
from organswap.pool.compiled import inlined, inner, loop

UNLIMITED = 2**60
"""This count is never reached, and can still be added to without overflow."""
STEPS_BETWEEN_POLLS = 20_000_000
"""A kernel returns after about this many steps, so that the time limit is seen."""
MOST_ENTRIES = 2**27
"""A buffer for long exchanges holds at most this many vertices, which take a gigabyte."""


class Request(NamedTuple):
    """What to look for from each start, and what the search has found out.

    Attributes:
        floor: Only reduced costs above this are of interest.
        quota: With 0, each start gives its one best exchange; otherwise any so many.
        step_limit: A start that takes more steps is given up.
        allows_walks: Whether a chain may visit a vertex again.
        capacity: By vertex, how many more of the exchanges found it may be in.
        excess: By start, raised to an upper bound on the reduced costs from there.
        unfinished: By start, set if the search was given up.
    """

    floor: float
    quota: int
    step_limit: int
    allows_walks: bool
    capacity: Integers
    excess: Floats
    unfinished: Flags

    @classmethod
    def above(
        cls,
        floor: float,
        size: int,
        quota: int = 0,
        step_limit: int = UNLIMITED,
        uses: int = UNLIMITED,
    ) -> Request:
        """A request in which each of ``size`` vertices may be in ``uses`` exchanges."""
        return cls(
            floor=float(floor),
            quota=quota,
            step_limit=min(step_limit, UNLIMITED),
            allows_walks=False,
            capacity=np.full(size, uses, dtype=np.int64),
            excess=np.zeros(size),
            unfinished=np.zeros(size, np.bool_),
        )


class Path(NamedTuple):
    """The stack of a depth-first search, and the best exchange so far from its start.

    By depth, it has the vertex, the arc into it, and the arc out of it that is to be tried next.
    """

    vertices: Integers
    arcs: Integers
    next_arc: Integers
    best_vertices: Integers
    best_arcs: Integers

    @classmethod
    def of(cls, depth: int) -> Path:
        """An empty one, that can go so deep."""
        return cls(*np.zeros((5, depth + 1), np.int64))


class Buffer(NamedTuple):
    """Where kernels write exchanges. ``filled[0]`` counts them, and is -1 on overflow."""

    offsets: Integers
    vertices: NDArray[np.int32]
    arcs: NDArray[np.int32]
    filled: Integers

    @classmethod
    def for_exchanges(cls, count: int, width: int) -> Buffer:
        """For ``count`` exchanges of up to ``width`` vertices. What is unused takes no memory."""
        entries = np.empty((2, min(count * width, max(MOST_ENTRIES, 8 * count))), np.int32)
        return cls(np.zeros(count + 1, np.int64), entries[0], entries[1], np.zeros(1, np.int64))

    @property
    def overflowed(self) -> bool:
        """Whether an exchange did not fit."""
        return bool(self.filled[0] < 0)

    @property
    def end(self) -> int:
        """The number of entries written."""
        return int(self.offsets[max(self.filled[0], 0)])

    def rename_arcs(self, first: int, positions: NDArray[np.int32]) -> None:
        """From entry ``first`` on, turn a kernel's own numbers of arcs into these positions."""
        arcs = self.arcs[first : self.end]
        arcs[arcs != NO_ARC] = positions[arcs[arcs != NO_ARC]]

    def exchanges(self) -> Exchanges:
        """What has been written."""
        offsets = self.offsets[: max(self.filled[0], 0) + 1]
        return Exchanges(
            offsets.copy(), self.vertices[: self.end].copy(), self.arcs[: self.end].copy()
        )


@inner
def write(buffer: Buffer, vertices: Integers, arcs: Integers, length: int) -> bool:
    """Write one exchange, and say whether it fitted."""
    offsets = buffer.offsets
    count = buffer.filled[0]
    if count < 0 or count + 1 == len(offsets) or offsets[count] + length > len(buffer.arcs):
        buffer.filled[0] = -1
        return False
    for step in range(length):
        buffer.vertices[offsets[count] + step] = vertices[step]
        buffer.arcs[offsets[count] + step] = arcs[step]
    offsets[count + 1] = offsets[count] + length
    buffer.filled[0] = count + 1
    return True


@inner
def keep_as_best(path: Path, length: int) -> None:
    """Note the path as the best exchange so far."""
    for step in range(length):
        path.best_vertices[step] = path.vertices[step]
        path.best_arcs[step] = path.arcs[step]


@inner
def write_best(buffer: Buffer, request: Request, path: Path, length: int) -> None:
    """Write the best exchange, and use up some of its vertices' capacity."""
    write(buffer, path.best_vertices, path.best_arcs, length)
    for step in range(length):
        request.capacity[path.best_vertices[step]] -= 1


@inlined
def back_arcs(linked: Flags, path: Path, length: int) -> int:
    """The arcs that run against the path, if it is a three-way exchange and they count."""
    count = 0
    if length == 3 and len(linked):
        for step in range(3):
            count += linked[path.vertices[(step + 1) % 3], path.vertices[step]]
    return count


@inner
def at(column: Floats, arc: int) -> float:
    """An arc's entry in a column that may hold one value for all."""
    return column[arc * (len(column) > 1)]  # type: ignore[no-any-return]


@loop
def first_arcs(
    offsets: Integers, heads: NDArray[np.int32], tails: NDArray[np.int32], wanted: NDArray[np.int32]
) -> None:
    """Replace each wanted head by the first arc from its tail to that head or a later one."""
    for entry in range(len(tails)):
        low = offsets[tails[entry]]
        high = offsets[tails[entry] + 1]
        while low < high:
            middle = (low + high) >> 1
            if heads[middle] < wanted[entry]:
                low = middle + 1
            else:
                high = middle
        wanted[entry] = low
