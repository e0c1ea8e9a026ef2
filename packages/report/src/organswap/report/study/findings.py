"""The study's results in words and in rows of text."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import polars as pl

from organswap.report.study.drawing import Tables
from organswap.report.study.dynamic_figures import MEASURES
from organswap.report.study.paper import PAPER

Row = Mapping[str, Any]

_KINDS = ("difference", "percent")
_LABELS = {**MEASURES, "entered": "Candidates", "mean_months_waited": "Mean wait (months)"}


def reduced_notice(design: Row) -> str:
    """What a quick study leaves out."""
    return (
        f"This is the reduced study: pools of {design['start_pairs']:,} pairs, "
        f"{design['months']} months and few runs. Its figures cannot be set against the paper's."
    )


def headlines(tables: Tables, design: Row) -> list[str]:
    """The main results, a sentence each."""
    proofs = tables["proofs"]
    return [
        *([reduced_notice(design)] if design["reduced"] else []),
        f"A joint exchange against separate ones over {design['months']} months, "
        f"in {design['main_runs']} pairs of runs, with 95% intervals:",
        *(
            f"  {MEASURES[row['measure']]}: {gain(row, 'percent')}"
            for row in tables["gain"].to_dicts()
        ),
        f"{proofs['proven'].sum():,} of {proofs['clearings'].sum():,} clearings proven optimal.",
    ]


def gain(row: Row, kind: str, per: float = 1) -> str:
    """A ``difference`` or a ``percent`` with its interval."""
    mean, low, high = (row[f"{kind}{end}"] / per for end in ("", "_low", "_high"))
    unit = "%" if kind == "percent" else ""
    text = f"{mean:+,.1f}{unit} ({low:,.1f} to {high:,.1f})"
    return text.replace("-", "\N{MINUS SIGN}")


def gain_rows(gains: pl.DataFrame) -> list[list[str]]:
    """Measure, separate, joint, difference and percentage."""
    return [
        [
            _LABELS[row["measure"]],
            f"{row['separate']:,.1f}",
            f"{row['joint']:,.1f}",
            *(gain(row, kind) if row["measure"] != "entered" else "" for kind in _KINDS),
        ]
        for row in gains.to_dicts()
    ]


def claims(tables: Tables, design: Row) -> list[tuple[str, str, str]]:
    """What is claimed, the paper's figure, and ours."""
    largest, smallest = design["sizes"][-1], design["sizes"][0]
    arcs = tables["arcs"].filter(pairs=largest, measure="percent_of_clique")
    shares = tables["liver_clearings"].filter(measure="percent_matched")
    sparsest = shares["failure_rate"].to_numpy().max()
    matches = tables["gain"].filter(measure="matched").row(0, named=True)
    dense = _estimate(shares, "%", pairs=largest, failure_rate=0)
    return [
        (
            f"Liver arcs at {largest:,} pairs, of n(n \N{MINUS SIGN} 1)/2",
            f"{PAPER.liver_arc_percent:g}% at 1,024",
            _estimate(arcs, "%", population="liver"),
        ),
        (
            "The same for Saidman's kidney pools",
            "Denser than liver",
            _estimate(arcs, "%", population="saidman"),
        ),
        (
            f"Share matched at {smallest:,} and at {largest:,} pairs, f = 0",
            "Rises with size",
            f"{_estimate(shares, '%', pairs=smallest, failure_rate=0)} and {dense}",
        ),
        (
            f"Share matched at f = 0 and f = {sparsest:g}, {largest:,} pairs",
            "Falls with f",
            f"{dense} and {_estimate(shares, '%', pairs=largest, failure_rate=sparsest)}",
        ),
        *_national(tables),
        (
            f"Joint exchange: more matches over {design['months']} months",
            f"+{PAPER.gain_percent:g}% over 24",
            gain(matches, "percent"),
        ),
        (
            "Joint exchange: more matches a month",
            "{} to {}".format(*PAPER.monthly_gain),
            gain(matches, "difference", per=design["months"]),
        ),
        (
            "Independent-samples t-test on matches",
            f"t({PAPER.degrees}) = {PAPER.t}, p \N{MUCH LESS-THAN} 0.0001",
            f"t({matches['degrees']}) = {matches['t']:.2f}, p = {matches['p']:.2g}",
        ),
        (
            f"Joint exchange: more matches in one clearing of {largest:,} pairs",
            "Not given",
            gain(tables["static_gain"].row(0, named=True), "percent"),
        ),
    ]


def degree_causes(tables: Tables) -> list[list[str]]:
    """Profile, direction, and the percentage of variance that each attribute explains."""
    table = tables["degree_causes"].with_columns(pl.col("mean", "low", "high") * 100)
    attributes = table["measure"].unique(maintain_order=True)
    return [
        [
            f"{profile}, {direction}-degree",
            *(
                _estimate(table, "%", population=population, direction=direction, measure=each)
                for each in attributes
            ),
        ]
        for population, profile in (("saidman", "Saidman"), ("recent-kidney", "Recent US"))
        for direction in ("out", "in")
    ]


def _national(tables: Tables) -> list[tuple[str, str, str]]:
    rows = []
    for population, organ, claim in (
        ("liver", "liver", "1,700 can be cleared"),
        ("saidman", "kidney", "10,000 can be cleared"),
    ):
        each = tables["each_static_clearing"].filter(population=population)
        times = each["cpu_seconds"].to_numpy()
        gap = (each["bound"] - each["matched"]).to_numpy().max()
        ours = (
            f"{len(each.filter(status='optimal'))} of {len(each)} proven"
            + (f", the rest within {gap:g} of their bound" if gap else "")
            + f"; {times.min():.2f} to {times.max():.2f} CPU seconds"
        )
        rows.append((f"Clearing {each['pairs'][0]:,} {organ} pairs", claim, ours))
    return rows


def _estimate(table: pl.DataFrame, unit: str, **where: Any) -> str:
    mean, low, high = table.filter(**where).select("mean", "low", "high").row(0)
    return f"{mean:,.1f}{unit} ({max(low, 0):,.1f} to {high:,.1f})"
