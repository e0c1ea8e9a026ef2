"""What the local search needs to make chains of its own: good arcs, and columns for them."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.columns import Columns, Side
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.chains import is_worth_sieving
from organswap.models.engine.branch_and_price.pricing.completion import (
    Completion,
    best_through,
    completion_bounds,
)
from organswap.models.engine.branch_and_price.pricing.prices import Pricing
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges, offsets_of

SLOTS = 3
"""Each altruist has so many: for the present matching, for the best one, and for a trial."""


class Routes(NamedTuple):
    """The arcs that good chains use, in compressed rows.

    Attributes:
        offsets: By vertex, where its arcs begin.
        heads: By arc, the candidate that it enters.
        positions: By arc, its position in the pool.
        sure: By arc, its value less its head's dual, but for ``risky``.
        risky: By arc, what it earns times the chance that it is carried out.
        chances: By arc, its chance of success.
        enter: By vertex, the part of ``sure`` that the completion bounds include too.
        duals: By vertex, its dual.
        completion: The most that a chain can add from each vertex on.
        unit: What a typical transplant is worth.
        candidates: The number of candidates.
        longest: The most transplants in a chain.
    """

    offsets: Integers
    heads: NDArray[np.int32]
    positions: NDArray[np.int32]
    sure: Floats
    risky: Floats
    chances: Floats
    enter: Floats
    duals: Floats
    completion: Completion
    unit: float
    candidates: int
    longest: int

    @classmethod
    def of(cls, graph: Graph, master: Master, duals: Floats, context: Context) -> Routes:
        """The arcs of the chains that lose least under some duals."""
        params = context.tuning.rerouting
        prices = Pricing(graph).at(master, duals)
        completion = completion_bounds(graph, prices, context.control, is_rough=True)
        through = best_through(graph, prices, completion, -2 * params.most_loss * master.unit)
        arcs = np.flatnonzero(through > -np.inf)
        ties = 1e-3 * master.unit * context.rng.random(len(arcs))
        arcs = arcs[np.argsort(ties - through[arcs])[: params.arcs_per_vertex * graph.size]]
        is_kept = np.bincount(arcs, minlength=len(through)) > 0

        def of_kept(by_arc: Floats) -> Floats:
            return np.broadcast_to(by_arc, len(is_kept))[is_kept]

        kept = graph.keeping(is_kept)
        return cls(
            offsets=kept.rows.offsets,
            heads=kept.rows.heads,
            positions=kept.positions,
            sure=prices.leave[kept.tails] + of_kept(prices.sure) + prices.enter[kept.rows.heads],
            risky=of_kept(prices.risky),
            chances=of_kept(prices.chances),
            enter=prices.enter,
            duals=duals[: graph.size],
            completion=completion,
            unit=master.unit,
            candidates=graph.candidates,
            longest=min(graph.max_chain, params.longest),
        )

    def slots(self) -> Columns:
        """Columns that are there to be rewritten, in the order of the altruists.

        Each is followed by one that is never used, and takes up the entries that it has no need of.
        """
        count = SLOTS * (len(self.duals) - self.candidates)
        offsets = offsets_of([np.tile([1, self.longest + 1], count)])
        vertices = np.zeros(offsets[-1], np.int32)
        exchanges = Exchanges(offsets, vertices, np.full_like(vertices, NO_ARC))
        return Columns(exchanges, np.zeros(2 * count), Side.empty(2 * count))


def can_reroute(graph: Graph, master: Master, context: Context) -> bool:
    """Whether chains are long enough to need it, and their arcs are all that tells them apart."""
    objective = master.objective
    is_by_arc = objective.shapes is None and objective.named is None and objective.oracle is None
    is_long = graph.max_chain >= context.tuning.rerouting.least_cap and is_worth_sieving(graph)
    return is_long and is_by_arc and not master.sums
