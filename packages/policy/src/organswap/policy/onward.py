"""Scores that depend on the donor who gives next, where a candidate has several donors.

Such a score belongs to two arcs in a row. Each arc is given the least that it can score, and each
exchange that scores more than those is listed with its gain.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from organswap.policy.expressions.evaluation import Onward
from organswap.policy.participants import Participants, spans
from organswap.pool import Exchange, InputError

MOST_PATHS = 10_000_000
"""The most paths of one length that are held while exchanges are listed."""
MOST_EXCHANGES = 1_000_000
"""The most exchanges that are handed to the clearer with a gain."""

Paths = NDArray[np.int64]
"""A row for each path: its live arcs, in order."""


def gains_of_exchanges(
    onward: Onward, live: Participants, max_cycle: int, max_chain: int
) -> dict[Exchange, float]:
    """What each exchange scores beyond its arcs' least. A chain ends with its best donor."""
    varies = onward.most > onward.least
    if not varies.any():
        return {}
    graph, gains = _Graph(live), dict[Exchange, float]()
    width = len(live.donors) + 1
    keys = np.repeat(np.arange(len(varies)), np.diff(onward.starts)) * width + onward.donors
    kinds: dict[Literal["cycle", "chain"], Iterator[Paths]] = {
        "cycle": graph.cycles(varies, max_cycle),
        "chain": graph.chains(varies, max_chain),
    }
    for kind, found in kinds.items():
        for paths in found:
            steps, nexts = (paths, np.roll(paths, -1, 1))
            if kind == "chain":
                steps, nexts = paths[:, :-1], paths[:, 1:]
            scores = onward.values[np.searchsorted(keys, steps * width + live.tails[nexts])]
            gain = (scores - onward.least[steps]).sum(axis=1)
            if kind == "chain":
                gain += onward.most[paths[:, -1]] - onward.least[paths[:, -1]]
            _require_few(len(gains) + int(np.count_nonzero(gain)), MOST_EXCHANGES)
            gains.update(zip(_named(kind, paths[gain > 0], live), gain[gain > 0], strict=True))
    return gains


class _Graph:
    """The live arcs, in order of the pair that they leave and then of their candidate."""

    def __init__(self, live: Participants) -> None:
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

    def _extended(self, paths: Paths, to: NDArray[np.int32] | None = None) -> Paths:
        """Paths one arc longer: to these candidates, or else to any that they have not met."""
        heads = self.live.heads
        low = heads[paths[:, -1]].astype(np.int64) * self.width + (0 if to is None else to)
        starts, stops = np.searchsorted(self.keys, [low, low + (self.width if to is None else 1)])
        _require_few(int((stops - starts).sum()), MOST_PATHS)
        rows, places = spans(starts, stops)
        longer = np.column_stack([paths[rows], self.order[places]])
        if to is not None:
            return longer
        is_new = (self.live.owners[longer] != heads[longer[:, -1:]]).all(axis=1)
        return np.asarray(longer[is_new])


def _named(kind: Literal["cycle", "chain"], paths: Paths, live: Participants) -> Iterator[Exchange]:
    donors = np.array(live.pool.donors.ids, np.object_)[live.tails[paths]].tolist()
    candidates = np.array(live.pool.candidates.ids, np.object_)[live.heads[paths]].tolist()
    return (Exchange(kind, tuple(by), tuple(to)) for by, to in zip(donors, candidates, strict=True))


def _require_few(count: int, most: int) -> None:
    if count > most:
        raise InputError(
            "with next_donor, the exchanges through candidates who have several donors are listed, "
            "and this pool has too many; lower max_cycle or max_chain"
        )
