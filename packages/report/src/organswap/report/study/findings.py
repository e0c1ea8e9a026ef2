"""The study's results in words and in rows of text."""

from __future__ import annotations

import polars as pl

from organswap.report.study.drawing import Tables
from organswap.report.study.paper import DONOR_PERCENT
from organswap.report.study.wording import MEASURES, Row, estimate, gain

_KINDS = ("difference", "percent")
_LABELS = {**MEASURES, "entered": "Candidates", "mean_months_waited": "Mean wait (months)"}


def reduced_notice(design: Row) -> str:
    """What a quick study leaves out."""
    return (
        f"This is the reduced study: pools of {design['start_pairs']:,} pairs, "
        f"{design['months']} months and few runs. Its figures cannot be set against the paper's."
    )


def releases(tables: Tables) -> str:
    """Which versions of organswap made the runs and measurements."""
    made = tables["releases"].rows()
    if len(made) == 1:
        return f"Every run and measurement was made by organswap {made[0][0]}."
    parts = ", ".join(f"{count:,} by {release}" for release, count in made)
    return f"The runs and measurements were made by several releases of organswap: {parts}."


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
        releases(tables),
    ]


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


def reading_rows(tables: Tables, months: int) -> list[list[str]]:
    """Reading, pairs of runs, separate matches a month, the gain a month and in percent."""
    return [
        [
            row["reading"],
            str(row["runs"]),
            f"{row['separate'] / months:,.0f}",
            gain(row, "difference", per=months),
            gain(row, "percent"),
        ]
        for row in tables["gain_by_reading"].filter(measure="matched").to_dicts()
    ]


def donor_rows(tables: Tables) -> list[list[str]]:
    """Group, and its percentage in the paper, in the profile and among sampled donors."""
    table = tables["donors"]
    return [
        [
            group.capitalize().replace(" ", ", share aged "),
            f"{DONOR_PERCENT[group]}%",
            f"{in_profile:.3f}%",
            estimate(table, "%", digits=2, group=group),
        ]
        for group, in_profile in table.select("group", "in_profile").rows()
    ]


def degree_causes(tables: Tables) -> list[list[str]]:
    """Profile, direction, and the percentage of variance that each attribute explains."""
    table = tables["degree_causes"].with_columns(pl.col("mean", "low", "high") * 100)
    attributes = table["measure"].unique(maintain_order=True)
    return [
        [
            f"{profile}, {direction}-degree",
            *(
                estimate(table, "%", population=population, direction=direction, measure=each)
                for each in attributes
            ),
        ]
        for population, profile in (("saidman", "Saidman"), ("recent-kidney", "Recent US"))
        for direction in ("out", "in")
    ]
