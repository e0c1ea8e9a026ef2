"""A quick matching, for a search that may be stopped before it has one of its own."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.heuristics.incumbent import packed
from organswap.models.engine.branch_and_price.master.rows import Master
from organswap.models.engine.branch_and_price.pricing.graph_pricer import (
    GraphPricer,
    special_exchanges,
)
from organswap.models.engine.branch_and_price.pricing.pricer import Avoiding
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.exchanges import NO_EXCHANGES, concatenated
from organswap.models.stating.problem import Problem
from organswap.pool import Matching


def greedy_matching(problem: Problem, control: Control, longest: int | None = None) -> Matching:
    """Short exchanges, or those of up to ``longest`` transplants, taken by descending value."""
    context = Context(control, Tuning(), np.random.default_rng(0))
    params = context.tuning.greedy
    longest = params.longest if longest is None else longest
    graph = Graph.of(problem)
    graph = replace(
        graph, max_cycle=min(graph.max_cycle, longest), max_chain=min(graph.max_chain, longest)
    )
    master = Master.of(problem.score)
    pricer = GraphPricer(graph, special_exchanges(graph), context)
    taken = NO_EXCHANGES
    for _ in range(params.rounds):
        found = pricer.improving(master, np.zeros(graph.size), 0.0)
        if control.stopped or not found.size:
            break
        taken = concatenated([taken, found.exchanges.take(packed(master, found, found.values))])
        pricer = pricer.restricted(Avoiding(np.bincount(taken.vertices, minlength=graph.size) > 0))
    return problem.network.matching(taken)
