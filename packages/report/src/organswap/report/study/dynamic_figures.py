"""Figures of exchanges over time."""

from __future__ import annotations

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from organswap.report.study.drawing import (
    GREY,
    Tables,
    band,
    estimates,
    forest,
    month_axis,
    panels,
    time_axis,
)
from organswap.report.study.paper import PAPER

MEASURES = {
    "matched": "Matches, before failures",
    "transplanted": "Completed transplants",
    "departed": "Deaths while waiting",
}
_CHANGE = "Joint against separate (%)"


def liver_matches(tables: Tables) -> Figure:
    """Figure 7."""
    figure, grid = panels(2, sharey=True)
    for axes, rows in _by_lifetime(grid, tables["liver_months"]):
        for style, (measure, label) in enumerate(MEASURES.items()):
            band(axes, rows.filter(measure=measure), "month", style, label)
    grid[0].set(ylabel="Liver candidates a month", ylim=(0, None))
    figure.legend(*grid[0].get_legend_handles_labels(), loc="outside upper center", ncols=3)
    return figure


def liver_times(tables: Tables) -> Figure:
    """Figure 8."""
    figure, grid = panels(2, sharey=True)
    for axes, rows in _by_lifetime(grid, tables["liver_times"]):
        band(axes, rows, "month", 0, "")
    time_axis(grid[0])
    return figure


def joint_or_separate(tables: Tables) -> Figure:
    """Figure 9, and beside it what the matches come to."""
    figure, grid = panels(2, height=3.4)
    for axes, measure in zip(grid, ("matched", "transplanted"), strict=True):
        _both_arms(axes, tables["months"], measure)
        axes.set(title=MEASURES[measure], ylabel="Candidates a month")
    grid[0].legend(loc="lower right")
    return figure


def monthly_gain(tables: Tables) -> Figure:
    """The paired difference in each month."""
    figure, grid = panels(3, height=3.4)
    for axes, (measure, title) in zip(grid, MEASURES.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=1)
        rows = estimates(tables["monthly_gain"].filter(measure=measure), "difference")
        band(axes, rows, "month", 0, "")
        axes.set_title(title)
        month_axis(axes)
    paper = grid[0].axhspan(*PAPER.monthly_gain, color=GREY, alpha=0.25, linewidth=0)
    figure.legend([paper], ["The paper's gain in matches"], loc="outside upper right")
    grid[0].set_ylabel("Joint less separate (candidates)")
    return figure


def waiting(tables: Tables) -> Figure:
    """Those who are not transplanted."""
    figure, (pool, deaths) = panels(2, height=3.4)
    _both_arms(pool, tables["months"], "waiting")
    _both_arms(deaths, tables["months"], "departed")
    pool.set(title="Waiting at the month's end", ylabel="Candidates")
    deaths.set(title=MEASURES["departed"], ylabel="Candidates a month")
    pool.legend(loc="lower right")
    return figure


def who_gains(tables: Tables) -> Figure:
    """The change for each organ and blood type."""
    whole = tables["gain_by_organ"].with_columns(blood_type=pl.lit("all"))
    order = pl.col("blood_type").cast(pl.Enum(["all", "O", "A", "B", "AB"]))
    groups = pl.concat([tables["gain_by_blood_type"], whole], how="diagonal").sort("organ", order)
    figure, grid = panels(2, height=3.8, sharey=True)
    for axes, measure in zip(grid, ("transplanted", "departed"), strict=True):
        rows = estimates(groups.filter(measure=measure), "difference")
        labels = [
            f"All {organ} candidates" if kind == "all" else f"{organ.title()}, blood type {kind}"
            for organ, kind in rows.select("organ", "blood_type").rows()
        ]
        forest(axes, rows, labels, [int(organ == "kidney") for organ in rows["organ"]])
        axes.set(title=MEASURES[measure], xlabel="Joint less separate (candidates a run)")
    return figure


def willingness(tables: Tables) -> Figure:
    """The gain as more kidney candidates' donors would give a liver lobe."""
    figure, grid = panels(3, height=3.3)
    for axes, (measure, title) in zip(grid, MEASURES.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=1)
        rows = estimates(tables["gain_by_willingness"].filter(measure=measure), "percent")
        band(axes, rows, "willingness", 0, "")
        axes.set(title=title, xticks=rows["willingness"].to_list())
    grid[0].set_ylabel(_CHANGE)
    figure.supxlabel(
        "Chance that a kidney candidate's donor would give a liver lobe", fontsize="medium"
    )
    return figure


def readings(tables: Tables) -> Figure:
    """The gain under other readings of what the paper leaves open."""
    figure, grid = panels(3, height=3.4, sharey=True)
    for axes, (measure, title) in zip(grid, MEASURES.items(), strict=True):
        rows = estimates(tables["gain_by_reading"].filter(measure=measure), "percent")
        forest(axes, rows, rows["reading"].to_list(), [0] * len(rows))
        axes.set(title=title, xlabel=_CHANGE)
    paper = grid[0].axvline(PAPER.gain_percent, color=GREY, linestyle="--", linewidth=1)
    figure.legend([paper], ["The paper's gain in matches"], loc="outside upper right")
    return figure


def _by_lifetime(grid: list[Axes], table: pl.DataFrame) -> list[tuple[Axes, pl.DataFrame]]:
    """A titled panel for each lifetime, the longer first."""
    parts = table.sort("liver_lifetime", descending=True).partition_by("liver_lifetime")
    for axes, rows, whose in zip(grid, parts, ("kidney", "liver"), strict=True):
        axes.set_title(f"Mean life {rows['liver_lifetime'][0]:g} months (a {whose} candidate's)")
        month_axis(axes)
    return list(zip(grid, parts, strict=True))


def _both_arms(axes: Axes, months: pl.DataFrame, measure: str) -> None:
    arms = {"joint": "One joint exchange", "separate": "Separate liver and kidney exchanges"}
    for style, (pools, label) in enumerate(arms.items()):
        band(axes, months.filter(pools=pools, measure=measure), "month", style, label)
    axes.set_ylim(0, None)
    month_axis(axes)
