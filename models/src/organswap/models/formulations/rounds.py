"""Solves a model in HiGHS, in rounds where its length constraints are left out at first."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
import pyomo.environ as pyo

from organswap.models.engine.control import Control
from organswap.models.formulations.edge import forbid_cycle
from organswap.models.formulations.frame import Frame, frame_of, framed_blocks
from organswap.models.formulations.highs.mip import Outcome, maximise
from organswap.models.formulations.matrix import Matrix
from organswap.models.stating.arrays import Floats
from organswap.pool import InvalidMatchingError
from organswap.pool.pool import ALTRUIST


class Finding(NamedTuple):
    """A bound, and the exchanges within the caps of a new solution, if there is one.

    ``x`` is that solution, if it has no other exchanges. A linear programme's has ``duals`` too.
    """

    bound: float
    exchanges: list[list[int]] | None = None
    x: Floats | None = None
    duals: Floats | None = None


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
    blocks = framed_blocks(model)
    bound = math.inf
    long_cycles: list[tuple[Any, list[int]]] = []  # each with its block
    latest_is_valid = True

    def hear(outcome: Outcome) -> None:
        nonlocal bound, latest_is_valid
        bound = min(bound, outcome.bound)
        if outcome.x is None:
            tell(Finding(bound))
            return
        matrix.load(outcome.x)
        valid = []
        latest_is_valid = True
        for block in blocks:
            frame = frame_of(block)
            for arcs in () if frame.is_fractional else frame.exchanges():
                if _is_long_cycle(frame, arcs):
                    long_cycles.append((block, arcs))
                    latest_is_valid = False
                else:
                    valid.append(arcs)
        tell(Finding(bound, valid, outcome.x if latest_is_valid else None, outcome.duals))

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
        lazy = [(block, arcs) for block, arcs in long_cycles if hasattr(block, "cycle_arc")]
        if not sum(forbid_cycle(block, arcs) for block, arcs in lazy):
            raise InvalidMatchingError("the changed model allows a cycle that is over the cap")
        long_cycles.clear()
    return False


def _is_long_cycle(frame: Frame, arcs: list[int]) -> bool:
    pool = frame.problem.pool
    donor = pool.arcs.offsets.searchsorted(arcs[0], "right") - 1
    return len(arcs) > frame.problem.max_cycle and pool.paired_with[donor] != ALTRUIST
