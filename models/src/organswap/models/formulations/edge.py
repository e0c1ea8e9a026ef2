"""The edge formulation of Abraham, Blum and Sandholm: one variable for each arc."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import pyomo.environ as pyo
from scipy import sparse
from scipy.sparse.csgraph import connected_components, dijkstra

from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.formulations.chains import (
    add_positioned_chains,
    add_uncapped_chains,
    chain_windows,
)
from organswap.models.formulations.frame import Step, finish_model, frame_of, start_model, total
from organswap.models.formulations.side_constraints import require_expressible
from organswap.models.formulations.size import MAX_SIZE, Plan, checked_size, too_large
from organswap.models.formulations.steps import Windows, arc_weights, common_chance
from organswap.models.stating.arrays import Integers
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.problem import Problem
from organswap.pool import InputError, Pool, Settings
from organswap.pool.measures import Constraint

_QUICK = 50_000_000
"""A search of this many steps takes well under a second."""


def edge_model(
    pool: Pool,
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    objective: str = "transplants",
    success_probability: float | None = None,
    constraints: Constraint | Sequence[Constraint] = (),
    max_size: int = MAX_SIZE,
    lazy: bool = False,
) -> pyo.ConcreteModel:
    """The edge formulation. ``cycle_arc[d, c]`` is 1 if donor d gives to candidate c in a cycle.

    Args:
        pool: The pool.
        max_cycle: Most pairs in a cycle, or ``None`` for no cap.
        max_chain: Most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        objective: As in ``clear``. With failures, the cycle cap must be 2, and all arcs must
            have one probability.
        success_probability: One probability for all arcs, in place of the pool's own.
        constraints: Side constraints as in ``clear``, which become ``side_constraints[name]``.
            They cannot count particular exchanges, nor cycles if the cycle cap is over 2.
        max_size: The most variables, or length constraints, to build.
        lazy: Start with no length constraints, for ``solve_model`` to add those that it needs.

    Returns:
        A model to change, solve or write out.

    Raises:
        InputError: If an argument is wrong, or the model cannot express it.
        ModelTooLargeError: If the model would be larger than ``max_size``.
    """
    problem = Problem(pool, Settings(max_cycle, max_chain, objective, "edge", success_probability))
    limits = limits_of(constraints, problem.network)
    plan = plan_edge(
        problem, Control(), limits, every_donor=True, limit=checked_size(max_size), lazy=lazy
    )
    assert plan is not None
    return plan.build()


def plan_edge(
    problem: Problem,
    control: Control,
    limits: Sequence[Limit],
    *,
    every_donor: bool,
    limit: int,
    lazy: bool = True,
    graph: Graph | None = None,
) -> Plan | None:
    """Find the variables, unless the model is too large. ``None`` if time runs out first.

    Given a ``graph``, the model has only its arcs.
    """
    chance = common_chance(problem, "edge")
    if chance < 1 and problem.max_cycle > 2:
        raise InputError(
            f"the edge model cannot express the objective {problem.objective.name} with a cycle "
            "cap over 2; use the method cycle, position-indexed or branch-and-price"
        )
    require_expressible(limits, "edge", knows_cycles=False)
    graph = graph or Graph.of(problem, every_donor)
    on_cycle = _cycle_arcs(graph)
    if control.stopped:
        return None
    counts_exchanges = any(each.score.shapes is not None for each in limits)
    positioned = counts_exchanges or chance < 1 or problem.max_chain < graph.candidates
    chains = chain_windows(graph, positioned)
    if (size := len(on_cycle) + chains.size) > limit:
        raise too_large("edge", size, "variables", limit)

    # With a cap of 2 there is only one length constraint for each arc.
    complete = problem.max_cycle < graph.candidates and (not lazy or problem.max_cycle == 2)
    if complete and (paths := _walks(graph, on_cycle)) > limit:
        advice = "use lazy=True with solve_model, or clear by the method edge or branch-and-price"
        raise too_large("edge", paths, "length constraints", limit, advice)
    arcs = graph.positions[on_cycle].astype(np.int64)
    return Plan(size, partial(_build, problem, arcs, chains, positioned, chance, complete), limits)


def _adjacency(graph: Graph, arcs: Integers | slice) -> Any:
    """A matrix with one entry for parallel arcs, on which SciPy's search would never end."""
    ends = (graph.tails[arcs], graph.rows.heads[arcs])
    return sparse.csr_array((np.ones(len(ends[0]), dtype=np.bool_), ends), (graph.size,) * 2)


def _cycle_arcs(graph: Graph) -> Integers:
    """The arcs on a cycle within the cap or, where that is slow to tell, on any cycle."""
    links = _adjacency(graph, slice(None))
    tails = graph.tails
    heads = graph.rows.heads
    if graph.size * (5 * graph.size + len(tails)) <= _QUICK:
        steps = dijkstra(links, unweighted=True, limit=graph.max_cycle - 1)
        return np.flatnonzero(np.isfinite(steps[heads, tails]))
    component = connected_components(links, connection="strong")[1]
    return np.flatnonzero(component[tails] == component[heads])


def _walks(graph: Graph, arcs: Integers) -> float:
    """The number of walks through ``max_cycle`` vertices, which the paths do not exceed."""
    links = _adjacency(graph, arcs[graph.tails[arcs] != graph.rows.heads[arcs]])
    ways = np.ones(graph.size)
    paths = float(graph.candidates)
    for step in range(1, graph.max_cycle):
        ways = np.minimum(links @ ways, 1e100)
        paths = min(paths * (graph.candidates - step), 1e100)
    return min(float(ways.sum()), paths)


def _build(
    problem: Problem,
    arcs: Integers,
    chains: Windows,
    positioned: bool,
    chance: float,
    complete: bool,
) -> pyo.ConcreteModel:
    model, frame = start_model("edge formulation", problem)
    model.cycle_arcs = pyo.Set(initialize=frame.ids(arcs), dimen=2)
    model.cycle_arc = pyo.Var(model.cycle_arcs, domain=pyo.Binary)

    received = defaultdict(list)
    given = defaultdict(list)
    links: dict[str, dict[str, list[Any]]] = defaultdict(dict)
    weights = arc_weights(problem, arcs).tolist()
    for (donor, head), arc, weight in zip(model.cycle_arcs, arcs.tolist(), weights, strict=True):
        variable = model.cycle_arc[donor, head]
        tail = frame.own[donor]
        role: Step = ("closing", 1) if tail == head else ("edge", 0)
        frame.add_step(variable, arc, weight * chance ** (1 if tail == head else 2), role)
        if tail != head:
            received[head].append(variable)
            given[tail].append(variable)
            links[tail].setdefault(head, []).append(variable)

    model.in_cycle = pyo.Var(list(received), bounds=(0, 1))
    model.cycle_receives = pyo.Constraint(
        pyo.Any, rule={pair: total(received[pair]) == model.in_cycle[pair] for pair in received}
    )
    model.cycle_gives = pyo.Constraint(
        pyo.Any, rule={pair: total(given[pair]) == model.in_cycle[pair] for pair in received}
    )
    model.cycle_closes_within_cap = pyo.Constraint(pyo.Any)
    model._links = links
    if complete:
        for pair in received:
            for path in _paths(links, (pair,), problem.max_cycle):
                _require_closing(model, path)

    if positioned:
        add_positioned_chains(model, chains, chance)
    else:
        add_uncapped_chains(model, chains.steps()[0])
    return finish_model(model)


def _paths(links: dict[str, Any], path: tuple[str, ...], length: int) -> Iterator[tuple[str, ...]]:
    if len(path) == length:
        yield path
        return
    for pair in links[path[-1]]:
        if pair not in path:
            yield from _paths(links, (*path, pair), length)


def _require_closing(model: pyo.ConcreteModel, path: tuple[str, ...], lifted: bool = False) -> None:
    """A cycle that follows a path of ``max_cycle`` pairs goes from its last to its first.

    If ``lifted``, the same row rules out every other last pair who cannot give to the first.
    """
    links = model._links
    along = [variable for tail, head in pairwise(path) for variable in links[tail][head]]
    for last, variables in links[path[-2]].items() if lifted else ():
        if last not in path and path[0] not in links[last]:
            along += variables
    inner = [model.in_cycle[pair] for pair in path[1:-1]]
    closing = links[path[-1]].get(path[0], [])
    model.cycle_closes_within_cap[path] = total(along) <= total(inner + closing)


def forbid_cycle(model: pyo.ConcreteModel, arcs: Sequence[int]) -> int:
    """Add the length constraints that a cycle over the cap violates, and count the new ones."""
    problem = frame_of(model).problem
    pairs = [problem.pool.candidates.ids[row] for row in problem.pool.arcs.candidates[list(arcs)]]
    around = (*pairs, *pairs)
    before = len(model.cycle_closes_within_cap)
    for start in range(len(pairs)):
        path = around[start : start + problem.max_cycle]
        if path not in model.cycle_closes_within_cap:
            _require_closing(model, path, lifted=True)
    return len(model.cycle_closes_within_cap) - before
