"""Every cycle and chain of a pool, for the formulations that need them all."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.pricing.graph_pricer import (
    GraphPricer,
    special_exchanges,
)
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.problem import Problem


class Listing(NamedTuple):
    """Exchange ``e`` takes the steps ``arcs[offsets[e]:offsets[e + 1]]`` of ``pool.arcs``."""

    offsets: Integers
    arcs: Integers
    values: Floats


def list_exchanges(
    problem: Problem, limit: int, *, every_donor: bool = True, control: Control | None = None
) -> Listing | None:
    """All exchanges within the caps, or ``None`` if there are over ``limit`` or time is up."""
    graph = Graph.of(problem, every_donor)
    tuning = Tuning().changed(pricing={"step_limit": 2**40})  # no search may be given up
    context = Context(control or Control(), tuning, np.random.default_rng(0))
    pricer = GraphPricer(graph, special_exchanges(graph), context)
    listed = pricer.everything(problem.network, limit)
    return None if listed is None else Listing(*listed.steps(), problem.score.of(listed))
