"""A comparison of variants: each paired difference with its interval."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.files import new_file
from organswap.pool import InputError
from organswap.pool.arguments import expect, expect_path

if TYPE_CHECKING:
    import polars as pl
    from matplotlib.axes import Axes

TITLES = {
    "transplanted": "Transplants",
    "departed": "Deaths while waiting",
    "waiting": "Waiting at the end",
    "months_waited": "Mean months waited",
}
FORMATS = ("png", "svg", "pdf")
_COLUMNS = ("variant", "baseline", "group", "measure", "runs")
_ESTIMATE = ("difference", "difference_low", "difference_high")
_BAND = 0.7
"""The share of a group's row over which its variants are spread."""
_LEGEND_DROP = 5
"""How far a legend hangs below the axes, in font sizes: past the ticks and two lines of label."""
_MOST_INCHES = 200


def plot_comparison(
    table: pl.DataFrame, measure: str = "transplanted", *, ax: Axes | None = None
) -> Axes:
    """Draw each variant's difference from its baseline, by group, with its 95% interval.

    Args:
        table: What ``compare_variants`` returns, or some of its rows.
        measure: ``transplanted``, ``departed``, ``waiting``, ``months_waited`` or one of your own.
        ax: The axes to draw on; by default those of a new pyplot figure.

    Returns:
        The axes.

    Raises:
        InputError: The table is no comparison, or has no difference in that measure.
    """
    from organswap.report.plots.canvas import axes_or_new

    rows = _differences(table)
    if measure not in (known := rows["measure"].unique(maintain_order=True).to_list()):
        raise InputError(f"measure must be one of {', '.join(known)}, not {measure!r}")
    ax = axes_or_new(ax, (7, _height(rows)))
    _draw(ax, rows, measure)
    ax.set_xlabel(_caption(rows, "\n"), parse_math=False)
    legend = ax.legend(
        loc="upper center", bbox_to_anchor=(0.5, 0), borderaxespad=_LEGEND_DROP, frameon=False
    )
    for text in legend.get_texts():
        text.set_parse_math(False)
    return ax


def write_comparison(
    table: pl.DataFrame, path: str | PathLike[str], *, replace: bool = False
) -> None:
    """Save a figure of a comparison, with a panel for each measure.

    Args:
        table: What ``compare_variants`` returns, or some of its rows.
        path: A file that ends in ``.png``, ``.svg`` or ``.pdf``.
        replace: Whether to write over a file that is there.

    Raises:
        OrganswapError: The table is no comparison, or the file is taken or cannot be written.
    """
    from matplotlib.figure import Figure

    form, rows = figure_format(path), _differences(table)
    measures = rows["measure"].unique(maintain_order=True)
    figure = Figure(figsize=(2 + 2.4 * max(len(measures), 3), _height(rows)), layout="constrained")
    panels = figure.subplots(1, len(measures), sharey=True, squeeze=False)[0]
    for axes, measure in zip(panels, measures, strict=True):
        _draw(axes, rows, measure)
    handles, labels = panels[0].get_legend_handles_labels()
    columns = max(1, min(len(labels), 100 // (max(map(len, labels)) + 8)))
    legend = figure.legend(
        handles, labels, loc="outside upper center", ncols=columns, frameon=False
    )
    for text in (*legend.get_texts(), figure.supxlabel(_caption(rows), fontsize="medium")):
        text.set_parse_math(False)
    with new_file(path, replace) as draft:
        figure.savefig(draft, format=form, dpi=150)


def figure_format(path: str | PathLike[str]) -> str:
    """The format that a figure's name asks for."""
    expect_path(path)
    if (form := Path(path).suffix.lower().removeprefix(".")) not in FORMATS:
        raise InputError(f"a figure's name must end in .{', .'.join(FORMATS)}", path)
    return form


def _differences(table: pl.DataFrame) -> pl.DataFrame:
    import polars as pl

    expect(table, pl.DataFrame, "table", "give what compare_variants returns")
    if missing := [column for column in (*_COLUMNS, *_ESTIMATE) if column not in table.columns]:
        raise InputError(
            f"the table has no column {missing[0]}; give what compare_variants returns"
        )
    if (rows := table.drop_nulls("difference")).is_empty():
        raise InputError("the table has no differences to draw")
    return rows


def _draw(axes: Axes, rows: pl.DataFrame, measure: str) -> None:
    from matplotlib.ticker import MaxNLocator

    from organswap.report.study.drawing import COLOURS, GREY, MARKERS

    groups = rows["group"].unique(maintain_order=True).to_list()
    variants = rows.partition_by("variant")
    axes.axvline(0, color=GREY, linewidth=1)
    for k, variant in enumerate(variants):
        shown, colour = variant.filter(measure=measure), COLOURS[k % len(COLOURS)]
        offset = _BAND * ((k + 0.5) / len(variants) - 0.5)
        heights = [groups.index(group) + offset for group in shown["group"]]
        means, lows, highs = (shown[column].to_numpy() for column in _ESTIMATE)
        label = variant["variant"][0]
        if rows["baseline"].n_unique() > 1:
            label += f", less {variant['baseline'][0]}"
        axes.hlines(heights, lows, highs, color=colour, linewidth=1.6)
        marker = MARKERS[(k + k // len(COLOURS)) % len(MARKERS)]
        # The space keeps matplotlib from hiding a label that starts with an underscore.
        axes.plot(means, heights, marker, color=colour, markersize=5, label=f" {label}")
    for row in range(1, len(groups), 2):
        axes.axhspan(row - 0.5, row + 0.5, color="#f1f3f5", linewidth=0, zorder=0)
    axes.set_yticks(range(len(groups)), groups, parse_math=False)
    axes.set_ylim(len(groups) - 0.5, -0.5)
    axes.tick_params(axis="y", length=0)
    axes.xaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.spines[["top", "right", "left"]].set_visible(False)
    axes.set_title(TITLES.get(measure, measure), fontsize="medium", parse_math=False)


def _caption(rows: pl.DataFrame, space: str = " ") -> str:
    baselines, seeds = rows["baseline"].unique(), max(rows["runs"])
    source = baselines[0] if len(baselines) == 1 else "the baseline"
    method = f"mean and 95% interval over {seeds} paired seeds" if seeds > 1 else "one seed"
    return f"Difference from {source}{space}({method})"


def _height(rows: pl.DataFrame) -> float:
    groups, variants = rows["group"].n_unique(), rows["variant"].n_unique()
    return min(1.5 + 0.2 * variants + groups * (0.2 + 0.13 * variants), _MOST_INCHES)
