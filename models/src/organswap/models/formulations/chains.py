"""Chains by their arcs, for the edge and the position-indexed models."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import pyomo.environ as pyo

from organswap.models.engine.graph import Graph
from organswap.models.formulations.frame import frame_of, total
from organswap.models.formulations.steps import Windows, arc_weights, distances
from organswap.models.stating.arrays import Integers


def chain_windows(graph: Graph, positioned: bool = True) -> Windows:
    """The positions that each arc can have in a chain; only the first, unless ``positioned``."""
    tails = graph.tails
    cap = graph.max_chain
    altruists = np.arange(graph.candidates, graph.size)
    distance = distances(graph.size, tails, graph.rows.heads, altruists, cap - 1)
    arcs = np.flatnonzero((distance < cap)[tails] & (tails != graph.rows.heads))
    first = distance[tails[arcs]].astype(np.int64) + 1
    return Windows(graph, arcs, first, np.where(first == 1, 1, cap) if positioned else first)


def add_positioned_chains(model: pyo.ConcreteModel, windows: Windows, chance: float) -> None:
    """``chain_step[k, d, c]`` is 1 if donor d gives to candidate c as a chain's k-th transplant."""
    frame = frame_of(model)
    arcs, positions = windows.steps()
    steps = [(k, *arc) for k, arc in zip(positions.tolist(), frame.ids(arcs), strict=True)]
    values = arc_weights(frame.problem, arcs) * chance**positions
    model.chain_steps = pyo.Set(initialize=steps, dimen=3)
    model.chain_step = pyo.Var(model.chain_steps, domain=pyo.Binary)

    received = defaultdict(list)
    given = defaultdict(list)
    for step, arc, value in zip(steps, arcs.tolist(), values.tolist(), strict=True):
        position, donor, candidate = step
        frame.add_step(variable := model.chain_step[step], arc, value, ("chain", position))
        received[position, candidate].append(variable)
        if position > 1:
            given[position - 1, frame.own[donor]].append(variable)
    model.chain_gives_after_receiving = pyo.Constraint(
        pyo.Any, rule={at: total(given[at]) <= total(received[at]) for at in given}
    )


def add_uncapped_chains(model: pyo.ConcreteModel, arcs: Integers) -> None:
    """``chain_arc[d, c]`` is 1 if donor d gives to candidate c in a chain of any length."""
    frame = frame_of(model)
    model.chain_arcs = pyo.Set(initialize=frame.ids(arcs), dimen=2)
    model.chain_arc = pyo.Var(model.chain_arcs, domain=pyo.Binary)

    received = defaultdict(list)
    given = defaultdict(list)
    between = defaultdict(list)
    values = arc_weights(frame.problem, arcs).tolist()
    for (donor, candidate), arc, value in zip(model.chain_arcs, arcs.tolist(), values, strict=True):
        frame.add_step(variable := model.chain_arc[donor, candidate], arc, value, ("inner", 0))
        received[candidate].append(variable)
        if donor in frame.own:
            given[frame.own[donor]].append(variable)
            between[frame.own[donor], candidate].append(variable)
    model.chain_gives_after_receiving = pyo.Constraint(
        pyo.Any, rule={pair: total(given[pair]) <= total(received[pair]) for pair in given}
    )

    size = len(model.candidates)
    if frame.problem.max_cycle < size:  # else chain arcs that close a cycle do no harm
        model.rank = pyo.Var(model.candidates, bounds=(1, size))
        model.chain_ranks_rise = pyo.Constraint(
            pyo.Any,
            rule={
                (i, j): model.rank[j] >= model.rank[i] + 1 - size * (1 - total(used))
                for (i, j), used in between.items()
            },
        )
