"""The position-indexed edge formulation of Dickerson, Manlove, Plaut, Sandholm and Trimble.

See "Position-indexed formulations for kidney exchange" (2016).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from organswap.models.engine.control import Control
from organswap.models.engine.graph import Graph
from organswap.models.formulations.chains import add_positioned_chains, chain_windows
from organswap.models.formulations.frame import Step, finish_model, start_model, total
from organswap.models.formulations.side_constraints import require_expressible
from organswap.models.formulations.size import MAX_SIZE, Plan, checked_size, too_large
from organswap.models.formulations.steps import Windows, arc_weights, common_chance, distances
from organswap.models.stating.arrays import Integers
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.problem import Problem
from organswap.models.stating.ties import lots
from organswap.pool import Pool, Settings
from organswap.pool.measures import Constraint

_NAME = "position-indexed"
_SAMPLED_ARCS = 30_000_000
"""About this many arcs are looked at to estimate the size of a model that is refused."""


class _Copy(NamedTuple):
    """The arcs open to cycles that start at ``first`` and have up to ``length`` transplants."""

    first: int
    length: int
    windows: Windows


def position_indexed_model(
    pool: Pool,
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    objective: str = "transplants",
    success_probability: float | None = None,
    constraints: Constraint | Sequence[Constraint] = (),
    max_size: int = MAX_SIZE,
) -> pyo.ConcreteModel:
    """The position-indexed formulation: PIEF for cycles, with the chains of PICEF.

    Args:
        pool: The pool.
        max_cycle: Most pairs in a cycle, or ``None`` for no cap.
        max_chain: Most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        objective: As in ``clear``. With failures, all arcs must have one probability.
        success_probability: One probability for all arcs, in place of the pool's own.
        constraints: Side constraints as in ``clear``, which become ``side_constraints[name]``.
            They cannot count particular exchanges.
        max_size: The most variables to build.

    Returns:
        A model to change, solve or write out.

    Raises:
        InputError: If an argument is wrong, or the model cannot express it.
        ModelTooLargeError: If the model would be larger than ``max_size``.
    """
    problem = Problem(pool, Settings(max_cycle, max_chain, objective, _NAME, success_probability))
    limits = limits_of(constraints, problem.network)
    plan = plan_position_indexed(
        problem, Control(), limits, every_donor=True, limit=checked_size(max_size)
    )
    assert plan is not None
    return plan.build()


def plan_position_indexed(
    problem: Problem, control: Control, limits: Sequence[Limit], *, every_donor: bool, limit: int
) -> Plan | None:
    """Find the variables, unless there are too many. ``None`` if time runs out first."""
    chance = common_chance(problem, _NAME)
    require_expressible(limits, _NAME, knows_cycles=True)
    graph = Graph.of(problem, every_donor)
    chains = chain_windows(graph)
    copies = list[_Copy]()
    size = chains.size
    # A cycle starts at its busiest candidate, which leaves the later copies few arcs.
    degrees = np.diff(graph.rows.offsets) + np.bincount(graph.rows.heads, minlength=graph.size)
    order = np.lexsort((lots(problem.pool.candidates.ids, _NAME), -degrees[: graph.candidates]))
    exact = chance < 1
    for rank in range(len(order)):
        for copy in _copies(graph, order, rank, exact):
            if control.stopped:
                return None
            copies.append(copy)
            size += copy.windows.size
            if size > limit:
                estimate = chains.size + _estimated_steps(graph, order, exact)
                raise too_large(_NAME, estimate, "variables", limit)
    return Plan(size, partial(_build, problem, copies, chains, chance), limits)


def _estimated_steps(graph: Graph, order: Integers, exact: bool) -> float:
    """The number of variables for cycles, from a sample of the copies."""
    samples = int(np.clip(_SAMPLED_ARCS // len(graph.tails), 2, 32))
    ranks = ((np.arange(samples) + 0.5) * len(order) / samples).astype(int)
    length_step = 1 + graph.max_cycle // 8 if exact else 1
    copies = (copy for rank in ranks for copy in _copies(graph, order, rank, exact, length_step))
    return sum(copy.windows.size for copy in copies) * length_step * len(order) / samples


def _copies(
    graph: Graph, order: Integers, rank: int, exact: bool, length_step: int = 1
) -> Iterator[_Copy]:
    """The copies for cycles among ``order[rank:]`` through its first; one a length if ``exact``."""
    first = int(order[rank])
    allowed = np.zeros(graph.size, dtype=np.bool_)
    allowed[order[rank:]] = True
    arcs = np.flatnonzero(allowed[graph.tails] & allowed[graph.rows.heads])
    tails = graph.tails[arcs]
    heads = graph.rows.heads[arcs]
    cap = min(graph.max_cycle, len(order) - rank)
    out = distances(graph.size, tails, heads, order[rank : rank + 1], cap - 1)
    back = distances(graph.size, heads, tails, order[rank : rank + 1], cap - 1)
    near = (out < cap)[tails] & (back < cap)[heads] & ((tails != heads) | (tails == first))
    arcs = arcs[near]
    tails = tails[near]
    heads = heads[near]
    for length in range(1 if exact else cap, cap + 1, length_step):
        earliest = out[tails].astype(np.int64) + 1
        latest = length - back[heads].astype(np.int64)
        latest[tails == first] = np.minimum(latest[tails == first], 1)
        if exact:
            earliest[heads == first] = np.maximum(earliest[heads == first], length)
        yield _Copy(first, length, Windows(graph, arcs, earliest, latest))


def _build(
    problem: Problem, copies: list[_Copy], chains: Windows, chance: float
) -> pyo.ConcreteModel:
    model, frame = start_model("position-indexed formulation", problem)
    steps = []
    arcs = []
    values = []
    for copy in copies:
        used, positions = copy.windows.steps()
        first = problem.pool.candidates.ids[copy.first]
        placed = zip(positions.tolist(), frame.ids(used), strict=True)
        steps += [(first, copy.length, position, *arc) for position, arc in placed]
        arcs += used.tolist()
        values += (arc_weights(problem, used) * chance**copy.length).tolist()
    model.cycle_steps = pyo.Set(initialize=steps, dimen=5)
    model.cycle_step = pyo.Var(model.cycle_steps, domain=pyo.Binary)

    received = defaultdict(list)
    given = defaultdict(list)
    for step, arc, value in zip(steps, arcs, values, strict=True):
        first, length, position, donor, candidate = step
        role: Step = ("closing", position) if candidate == first else ("inner", 0)
        frame.add_step(variable := model.cycle_step[step], arc, value, role)
        if candidate != first:
            received[first, length, position, candidate].append(variable)
        if position > 1:
            given[first, length, position - 1, frame.own[donor]].append(variable)
    model.cycle_gives_after_receiving = pyo.Constraint(
        pyo.Any, rule={at: total(given[at]) == total(received[at]) for at in received | given}
    )
    add_positioned_chains(model, chains, chance)
    return finish_model(model)
