"""Solves a model in HiGHS, in rounds where its length constraints are left out at first."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import NamedTuple

import numpy as np
import pyomo.environ as pyo

from organswap.models.engine.control import Control
from organswap.models.formulations.edge import forbid_cycle
from organswap.models.formulations.frame import frame_of
from organswap.models.formulations.highs.mip import Outcome, maximise
from organswap.models.formulations.matrix import Matrix
from organswap.models.stating.arrays import Floats
from organswap.pool import InvalidMatchingError
from organswap.pool.pool import ALTRUIST


class Finding(NamedTuple):
    """A bound, and the exchanges within the caps of a new solution, if there is one.

    ``x`` is that solution, if it has no other exchanges.
    """

    bound: float
    exchanges: list[list[int]] | None = None
    x: Floats | None = None


def solve_in_rounds(
    model: pyo.ConcreteModel,
    matrix: Matrix,
    control: Control,
    tell: Callable[[Finding], None],
    tolerance: float = math.inf,
) -> bool:
    """Whether the search finished. Each round solves a relaxation, so each bound is valid.

    The gap that is asked for is at most ``tolerance``, and less if the solution is worth little.
    """
    largest = float(np.abs(matrix.values).max(initial=0.0))
    tolerance = min(tolerance, matrix.tolerance(largest))
    frame = frame_of(model)
    pool, cap = frame.problem.pool, frame.problem.max_cycle
    bound, long_cycles, latest_is_valid = math.inf, list[list[int]](), True

    def too_long(arcs: list[int]) -> bool:
        donor = pool.arcs.offsets.searchsorted(arcs[0], "right") - 1
        return len(arcs) > cap and pool.paired_with[donor] != ALTRUIST

    def hear(outcome: Outcome) -> None:
        nonlocal bound, latest_is_valid
        bound = min(bound, outcome.bound)
        if outcome.x is None:
            tell(Finding(bound))
            return
        matrix.load(outcome.x)
        exchanges = frame.exchanges()
        valid = [arcs for arcs in exchanges if not too_long(arcs)]
        long_cycles.extend(filter(too_long, exchanges))
        latest_is_valid = len(valid) == len(exchanges)
        tell(Finding(bound, valid, outcome.x if latest_is_valid else None))

    while not control.stopped:
        outcome = maximise(matrix.mip(), control, tolerance=tolerance, tell=hear)
        if not outcome.finished or outcome.x is None:
            return outcome.finished
        if latest_is_valid:
            value = math.fsum(matrix.values * outcome.x)
            allowed = matrix.tolerance(value)
            if bound > value + allowed and 0 < allowed < tolerance:
                tolerance = allowed / 2
                continue
            if not value and bound <= allowed:  # far below anything that one variable is worth
                tell(Finding(0.0))
            return True
        if not hasattr(model, "cycle_arc") or not sum(forbid_cycle(model, c) for c in long_cycles):
            raise InvalidMatchingError("the changed model allows a cycle that is over the cap")
        long_cycles.clear()
    return False
