"""Scores that depend on the donor who gives next, where a candidate has several donors.

Such a score belongs to two arcs in a row. Each arc is given the least that it can score, and each
exchange that scores more than those is listed with its gain.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import Literal

import numpy as np

from organswap.policy.expressions.evaluation import Onward
from organswap.policy.participants import Participants
from organswap.policy.paths import ArcGraph, Paths, named
from organswap.pool import Exchange

_PURPOSE = "with next_donor, the exchanges through candidates who have several donors are listed"


def gains_of_exchanges(
    onward: Onward, live: Participants, max_cycle: int, max_chain: int
) -> dict[Exchange, float]:
    """What each exchange scores beyond its arcs' least. A chain ends with its best donor."""
    varies = onward.most > onward.least
    if not varies.any():
        return {}
    graph, gains = ArcGraph(live, _PURPOSE), dict[Exchange, float]()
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
            graph.require_few(len(gains) + int(np.count_nonzero(gain)))
            gains.update(zip(named(kind, paths[gain > 0], live), gain[gain > 0], strict=True))
    return gains
