"""Solves a model that a user may have changed, and gives its solution as a clearing."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import pyomo.environ as pyo

from organswap.files.errors import warn
from organswap.models.engine.control import Control
from organswap.models.formulations.frame import frame_of, framed_blocks, matching_of
from organswap.models.formulations.matrix import Matrix, imported_suffix, objective_of
from organswap.models.formulations.rounds import Finding, solve_in_rounds
from organswap.models.stating.arrays import Floats
from organswap.models.stating.precision import ABSOLUTE_TOLERANCE
from organswap.pool import Clearing, InputError, Matching, Notice, OrganswapError, Search, Settings
from organswap.pool.clearing import Status

_OWN = Settings(objective="own", method="pyomo")
_NO_DUALS = Notice(
    "no-duals",
    "look",
    "The model has integer variables, so its suffix dual is left empty. "
    "Give solve_model relax=True for the duals of its relaxation.",
)


class NoSolutionError(OrganswapError):
    """A model that has no solution, or none that was found in time."""


@dataclass(frozen=True, repr=False)
class Solution(Clearing):
    """The solution of a Pyomo model: a ``Clearing`` to verify, explain, report, store or simulate.

    Attributes:
        matching: The cycles and chains.
        status: ``optimal`` only if the bound leaves no gap. Otherwise ``time_limit``,
            ``interrupted``, or ``unproven`` where the solver finished with a gap.
        objective: The value of the model's own objective.
        bound: A value that no solution of the model beats. It is a lower bound if the model
            minimises.
        seconds: The time that solving took.
        settings: The model's caps, with the objective ``own`` and the method ``pyomo``.
        details: Under ``model``: its ``name``, whether it is to ``minimise``, the names of the
            ``constraints`` that were added to it, and whether it is ``whole`` or only a master.
    """

    seconds: float = field(default=0.0, compare=False)
    settings: Settings = field(default=_OWN, compare=False)
    details: dict[str, Any] = field(default_factory=dict, compare=False)


@dataclass(frozen=True)
class ModelResult:
    """The solution of a model that is not one matching: a relaxation, or a parent of blocks.

    Attributes:
        status: As in a ``Solution``.
        objective: The value of the model's objective.
        bound: A value that no solution of the model beats.
        seconds: The time that solving took.
        matchings: The matching of each of organswap's models among the blocks, by the block's
            ``name``. One whose variables are fractional has none.
    """

    status: Status
    objective: float
    bound: float
    seconds: float
    matchings: Mapping[str, Matching]


def solve_model(
    model: pyo.ConcreteModel, time_limit: float | None = 60, *, relax: bool = False, seed: int = 1
) -> Solution | ModelResult:
    """Solve a linear model in HiGHS with no gap allowed, and leave the solution in its variables.

    Where no variable is integer, the suffixes ``dual`` and ``rc`` are filled if they exist.

    Args:
        model: One of organswap's models, changed in any way that keeps it linear; or a model of
            your own that has such models as blocks, and an objective over them. A lazy edge model
            gains the length constraints that it turns out to need.
        time_limit: Seconds, or ``None`` for no limit. Ctrl-C also gives the best solution so far.
        relax: Whether to solve the linear relaxation. The model's variables keep their domains.
        seed: With the ids, it chooses among equally good solutions.

    Returns:
        The status, the objective and a bound. They come as a ``Solution`` if the model is one of
        organswap's and its variables make a matching, and otherwise as a ``ModelResult``.

    Raises:
        NoSolutionError: If the constraints cannot be met, or the search stops before they are.
        InputError: If the model has none of organswap's, is not linear, or has not one objective.
        InvalidMatchingError: If the changes allow something that is no matching within the caps.
    """
    blocks = framed_blocks(model)
    search = Search(time_limit, seed)
    control = Control(search.time_limit)
    best: Floats | None = None
    duals: Floats | None = None
    value = -math.inf
    bound = math.inf

    def hear(finding: Finding) -> None:
        nonlocal best, duals, value, bound
        bound = min(bound, finding.bound)
        if finding.x is not None and (worth := math.fsum(matrix.values * finding.x)) > value:
            best = finding.x
            duals = finding.duals
            value = worth

    with control.catching_interrupts():
        matrix = Matrix(model, relax, int(search.seed))
        finished = solve_in_rounds(model, matrix, control, hear)
    matrix.load(best)
    matrix.load_duals(duals)
    if best is None:
        raise _no_solution(finished, all(frame_of(block).whole for block in blocks))
    if matrix.integer.any() and imported_suffix(model, "dual") is not None:
        warn(_NO_DUALS)
    bound = min(bound, matrix.ceiling)
    if bound < value - matrix.tolerance(value):
        raise RuntimeError(f"the bound {bound} is below a solution worth {value}")
    status: Status = "optimal" if bound <= value + matrix.tolerance(value) else "unproven"
    if status != "optimal" and not finished:
        status = "interrupted" if control.interrupted else "time_limit"
    value, bound = (matrix.sign * each + matrix.constant for each in (value, max(value, bound)))
    matchings = {
        each.name: matching_of(each) for each in blocks if not frame_of(each).is_fractional
    }
    if blocks[0] is model and not frame_of(model).is_fractional:
        return _solution(model, status, value, bound, control.seconds)
    return ModelResult(status, value, bound, control.seconds, matchings)


def _no_solution(finished: bool, has_every_exchange: bool) -> NoSolutionError:
    if not finished:
        return NoSolutionError("the search was stopped before it found a solution")
    if has_every_exchange:
        return NoSolutionError("no matching meets the model's constraints")
    return NoSolutionError(
        "no matching meets the constraints within this master, which holds only the exchanges "
        "that were generated; the pool may still have one, so give the constraints to clear, "
        "or add them to cycle_model or position_indexed_model"
    )


def solution_of(model: pyo.ConcreteModel, results: Any) -> Solution:
    """The solution that another Pyomo solver left in a model.

    Args:
        model: One of organswap's models, solved. It need not be linear.
        results: What the solver's ``solve`` returned. Its bound is taken on trust.

    Returns:
        The solution. It is ``optimal`` only if the solver's bound leaves no gap, whatever the
        solver calls it.

    Raises:
        InputError: If the model is not organswap's, or the results state no bound that fits it.
        OrganswapError: If the model holds no solution.
        InvalidMatchingError: If the solution is no matching within the caps.
    """
    matching_of(model)
    objective = objective_of(model)
    sign = 1 if objective.sense == pyo.maximize else -1
    value = float(pyo.value(objective))
    bound = getattr(results, "objective_bound", getattr(results, "best_objective_bound", None))
    if bound is None and hasattr(results, "problem"):
        bound = getattr(results.problem, "upper_bound" if sign > 0 else "lower_bound", None)
    tolerance = ABSOLUTE_TOLERANCE * min(1.0, abs(value))
    if not isinstance(bound, int | float) or not -tolerance <= sign * (bound - value) < math.inf:
        raise InputError(
            f"the results state no bound that fits this solution, which is worth {value:.15g}; "
            "matching_of gives the matching alone"
        )
    ending = str(getattr(getattr(results, "solver", results), "termination_condition", ""))
    status: Status = "time_limit" if "timelimit" in ending.lower() else "unproven"
    if sign * (bound - value) <= tolerance:
        status = "optimal"
        bound = value
    return _solution(model, status, value, float(bound), 0.0)


def _solution(
    model: pyo.ConcreteModel, status: Status, value: float, bound: float, seconds: float
) -> Solution:
    frame = frame_of(model)
    constraints = model.component_objects(pyo.Constraint, active=True)
    noted = {
        "name": str(model.name).strip("'"),
        "minimise": objective_of(model).sense != pyo.maximize,
        "constraints": [each.name for each in constraints if each.name not in frame.built],
        "whole": frame.whole,
    }
    settings = replace(frame.problem.settings, objective=_OWN.objective, method=_OWN.method)
    matching = matching_of(model)
    return Solution(matching, status, value, bound, seconds, settings, details={"model": noted})
