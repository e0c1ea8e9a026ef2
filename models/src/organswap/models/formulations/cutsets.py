"""What makes the edge model quick where chains have no cap: fewer arcs, and cutset rows."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from organswap.models.engine.branch_and_price.context import Context
from organswap.models.engine.branch_and_price.tuning import Tuning
from organswap.models.engine.control import Control
from organswap.models.engine.flow.cutsets import violated_cutsets
from organswap.models.engine.flow.patching import assign, patched
from organswap.models.engine.graph import Graph
from organswap.models.formulations.frame import frame_of, total
from organswap.models.formulations.highs.mip import maximise
from organswap.models.formulations.matrix import Matrix
from organswap.models.stating.arrays import Flags
from organswap.models.stating.problem import Problem
from organswap.pool import Matching

MOST_ROUNDS = 20
"""The root is solved again with new cutset rows no more often than this."""
ROUNDING = 1e-9
"""An arc is kept if it misses being useful by less than this share of the bound."""


class Presolved(NamedTuple):
    """A good matching, and a graph that holds it and every better one."""

    matching: Matching
    graph: Graph


def presolved(problem: Problem, control: Control) -> Presolved | None:
    """Reduced-cost fixing by the assignment problem, which is the edge model without its caps.

    It is ``None`` unless chains have no cap and nothing can fail, or if time runs out.
    """
    if problem.chances is not None or problem.max_chain < max(problem.network.candidates, 1):
        return None
    graph = Graph.of(problem)
    weights = np.array(np.broadcast_to(graph.rows.weights, graph.positions.shape))
    unit = problem.score.typical
    context = Context(control, Tuning(), np.random.default_rng(0))
    assignment = assign(graph, weights, 1e-3 * unit, context)
    if assignment is None:
        return None

    def value(exchanges: list[list[int]]) -> float:
        return float(sum(weights[steps].sum() for steps in exchanges))

    duals, losses = assignment.priced(graph, weights)
    bound = math.fsum(duals)
    best: list[list[int]] = []
    for price in context.tuning.flow.fault_prices:
        exchanges = patched(graph, weights, assignment, price * unit, context)
        best = max(best, [steps for steps in exchanges if value([steps]) > 0], key=value)
        if problem.precision.proves(bound, value(best)):
            break
    better = value(best) + (problem.precision.step if problem.precision.whole else 0)
    is_kept: Flags = losses <= bound - better + ROUNDING * bound
    is_kept[[arc for steps in best for arc in steps]] = True
    matching = problem.matching(graph.positions[steps] for steps in best)
    return Presolved(matching, graph.keeping(is_kept))


def add_cutsets(model: pyo.ConcreteModel, control: Control) -> None:
    """Add the cutset rows that the linear relaxation of a model with ``chain_arc`` breaks.

    Each says that chains enter one candidate no more often than they enter a set around them.
    """
    frame = frame_of(model)
    network = frame.problem.network
    pool = network.pool
    variables = list(model.chain_arc.values())
    donors = [pool.donor_row(donor) for donor, _ in model.chain_arc]
    tails = network.vertex_of[donors].astype(np.int32)
    heads = np.array([pool.candidate_row(each) for _, each in model.chain_arc], np.int32)
    model.chain_enters_set = pyo.ConstraintList()
    matrix = Matrix(model)
    for _ in range(MOST_ROUNDS if variables else 0):
        root = maximise(replace(matrix.mip(), integer=False), control)
        if root.x is None:
            return
        matrix.load(root.x)
        flows = np.array([variable.value for variable in variables])
        cutsets = violated_cutsets(tails, heads, flows, network.candidates, np.zeros(network.size))
        if not cutsets.size:
            return
        for entries in cutsets.entries(tails, heads):
            into_target = total(variables[arc] for arc in np.flatnonzero(entries > 0))
            into_others = total(variables[arc] for arc in np.flatnonzero(entries < 0))
            model.chain_enters_set.add(into_target <= into_others)
