"""Integer programmes in HiGHS, with a bound that allows for its tolerances."""

from __future__ import annotations

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np

from organswap.models.engine.control import Control
from organswap.models.engine.highs import new_highs, run_highs
from organswap.models.formulations.highs.lp import without_implied_caps
from organswap.models.formulations.highs.objective import FEASIBILITY, MipObjective
from organswap.models.formulations.highs.rows import MipRows
from organswap.models.formulations.highs.stoppable import run_stoppable
from organswap.models.stating.arrays import Flags, Floats
from organswap.models.stating.precision import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE
from organswap.pool import OrganswapError

_LARGE = 50_000
"""With more entries in its matrix than this, HiGHS may be slow to stop."""
_PRESOLVED_COLUMNS = 2_000
"""On more columns than this, presolve removes little, and can take far longer than the search."""
_LP_COST_BITS = 20
"""A linear programme's largest cost is brought near two to this power, which leaves the small ones
well above HiGHS's tolerance."""
_Status = highspy.HighsModelStatus


@dataclass(frozen=True)
class Mip:
    """Maximise ``values @ x`` where ``lower <= rows @ x <= upper``. ``x`` is binary by default."""

    values: Floats
    rows: Any
    """A SciPy sparse array."""
    lower: Floats
    upper: Floats
    least: Floats | float = 0.0
    most: Floats | float = 1.0
    integer: Flags | bool = True


class Outcome(NamedTuple):
    """The best ``x`` found, if any, and a bound on all; ``-inf`` where there is no solution.

    A linear programme that is solved to the end also has a dual for each row.
    """

    x: Floats | None
    bound: float
    finished: bool = False
    duals: Floats | None = None


def maximise(
    mip: Mip,
    control: Control,
    *,
    tolerance: float = ABSOLUTE_TOLERANCE,
    tell: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Solve until proof or ``control`` stops. ``tell`` hears of each better solution or bound.

    Where all solutions are worth whole numbers, so is the bound. Otherwise a finished search has
    a bound within ``tolerance`` of its solution, apart from rounding in the last digits.
    """
    best = Outcome(None, math.inf)

    def hear(news: Outcome) -> None:
        nonlocal best
        best = news._replace(x=best.x if news.x is None else news.x)
        if tell is not None:
            tell(news)

    work = partial(_search, mip, tolerance or ABSOLUTE_TOLERANCE)
    run_stoppable(work, control, hear, large=mip.rows.nnz > _LARGE)
    return best


def _search(mip: Mip, tolerance: float, control: Control, tell: Callable[[Outcome], None]) -> None:
    if not len(mip.values):
        feasible = np.all(mip.lower <= 0) and np.all(mip.upper >= 0)
        tell(Outcome(np.zeros(0), 0.0, True) if feasible else Outcome(None, -math.inf, True))
        return
    integer = np.broadcast_to(mip.integer, mip.values.shape)
    if not integer.any():
        tell(_solve_linear(mip, control))
        return
    reach = np.broadcast_to(np.maximum(np.abs(mip.least), np.abs(mip.most)), integer.shape)
    objective = MipObjective(mip.values, integer, reach, tolerance)
    rows = MipRows(mip.rows, mip.lower, mip.upper, integer)
    highs = _loaded(mip, integer, objective.costs, rows)
    value = -math.inf
    bound = math.inf

    def found(solution: Any) -> Floats:
        nonlocal value
        x: Floats = np.where(integer, np.round(solution), solution)
        worth = math.fsum(mip.values[x != 0] * x[x != 0])
        if worth > value and rows.violated(x) is None:
            value = worth
            tell(Outcome(x, max(bound, value)))
        return x

    def limit(least_cost: float) -> None:
        nonlocal bound
        if (lower := max(value, objective.bound(-least_cost))) < bound:
            bound = lower
            tell(Outcome(None, bound))

    def poll(event: Any) -> None:
        limit(event.data_out.mip_dual_bound)
        event.interrupt(control.stopped)

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(lambda event: found(event.data_out.mip_solution))
    binary = integer & (np.asarray(mip.least) >= 0) & (reach <= 1)
    for cuts in itertools.count():
        highs.setOptionValue("time_limit", control.remaining)
        run_highs(highs)
        status = highs.getModelStatus()
        info = highs.getInfo()
        if status == _Status.kInfeasible:
            limit(math.inf)
            break
        if status not in (_Status.kOptimal, _Status.kTimeLimit, _Status.kInterrupt):
            raise OrganswapError(f"HiGHS gave no answer: {highs.modelStatusToString(status)}")
        if info.primal_solution_status == highspy.kSolutionStatusFeasible:
            x = found(highs.getSolution().col_value)
        if status != _Status.kOptimal:
            return
        claimed = objective.bound(-info.objective_function_value)
        if not cuts and claimed < value - tolerance - 10 * FEASIBILITY * np.abs(mip.values).sum():
            raise RuntimeError(f"HiGHS's bound {claimed} is below a solution worth {value}")
        limit(info.objective_function_value)
        allowed = 0 if objective.whole else tolerance + RELATIVE_TOLERANCE * abs(value)
        if value > -math.inf and bound <= value + allowed:
            break
        # HiGHS overrated a nearly whole solution, and may have passed over a better one.
        violated = rows.violated(x)
        cut = np.flatnonzero(mip.values) if violated is None else violated
        if not binary[cut].all():
            if violated is None:
                break
            raise OrganswapError("HiGHS cannot meet a constraint exactly; use smaller coefficients")
        highs.addRow(-math.inf, x[cut].sum() - 1, len(cut), cut, 2 * x[cut] - 1)
    tell(Outcome(None, max(bound, value), finished=True))


def _solve_linear(mip: Mip, control: Control) -> Outcome:
    """A programme with no integer variable. Its optimum is HiGHS's word."""
    integer = np.zeros(len(mip.values), np.bool_)
    least = np.full(len(integer), mip.least, np.float64)
    most = np.full(len(integer), mip.most, np.float64)
    mip = replace(mip, most=without_implied_caps(mip.rows, mip.upper, least, most))
    rows = MipRows(mip.rows, mip.lower, mip.upper, integer)
    largest_cost = float(np.abs(mip.values).max())
    scale = math.ldexp(1.0, _LP_COST_BITS - math.frexp(largest_cost)[1])
    highs = _loaded(mip, integer, scale * mip.values, rows)
    highs.setOptionValue("time_limit", control.remaining)
    highs.cbSimplexInterrupt.subscribe(lambda event: event.interrupt(control.stopped))
    run_highs(highs)
    status = highs.getModelStatus()
    if status == _Status.kInfeasible:
        return Outcome(None, -math.inf, finished=True)
    if status in (_Status.kTimeLimit, _Status.kInterrupt):
        return Outcome(None, math.inf)
    if status != _Status.kOptimal:
        raise OrganswapError(f"HiGHS gave no answer: {highs.modelStatusToString(status)}")
    solution = highs.getSolution()
    x = np.array(solution.col_value)
    duals = -np.array(solution.row_dual) * rows.scales / scale  # HiGHS minimised
    return Outcome(x, math.fsum(mip.values * x), finished=True, duals=duals)


def _loaded(mip: Mip, integer: Flags, costs: Floats, rows: MipRows) -> Any:
    """HiGHS holding the programme as a minimisation, with no gap allowed."""
    highs = new_highs()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", FEASIBILITY)
    highs.setOptionValue("infinite_cost", math.inf)
    columns = rows.columns
    count = len(mip.values)
    if count > _PRESOLVED_COLUMNS:
        highs.setOptionValue("presolve", "off")
    status = highs.passModel(
        count,
        len(mip.lower),
        columns.nnz,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        0.0,
        -costs,
        np.full(count, mip.least, dtype=np.float64),
        np.full(count, mip.most, dtype=np.float64),
        rows.lower,
        rows.upper,
        columns.indptr,
        columns.indices,
        columns.data,
        integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise OrganswapError("HiGHS refused the model: a coefficient or a limit is out of range")
    return highs
