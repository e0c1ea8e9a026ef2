"""A quick matching, for a search that may be stopped before it has one of its own."""

from __future__ import annotations

from dataclasses import replace
from itertools import pairwise

import numpy as np

from organswap.models.branch_and_price.columns import Shelf
from organswap.models.branch_and_price.path_search import PathSearch, request
from organswap.models.control import Control
from organswap.models.graph import Graph
from organswap.models.problem import Problem
from organswap.pool import Matching

_LONGEST = 3
_PATIENCE = 20
"""Steps from one start, for each vertex of the graph."""


def greedy_matching(problem: Problem, control: Control) -> Matching:
    """A good short cycle for each free candidate, least connected first, and then short chains."""
    graph = Graph.of(problem)
    graph = replace(
        graph, max_cycle=min(graph.max_cycle, _LONGEST), max_chain=min(graph.max_chain, _LONGEST)
    )
    search, duals = PathSearch(graph, control), np.zeros(graph.size)
    wanted = request(duals, 0.0, patience=_PATIENCE * graph.size, uses=1)
    shelf = Shelf.for_columns(graph.size, _LONGEST + 1)
    arcs_in = np.bincount(graph.rows.heads, minlength=graph.candidates)
    choice = np.minimum(arcs_in, np.diff(graph.rows.offsets)[: graph.candidates])
    search.cycles(wanted, np.argsort(choice, kind="stable"), shelf)
    if graph.max_chain and (ahead := search.chain_bounds(duals)) is not None:
        search.chains(wanted, np.arange(graph.candidates, graph.size), ahead, shelf)
    offsets, arcs = shelf.columns().pool_arcs(graph)
    return problem.matching(arcs[start:stop] for start, stop in pairwise(offsets))
