"""Chooses the pairs of vertices on which a listed node branches, by looking ahead."""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.tree.branching import sides
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.control import Control
from organswap.models.stating.arrays import Floats, Integers

PAIRS_A_BATCH = 32
"""Each takes two of the lanes of a look ahead."""
COLUMNS_A_ROW = 2
"""That a look ahead works on."""
MOST_CHAINED = 8
"""Branchings with a hopeless side that are made at one node."""
SURE = 1.1
"""A side is hopeless if it seems to lose this many times the slack."""
FIRST_BATCHES = 8
"""At the root, where the choice matters most and nothing has been learnt."""
UNTRIED_QUANTILE = 0.8
"""A new pair is expected to do as well as this quantile of those tried."""


class Trial(NamedTuple):
    """A pair, and for its two sides the estimated loss and a point to start from."""

    pair: Integers
    losses: Floats
    shares: NDArray[np.float32]
    duals: Floats


def on_pair(node: Node, pair: Integers, points: tuple[Point, Point] | None = None) -> list[Node]:
    """The child with two vertices apart, and the one with them together."""
    master = node.master
    allowed = sides(node.columns.exchanges, pair[None], master.vertices)[0]
    proofs, masters = node.proof.branch({"pair": pair.tolist()}), (master, master.requiring(pair))
    return [node.child(proofs[k], masters[k], allowed[:, k], points and points[k]) for k in (0, 1)]


class StrongBranching:
    """Remembers how well each pair did: its pseudocost."""

    def __init__(self, control: Control) -> None:
        self._control = control
        self._scores: dict[tuple[int, int], float] = {}

    def split(
        self, node: Node, pairs: Integers, together: Floats, slack: float
    ) -> Generator[int, None, list[Node]]:
        """Branch on the best pair; or on several in turn, each of which has a hopeless side.

        Every side becomes a node, however hopeless it looks. The most promising comes last.
        """
        core = node.core(COLUMNS_A_ROW)
        trials = yield from self._try(node, core, pairs, together, slack)
        trials.sort(key=lambda trial: -float(np.minimum(trial.losses, SURE * slack).prod()))
        hopeless = [trial for trial in trials if trial.losses.max() > SURE * slack]
        if trials[0].losses.min() > 0.7 * slack or len(hopeless) < 2:
            hopeless = trials[:1]
        trials = hopeless[:MOST_CHAINED]

        def point(trial: Trial, side: int) -> Point:
            shares = np.zeros(node.columns.size)
            shares[core] = trial.shares[:, side]
            return Point(shares, trial.duals[:, side].copy(), node.point.balance)

        chosen = np.array([trial.pair for trial in trials])
        allowed = sides(node.columns.exchanges, chosen, node.master.vertices)[0]
        still, master, proof, split = (
            np.ones(node.columns.size, np.bool_),
            node.master,
            node.proof,
            [],
        )
        for index, trial in enumerate(trials):
            worse = int(trial.losses[1] > trial.losses[0])
            proofs, masters = (
                proof.branch({"pair": trial.pair.tolist()}),
                (master, master.requiring(trial.pair)),
            )
            kept = still & allowed[:, 2 * index + worse]
            split.append(node.child(proofs[worse], masters[worse], kept, point(trial, worse)))
            still = still & allowed[:, 2 * index + 1 - worse]
            master, proof = masters[1 - worse], proofs[1 - worse]
        start = point(trials[0], int(trials[0].losses[1] <= trials[0].losses[0]))
        return [*split, node.child(proof, master, still, start)]

    def _try(
        self, node: Node, core: Integers, pairs: Integers, together: Floats, slack: float
    ) -> Generator[int, None, list[Trial]]:
        """Look ahead on the pairs that did best before, and on some that are new."""
        from organswap.models.engine.branch_and_price.master.lookahead import look_ahead

        master, columns, scores = node.master, node.columns.take(core), self._scores
        point = node.point._replace(shares=node.point.shares[core])
        keys, spread = [(one, other) for one, other in pairs.tolist()], together * (1 - together)
        untried = float(np.quantile(list(scores.values()), UNTRIED_QUANTILE)) if scores else 1.0
        order = np.argsort([-scores.get(key, untried) for key in keys] * spread, kind="stable")
        batches = 1 if scores else FIRST_BATCHES
        order = order[: PAIRS_A_BATCH * batches]
        trials: list[Trial] = []
        for first in range(0, len(order), PAIRS_A_BATCH):
            tried = order[first : first + PAIRS_A_BATCH]
            lanes = look_ahead(
                master, columns, point, *sides(columns.exchanges, pairs[tried], master.vertices)
            )
            yield 1_000_000 + 700 * columns.entries
            for lane, index in enumerate(tried):
                both = slice(2 * lane, 2 * lane + 2)
                losses = np.maximum(lanes.losses[both], max(1e-3 * slack, 1e-9 * master.unit))
                scores[keys[index]] = (losses / master.unit).prod() / spread[index]
                trials.append(
                    Trial(pairs[index], losses, lanes.shares[:, both], lanes.duals[:, both])
                )
            if self._control.stopped or max(trial.losses.min() for trial in trials) > slack:
                break
        return trials
