"""Figures of single pools: their arcs, their degrees and their clearing."""

from __future__ import annotations

import polars as pl
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from organswap.report.study.drawing import (
    Tables,
    band,
    bars,
    panels,
    published,
    shared_legend,
    size_axis,
    time_axis,
)
from organswap.report.study.paper import ARC_SIZES, CLEARED_SIZES

POPULATIONS = {
    "liver": (0, "Liver, the paper's profile"),
    "saidman": (1, "Kidney, Saidman's profile"),
    "recent-kidney": (2, "Kidney, recent US profile"),
}
"""The style and the name of each kind of pool."""


def arcs(tables: Tables) -> Figure:
    """Figure 4."""
    figure, (count, density) = panels(2)
    thousands = pl.col("mean", "low", "high") / 1000
    for population in ("liver", "saidman"):
        rows, look = tables["arcs"].filter(population=population), POPULATIONS[population]
        band(count, rows.filter(measure="arcs").with_columns(thousands), "pairs", *look)
        band(density, rows.filter(measure="percent_of_clique"), "pairs", *look)
        points = tables["published"].filter(source="figure4", series=population)
        published(count, points, look[0], f"{look[1].partition(',')[0]}, as published", per=1000)
        clique = pl.col("x") * (pl.col("x") - 1) / 2
        published(density, points.with_columns(paper=100 * pl.col("paper") / clique), look[0])
    count.set(xlabel="Pairs in the pool", ylabel="Arcs (thousands)", ylim=(0, None))
    count.legend()
    density.set(ylabel="Arcs (% of n(n \N{MINUS SIGN} 1)/2)", ylim=(0, None))
    size_axis(density, pl.DataFrame({"pairs": [*tables["arcs"]["pairs"], *ARC_SIZES]}))
    return figure


def out_degrees(tables: Tables) -> Figure:
    """Figure 5. As in the paper, the kidney pools have no failure rate in any column."""
    table = tables["degrees"].filter(direction="out")
    sizes, rates = (table[column].unique().sort() for column in ("pairs", "failure_rate"))
    figure, grid = panels(len(rates), len(sizes), height=7, sharex="row", sharey=True)
    places = ((pairs, rate) for pairs in sizes for rate in rates)
    for axes, (pairs, rate) in zip(grid, places, strict=True):
        _distribution(axes, table.filter(pairs=pairs, failure_rate=rate), "liver")
        _distribution(axes, table.filter(pairs=pairs), "saidman")
        axes.set_title(f"{pairs:,} pairs, liver f = {rate:g}")
    figure.supxlabel("Out-degree (candidates to whom a pair's donor can give)", fontsize="medium")
    figure.supylabel("Pairs with at most this out-degree (%)", fontsize="medium")
    shared_legend(figure, grid[0])
    return figure


def kidney_degrees(tables: Tables) -> Figure:
    """Where the steps of kidney degrees come from."""
    table = tables["degrees"].filter(pl.col("pairs") == pl.max("pairs"))
    figure, grid = panels(2, sharey=True)
    meanings = {
        "out": "Out-degree (candidates to whom the donor can give)",
        "in": "In-degree (donors who can give to the candidate)",
    }
    for axes, (direction, meaning) in zip(grid, meanings.items(), strict=True):
        for population in ("saidman", "recent-kidney"):
            _distribution(axes, table.filter(direction=direction), population)
        axes.set_xlabel(meaning)
    grid[0].set_ylabel("Pairs with at most this degree (%)")
    grid[0].legend(loc="lower right")
    return figure


def clearings(tables: Tables) -> Figure:
    """Figure 6."""
    table = tables["liver_clearings"]
    figure, (times, shares) = panels(2, height=3.9)
    for style, rate in enumerate(table["failure_rate"].unique().sort()):
        rows, label = table.filter(failure_rate=rate), f"f = {rate:g}"
        rows = rows.with_columns(pl.col("pairs") * 1.025 ** (style - 1.5))  # side by side
        bars(times, rows.filter(measure="geometric_cpu_seconds"), "pairs", style, label)
        bars(shares, rows.filter(measure="percent_matched"), "pairs", style, label)
        points = tables["published"].filter(source="figure6", series=label)
        published(shares, points, style)
    shares.text(0.03, 0.93, "Open markers are the paper's", transform=shares.transAxes)
    time_axis(times)
    shares.set(ylabel="Candidates matched (%)", ylim=(0, None))
    size_axis(times, table)
    size_axis(shares, pl.DataFrame({"pairs": [*table["pairs"], *CLEARED_SIZES]}))
    shared_legend(figure, times)
    return figure


def _distribution(axes: Axes, table: pl.DataFrame, population: str) -> None:
    percent = 100 * pl.col("mean", "low", "high")
    rows = table.filter(population=population).with_columns(percent.name.keep())
    band(axes, rows, "degree", *POPULATIONS[population], markers=False)
    axes.set_ylim(0, 102)
