"""The paper's claims, each beside this study's figure."""

from __future__ import annotations

from collections.abc import Iterator

import polars as pl

from organswap.report.study.drawing import Tables
from organswap.report.study.paper import DONOR_PERCENT, PAPER
from organswap.report.study.wording import Row, estimate, gain

Claims = Iterator[tuple[str, str, str, str]]
"""What is measured, the paper's figure, ours, and the table that holds ours."""


def claims(tables: Tables, design: Row) -> pl.DataFrame:
    """One row a figure, in words."""
    parts = (_joint, _graphs, _single_clearings, _liver_over_time)
    rows = [(*row, f"{table}.csv") for part in parts for *row, table in part(tables, design)]
    return pl.DataFrame(rows, schema=["claim", "paper", "study", "data"], orient="row")


def _joint(tables: Tables, design: Row) -> Claims:
    matches, months = tables["gain"].filter(measure="matched").row(0, named=True), design["months"]
    yield (
        f"Joint exchange: more matches over {months} months",
        f"{PAPER.gain_percent:g}% over 24",
        _more(matches, "percent"),
        "gain",
    )
    yield (
        "Joint exchange: more matches a month",
        "{} to {}".format(*PAPER.monthly_gain),
        _more(matches, "difference", per=months),
        "gain",
    )
    p = "< 0.0001" if matches["p"] < 0.0001 else f"= {matches['p']:.2g}"
    yield (
        "Independent-samples t-test on matches",
        f"t({PAPER.degrees}) = {PAPER.t}, p \N{MUCH LESS-THAN} 0.0001",
        f"t({matches['degrees']}) = {matches['t']:.2f}, p {p}",
        "gain",
    )
    yield (
        f"Joint exchange: more matches in one clearing of {design['sizes'][-1]:,} pairs",
        "Not given",
        _more(tables["static_gain"].row(0, named=True), "percent"),
        "static_gain",
    )


def _graphs(tables: Tables, design: Row) -> Claims:
    men = tables["donors"].filter(group="male")["in_profile"].item()
    yield "Men among donors, by the Census", f"{DONOR_PERCENT['male']}%", f"{men:.2f}%", "donors"
    largest = design["sizes"][-1]
    arcs = tables["arcs"].filter(pairs=largest, measure="percent_of_clique")
    for population, organ, paper in (
        ("liver", "Liver", f"{PAPER.liver_arc_percent:g}% at 1,024"),
        ("saidman", "Kidney", "Denser than liver"),
    ):
        claim = f"{organ} arcs at {largest:,} pairs, of n(n \N{MINUS SIGN} 1)/2"
        yield claim, paper, estimate(arcs, "%", population=population), "arcs"
    causes = tables["degree_causes"].filter(direction="out")
    causes = causes.with_columns(pl.col("mean", "low", "high") * 100)
    for population, measure, cause, paper in (
        ("saidman", "candidate_pra", "PRA class", "PRA makes three steps"),
        ("saidman", "donor_blood_type", "donor's blood type", "Not named"),
        ("recent-kidney", "donor_blood_type", "that, with finer PRA", "No steps"),
    ):
        ours = estimate(causes, "%", population=population, measure=measure)
        yield f"Kidney out-degree variance explained by {cause}", paper, ours, "degree_causes"


def _single_clearings(tables: Tables, design: Row) -> Claims:
    shares = tables["liver_clearings"].filter(measure="percent_matched")
    sizes, sparsest = design["sizes"], shares["failure_rate"].to_numpy().max()
    for pairs, rate, paper in (
        (sizes[0], 0, "Lower in small pools"),
        (sizes[-1], 0, "Rises with size"),
        (sizes[-1], sparsest, "Falls with f"),
    ):
        ours = estimate(shares, "%", pairs=pairs, failure_rate=rate)
        yield (
            f"Share of {pairs:,} liver pairs matched, f = {rate:g}",
            paper,
            ours,
            "liver_clearings",
        )
    times = tables["national_clearings"].filter(measure="geometric_cpu_seconds")
    for population, organ, paper in (
        ("liver", "liver", "1,700 can be cleared"),
        ("saidman", "kidney", "10,000 can be cleared"),
    ):
        each = tables["each_static_clearing"].filter(population=population)
        proven = f"{len(each.filter(status='optimal'))} of {len(each)} proven"
        claim = f"CPU seconds to clear {each['pairs'][0]:,} {organ} pairs ({proven})"
        yield claim, paper, estimate(times, digits=3, population=population), "national_clearings"


def _liver_over_time(tables: Tables, design: Row) -> Claims:
    means = tables["liver_monthly_means"]
    short, long = means["liver_lifetime"].unique().sort()
    for life, measure, digits, name, paper in (
        (long, "matched", 0, "Liver matches a month", "More with a long life"),
        (short, "matched", 0, "Liver matches a month", "A significant drop"),
        (long, "geometric_cpu_seconds", 3, "CPU seconds a month", "A few minutes"),
        (short, "geometric_cpu_seconds", 3, "CPU seconds a month", "Quicker"),
    ):
        ours = estimate(means, digits=digits, liver_lifetime=life, measure=measure)
        yield f"{name}, mean life {life:g} months", paper, ours, "liver_monthly_means"
    months = tables["liver_months"].filter(liver_lifetime=short, measure="matched")
    for month, paper in ((1, "Many at first"), (design["months"], "Then a steady state")):
        claim = f"Liver matches in month {month}, mean life {short:g} months"
        yield claim, paper, estimate(months, digits=0, month=month), "liver_months"


def _more(row: Row, kind: str, per: float = 1) -> str:
    """A gain without its plus sign, which would look like a formula in the CSV file."""
    return gain(row, kind, per).removeprefix("+")
