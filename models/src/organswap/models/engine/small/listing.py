"""Every cycle and chain of a small pool, by extending all paths at once in NumPy."""

from __future__ import annotations

import numpy as np

from organswap.models.stating.arrays import Integers
from organswap.models.stating.exchanges import (
    NO_ARC,
    Exchanges,
    concatenated,
    offsets_of,
    spans,
)
from organswap.models.stating.network import Network


class TooManyError(Exception):
    """The pool has more paths or exchanges than it pays to list."""


def every_exchange(network: Network, most_paths: int, most_exchanges: int) -> Exchanges:
    """All exchanges within the caps, with every choice among a candidate's donors.

    Raises:
        TooManyError: If there are more paths of one length, or more exchanges, than is allowed.
    """
    paths = _Paths(network, most_paths)
    found = []
    count = 0
    for part in (*paths.cycles(), *paths.chains()):
        count += part.size
        if count > most_exchanges:
            raise TooManyError
        found.append(part)
    return concatenated(found)


class _Paths:
    """Paths of one length are a matrix, with a row of positions in ``pool.arcs`` for each."""

    def __init__(self, network: Network, most: int) -> None:
        arcs = network.pool.arcs
        self._network = network
        self._most = most
        self._tails = network.vertex_of[arcs.donors]
        self._heads = arcs.candidates.astype(np.int64)
        # In this order, the arcs out of a vertex are together, and so are those between two.
        keys = self._tails * network.size + self._heads
        self._order = np.argsort(keys, kind="stable")
        self._keys = keys[self._order]
        self._offsets = offsets_of([np.bincount(self._tails, minlength=network.size)])

    def cycles(self) -> list[Exchanges]:
        """The cycles of each length. Each is found once, from its lowest vertex."""
        tails = self._tails
        heads = self._heads
        found = [self._exchanges(np.flatnonzero(tails == heads)[:, None])]
        paths = np.flatnonzero(tails < heads)[:, None]
        for length in range(2, self._network.max_cycle + 1):
            found.append(self._exchanges(self._closed(paths)))
            if length == self._network.max_cycle or not len(paths):
                break
            paths = self._extended(paths)
            paths = paths[heads[paths[:, -1]] > tails[paths[:, 0]]]
        return found

    def chains(self) -> list[Exchanges]:
        """The chains of each length."""
        found = []
        paths = np.flatnonzero(self._tails >= self._network.candidates)[:, None]
        for length in range(1, self._network.max_chain + 1):
            found.append(self._exchanges(paths, are_chains=True))
            if length == self._network.max_chain or not len(paths):
                break
            paths = self._extended(paths)
        return found

    def _extended(self, paths: Integers) -> Integers:
        """The paths that are one arc longer, and meet nobody twice."""
        ends = self._heads[paths[:, -1]]
        if np.diff(self._offsets)[ends].sum() > self._most:
            raise TooManyError
        offsets, places = spans(self._offsets, ends)
        arcs = self._order[places]
        before = np.repeat(paths, np.diff(offsets), axis=0)
        is_new = (self._heads[before] != self._heads[arcs, None]).all(axis=1)
        return np.column_stack([before[is_new], arcs[is_new]])

    def _closed(self, paths: Integers) -> Integers:
        """The paths, each followed by each arc that leads back to its start."""
        ends = self._heads[paths[:, -1]]
        starts = self._tails[paths[:, 0]]
        closes = self._network.linked[ends, starts]
        keys = ends[closes] * self._network.size + starts[closes]
        first = np.searchsorted(self._keys, keys)
        counts = np.searchsorted(self._keys, keys, side="right") - first
        places = np.repeat(first - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        return np.column_stack([np.repeat(paths[closes], counts, axis=0), self._order[places]])

    def _exchanges(self, paths: Integers, are_chains: bool = False) -> Exchanges:
        vertices = self._heads[paths]
        if are_chains:
            vertices = np.column_stack([self._tails[paths[:, 0]], vertices])
            paths = np.column_stack([np.full(len(paths), NO_ARC), paths])
        offsets = np.arange(len(paths) + 1) * paths.shape[1]
        return Exchanges(offsets, vertices.astype(np.int32).ravel(), paths.astype(np.int32).ravel())
