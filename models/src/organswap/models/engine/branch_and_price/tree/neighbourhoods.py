"""Large-neighbourhood search: a small tree in which most of the incumbent is kept as it is.

It finds what annealing cannot where exchanges are long. It proves nothing.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import Incumbent
from organswap.models.engine.branch_and_price.master.columns import Columns, Work, joined
from organswap.models.engine.branch_and_price.master.first_order import Point
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.pricer import Pricer, Restriction
from organswap.models.engine.branch_and_price.tree.node import Node
from organswap.models.engine.branch_and_price.tree.strong_branching import StrongBranching
from organswap.models.engine.branch_and_price.tree.tree import Tree
from organswap.models.engine.journal import Proof
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import Exchanges

FIRST_SIZE = 120
"""Matched vertices that are set free."""
GROWTH = 1.2
"""The next neighbourhood is this much larger if one was searched whole, and else smaller."""
NODES = 30
"""After which a neighbourhood is given up."""
MOST_LISTED = 50_000
"""Columns of a neighbourhood."""


class Keeping(Restriction):
    """Forbids the rivals of some exchanges' arcs."""

    def __init__(self, kept: Exchanges, size: int) -> None:
        self._leaving, self._entering = np.full((2, size + 1), -1, np.int32)
        self._leaving[kept.tails], self._entering[kept.vertices] = kept.arcs, kept.arcs

    def forbids(
        self, tails: NDArray[np.int32], heads: NDArray[np.int32], arcs: NDArray[np.int32]
    ) -> Flags:
        leaving, entering = self._leaving[tails], self._entering[heads]
        is_rival: Flags = (leaving >= 0) & (leaving != arcs)
        is_rival |= (entering >= 0) & (entering != arcs)
        return is_rival


class Neighbourhoods:
    """Searches one after another, and learns what size is just within reach."""

    def __init__(self, context: Context, pricer: Pricer, incumbent: Incumbent) -> None:
        tuning = replace(context.tuning, dives=0, cut_rounds=0, most_listed=MOST_LISTED)
        self._context, self._pricer, self._incumbent = (
            context._replace(tuning=tuning),
            pricer,
            incumbent,
        )
        self._chooser = StrongBranching(context.control)
        self._size = float(FIRST_SIZE)

    def search(self, master: Master, columns: Columns, duals: Floats) -> Work:
        """Search one, which follows the root's columns out from a random place."""
        incumbent = self._incumbent
        if (matched := incumbent.exchanges) is None or len(matched.vertices) < 1.25 * FIRST_SIZE:
            return
        rule = Keeping(matched.take(~self._freed(master, matched, columns, duals)), master.vertices)
        columns = joined([columns.take(rule.permits(columns.exchanges)), master.columns(matched)])
        start = Point.at(duals, columns, master.unit)
        root = Node(master, columns, start, np.inf, Proof(None), self._pricer.restricted(rule))
        tree = Tree(self._context, root, lambda: incumbent.threshold, incumbent, self._chooser)
        for effort in tree.run():
            yield effort
            if tree.nodes > NODES or (tree.nodes > 2 and tree.current is None):
                self._size = max(self._size / GROWTH, FIRST_SIZE / 2)
                return
        self._size = min(self._size * GROWTH, 0.8 * len(matched.vertices))

    def _freed(self, master: Master, matched: Exchanges, columns: Columns, duals: Floats) -> Flags:
        """The exchanges in the way of good columns, each of which overlaps those before it."""
        rng, exchanges = self._context.rng, columns.exchanges
        owner = np.full(master.vertices, matched.size)
        owner[matched.vertices] = matched.owners
        owners, is_free = owner[exchanges.vertices], np.zeros(matched.size + 1, np.bool_)
        merit = columns.reduced_costs(duals) / (0.01 * master.unit) + rng.gumbel(size=columns.size)
        while matched.lengths[is_free[:-1]].sum() < self._size:
            is_free[-1] = False
            freed = exchanges.sums(is_free[owners])
            held = exchanges.sums(~is_free[owners] & (owners < matched.size))
            if not held.any():
                break
            best = np.argsort(np.where(held > 0, held - 20 * (freed > 0) - merit, np.inf))
            is_free[owners[np.isin(exchanges.owners, best[: 1 + int(self._size) // 100])]] = True
        return is_free[:-1]
