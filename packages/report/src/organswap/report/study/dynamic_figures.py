"""Figures of exchanges over time."""

from __future__ import annotations

from textwrap import fill

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from organswap.pool.people import BLOOD_TYPES
from organswap.report.study.drawing import (
    GREY,
    Tables,
    band,
    estimates,
    forest,
    month_axis,
    panels,
    published,
    shared_legend,
    time_axis,
)
from organswap.report.study.paper import PAPER
from organswap.report.study.wording import MEASURES, gain

_CHANGE = "Joint against separate (%)"
_WILLINGNESS = "Chance that a kidney candidate's donor would give a liver lobe"
_ARMS = {"joint": "One joint exchange", "separate": "Separate exchanges"}
_FAILURE_READINGS = ("joint-or-separate", "all-arcs", "literal")
_FIRST_FAILURE_READINGS = ("joint-or-separate", "failure-by-cycle", "failure-before-matching")
"""Those of a study that the first release began."""


def liver_matches(tables: Tables) -> Figure:
    """Figure 7."""
    figure, grid = panels(2, sharey=True)
    for axes, rows in _by_lifetime(grid, tables["liver_months"]):
        for style, (measure, label) in enumerate(MEASURES.items()):
            band(axes, rows.filter(measure=measure), "month", style, label)
    for axes, series in zip(grid, ("long life", "short life"), strict=True):
        points = tables["published"].filter(source="figure7", series=series)
        published(axes, points, 0, "Matches in the paper")
    grid[0].set(ylabel="Liver candidates a month", ylim=(0, None))
    shared_legend(figure, grid[0])
    return figure


def liver_times(tables: Tables) -> Figure:
    """Figure 8."""
    figure, grid = panels(2, sharey=True)
    for axes, rows in _by_lifetime(grid, tables["liver_times"]):
        band(axes, rows, "month", 0, "")
    time_axis(grid[0])
    return figure


def joint_or_separate(tables: Tables) -> Figure:
    """Figure 9, and beside it what the matches come to. It can be read without a caption."""
    figure, grid = panels(3, height=3.9)
    for axes, (measure, title) in zip(grid, MEASURES.items(), strict=True):
        monthly = measure == "matched"
        _both_arms(axes, tables["months" if monthly else "running_totals"], measure)
        axes.set_ylabel("Candidates a month" if monthly else "Candidates so far")
        total = tables["gain"].filter(measure=measure).row(0, named=True)
        axes.set_title(title, fontweight="bold", pad=20)
        axes.text(0.5, 1.03, gain(total, "percent"), ha="center", transform=axes.transAxes)
    _published_arms(grid[0], tables)
    shared_legend(figure, grid[0])
    figure.supxlabel(
        f"Means of {total['runs']} simulated runs each, with 95% intervals. "
        "Percentages set joint against separate exchanges over all months.",
        fontsize="small",
        color=GREY,
    )
    return figure


def monthly_gain(tables: Tables) -> Figure:
    """The paired difference in each month."""
    figure, grid = _gains_along(estimates(tables["monthly_gain"], "difference"), "month")
    for axes in grid:
        month_axis(axes)
    joint, separate = (tables["published"].filter(source="figure9", series=arm) for arm in _ARMS)
    gains = joint.with_columns(pl.col("paper") - separate["paper"])
    published(grid[0], gains, 0, "The paper's gain in matches")
    shared_legend(figure, grid[0])
    grid[0].set_ylabel("Joint less separate (candidates)")
    return figure


def waiting(tables: Tables) -> Figure:
    """Those of each organ who are still in the pool."""
    figure, grid = panels(2, height=3.4)
    for axes, organ in zip(grid, ("liver", "kidney"), strict=True):
        _both_arms(axes, tables["months_by_organ"].filter(organ=organ), "waiting")
        axes.set(title=f"{organ.title()} candidates", ylabel="Waiting at the month's end")
    shared_legend(figure, grid[0])
    return figure


def who_gains(tables: Tables) -> Figure:
    """The change for each organ and blood type."""
    whole = tables["gain_by_organ"].with_columns(blood_type=pl.lit("all"))
    order = pl.col("blood_type").cast(pl.Enum(["all", *BLOOD_TYPES]))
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
    gains = estimates(tables["gain_by_willingness"], "percent")
    figure, grid = _gains_along(gains, "willingness")
    for axes in grid:
        axes.set_xticks(gains["willingness"].unique().to_list())
    grid[0].set_ylabel(_CHANGE)
    figure.supxlabel(_WILLINGNESS, fontsize="medium")
    return figure


def readings(tables: Tables) -> Figure:
    """The gain under other readings of what the paper leaves open."""
    figure, grid = panels(3, height=4.2, sharey=True)
    for axes, (measure, title) in zip(grid, MEASURES.items(), strict=True):
        rows = estimates(tables["gain_by_reading"].filter(measure=measure), "percent")
        forest(axes, rows, [fill(text, 30) for text in rows["reading"]], [0] * len(rows))
        axes.set(title=title, xlabel=_CHANGE)
    paper = grid[0].axvline(PAPER.gain_percent, color=GREY, linestyle="--", linewidth=1)
    figure.legend([paper], ["The paper's gain in matches"], loc="outside upper center")
    return figure


def failure_readings(tables: Tables) -> Figure:
    """Figure 9's matches under each meaning of a failure rate of one half."""
    figure, grid = panels(3, sharey=True)
    is_first = "literal" not in tables["months_by_reading"]["sweep"]
    sweeps = _FIRST_FAILURE_READINGS if is_first else _FAILURE_READINGS
    for axes, sweep in zip(grid, sweeps, strict=True):
        rows = tables["months_by_reading"].filter(sweep=sweep)
        _both_arms(axes, rows, "matched")
        _published_arms(axes, tables)
        axes.set_title(fill(rows["reading"][0], 32))
    grid[0].set_ylabel("Candidates matched a month")
    shared_legend(figure, grid[0])
    return figure


def jair(tables: Tables) -> Figure:
    """The tables of the authors' journal article, a panel for each failure rate."""
    parts = tables["published"].filter(source="jair").partition_by("series")
    figure, grid = panels(len(parts), height=3.4, sharey=True)
    for axes, rows in zip(grid, parts, strict=True):
        joint = rows.drop_nulls("x")
        ends = joint.select(pl.col("x").gather([0, -1]))
        separate = rows.filter(pl.col("x").is_null()).drop("x").join(ends, how="cross")
        for style, (arm, points) in enumerate(zip(_ARMS, (joint, separate), strict=True)):
            band(axes, points, "x", style, _ARMS[arm])
            published(axes, points, style, f"{arm.title()}, as published")
        axes.set_title(rows["series"][0])
    grid[0].set(ylabel="Matches in all months", ylim=(0, None))
    grid[0].yaxis.set_major_formatter("{x:,g}")
    figure.supxlabel(_WILLINGNESS, fontsize="medium")
    shared_legend(figure, grid[0])
    return figure


def _published_arms(axes: Axes, tables: Tables) -> None:
    for style, arm in enumerate(_ARMS):
        points = tables["published"].filter(source="figure9", series=arm)
        published(axes, points, style, f"{arm.title()} in the paper")


def _gains_along(gains: pl.DataFrame, x: str) -> tuple[Figure, list[Axes]]:
    """A panel for each measure, with a line at no change."""
    figure, grid = panels(3, height=3.4)
    for axes, (measure, title) in zip(grid, MEASURES.items(), strict=True):
        axes.axhline(0, color=GREY, linewidth=1)
        band(axes, gains.filter(measure=measure), x, 0, "")
        axes.set_title(title)
    return figure, grid


def _by_lifetime(grid: list[Axes], table: pl.DataFrame) -> list[tuple[Axes, pl.DataFrame]]:
    """A titled panel for each lifetime, the longer first."""
    parts = table.sort("liver_lifetime", descending=True).partition_by("liver_lifetime")
    for axes, rows, whose in zip(grid, parts, ("kidney", "liver"), strict=True):
        axes.set_title(f"Mean life {rows['liver_lifetime'][0]:g} months (a {whose} candidate's)")
        month_axis(axes)
    return list(zip(grid, parts, strict=True))


def _both_arms(axes: Axes, months: pl.DataFrame, measure: str) -> None:
    for style, (pools, label) in enumerate(_ARMS.items()):
        band(axes, months.filter(pools=pools, measure=measure), "month", style, label)
    axes.yaxis.set_major_formatter("{x:,g}")
    axes.axhline(0, linewidth=0).sticky_edges.y.append(0)  # from 0, also on a shared axis
    month_axis(axes)
