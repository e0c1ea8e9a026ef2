"""Branch-and-bound over a complete list of the columns that a better matching could use."""

from __future__ import annotations

import math
from collections.abc import Callable, Generator

import numpy as np

from organswap.models.branch_and_price import lookahead
from organswap.models.branch_and_price.branching import (
    Node,
    children,
    clashing_pair,
    fractional_pairs,
)
from organswap.models.branch_and_price.columns import Columns, Floats, Integers
from organswap.models.branch_and_price.incumbent import Incumbent
from organswap.models.branch_and_price.master import Master, Work
from organswap.models.branch_and_price.pricing import EPSILON, Certificate
from organswap.models.control import Control

COLUMNS_A_ROW = 3
PAIRS_A_BATCH = lookahead.LANES // 2


class Closing:
    """Finds the best matching of these columns, or shows that none is worth ``target()``."""

    def __init__(
        self,
        columns: Columns,
        certificate: Certificate,
        target: Callable[[], float],
        incumbent: Incumbent,
        scale: float,
        unit: float,
        control: Control,
    ) -> None:
        rows, vertices = np.unique(columns.vertices, return_inverse=True)
        self._original = columns
        self._columns = columns._replace(vertices=vertices.astype(np.int32))
        self._target = target
        self._incumbent = incumbent
        self._unit = unit
        self._control = control
        self._scores: dict[tuple[int, int], float] = {}
        self.nodes = 0
        duals = certificate.duals[rows]
        penalty = 10 * float(columns.values.max(initial=0.0)) + unit
        self._master = Master(len(rows), scale, control, penalty)
        self._core = np.zeros(0, np.int64)
        self._enlarge(self._cheapest(self._columns.deficits(duals), np.arange(columns.size)))
        required = certificate.bound - duals < target()
        self._open = [Node(np.ones(columns.size, np.bool_), required, certificate.bound)]

    @property
    def bound(self) -> float:
        """A bound on matchings not yet ruled out."""
        return max((node.bound for node in self._open), default=-math.inf)

    def _cheapest(self, deficits: Floats, among: Integers) -> Integers:
        order = np.argsort(deficits[among], kind="stable")
        return among[order[: COLUMNS_A_ROW * len(self._master.duals)]]

    def _enlarge(self, chosen: Integers) -> None:
        self._core = np.append(self._core, chosen)
        self._master.add(self._columns.take(chosen))

    def run(self) -> Work:
        """Search depth first until no node is open, or time is up."""
        while self._open and not self._control.stopped:
            node = self._open[-1]
            split = (yield from self._visit(node)) if node.bound >= self._target() else []
            if not self._control.stopped:
                self._open[-1:] = split

    def _visit(self, node: Node) -> Generator[int, None, list[Node]]:
        self.nodes += 1
        columns, master = self._columns, self._master
        while True:
            master.restrict(node.allowed[self._core], node.required)
            yield from master.solve()
            yield len(columns.vertices) // 10
            duals, deficits = master.duals, columns.deficits(master.duals)
            bound = self._bound(node, duals, deficits)
            if bound < self._target() or self._control.stopped:
                return []
            missing = node.allowed & (deficits < -1e-12 * self._unit)
            missing[self._core] = False
            if not missing.any():
                break
            self._enlarge(self._cheapest(deficits, np.flatnonzero(missing)))

        self._incumbent.round(self._original.take(self._core), master.shares)
        slack = bound - self._target()
        if slack < 0:
            return []
        node = Node(
            node.allowed & (deficits <= slack),
            node.required | (duals > slack),
            min(bound, node.bound),
        )
        pairs, together = fractional_pairs(master.columns, master.shares, node.required)
        if len(pairs):
            pair, join_first = yield from self._choose(node, pairs, together, deficits, slack)
        elif (clash := clashing_pair(columns.take(node.allowed))) is not None:
            pair, join_first = clash, True
        else:
            self._incumbent.offer(self._original.take(node.allowed))
            return []
        allowed, required = children(columns, node, pair[None])
        order = (0, 1) if join_first else (1, 0)
        return [Node(allowed[:, k].copy(), required[:, k].copy(), node.bound) for k in order]

    def _bound(self, node: Node, duals: Floats, deficits: Floats) -> float:
        """The Lagrangian bound, which holds for any duals, with an allowance for rounding."""
        total = math.fsum(duals) - math.fsum(deficits[node.allowed & (deficits < 0)])
        width = np.diff(self._columns.offsets).max(initial=0)
        return total + 4 * float(width) * EPSILON * float(np.abs(duals).sum() + abs(total))

    def _choose(
        self, node: Node, pairs: Integers, together: Floats, deficits: Floats, slack: float
    ) -> Generator[int, None, tuple[Integers, bool]]:
        """The pair whose children seem to lose the most, and whether to try joining it first."""
        master, scores = self._master, self._scores
        shares = np.zeros(self._columns.size)
        shares[self._core] = master.shares
        near = self._cheapest(deficits - shares * self._unit, np.flatnonzero(node.allowed))
        columns, view = self._columns.take(near), node._replace(allowed=node.allowed[near])
        keys = [(one, other) for one, other in pairs.tolist()]
        unknown = float(np.quantile(list(scores.values()), 0.8)) if scores else 1.0
        promise = np.array([scores.get(key, unknown) for key in keys]) * together * (1 - together)
        order = np.argsort(-promise, kind="stable")
        best, choice = -1.0, (pairs[order[0]], True)
        for batch in range(BATCHES(self.nodes, slack / self._unit)):
            tried = order[batch * PAIRS_A_BATCH : (batch + 1) * PAIRS_A_BATCH]
            if not len(tried) or not len(near) or best > 0.8 * slack**2 or self._control.stopped:
                break
            lanes = children(columns, view, pairs[tried])
            losses = lookahead.estimate_losses(
                columns, shares[near], master.duals, *lanes, self._unit
            ).reshape(-1, 2)
            yield 100 * len(columns.vertices)
            for index, loss in zip(tried, np.maximum(losses, 1e-3 * slack), strict=True):
                scores[keys[index]] = loss.prod() / (together[index] * (1 - together[index]))
                if (score := float(np.minimum(loss, slack).prod())) > best:
                    best, choice = score, (pairs[index], bool(loss[1] <= loss[0]))
        return choice


def BATCHES(nodes, slack):
    return 8 if nodes == 1 else 2 if slack > 0.2 else 1
