"""The cycle formulation: one variable for each cycle and each chain."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial
from itertools import pairwise

import pyomo.environ as pyo

from organswap.models.engine.control import Control
from organswap.models.formulations.frame import finish_model, frame_of, start_model
from organswap.models.formulations.listing import listed_within
from organswap.models.formulations.size import (
    MAX_SIZE,
    Plan,
    checked_size,
)
from organswap.models.stating.arrays import Floats, Integers
from organswap.models.stating.limits import Limit, limits_of
from organswap.models.stating.problem import Problem
from organswap.pool import Exchange, Pool, Settings
from organswap.pool.measures import Constraint


def cycle_model(
    pool: Pool,
    max_cycle: int | None = 3,
    max_chain: int | None = 3,
    *,
    objective: str = "transplants",
    success_probability: float | None = None,
    constraints: Constraint | Sequence[Constraint] = (),
    max_size: int = MAX_SIZE,
) -> pyo.ConcreteModel:
    """The cycle formulation. ``chosen[e]`` is 1 if the matching has the exchange ``exchange[e]``.

    Args:
        pool: The pool.
        max_cycle: Most pairs in a cycle, or ``None`` for no cap.
        max_chain: Most candidates in a chain; 0 forbids chains, and ``None`` is no cap.
        objective: As in ``clear``.
        success_probability: One probability for all arcs, in place of the pool's own.
        constraints: Side constraints as in ``clear``, which become ``side_constraints[name]``.
        max_size: The most exchanges to build.

    Returns:
        A model to change, solve or write out.

    Raises:
        InputError: If an argument is wrong.
        ModelTooLargeError: If the model would be larger than ``max_size``.
    """
    problem = Problem(pool, Settings(max_cycle, max_chain, objective, "cycle", success_probability))
    limits = limits_of(constraints, problem.network)
    plan = plan_cycle(problem, Control(), limits, every_donor=True, limit=checked_size(max_size))
    assert plan is not None
    return plan.build()


def plan_cycle(
    problem: Problem, control: Control, limits: Sequence[Limit], *, every_donor: bool, limit: int
) -> Plan | None:
    """List the exchanges, unless there are too many. ``None`` if time runs out first."""
    listed = listed_within(problem, control, every_donor=every_donor, limit=limit)
    if listed is None:
        return None
    return Plan(len(listed.values), partial(model_over, problem, *listed, whole=True), limits)


def model_over(
    problem: Problem,
    offsets: Integers,
    arcs: Integers,
    values: Floats,
    whole: bool = False,
) -> pyo.ConcreteModel:
    """The cycle formulation over some exchanges, or all if ``whole``, laid out as in a listing."""
    model, frame = start_model("cycle formulation", problem)
    frame.whole = whole
    steps = arcs.tolist()
    model.exchanges = pyo.RangeSet(0, len(values) - 1)
    model.exchange = pyo.Param(model.exchanges, within=pyo.Any, default=_exchange)
    model.chosen = pyo.Var(model.exchanges, domain=pyo.Binary)
    spans = pairwise(offsets.tolist())
    for variable, span, value in zip(model.chosen.values(), spans, values.tolist(), strict=True):
        frame.add(variable, steps[slice(*span)], value)
    return finish_model(model)


def _exchange(model: pyo.ConcreteModel, number: int) -> Exchange:
    frame = frame_of(model)
    return frame.problem.matching([frame.arcs[number]]).exchanges[0]
