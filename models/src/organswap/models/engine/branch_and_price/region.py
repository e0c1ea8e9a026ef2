"""The matchings among which a search looks, and what is already known of them."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.master.rows import DualBound, Master, row_scale
from organswap.models.engine.branch_and_price.master.steps import record
from organswap.models.engine.branch_and_price.pricing.graph_pricer import (
    GraphPricer,
    special_exchanges,
)
from organswap.models.engine.branch_and_price.pricing.pricer import ListPricer, Pricer
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import Journal, Proof
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.exchanges import NO_EXCHANGES, Exchanges
from organswap.models.stating.limits import Limit
from organswap.models.stating.problem import Problem
from organswap.models.stating.scores import Score
from organswap.pool import InputError

MOST_WITH_RECOURSE = 8_000_000
"""Exchanges that can be listed, to work out each one's value."""
PULL = 2.0
"""What a typical transplant of an earlier stage counts for heuristics, in those of this one."""
FEW_ARCS = 150_000
"""With more, it is not worth trying to list every exchange."""


@dataclass(frozen=True, eq=False)
class Region:
    """The matchings that keep some limits.

    They all use the ``required`` vertices, and no exchanges but ``listed``, if that is given. The
    steps of ``proof`` show so. ``known`` are exchanges that did well in an earlier search.

    The hardest thing to keep is often an earlier optimum, which has no dual as long as the linear
    programme has a little slack there. So heuristics add ``guide`` to the duals: those of the
    earlier searches, with their objectives as rows, in typical transplants.
    """

    graph: Graph
    special: Exchanges
    limits: tuple[Limit, ...]
    required: Flags
    proof: Proof
    listed: Exchanges | None = None
    known: Exchanges = NO_EXCHANGES
    guide: Floats | None = None

    @classmethod
    def whole(
        cls,
        problem: Problem,
        objectives: Sequence[Score],
        limits: Sequence[Limit],
        context: Context,
        journal: Journal | None = None,
    ) -> Region:
        """All that keep the limits, for searches by any of these objectives."""
        network, scores = problem.network, [*objectives, *(limit.score for limit in limits)]
        if scores == [problem.score]:
            graph = Graph.bare(network, every_donor=False, plain=problem)
        else:
            graph = Graph.bare(network, any(score.tells_donors_apart for score in scores))
        special = special_exchanges(graph, [score.named[0] for score in scores if score.named])
        region = cls(graph, special, tuple(limits), np.zeros(graph.size, np.bool_), Proof(journal))
        is_by_vertex = not any(score.tells_orders_apart for score in scores)
        is_opaque = any(score.opaque for score in scores)
        if not is_opaque and len(graph.positions) > FEW_ARCS:
            return region
        most = MOST_WITH_RECOURSE if is_opaque else context.tuning.listed_at_once
        listed = (
            GraphPricer(graph, special, context).everything(network, most, is_by_vertex)
            if most
            else None
        )
        if listed is None and is_opaque and not context.control.stopped:
            raise InputError(
                f"this pool has over {most:,} exchanges, too many to value with recourse; "
                "lower the caps, or use the objective expected-transplants"
            )
        return replace(region, listed=listed)

    def pricer(self, context: Context) -> Pricer:
        """A pricer over the region's exchanges."""
        if self.listed is not None:
            return ListPricer(self.listed)
        return GraphPricer(self.graph, self.special, context)

    def master(self, objective: Score) -> Master:
        """The master for an objective."""
        return Master.of(objective, self.limits).requiring(self.required)

    def guided(self, master: Master, duals: Floats) -> tuple[Master, Floats]:
        """A master and duals for heuristics, which reward slack in the earlier optima."""
        if self.guide is None:
            return master, duals
        guide = np.zeros(master.size)
        guide[: len(self.guide)] = PULL * master.unit * self.guide
        pulls = np.zeros(len(master.sums))
        levels = [k for k, limit in enumerate(self.limits) if limit.duals is not None]
        pulls[levels] = guide[master.vertices :][levels]
        return replace(master, pulls=pulls, unit=PULL * master.unit), duals + guide

    def within(self, limit: Limit) -> Region:
        """Those of the matchings that keep a further limit."""
        return replace(self, limits=(*self.limits, limit))

    def holding(self, level: Limit, master: Master, duals: DualBound, context: Context) -> Region:
        """Those that reach a level of the master's objective, after reduced-cost fixing."""
        slack, proof = duals.bound - level.lower + level.leeway, self.proof.continued()
        listed = None
        if not context.control.stopped and math.isfinite(slack):
            listed = self.pricer(context).within(
                master, duals.duals, slack, context.tuning.most_listed
            )
        guided, guide = self.guided(master, duals.duals)
        guide = guide[: master.first_cut] / guided.unit
        rows = [[len(self.limits), -1.0]]
        record(
            proof, master, duals.duals, fixes=True, lists=listed is not None, objective=0, rows=rows
        )
        return replace(
            self.within(replace(level, duals=duals.duals[: master.vertices])),
            required=self.required
            | (
                duals.duals[: master.vertices]
                > slack * (1 + 1e-9) + master.rounding(0) * abs(level.lower)
            ),
            proof=proof,
            guide=np.append(guide, -1 / (guided.unit * row_scale(level.score))),
            listed=self.listed if listed is None else listed,
        )
