"""What the pricing kernels share: a request, and room for the exchanges that they find."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges
from organswap.pool.compiled import inner, loop

UNLIMITED = 2**60
WORK_BETWEEN_POLLS = 20_000_000
"""Steps after which a kernel returns, so that the clock is seen."""
MOST_ENTRIES = 2**27
"""The room in a buffer for long exchanges."""


class Request(NamedTuple):
    """What to look for from each start.

    With ``quota`` 0, the one exchange of greatest reduced cost above ``floor``; otherwise any
    ``quota`` above it. ``room`` is how many more found exchanges each vertex may be in. A start
    that takes more than ``patience`` steps is given up, and marked in ``unfinished``. ``excess``
    is raised to an upper bound on the reduced costs from each start. With ``walks`` a chain may
    visit a vertex again.
    """

    floor: float
    quota: int
    patience: int
    walks: bool
    room: Integers
    excess: Floats
    unfinished: Flags

    @classmethod
    def above(
        cls,
        floor: float,
        size: int,
        quota: int = 0,
        patience: int = UNLIMITED,
        uses: int = UNLIMITED,
    ) -> Request:
        """A request in which each of ``size`` vertices may be in ``uses`` exchanges."""
        room, excess = np.full(size, uses, dtype=np.int64), np.zeros(size)
        return cls(float(floor), quota, min(patience, UNLIMITED), False, room, excess, excess > 0)


class Buffer(NamedTuple):
    """Room into which kernels write exchanges. ``filled[0]`` counts them, and is -1 on overflow."""

    offsets: Integers
    vertices: NDArray[np.int32]
    arcs: NDArray[np.int32]
    filled: Integers

    @classmethod
    def for_exchanges(cls, count: int, width: int) -> Buffer:
        """Room for ``count`` exchanges of up to ``width`` vertices. Unused room takes no memory."""
        entries = np.empty((2, min(count * width, max(MOST_ENTRIES, 8 * count))), np.int32)
        return cls(np.zeros(count + 1, np.int64), entries[0], entries[1], np.zeros(1, np.int64))

    @property
    def overflowed(self) -> bool:
        """Whether an exchange found no room."""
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
    """Write one exchange, and say whether there was room."""
    offsets, count = buffer.offsets, buffer.filled[0]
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
def at(column: Floats, arc: int) -> float:
    """An arc's entry in a column that may hold one value for all."""
    return column[arc * (len(column) > 1)]  # type: ignore[no-any-return]


@loop
def first_arcs(
    offsets: Integers, heads: NDArray[np.int32], tails: NDArray[np.int32], wanted: NDArray[np.int32]
) -> None:
    """Replace each wanted head by the first arc from its tail to that head or a later one."""
    for entry in range(len(tails)):
        low, high = offsets[tails[entry]], offsets[tails[entry] + 1]
        while low < high:
            middle = (low + high) >> 1
            if heads[middle] < wanted[entry]:
                low = middle + 1
            else:
                high = middle
        wanted[entry] = low
