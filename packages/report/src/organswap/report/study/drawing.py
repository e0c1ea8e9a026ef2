"""What the study's figures share. Series differ in line and marker as well as in colour."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import LogLocator, MaxNLocator, NullLocator, StrMethodFormatter

Tables = Mapping[str, pl.DataFrame]

COLOURS = ("#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#000000")
"""From Okabe and Ito's palette for colour-blind readers."""
MARKERS = ("o", "s", "^", "D", "v", "P")
LINES = ("-", "--", ":", "-.", "-", "--")
GREY = "#56606b"
STYLE: dict[Any, Any] = {
    "font.size": 9.5,
    "axes.titlesize": 10,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.grid": True,
    "axes.axisbelow": True,
    "grid.color": "#e3e7eb",
    "legend.frameon": False,
    "legend.fontsize": 9,
    "svg.hashsalt": "organswap",
}


def panels(
    columns: int, rows: int = 1, height: float = 3.6, **sharing: Any
) -> tuple[Figure, list[Axes]]:
    """A figure as wide as the page, and its panels row by row."""
    figure = Figure(figsize=(9.6, height), layout="constrained")
    return figure, list(figure.subplots(rows, columns, squeeze=False, **sharing).flat)


def shared_legend(figure: Figure, axes: Axes) -> None:
    """One panel's series, named in a row above all the panels."""
    handles, labels = axes.get_legend_handles_labels()
    figure.legend(handles, labels, loc="outside upper center", ncols=len(labels))


def band(
    axes: Axes, table: pl.DataFrame, x: str, style: int, label: str, markers: bool = True
) -> None:
    """A line through the means, in its shaded interval."""
    table = line(axes, table, x, style, label, markers)
    axes.fill_between(
        table[x], table["low"], table["high"], color=COLOURS[style], alpha=0.2, linewidth=0
    )


def bars(axes: Axes, table: pl.DataFrame, x: str, style: int, label: str) -> None:
    """A line through the means with a bar for each interval, where bands would overlap."""
    table = line(axes, table, x, style, label, markers=True)
    axes.vlines(table[x], table["low"], table["high"], color=COLOURS[style], linewidth=1)


def line(
    axes: Axes, table: pl.DataFrame, x: str, style: int, label: str, markers: bool
) -> pl.DataFrame:
    """A line through the means. Returns the table in the order drawn."""
    table = table.sort(x)
    axes.plot(
        table[x],
        table["mean"],
        color=COLOURS[style],
        linestyle=LINES[style],
        marker=MARKERS[style] if markers else None,
        markersize=3.5,
        linewidth=1.4,
        label=label,
    )
    return table


def published(
    axes: Axes, points: pl.DataFrame, style: int, label: str | None = None, per: float = 1
) -> None:
    """The paper's points as open markers, in the colour and shape of our series for them."""
    if label is not None and points["scale"][0] != 1:
        label += ", scaled"
    axes.plot(
        points["x"],
        points["paper"] * points["scale"] / per,
        linestyle="none",
        marker=MARKERS[style],
        markersize=5.5,
        markerfacecolor="none",
        markeredgewidth=0.9,
        color=COLOURS[style],
        label=label,
    )


def forest(
    axes: Axes, table: pl.DataFrame, labels: Sequence[str], styles: Sequence[int], zero: bool = True
) -> None:
    """One mean and interval a row, from the top down, beside a line at ``zero`` if asked."""
    if zero:
        axes.axvline(0, color=GREY, linewidth=1)
    for row, (mean, low, high) in enumerate(table.select("mean", "low", "high").rows()):
        colour = COLOURS[styles[row]]
        axes.plot([low, high], [row, row], color=colour, linewidth=1.6)
        axes.plot(mean, row, color=colour, marker=MARKERS[styles[row]], markersize=5)
    axes.set_yticks(range(len(labels)), labels)
    axes.set_ylim(len(labels) - 0.5, -0.5)
    axes.grid(axis="y", visible=False)


def estimates(gains: pl.DataFrame, kind: str) -> pl.DataFrame:
    """A table of gains with its ``difference`` or its ``percent`` as the mean and interval."""
    return gains.with_columns(mean=kind, low=f"{kind}_low", high=f"{kind}_high")


def size_axis(axes: Axes, table: pl.DataFrame) -> None:
    """Pool sizes along a doubling scale."""
    sizes = table["pairs"].unique().sort().to_list()
    axes.set_xscale("log", base=2)
    axes.set_xticks(sizes, [f"{size:,}" for size in sizes])
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlabel("Pairs in the pool")


def month_axis(axes: Axes) -> None:
    """Whole months along the bottom."""
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 3, 6, 10]))
    axes.set_xlabel("Month")


def time_axis(axes: Axes) -> None:
    """Processor time up a logarithmic scale."""
    axes.set_yscale("log")
    axes.yaxis.set_major_locator(LogLocator(subs=(1, 2, 5), numticks=20))
    axes.yaxis.set_minor_locator(NullLocator())
    axes.yaxis.set_major_formatter(StrMethodFormatter("{x:g}"))
    axes.set_ylabel("Time to clear (CPU seconds)")
