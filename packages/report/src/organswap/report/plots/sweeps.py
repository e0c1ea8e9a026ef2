"""A sweep's means and intervals, variant by variant or along one setting."""

from __future__ import annotations

import math
import re
from typing import Any

import polars as pl
from matplotlib.axes import Axes

from organswap.files.errors import InputError, quoted
from organswap.pool.convert.any_frame import as_polars
from organswap.report.plots.canvas import axes_or_new, plain
from organswap.report.study.drawing import COLOURS, bars, forest

_NEXT_SETTING = re.compile(r",(?=[\w-]+=)")
_MOST_TICKS = 10
_INCHES_A_ROW = 0.28


def plot_sweep(
    results: Any, measure: str = "transplanted", *, x: str | None = None, ax: Axes | None = None
) -> Axes:
    """Draw the mean of one measure in each variant of a sweep, with its 95% interval.

    Along a setting that is a number, there is a line for each combination of the other settings.
    Otherwise, or for over six lines, each variant has a row.

    Args:
        results: What ``run_sweep`` returns, in polars or pandas.
        measure: ``matched``, ``transplanted``, ``departed`` or ``waiting``.
        x: The setting along the foot. By default the one of numbers that has the most values.
        ax: Where to draw. By default on a new figure.

    Returns:
        The axes.

    Raises:
        InputError: If the results have no such measure, or ``x`` is no setting of numbers or would
            need over six lines.
    """
    table = as_polars(results, "results")
    if missing := {"variant", "measure", "mean", "low", "high"} - set(table.columns):
        raise InputError(f"these are not a sweep's results: there is no column {min(missing)!r}")
    if str(measure) not in (measures := table["measure"].unique(maintain_order=True).to_list()):
        raise InputError(f"there is no measure {quoted(measure)}; choose {', '.join(measures)}")
    table = table.filter(measure=measure).with_columns(
        pl.col("low", "high").cast(pl.Float64).fill_null(pl.col("mean"))
    )
    variants = [_settings(variant) for variant in table["variant"]]
    along = _setting_along(variants, x)
    axes = axes_or_new(ax, (6.4, 4.2 if along else 1.5 + _INCHES_A_ROW * len(table)))
    amount = f"Candidates {measure}: mean and 95% interval"
    if along is None:
        labels = [plain(_worded(each) or "base") for each in variants]
        forest(axes, table, labels, [0] * len(table), zero=False)
        axes.set_xlabel(amount)
        return axes

    table = table.with_columns(
        x=pl.Series([float(each[along]) for each in variants]),
        series=pl.Series([_worded(each, along) for each in variants]),
    )
    for style, ((name,), rows) in enumerate(table.group_by("series", maintain_order=True)):
        bars(axes, rows, "x", style, plain(name))
    if table["x"].n_unique() <= _MOST_TICKS:
        ticks = sorted(set(table["x"]))
        axes.set_xticks(ticks, [f"{tick:,g}" for tick in ticks])
    axes.set(xlabel=plain(along.replace("_", " ").capitalize()), ylabel=amount)
    if table["series"].n_unique() > 1:
        axes.legend(frameon=False)
    return axes


def _settings(variant: str) -> dict[str, str]:
    """The settings in a label such as ``max_cycle=3,pools=joint``."""
    parts = (part.partition("=") for part in _NEXT_SETTING.split(variant))
    return {name: value for name, has_value, value in parts if has_value}


def _setting_along(variants: list[dict[str, str]], stated: str | None) -> str | None:
    values = {name: {each.get(name, "") for each in variants} for name in variants[0]}
    fitting = [
        name
        for name in values
        if all(map(_is_number, values[name]))
        and len({_worded(each, name) for each in variants}) <= len(COLOURS)
    ]
    if stated is None:
        varied = [name for name in fitting if len(values[name]) > 1]
        return max(varied, key=lambda name: len(values[name]), default=None)
    if str(stated) not in fitting:
        raise InputError(
            f"x must be a setting of numbers that leaves at most {len(COLOURS)} lines; "
            f"here that is {' or '.join(fitting) or 'none'}"
        )
    return stated


def _is_number(text: str) -> bool:
    try:
        return math.isfinite(float(text))
    except ValueError:
        return False


def _worded(settings: dict[str, str], aside: str | None = None) -> str:
    return ", ".join(f"{k.replace('_', ' ')} {v}" for k, v in settings.items() if k != aside)
