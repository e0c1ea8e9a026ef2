"""Every published point, beside this study's figure for it."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import fmean
from typing import Any

import polars as pl

from organswap.report.study import paper
from organswap.report.study.drawing import Tables
from organswap.report.study.wording import Row, estimate

_OURS = ("runs", "mean", "low", "high")
_SCHEMA = {"source": str, "series": str, "x": float, "paper": float, "scale": float, "runs": int}

_Point = tuple[str, str, float | None, float, float, pl.DataFrame]
"""Source, series, x, the published value, its scale to this study, and our row if we have one."""


def points(tables: Tables, design: Row) -> pl.DataFrame:
    """One row a point. ``x`` is pairs, our month, a mean life, willingness, or none of these.

    A reduced study has fewer people, so a count over time has a ``scale`` to go with it.
    ``percent_off`` is how far our mean is above the scaled value.
    """
    rows = [
        (*point, *(ours.select(_OURS).row(0) if len(ours) else [None] * len(_OURS)))
        for *point, ours in (*_single_pools(tables), *_over_time(tables, design))
    ]
    table = pl.DataFrame(rows, schema=_SCHEMA | dict.fromkeys(_OURS[1:], float), orient="row")
    expected = pl.col("paper") * pl.col("scale")
    return table.with_columns(
        percent_off=pl.when(expected > 0).then(100 * (pl.col("mean") / expected - 1))
    )


def _single_pools(tables: Tables) -> Iterator[_Point]:
    for population, counts in paper.ARCS.items():
        ours = tables["arcs"].filter(population=population, measure="arcs")
        for pairs, count in zip(paper.ARC_SIZES, counts, strict=True):
            yield "figure4", population, pairs, count, 1, ours.filter(pairs=pairs)
    for rate, shares in paper.PERCENT_MATCHED.items():
        ours = tables["liver_clearings"].filter(failure_rate=rate, measure="percent_matched")
        for pairs, share in zip(paper.CLEARED_SIZES, shares, strict=True):
            yield "figure6", f"f = {rate:g}", pairs, share, 1, ours.filter(pairs=pairs)


def _over_time(tables: Tables, design: Row) -> Iterator[_Point]:
    scale, months = design["start_pairs"] / paper.START_PAIRS, design["months"]
    short, long = tables["liver_months"]["liver_lifetime"].unique().sort()
    curves: list[tuple[str, str, str, str, dict[str, Any]]] = [
        ("figure7", "long life", "liver_months", "liver", {"liver_lifetime": long}),
        ("figure7", "short life", "liver_months", "liver", {"liver_lifetime": short}),
        ("figure9", "joint", "months", "joint-or-separate", {"pools": "joint"}),
        ("figure9", "separate", "months", "joint-or-separate", {"pools": "separate"}),
    ]
    for source, series, table, sweep, where in curves:
        counts = (paper.LIVER_MATCHES | paper.MATCHES)[series][:months]
        ours = tables[table].filter(measure="matched", **where)
        for month, count in enumerate(counts, 1):
            yield source, series, month, count, scale, ours.filter(month=month)
        late = tables["steady_state"].filter(sweep=sweep, **where)
        yield "later months", series, None, fmean(counts[months // 2 :]), scale, late
    short_lives = tables["steady_state"].filter(sweep="liver-lifetimes")
    published = fmean(paper.LIVER_MATCHES["short life"][months // 2 : months])
    for ours in short_lives.sort("liver_lifetime").partition_by("liver_lifetime"):
        yield "lifetimes", "short life", ours["liver_lifetime"][0], published, scale, ours
    if not design["jair_runs"]:
        return
    scale *= months / len(paper.MATCHES["joint"])
    for rate, totals in paper.JAIR_MATCHES.items():
        ours = tables["jair_totals"].filter(failure_rate=rate, measure="matched")
        for willingness, total in zip(paper.JAIR_WILLINGNESS, totals, strict=True):
            arm = ours.filter(pl.col("willingness").eq_missing(willingness))
            yield "jair", f"f = {rate:g}", willingness, total, scale, arm


def point_rows(table: pl.DataFrame, source: str) -> list[list[str]]:
    """Series, x, the published value, ours, and the difference, where the study has the point."""
    digits = int(source == "figure6")
    return [
        [
            row["series"].replace("saidman", "kidney").capitalize().replace("F =", "f ="),
            ("Separate" if source == "jair" else "") if row["x"] is None else f"{row['x']:,g}",
            f"{row['paper'] * row['scale']:,.{digits}f}",
            estimate(pl.DataFrame([row]), digits=digits),
            ""
            if row["percent_off"] is None
            else f"{row['percent_off']:+z.1f}%".replace("-", "\N{MINUS SIGN}"),
        ]
        for row in table.filter(pl.col("mean").is_not_null(), source=source).to_dicts()
    ]
