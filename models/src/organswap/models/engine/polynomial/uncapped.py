"""No cap on cycles, and none on chains if there are any: an assignment problem."""

from __future__ import annotations

import math
from functools import partial

import numpy as np

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.pricing.sieve import Gains, best_gains
from organswap.models.engine.graph import Graph
from organswap.models.engine.journal import packed
from organswap.models.engine.polynomial.auction import WORTH_BITS, Market, auction
from organswap.models.engine.polynomial.solved import Solved
from organswap.models.engine.polynomial.units import Units
from organswap.models.stating.arrays import Floats
from organswap.models.stating.precision import ROUNDOFF
from organswap.models.stating.problem import Problem
from organswap.models.stating.trails import trails


def solve_uncapped(problem: Problem, context: Context) -> Solved:
    """Hold rounds of an auction until its bound proves its assignment optimal."""
    control = context.control
    graph = Graph.of(problem)
    bound = problem.first_bound
    control.report("assignment", 0, bound)
    offsets, heads, weights, _ = graph.rows
    units = Units(bound, WORTH_BITS)
    # No exchange worth having has an arc below -bound, so those may count as that.
    counts = units.count(np.maximum(weights, -bound))
    givers = graph.size if graph.max_chain else graph.candidates
    market = Market(offsets, heads, counts, graph.candidates, givers)
    by_arc = np.broadcast_to(weights, heads.shape)

    best: list[list[int]] = []
    best_value = 0.0
    potentials = np.zeros(graph.size)
    for arcs, bound_in_units, profits in auction(market, control, context.tuning.auction):
        if units.real(bound_in_units) < bound:
            bound = units.real(bound_in_units)
            potentials[:givers] = units.real(1) * (profits - profits.min())
        tails = np.searchsorted(offsets, arcs, "right") - 1
        joined = trails(arcs, tails, heads[arcs])
        exchanges = [steps for steps in joined if math.fsum(by_arc[steps]) > 0]
        value = math.fsum(by_arc[[arc for steps in exchanges for arc in steps]])
        if value > best_value:
            best = exchanges
            best_value = value
        rounded_bound = problem.precision.rounded(bound)
        control.report("assignment", best_value, rounded_bound)
        if rounded_bound <= best_value + problem.tolerance(best_value) / 2:
            break
    matched = problem.network.exchanges(graph.positions[steps] for steps in best)
    duals = partial(duals_from_potentials, graph, weights, potentials)
    return Solved("assignment", matched, bound, lambda: {"potentials": packed(potentials)}, duals)


def duals_from_potentials(graph: Graph, weights: Floats, potentials: Floats) -> Floats:
    """Duals by vertex that cover every cycle and chain, from potentials of 0 or more.

    An arc gains its weight, plus its head's potential, less its tail's. A candidate's dual is the
    most that an arc into them gains. Round a cycle the potentials cancel, and along a chain all
    but the altruist's do, or work against it; so that is the altruist's dual.
    """
    leave = -potentials
    if not graph.max_chain:
        leave[graph.candidates :] = -np.inf
    duals = np.zeros(graph.size)
    offsets, heads, _, _ = graph.rows
    best_gains(Gains(offsets, heads, weights, potentials, leave, np.empty(graph.size), duals))
    if graph.max_chain:
        duals[graph.candidates :] = potentials[graph.candidates :]
    duals += 8 * ROUNDOFF * (duals + 2 * potentials.max(initial=0.0))  # for the rounding of gains
    return duals
