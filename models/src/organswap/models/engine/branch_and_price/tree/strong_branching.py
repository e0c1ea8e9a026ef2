"""Chooses the pairs of vertices on which a listed node branches, by looking ahead.

Pseudocosts pick the pairs to try, and the product of the two children's losses ranks them. See
Achterberg, Koch and Martin (2005), "Branching rules revisited".
"""

from __future__ import annotations

from collections.abc import Generator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.tree.branching import pair_children
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.stating.arrays import Floats, Integers


class Trial(NamedTuple):
    """A pair, with the estimated fall in the bound and a starting point for each of its children.

    Child 0 has the pair apart, and child 1 has it together. The points cover the node's core.
    """

    pair: Integers
    losses: Floats
    primals: NDArray[np.float32]
    duals: Floats

    @property
    def worse_child(self) -> int:
        """The child whose bound seems to fall further."""
        return int(self.losses[1] > self.losses[0])

    def start(self, child: int, node: Node, core: Integers) -> Point:
        """A child's starting point, over all the node's columns."""
        primals = np.zeros(node.columns.size)
        primals[core] = self.primals[:, child]
        return Point(primals, self.duals[:, child].copy(), node.point.primal_weight)


def branch_on_pair(node: Node, pair: Integers) -> list[Node]:
    """The child with two vertices apart, and the one with them together."""
    allowed, _ = pair_children(node.columns.exchanges, pair[None], node.master.vertices)
    apart_proof, together_proof = node.proof.branch({"pair": pair.tolist()})
    apart = node.child(apart_proof, node.master, allowed[:, 0])
    together = node.child(together_proof, node.master.requiring(pair), allowed[:, 1])
    return [apart, together]


class StrongBranching:
    """Branches on pairs, and remembers how well each did: its pseudocost."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._params = context.tuning.strong_branching
        self._pseudocosts: dict[tuple[int, int], float] = {}

    def copy(self) -> StrongBranching:
        """Another that starts from what this one has learnt."""
        other = StrongBranching(self._context)
        other._pseudocosts = dict(self._pseudocosts)
        return other

    def split(
        self, node: Node, pairs: Integers, together: Floats, gap: float
    ) -> Generator[int, None, list[Node]]:
        """Branch on the best pair; or on several in turn, each of which has a child to be pruned.

        Every child becomes a node, however poor it looks, since the estimates prove nothing. The
        most promising comes last.
        """
        core = node.core(self._params.core_columns_per_row)
        trials = yield from self._try_pairs(node, core, pairs, together, gap)
        trials = self._choose(trials, gap)
        chosen = np.array([trial.pair for trial in trials])
        allowed, _ = pair_children(node.columns.exchanges, chosen, node.master.vertices)

        # Each branching splits off its worse child. The master, the proof and the remaining
        # columns are those of the better children so far, which the next branching splits.
        children = []
        master = node.master
        proof = node.proof
        remaining = np.ones(node.columns.size, np.bool_)
        for number, trial in enumerate(trials):
            worse = trial.worse_child
            better = 1 - worse
            proofs = proof.branch({"pair": trial.pair.tolist()})
            masters = (master, master.requiring(trial.pair))
            kept = remaining & allowed[:, 2 * number + worse]
            start = trial.start(worse, node, core)
            children.append(node.child(proofs[worse], masters[worse], kept, start))
            remaining = remaining & allowed[:, 2 * number + better]
            master = masters[better]
            proof = proofs[better]
        start = trials[0].start(1 - trials[0].worse_child, node, core)
        return [*children, node.child(proof, master, remaining, start)]

    def _choose(self, trials: list[Trial], gap: float) -> list[Trial]:
        """The trials to branch on, the best first."""
        cutoff = self._params.cutoff_ratio * gap
        trials = sorted(trials, key=lambda trial: -float(np.minimum(trial.losses, cutoff).prod()))
        pruning = [trial for trial in trials if trial.losses.max() > cutoff]
        if trials[0].losses.min() > self._params.decisive_ratio * gap or len(pruning) < 2:
            return trials[:1]
        return pruning[: self._params.most_chained]

    def _try_pairs(
        self, node: Node, core: Integers, pairs: Integers, together: Floats, gap: float
    ) -> Generator[int, None, list[Trial]]:
        """Look ahead on the pairs that did best before, and on some that are new."""
        from organswap.models.engine.branch_and_price.master.lookahead import look_ahead

        master = node.master
        columns = node.columns.take(core)
        point = node.point._replace(primals=node.point.primals[core])
        keys = [(first, second) for first, second in pairs.tolist()]
        fractionality = together * (1 - together)
        least_loss = max(1e-3 * gap, 1e-9 * master.unit)  # or a product would hide the other child

        trials: list[Trial] = []
        for batch in self._batches(keys, fractionality):
            allowed, required = pair_children(columns.exchanges, pairs[batch], master.vertices)
            lanes = look_ahead(
                master, columns, point, allowed, required, self._context.tuning.lookahead
            )
            yield 1_000_000 + 700 * columns.entries
            for place, index in enumerate(batch):
                both = slice(2 * place, 2 * place + 2)
                losses = np.maximum(lanes.losses[both], least_loss)
                score = (losses / master.unit).prod()
                self._pseudocosts[keys[index]] = score / fractionality[index]
                trials.append(
                    Trial(pairs[index], losses, lanes.primals[:, both], lanes.duals[:, both])
                )
            # No pair can do better than one that seems to prune both its children.
            if self._context.control.stopped or max(trial.losses.min() for trial in trials) > gap:
                break
        return trials

    def _batches(self, keys: list[tuple[int, int]], fractionality: Floats) -> list[Integers]:
        """The numbers of the pairs worth trying, by descending expected score."""
        params = self._params
        known = self._pseudocosts
        if known:
            untried = float(np.quantile(list(known.values()), params.untried_quantile))
            batches = 1
        else:
            untried = 1.0
            batches = params.root_batches
        scores = np.array([known.get(key, untried) for key in keys]) * fractionality
        size = params.pairs_per_batch
        order = np.argsort(-scores, kind="stable")[: size * batches]
        return [order[first : first + size] for first in range(0, len(order), size)]
