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


@dataclass(frozen=True, eq=False)
class Region:
    """The feasible region of a search: the matchings that keep some limits.

    Attributes:
        graph: The arcs that they may use.
        special: The exchanges that pricing must take one by one.
        limits: The side constraints, and then the optima of earlier aims.
        required: The vertices that every one of them uses.
        proof: The steps that show ``required`` and ``listed`` to be right.
        listed: All the exchanges that they may use, if those are few enough to list.
        known: Exchanges that did well in an earlier search.
        guide: The duals of the earlier searches, with their objectives as rows, in typical
            transplants. An earlier optimum is often the hardest row to keep, yet has no dual while
            the linear programme has a little slack in it. So heuristics add these to the duals.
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
        network = problem.network
        scores = [*objectives, *(limit.score for limit in limits)]
        if scores == [problem.score]:
            graph = Graph.bare(network, every_donor=False, plain=problem)
        else:
            graph = Graph.bare(network, any(score.tells_donors_apart for score in scores))
        special = special_exchanges(graph, [score.named[0] for score in scores if score.named])
        region = cls(graph, special, tuple(limits), np.zeros(graph.size, np.bool_), Proof(journal))

        # Pricing needs values that are sums over arcs. Any others must be listed.
        params = context.tuning.enumeration
        must_list = any(score.oracle for score in scores)
        if not must_list and (len(graph.positions) > params.most_arcs or not params.at_start):
            return region
        most = params.with_recourse if must_list else params.at_start
        is_by_vertex = not any(score.tells_orders_apart for score in scores)
        listed = GraphPricer(graph, special, context).everything(network, most, is_by_vertex)
        if listed is None and must_list and not context.control.stopped:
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

    def master(self, objective: Score, context: Context) -> Master:
        """The master for an objective."""
        return Master.of(objective, self.limits, context.tuning.penalty).requiring(self.required)

    def guided(self, master: Master, duals: Floats, context: Context) -> tuple[Master, Floats]:
        """A master and duals for heuristics, which reward slack in the earlier optima."""
        if self.guide is None:
            return master, duals
        unit = context.tuning.stages.guide_weight * master.unit
        guide = np.zeros(master.size)
        guide[: len(self.guide)] = unit * self.guide
        earlier_optima = [row for row, limit in enumerate(self.limits) if limit.duals is not None]
        dual_shifts = np.zeros(len(master.sums))
        dual_shifts[earlier_optima] = guide[master.vertices :][earlier_optima]
        return replace(master, dual_shifts=dual_shifts, unit=unit), duals + guide

    def within(self, limit: Limit) -> Region:
        """Those of the matchings that keep a further limit."""
        return replace(self, limits=(*self.limits, limit))

    def holding(self, level: Limit, master: Master, duals: DualBound, context: Context) -> Region:
        """Those that reach a level of the master's objective, after reduced-cost fixing.

        Such a matching falls short of the bound by at most the gap. So it uses no column that
        loses more than the gap, and covers every vertex whose dual is above the gap.
        """
        gap = duals.bound - level.lower + level.leeway
        listed = None
        if not context.control.stopped and math.isfinite(gap):
            most = context.tuning.enumeration.at_node
            listed = self.pricer(context).within(master, duals.duals, gap, most)
        vertex_duals = duals.duals[: master.vertices]
        required = vertex_duals > gap * (1 + 1e-9) + master.rounding(0) * abs(level.lower)

        # To later searches the objective is a row, so these duals price that row at -1.
        proof = self.proof.continued()
        rows = [[len(self.limits), -1.0]]
        is_listed = listed is not None
        record(proof, master, duals.duals, fixes=True, lists=is_listed, objective=0, rows=rows)
        guided, guided_duals = self.guided(master, duals.duals, context)
        guide = np.append(
            guided_duals[: master.first_cut] / guided.unit,
            -1 / (guided.unit * row_scale(level.score)),
        )
        return replace(
            self.within(replace(level, duals=vertex_duals)),
            required=self.required | required,
            proof=proof,
            guide=guide,
            listed=listed if is_listed else self.listed,
        )
