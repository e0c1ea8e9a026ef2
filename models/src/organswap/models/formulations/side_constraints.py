"""Side constraints as rows of a model."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import pyomo.environ as pyo

from organswap.models.formulations.frame import Frame, Step, frame_of, nothing, total
from organswap.models.stating.arrays import Floats
from organswap.models.stating.limits import Limit
from organswap.models.stating.scores import CHAIN, CYCLE, Score
from organswap.pool import InputError


def require_expressible(limits: Sequence[Limit], model: str, *, knows_cycles: bool) -> None:
    """Refuse what a model of arcs cannot count. It ``knows_cycles`` if it has their lengths."""
    for limit in limits:
        score = limit.score
        cap = score.network.max_cycle
        if score.named is not None:
            fault = "particular exchanges"
            others = "cycle"
        elif score.shapes is not None and not knows_cycles and _is_uneven(score.shapes, cap):
            fault = "cycles, with a cycle cap over 2"
            others = "cycle, position-indexed"
        else:
            continue
        raise InputError(
            f"the {model} model cannot express the constraint {limit.name!r}, which counts "
            f"{fault}; use the method {others} or branch-and-price"
        )


def add_limits(model: pyo.ConcreteModel, limits: Sequence[Limit]) -> None:
    """``side_constraints[name]`` keeps each limit."""
    if not limits:
        return
    frame = frame_of(model)
    rows = {}
    for limit in limits:
        coefficients = _coefficients(frame, limit.score)
        counted = np.flatnonzero(coefficients)
        terms = zip(coefficients[counted].tolist(), counted.tolist(), strict=True)
        body = total(coefficient * frame.variables[place] for coefficient, place in terms)
        if not len(counted):  # Pyomo takes no row without a variable
            body = nothing(model)
        lower = limit.lower - limit.leeway_at(limit.lower) / 2
        upper = limit.upper + limit.leeway_at(limit.upper) / 2
        rows[limit.name] = (_end(lower), body, _end(upper))
        if lower > upper:  # as for a whole number from 0.2 to 0.8
            rows[limit.name] = nothing(model) >= 1
    model.side_constraints = pyo.Constraint(list(rows), rule=rows)


def _end(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _is_uneven(shapes: Floats, cap: int) -> bool:
    """Whether what a cycle counts cannot be shared out evenly among its arcs."""
    lengths = np.arange(2, cap + 1)
    return bool(np.any(2 * shapes[CYCLE, lengths, 0] != lengths * shapes[CYCLE, 2, 0]))


def _coefficients(frame: Frame, score: Score) -> Floats:
    if not frame.steps:  # each variable is a whole exchange
        return score.of(frame.listed)
    coefficients = score.by_arc()[[arc for (arc,) in frame.arcs]]
    if score.shapes is None:
        return coefficients
    counts = {step: _count(score.shapes[:, :, 0], step) for step in set(frame.steps)}
    return np.add(coefficients, [counts[step] for step in frame.steps], dtype=np.float64)


def _count(shapes: Floats, step: Step) -> float:
    """A variable's share of what its exchange counts once."""
    role, number = step
    if role == "chain":
        return float(shapes[CHAIN, number] - shapes[CHAIN, number - 1])
    if role == "closing":
        return float(shapes[CYCLE, number])
    return float(shapes[CYCLE, 2] / 2) if role == "edge" else 0.0
