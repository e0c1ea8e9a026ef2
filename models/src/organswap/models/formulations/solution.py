"""Solves a model that a user may have changed."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo

from organswap.models.arrays import Floats
from organswap.models.control import Control
from organswap.models.formulations.frame import frame_of, matching_of
from organswap.models.formulations.matrix import Matrix
from organswap.models.formulations.rounds import Finding, solve_in_rounds
from organswap.models.precision import ABSOLUTE_TOLERANCE
from organswap.pool import Matching, OrganswapError
from organswap.pool.clearing import Status


class NoSolutionError(OrganswapError):
    """A model that has no solution, or none that was found in time."""


@dataclass(frozen=True)
class Solution:
    """A matching, its value under the model's own objective, and a bound on that objective."""

    matching: Matching
    status: Status
    objective: float
    bound: float


def solve_model(model: pyo.ConcreteModel, time_limit: float | None = 60) -> Solution:
    """Solve a linear model in HiGHS with no gap allowed, and leave the solution in its variables.

    A lazy edge model gains the length constraints that it turns out to need.
    """
    frame_of(model)
    control = Control(time_limit)
    best: Floats | None = None
    value, bound = -math.inf, math.inf

    def hear(finding: Finding) -> None:
        nonlocal best, value, bound
        bound = finding.bound
        if finding.x is not None and (worth := math.fsum(matrix.values * finding.x)) > value:
            best, value = finding.x, worth

    with control.catching_interrupts():
        matrix = Matrix(model)
        tolerance = ABSOLUTE_TOLERANCE * min(1.0, float(np.abs(matrix.values).max(initial=0)))
        finished = solve_in_rounds(model, matrix, control, tolerance, hear)
    matrix.load(best)
    if best is None:
        raise NoSolutionError(
            "no matching meets the model's constraints"
            if finished
            else "the search was stopped before it found a solution"
        )
    status: Status = (
        "optimal" if finished else "interrupted" if control.interrupted else "time_limit"
    )
    value, bound = (matrix.sign * each + matrix.constant for each in (value, max(value, bound)))
    return Solution(matching_of(model), status, value, bound)
