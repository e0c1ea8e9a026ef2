"""Every cycle and chain of a pool, for the formulations that need them all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.models.arrays import Floats, Integers
from organswap.models.branch_and_price.columns import Shelf
from organswap.models.branch_and_price.path_search import PathSearch, request
from organswap.models.branch_and_price.paths import UNLIMITED
from organswap.models.control import Control
from organswap.models.graph import Graph
from organswap.models.problem import Problem


class Listing(NamedTuple):
    """Exchange ``e`` takes the steps ``arcs[offsets[e]:offsets[e + 1]]`` of ``pool.arcs``."""

    offsets: Integers
    arcs: Integers
    values: Floats


def list_exchanges(
    problem: Problem,
    limit: int,
    *,
    every_donor: bool = True,
    duals: Floats | None = None,
    slack: float = np.inf,
    control: Control | None = None,
) -> Listing | None:
    """All exchanges within the caps, or ``None`` if there are over ``limit`` or time is up.

    With ``duals`` (none negative; candidates, then altruists, in the pool's order), only those
    whose value is less than ``slack`` below the sum of their duals.
    """
    graph = Graph.of(problem, every_donor)
    search = PathSearch(graph, control or Control())
    prices = np.zeros(graph.size) if duals is None else np.array(duals, dtype=np.float64)
    wanted = request(prices, -slack, quota=UNLIMITED)
    shelf = Shelf.for_columns(limit, max(graph.max_cycle, graph.max_chain + 1))
    if not search.cycles(wanted, np.arange(graph.candidates), shelf):
        return None
    if graph.max_chain:
        ahead, altruists = search.chain_bounds(prices), np.arange(graph.candidates, graph.size)
        if ahead is None or not search.chains(wanted, altruists, ahead, shelf):
            return None
    columns = shelf.columns()
    return Listing(*columns.pool_arcs(graph), columns.values.copy())
