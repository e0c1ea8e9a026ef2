"""Lists exchanges, for the parts of a policy that are no sum over arcs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from organswap.policy.participants import Participants, spans
from organswap.pool import Exchange, InputError

MOST_PATHS = 10_000_000
"""The most paths of one length that are held while exchanges are listed."""
MOST_EXCHANGES = 1_000_000
"""The most exchanges that are handed to the clearer by name."""

Paths = NDArray[np.int64]
"""A row for each path: its live arcs, in order."""


class ArcGraph:
    """The live arcs, in order of the pair that they leave and then of their candidate.

    ``purpose`` says why exchanges are listed, for the refusal of too many.
    """

    def __init__(self, live: Participants, purpose: str) -> None:
        self._purpose = purpose
        self.live, self.width = live, len(live.candidates)
        keys = live.owners.astype(np.int64) * self.width + live.heads
        self.order = np.argsort(keys, kind="stable")
        self.keys = keys[self.order]

    def cycles(self, varies: NDArray[np.bool_], cap: int) -> Iterator[Paths]:
        """The cycles with an arc that varies, each from its first candidate in the pool."""
        heads, owners = self.live.heads, self.live.owners
        starts = np.flatnonzero(varies & (owners < self.width))[:, None]
        is_direct = heads[starts[:, 0]] == owners[starts[:, 0]]
        yield starts[is_direct]
        paths = starts[~is_direct]
        for length in range(2, cap + 1):
            cycles = self._extended(paths, owners[paths[:, 0]])
            cycles = cycles[~(varies[cycles] & (cycles < cycles[:, :1])).any(axis=1)]  # once each
            turns = np.arange(length) + heads[cycles].argmin(axis=1)[:, None]
            yield np.take_along_axis(cycles, turns % length, axis=1)
            if length == cap or not len(paths := self._extended(paths)):
                return

    def chains(self, varies: NDArray[np.bool_], cap: int) -> Iterator[Paths]:
        """The chains with an arc that varies."""
        paths = np.flatnonzero(self.live.owners == self.width)[:, None]
        for length in range(1, cap + 1):
            yield paths[varies[paths].any(axis=1)]
            if length == cap or not len(paths := self._extended(paths)):
                return

    def require_few(self, count: int, most: int = MOST_EXCHANGES) -> None:
        """Refuse to list more than so many."""
        if count > most:
            raise InputError(
                f"{self._purpose}, and this pool has too many; lower max_cycle or max_chain"
            )

    def _extended(self, paths: Paths, to: NDArray[np.int32] | None = None) -> Paths:
        """Paths one arc longer: to these candidates, or else to any that they have not met."""
        heads = self.live.heads
        low = heads[paths[:, -1]].astype(np.int64) * self.width + (0 if to is None else to)
        starts, stops = np.searchsorted(self.keys, [low, low + (self.width if to is None else 1)])
        self.require_few(int((stops - starts).sum()), MOST_PATHS)
        rows, places = spans(starts, stops)
        longer = np.column_stack([paths[rows], self.order[places]])
        if to is not None:
            return longer
        is_new = (self.live.owners[longer] != heads[longer[:, -1:]]).all(axis=1)
        return np.asarray(longer[is_new])


def named(kind: Literal["cycle", "chain"], paths: Paths, live: Participants) -> Iterator[Exchange]:
    """Paths as exchanges."""
    donors = np.array(live.pool.donors.ids, np.object_)[live.tails[paths]].tolist()
    candidates = np.array(live.pool.candidates.ids, np.object_)[live.heads[paths]].tolist()
    return (Exchange(kind, tuple(by), tuple(to)) for by, to in zip(donors, candidates, strict=True))
