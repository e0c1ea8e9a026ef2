"""A simulation, month by month."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any

import polars as pl
from matplotlib.axes import Axes

from organswap.files.errors import InputError, quoted
from organswap.pool.arguments import several
from organswap.pool.convert.any_frame import as_polars
from organswap.report.plots.canvas import axes_or_new, plain
from organswap.report.study.drawing import COLOURS, line, month_axis

_MEASURES = ("matched", "transplanted", "departed", "waiting", "arrived", "failed")
_MOST_MARKED = 36
"""With more months than this, markers would hide the line."""


def plot_run(
    run: Any,
    measures: str | Iterable[str] = ("matched", "transplanted", "departed"),
    *,
    organ: str | None = None,
    cumulative: bool = False,
    label: str | None = None,
    ax: Axes | None = None,
) -> Axes:
    """Draw how many candidates each thing happened to in each month of a simulation.

    A further run on the same axes takes the next colours.

    Args:
        run: A ``Run``, its frame ``months``, or one run's rows of the view ``simulation_months``.
        measures: Any of ``matched``, ``transplanted``, ``departed``, ``waiting``, ``arrived`` and
            ``failed``.
        organ: ``"liver"`` or ``"kidney"`` to count only those candidates.
        cumulative: Whether to draw totals so far. ``waiting`` is a total as it is.
        label: The run's name in the legend.
        ax: Where to draw. By default on a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If there is no such measure or organ, or the rows are not those of one run.
    """
    months = as_polars(getattr(run, "months", run), "run (or its months)")
    wanted = [str(measure) for measure in several(measures)]
    if not wanted or set(wanted) - set(_MEASURES):
        raise InputError(f"the measures must be among {', '.join(_MEASURES)}")
    if missing := {"month", "organ", *wanted} - set(months.columns):
        raise InputError(f"the run's months have no column {min(missing)!r}")
    if months.select("month", "organ").is_duplicated().any():
        raise InputError("the rows are from more than one run")
    if organ is not None:
        if str(organ) not in months["organ"].to_list():
            raise InputError(f"the run has no organ {quoted(organ)}")
        months = months.filter(organ=organ)
    totals = months.group_by("month").agg(pl.col(*set(wanted)).sum()).sort("month")

    axes = axes_or_new(ax)
    for measure in wanted:
        counts = pl.col(measure).cum_sum() if cumulative and measure != "waiting" else measure
        name = " ".join(filter(None, (label and f"{label}:", organ, measure)))
        style, marked = len(axes.lines) % len(COLOURS), len(totals) <= _MOST_MARKED
        line(axes, totals.with_columns(mean=counts), "month", style, plain(name), marked)
    month_axis(axes)
    when = "" if "waiting" in wanted else " so far" if cumulative else " a month"
    axes.set_ylabel(f"Candidates{when}")
    axes.update_datalim([(0, 0)], updatex=False)
    axes.autoscale_view()
    axes.legend(frameon=False)
    return axes
