"""Finds exchanges by their gain: their score less the prices of their vertices."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from organswap.models.arrays import Flags, Floats
from organswap.models.control import Control
from organswap.models.priorities.kernels import SHORT, Harvest, Terms, search
from organswap.models.priorities.scores import NO_ARC, Exchanges, Region, Score

UNLIMITED = 2**60
PATIENCE = 5_000_000
USES_A_ROUND = 3


@dataclass(frozen=True, eq=False)
class Prices:
    """Duals. A matching of the region earns at most ``constant`` and its exchanges' gains.

    ``score`` is the priority's own, plus a multiple of each level's.
    """

    score: Score
    vertices: Floats
    constant: float


def gains(region: Region, prices: Prices, exchanges: Exchanges) -> Floats:
    """Each exchange's gain."""
    costs: Floats = np.append(prices.vertices, 0.0)[region.network.vertices(exchanges)].sum(axis=1)
    return region.network.values(prices.score, exchanges) - costs


def use_only(open_arcs: Flags, exchanges: Exchanges) -> Flags:
    """Whether each exchange keeps to the open arcs."""
    return np.asarray((open_arcs[exchanges] | (exchanges == NO_ARC)).all(axis=1))


def best_exchanges(
    region: Region,
    prices: Prices,
    open_arcs: Flags,
    floor: float,
    control: Control,
    *,
    spread: bool,
) -> tuple[Exchanges, float]:
    """Exchanges that gain over ``floor``, and a bound on the total gain of any matching.

    With ``spread`` they are short and overlap little, and the bound may be infinite.
    """
    network = region.network
    if region.listed is not None:
        listed = region.listed[use_only(open_arcs, region.listed)]
        gain = gains(region, prices, listed)
        order = np.flatnonzero(gain > floor)
        order = order[np.argsort(-gain[order], kind="stable")]
        best = order[np.unique(network.tails[listed[order, 0]], return_index=True)[1]]
        return listed[best], math.fsum(gain[best]) + floor * network.graph.size
    skips_long = spread and region.shapes[:, SHORT + 1 :].any()
    if skips_long:
        is_short = np.arange(network.width + 1)[:, None] <= SHORT
        region = replace(region, shapes=region.shapes & is_short)
    room = network.graph.size * min(network.width, SHORT + 1)
    harvest = _harvest(region, floor, False, USES_A_ROUND if spread else UNLIMITED, room)
    finished = _search(region, prices, open_arcs, harvest, control)
    found = harvest.found[: harvest.counts[0]]
    bounded = finished and not skips_long and not (spread and len(found))
    return found, math.fsum(harvest.excess) if bounded else math.inf


def all_exchanges(
    region: Region, prices: Prices, floor: float, limit: int, control: Control
) -> Exchanges | None:
    """Every exchange that gains over ``floor``; ``None`` if over ``limit``, or out of time."""
    if region.listed is not None:
        listed = region.listed[gains(region, prices, region.listed) > floor]
        return listed if len(listed) <= limit else None
    harvest = _harvest(region, floor, True, UNLIMITED, limit)
    open_arcs = np.ones(len(region.network.heads), dtype=np.bool_)
    if not _search(region, prices, open_arcs, harvest, control):
        return None
    return harvest.found[: harvest.counts[0]].copy()


def _harvest(region: Region, floor: float, keep_all: bool, uses: int, room: int) -> Harvest:
    size = region.network.graph.size
    return Harvest(
        float(floor),
        keep_all,
        PATIENCE,
        np.full(size, uses, dtype=np.int64),
        np.empty((room, region.network.width), dtype=np.int32),
        np.zeros(size),
        np.zeros(2, dtype=np.int64),
    )


def _search(
    region: Region, prices: Prices, open_arcs: Flags, harvest: Harvest, control: Control
) -> bool:
    network, score = region.network, prices.score
    risky_arcs = len(network.heads) if np.any(score.risky) else 0
    terms = Terms(
        network.graph.rows.offsets,
        network.heads,
        network.linked,
        np.where(open_arcs, score.sure - prices.vertices[network.heads], -np.inf),
        np.zeros(risky_arcs) + (score.risky if risky_arcs else 0.0),
        np.zeros(risky_arcs) + (network.chances if risky_arcs else 0.0),
        float(np.max(network.chances, initial=0.0)),
        np.where(region.shapes, score.shapes, -np.inf),
        prices.vertices,
    )
    start = 0
    while start < network.graph.size:
        if control.stopped:
            return False
        start = search(terms, harvest, start)
        if harvest.counts[0] > len(harvest.found) or (harvest.keep_all and harvest.counts[1]):
            return False
    return True
