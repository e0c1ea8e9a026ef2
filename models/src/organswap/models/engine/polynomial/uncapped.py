"""No cap on cycles, and none on chains if there are any: an assignment problem."""

from __future__ import annotations

import math

import numpy as np

from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import packed
from organswap.models.engine.polynomial.auction import WORTH_BITS, Market, auction
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.engine.polynomial.units import Units
from organswap.models.stating.problem import Problem
from organswap.models.stating.trails import trails


def solve_uncapped(problem: Problem, control: Control) -> Solved:
    """Hold rounds of an auction until its bound proves its assignment optimal."""
    graph, bound = Graph.of(problem), problem.first_bound
    control.report("assignment", 0, bound)
    offsets, heads, weights, _ = graph.rows
    units = Units(bound, WORTH_BITS)
    # No exchange worth having has an arc below -bound, so those may count as that.
    counts = units.count(np.maximum(weights, -bound))
    size = graph.size if graph.max_chain else graph.candidates
    weights = np.broadcast_to(weights, heads.shape)

    best, value, potentials = list[list[int]](), 0.0, np.zeros(graph.size)
    rounded = problem.precision.rounded
    for arcs, limit, profits in auction(
        Market(offsets, heads, counts, graph.candidates, size), control
    ):
        if units.real(limit) < bound:
            bound = units.real(limit)
            potentials[:size] = units.real(1) * (profits - profits.min())
        joined = trails(arcs, np.searchsorted(offsets, arcs, "right") - 1, heads[arcs])
        exchanges = [steps for steps in joined if math.fsum(weights[steps]) > 0]
        if (worth := math.fsum(weights[[arc for steps in exchanges for arc in steps]])) > value:
            best, value = exchanges, worth
        control.report("assignment", value, rounded(bound))
        if rounded(bound) <= value + problem.tolerance(value) / 2:
            break
    matched = problem.network.exchanges(graph.positions[steps] for steps in best)
    return Solved("assignment", matched, bound, lambda: {"potentials": packed(potentials)})
