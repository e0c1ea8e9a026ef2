"""Branch-and-bound over a complete list of the columns that a better matching could use."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from organswap.models.arrays import Flags, Floats, Integers
from organswap.models.branch_and_price.branching import (
    FRACTIONAL,
    clashing_pair,
    fractional_pairs,
    sides,
)
from organswap.models.branch_and_price.first_order import Point
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.listed import Listed
from organswap.models.branch_and_price.lookahead import LANES, Singles, look_ahead
from organswap.models.branch_and_price.master import Work
from organswap.models.control import Control

PAIRS_A_BATCH = LANES // 2
NOISE = 0.03
MOST_FIXED = 8
SURE = 1.1
FIRST_BATCHES = 8
WIDE_SLACK = 0.2
UNTRIED_QUANTILE = 0.8


class Trial(NamedTuple):
    """A pair, and for its two sides the estimated loss and a point to start from."""

    pair: Integers
    losses: Floats
    shares: Singles
    duals: Floats


class Closing:
    """Finds the best matching of these columns, or shows that none is worth ``target()``."""

    def __init__(
        self,
        root: Listed,
        target: Callable[[], float],
        incumbent: Incumbent,
        scale: float,
        control: Control,
    ) -> None:
        self._target = target
        self._incumbent = incumbent
        self._scale = scale
        self._control = control
        self._scores: dict[tuple[int, int], float] = {}
        self.nodes = 0
        self._open = [root]

    @property
    def bound(self) -> float:
        """A bound on matchings not yet ruled out."""
        return max((node.bound for node in self._open), default=-math.inf)

    @property
    def current(self) -> Listed | None:
        """The node being searched."""
        return self._open[-1] if self._open else None

    def run(self) -> Work:
        """Search depth first until no node is open, or time is up."""
        while self._open and not self._control.stopped:
            node = self._open[-1]
            split = (yield from self._visit(node)) if self._is_open(node) else []
            if not self._control.stopped:
                self._open[-1:] = split

    def _is_open(self, node: Listed) -> bool:
        return node.bound >= self._target() and not self._control.stopped

    def _visit(self, node: Listed) -> Generator[int, None, list[Listed]]:
        self.nodes += 1
        is_clear = yield from node.settle(self._target(), self._control)
        if not self._is_open(node):
            return []
        self._incumbent.round(node.columns, node.point.shares)
        pairs, together = fractional_pairs(node.columns, node.point.shares, node.required, NOISE)
        if self._is_open(node) and (not len(pairs) or (node.is_level and not is_clear)):
            yield from node.solve(self._target(), self._scale, self._control)
            shares = node.point.shares
            self._incumbent.round(node.columns, shares)
            pairs, together = fractional_pairs(node.columns, shares, node.required, FRACTIONAL)
        node.is_level = not is_clear
        if not self._is_open(node):
            return []
        if len(pairs):
            return (yield from self._split(node, pairs, together))
        if (clash := clashing_pair(node.columns)) is None:
            self._incumbent.offer(node.columns)
            return []
        allowed, required = sides(node.columns, clash[None], len(node.required))
        return [_child(node, allowed[:, side], required[:, side], node.point) for side in (0, 1)]

    def _split(
        self, node: Listed, pairs: Integers, together: Floats
    ) -> Generator[int, None, list[Listed]]:
        """Branch on the best pair; or peel off, one after another, sides that look hopeless."""
        core, slack = node.core(), node.bound - self._target()
        trials = yield from self._try(node, core, pairs, together, slack)
        trials.sort(key=lambda trial: -float(np.minimum(trial.losses, SURE * slack).prod()))
        hopeless = [trial for trial in trials if trial.losses.max() > SURE * slack]
        if trials[0].losses.min() > 0.7 * slack or len(hopeless) < 2:
            hopeless = trials[:1]
        trials = hopeless[:MOST_FIXED]

        def point(trial: Trial, side: int) -> Point:
            shares = np.zeros(node.columns.size)
            shares[core] = trial.shares[:, side]
            return Point(shares, trial.duals[:, side].copy(), node.point.balance)

        chosen = np.array([trial.pair for trial in trials])
        allowed, required = sides(node.columns, chosen, len(node.required))
        still, already = np.ones(node.columns.size, np.bool_), node.required
        split = []
        for index, trial in enumerate(trials):
            side = int(trial.losses[1] > trial.losses[0])
            worse, better = 2 * index + side, 2 * index + 1 - side
            kept, needed = still & allowed[:, worse], already | required[:, worse]
            split.append(_child(node, kept, needed, point(trial, side)))
            still, already = still & allowed[:, better], already | required[:, better]
        start = point(trials[0], int(trials[0].losses[1] <= trials[0].losses[0]))
        return [*split, _child(node, still, already, start)]

    def _try(
        self, node: Listed, core: Integers, pairs: Integers, together: Floats, slack: float
    ) -> Generator[int, None, list[Trial]]:
        """Look ahead on the pairs that did best before, and on some that are new."""
        columns, scores = node.columns.take(core), self._scores
        point = node.point._replace(shares=node.point.shares[core])
        keys, spread = [(one, other) for one, other in pairs.tolist()], together * (1 - together)
        untried = float(np.quantile(list(scores.values()), UNTRIED_QUANTILE)) if scores else 1.0
        order = np.argsort([-scores.get(key, untried) for key in keys] * spread, kind="stable")
        batches = FIRST_BATCHES if self.nodes == 1 else 2 if slack > WIDE_SLACK * node.unit else 1
        order = order[: PAIRS_A_BATCH * batches]
        trials: list[Trial] = []
        for first in range(0, len(order), PAIRS_A_BATCH):
            tried = order[first : first + PAIRS_A_BATCH]
            allowed, required = sides(columns, pairs[tried], len(node.required))
            least = np.where(required | node.required[:, None], -node.penalty, 0.0)
            lanes = look_ahead(columns, point, allowed, least, node.unit)
            yield 1_000_000 + 70 * len(tried) * len(columns.vertices)
            for lane, index in enumerate(tried):
                both = slice(2 * lane, 2 * lane + 2)
                losses = np.maximum(lanes.losses[both], 1e-3 * slack)
                scores[keys[index]] = losses.prod() / spread[index]
                trials.append(
                    Trial(pairs[index], losses, lanes.shares[:, both], lanes.duals[:, both])
                )
            if self._control.stopped or max(trial.losses.min() for trial in trials) > slack:
                break
        return trials


def _child(node: Listed, allowed: Flags, required: Flags, point: Point) -> Listed:
    child = replace(node, required=node.required | required, point=point)
    child.keep(allowed)
    return child
