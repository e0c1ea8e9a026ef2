"""Integer programmes in HiGHS, with a bound that allows for its tolerances."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from organswap.models.control import Control
from organswap.models.stoppable import run_stoppable
from organswap.pool import OrganswapError

Floats = NDArray[np.float64]

_LARGE = 50_000
"""Entries of a matrix above which HiGHS may be slow to stop."""
_FEASIBILITY = 1e-6
_MARGIN = 4 * _FEASIBILITY
"""By how much HiGHS may miss a better solution, in the units that it is given."""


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
    integer: NDArray[np.bool_] | bool = True


class Outcome(NamedTuple):
    """The best ``x`` found, if any, and a bound on all; ``-inf`` where there is no solution."""

    x: Floats | None
    bound: float
    finished: bool = False


def maximise(
    mip: Mip,
    control: Control,
    *,
    tolerance: float = 1e-6,
    start: Floats | None = None,
    tell: Callable[[Outcome], None] | None = None,
) -> Outcome:
    """Solve until proof or ``control`` stops. ``tell`` hears of each better solution or bound.

    Where all solutions are worth whole numbers, so is the bound. Otherwise a finished search has
    a bound within ``tolerance`` of its solution, apart from rounding in the last digits.
    """
    if not len(mip.values):
        feasible = bool(np.all(mip.lower <= 0) and np.all(mip.upper >= 0))
        return Outcome(np.zeros(0), 0.0, True) if feasible else Outcome(None, -math.inf, True)
    best = Outcome(None, math.inf)

    def hear(news: Outcome) -> None:
        nonlocal best
        best = Outcome(best.x if news.x is None else news.x, news.bound, news.finished)
        if tell is not None:
            tell(news)

    work = partial(_search, mip, tolerance, start)
    run_stoppable(work, control, hear, large=mip.rows.nnz > _LARGE)
    return best


def _search(
    mip: Mip,
    tolerance: float,
    start: Floats | None,
    control: Control,
    tell: Callable[[Outcome], None],
) -> None:
    integer = np.broadcast_to(mip.integer, mip.values.shape)
    whole = bool(np.all(np.where(integer, mip.values % 1, mip.values) == 0))
    scale = 1.0 if whole else 2.0 ** math.ceil(math.log2(2 * _MARGIN / (tolerance or 1e-6)))
    highs = _loaded(mip, integer, scale)
    highs.setOptionValue("time_limit", control.remaining)
    if start is not None:
        highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    bound = math.inf

    def report(x: Floats | None, claimed: float, finished: bool = False) -> None:
        nonlocal bound
        allowed = (_MARGIN - claimed) / scale
        if whole and math.isfinite(allowed):
            allowed = math.floor(allowed + min(0.5, 1e-9 * abs(allowed)))
        if x is not None or finished or allowed < bound:
            bound = min(bound, allowed)
            tell(Outcome(None if x is None else np.where(integer, np.round(x), x), bound, finished))

    def poll(event: Any) -> None:
        report(None, event.data_out.mip_dual_bound)
        event.interrupt(control.stopped)

    highs.cbMipInterrupt.subscribe(poll)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: report(np.array(event.data_out.mip_solution), -math.inf)
    )
    highs.run()
    status, info, states = highs.getModelStatus(), highs.getInfo(), highspy.HighsModelStatus
    found = info.primal_solution_status == highspy.kSolutionStatusFeasible
    x = np.array(highs.getSolution().col_value) if found else None
    if status == states.kInfeasible:
        report(None, math.inf, finished=True)
    elif status == states.kOptimal:
        report(x, info.objective_function_value, finished=True)
    elif status in (states.kTimeLimit, states.kInterrupt):
        report(x, info.mip_dual_bound if integer.any() else -math.inf)
    else:
        raise OrganswapError(f"HiGHS gave no answer: {highs.modelStatusToString(status).lower()}")


def _loaded(mip: Mip, integer: NDArray[np.bool_], scale: float) -> Any:
    """HiGHS holding the programme as a minimisation, with no gap allowed."""
    highs = highspy.Highs()
    highs.silent()
    highs.setOptionValue("mip_rel_gap", 0.0)
    highs.setOptionValue("mip_abs_gap", 0.0)
    highs.setOptionValue("mip_feasibility_tolerance", _FEASIBILITY)
    highs.setOptionValue("infinite_cost", math.inf)
    columns = mip.rows.tocsc()
    count = len(mip.values)
    status = highs.passModel(
        count,
        len(mip.lower),
        columns.nnz,
        highspy.MatrixFormat.kColwise,
        highspy.ObjSense.kMinimize,
        0.0,
        -scale * mip.values,
        np.full(count, mip.least, dtype=np.float64),
        np.full(count, mip.most, dtype=np.float64),
        mip.lower,
        mip.upper,
        columns.indptr,
        columns.indices,
        columns.data,
        integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise OrganswapError("HiGHS refused the model: a coefficient or a limit is out of range")
    return highs
