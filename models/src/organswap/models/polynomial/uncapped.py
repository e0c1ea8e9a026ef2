"""No cap on cycles, and none on chains if there are any: an assignment problem."""

from __future__ import annotations

import math

import numpy as np

from organswap.models.control import Control
from organswap.models.graph import Graph
from organswap.models.polynomial.auction import WORTH_BITS, Market, auction
from organswap.models.polynomial.units import Units
from organswap.models.problem import Problem
from organswap.models.result import Result, conclude
from organswap.models.trails import trails


def solve_uncapped(problem: Problem, control: Control) -> Result:
    """Hold rounds of an auction until its bound proves its assignment optimal."""
    graph, bound = Graph.of(problem), problem.first_bound
    control.report("assignment", 0, bound)
    offsets, heads, weights, _ = graph.rows
    units = Units(bound, WORTH_BITS)
    # No exchange worth having has an arc below -bound, so those may count as that.
    counts = units.count(np.maximum(weights, -bound))
    size = graph.size if graph.max_chain else graph.candidates
    weights = np.broadcast_to(weights, heads.shape)

    best, value = list[list[int]](), 0.0
    for arcs, limit in auction(Market(offsets, heads, counts, graph.candidates, size), control):
        bound = min(bound, units.real(limit))
        joined = trails(arcs, np.searchsorted(offsets, arcs, "right") - 1, heads[arcs])
        exchanges = [steps for steps in joined if math.fsum(weights[steps]) > 0]
        if (worth := math.fsum(weights[[arc for steps in exchanges for arc in steps]])) > value:
            best, value = exchanges, worth
        control.report("assignment", value, problem.rounded(bound))
        if problem.rounded(bound) <= value + problem.tolerance(value) / 2:
            break
    matching = problem.matching(graph.positions[steps] for steps in best)
    return conclude(problem, control, matching, bound, details={"algorithm": "assignment"})
