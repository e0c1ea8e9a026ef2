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

LONGEST = 3
"""Transplants in an exchange that is quick to find."""
ROUNDS = 6
"""Each packs good exchanges among those whom the rounds before left free."""


def greedy_matching(problem: Problem, control: Control, longest: int = LONGEST) -> Matching:
    """Exchanges of up to ``longest`` transplants, taken by descending value."""
    graph, master, taken = Graph.of(problem), Master.of(problem.score), NO_EXCHANGES
    graph = replace(
        graph, max_cycle=min(graph.max_cycle, longest), max_chain=min(graph.max_chain, longest)
    )
    pricer = GraphPricer(
        graph, special_exchanges(graph), Context(control, Tuning(), np.random.default_rng(0))
    )
    for _ in range(ROUNDS):
        found = pricer.improving(master, np.zeros(graph.size), 0.0)
        if control.stopped or not found.size:
            break
        taken = concatenated([taken, found.exchanges.take(packed(master, found, found.values))])
        pricer = pricer.restricted(Avoiding(np.bincount(taken.vertices, minlength=graph.size) > 0))
    return problem.network.matching(taken)
