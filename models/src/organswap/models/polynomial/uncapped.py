"""No cap on cycles, and none on chains if there are any: an assignment problem.

Each vertex is split into a giver and a receiver. Every receiver is assigned a giver, and one
assigned their own stays out of the matching, unless that is a direct transplant.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from organswap.models.control import Control
from organswap.models.graph import Graph
from organswap.models.polynomial.blossom import WEIGHT_BITS, heaviest_matching
from organswap.models.polynomial.units import Units
from organswap.models.problem import Problem
from organswap.models.result import Result, conclude

_BONUS = 2 ** (WEIGHT_BITS - 1)
"""Earned by each receiver who is assigned, and more than any matching is worth."""


def solve_uncapped(problem: Problem, control: Control) -> Result:
    """Solve the assignment as a heaviest matching of givers and receivers."""
    control.report("assignment", 0, problem.first_bound)
    graph = Graph.of(problem)
    size, pairs = graph.size, np.arange(graph.candidates, dtype=np.int32)
    weights = np.broadcast_to(graph.rows.weights, graph.rows.heads.shape)
    tails, heads = graph.tails, graph.rows.heads
    direct = np.flatnonzero(tails == heads)
    direct = direct[weights[direct] > 0]
    alone = np.zeros(len(pairs))
    alone[heads[direct]] = weights[direct]

    usable = (tails != heads) & (weights > -problem.first_bound)
    if not graph.max_chain:
        usable &= tails < graph.candidates
    units = Units(problem.first_bound, WEIGHT_BITS - 2)
    gains = units.count(np.concatenate((weights[usable], alone)))
    gains += _BONUS
    mates, finished = heaviest_matching(
        size + len(pairs),
        np.concatenate((tails[usable], pairs)),
        np.concatenate((heads[usable], pairs)) + np.int32(size),
        gains,
        control,
    )

    given = np.where(mates[:size] < 0, -1, mates[:size] - size)
    chosen = np.flatnonzero((given[tails] == heads) & usable)
    chosen = np.concatenate((chosen, direct[given[heads[direct]] == heads[direct]]))
    exchanges = [arcs for arcs in _exchanges(graph, chosen) if math.fsum(weights[arcs]) > 0]
    matching = problem.matching(graph.positions[arcs] for arcs in exchanges)
    bound = units.total(weights[chosen]) if finished else math.inf
    return conclude(problem, control, matching, bound, details={"algorithm": "assignment"})


def _exchanges(graph: Graph, arcs: NDArray[np.int64]) -> list[list[int]]:
    """The chains and cycles among these arcs. An unfinished search leaves loose paths too."""
    onward = dict(zip(graph.tails[arcs].tolist(), arcs.tolist(), strict=True))
    exchanges = []
    for first in sorted(onward, reverse=True):  # altruists come first
        steps, vertex = [], first
        while vertex in onward:
            steps.append(onward.pop(vertex))
            vertex = int(graph.rows.heads[steps[-1]])
        if steps and (vertex == first or first >= graph.candidates):
            exchanges.append(steps)
    return exchanges
