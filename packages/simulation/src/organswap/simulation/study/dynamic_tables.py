"""The tables of the experiments over time, from their stored runs."""

from __future__ import annotations

import polars as pl

from organswap.simulation.statistics import compare, summarise, summarise_times
from organswap.simulation.study.design import (
    JAIR_JOINT,
    JAIR_SEPARATE,
    LIFETIMES,
    LIVER,
    MAIN,
    WILLINGNESS,
    Design,
)
from organswap.simulation.study.proofs import proofs
from organswap.store import Database

_OUTCOMES = ["matched", "transplanted", "departed"]
_EXPERIMENTS = {
    MAIN: "Joint against separate (Figure 9)",
    **dict.fromkeys((LIVER, LIFETIMES), "Liver exchange over time (Figures 7 and 8)"),
    WILLINGNESS: "Willingness",
    **dict.fromkeys((JAIR_JOINT, JAIR_SEPARATE), "The tables of JAIR 2017"),
}
_RUNS = """
    SELECT name AS simulation, sweep, seed, settings->>'pools' AS pools,
        (settings->>'liver_lifetime')::DOUBLE AS liver_lifetime,
        (settings->>'liver_willingness')::DOUBLE AS willingness,
        (settings->>'failure_rate')::DOUBLE AS failure_rate
    FROM simulations ORDER BY sweep, variant, seed
"""


def tables(database: Database, design: Design) -> dict[str, pl.DataFrame]:
    """Summaries over the runs, and the totals of each run."""
    with database.reading():
        runs = database.query(_RUNS)
        months, clearings, blood_types, totals = (
            runs.join(
                database.query(f"FROM {table} ORDER BY ALL"), on="simulation", maintain_order="left"
            )
            for table in (
                "simulation_months",
                "simulation_clearings",
                "simulation_outcomes_by_blood_type",
                "simulation_outcomes_by_organ",
            )
        )
    keys = runs.columns
    by_organ = months.group_by(*keys, "organ", maintain_order=True).agg(pl.sum(*_OUTCOMES))
    totals = totals.join(
        by_organ.select("simulation", "organ", "matched"), on=["simulation", "organ"]
    )
    overall = by_organ.group_by(keys, maintain_order=True).agg(pl.sum(*_OUTCOMES))
    monthly = months.group_by(*keys, "month", maintain_order=True).agg(
        pl.sum(*_OUTCOMES, "waiting")
    )
    main = monthly.filter(sweep=MAIN)
    so_far = main.with_columns(pl.col(_OUTCOMES).cum_sum().over("simulation", order_by="month"))
    liver = monthly.filter(sweep=LIVER).join(
        clearings.select("simulation", "month", "cpu_seconds"), on=["simulation", "month"]
    )
    liver_runs = liver.group_by("liver_lifetime", "seed", maintain_order=True).agg(
        pl.mean(*_OUTCOMES, "cpu_seconds")
    )
    readings = {MAIN: design.main_reading} | {
        sweep: text for sweep, (text, _) in design.variations().items()
    }
    reading = pl.col("sweep").replace_strict(readings).alias("reading")
    experiment = pl.col("sweep").replace_strict(_EXPERIMENTS, default="Other readings")
    late = monthly.filter(
        pl.col("sweep").is_in([MAIN, LIVER, LIFETIMES]), pl.col("month") > design.months // 2
    )
    late = late.group_by(keys, maintain_order=True).agg(pl.mean("matched"))
    return {
        "steady_state": summarise(late, ["sweep", "pools", "liver_lifetime"], ["matched"]),
        **(_jair(overall) if design.jair_runs else {}),
        "liver_months": summarise(liver, ["liver_lifetime", "month"], [*_OUTCOMES, "waiting"]),
        "liver_times": summarise_times(liver, ["liver_lifetime", "month"]),
        "liver_monthly_means": pl.concat(
            [
                summarise(liver_runs, ["liver_lifetime"], _OUTCOMES),
                summarise_times(liver_runs, ["liver_lifetime"]),
            ]
        ),
        "months": summarise(main, ["pools", "month"], [*_OUTCOMES, "waiting"]),
        "running_totals": summarise(so_far, ["pools", "month"], _OUTCOMES),
        "months_by_organ": summarise(
            months.filter(sweep=MAIN), ["organ", "pools", "month"], [*_OUTCOMES, "waiting"]
        ),
        "months_by_reading": summarise(
            monthly.filter(pl.col("sweep").is_in(list(readings))),
            ["sweep", "pools", "month"],
            ["matched"],
        ).with_columns(reading),
        "monthly_gain": _gains(main, ["month"], _OUTCOMES),
        "gain": _gains(overall.filter(sweep=MAIN), [], _OUTCOMES),
        "gain_by_organ": _gains(
            totals.filter(sweep=MAIN), ["organ"], ["entered", *_OUTCOMES, "mean_months_waited"]
        ),
        "gain_by_blood_type": _gains(
            blood_types.filter(sweep=MAIN), ["organ", "blood_type"], ["transplanted", "departed"]
        ),
        "gain_by_willingness": _by_willingness(overall, design),
        "gain_by_reading": pl.concat(
            _gains(overall.filter(sweep=sweep), ["sweep"], _OUTCOMES) for sweep in readings
        ).with_columns(reading),
        "proofs": proofs(clearings.with_columns(experiment=experiment)),
        "each_run": totals,
    }


def _jair(overall: pl.DataFrame) -> dict[str, pl.DataFrame]:
    jair = overall.filter(pl.col("sweep").is_in([JAIR_JOINT, JAIR_SEPARATE]))
    jair = jair.with_columns(willingness=pl.when(pools="joint").then("willingness"))
    return {
        "jair_totals": summarise(jair, ["failure_rate", "willingness"], _OUTCOMES),
        "jair_gain": _compared(
            jair.filter(pools="joint"),
            jair.filter(pools="separate"),
            ["failure_rate", "seed"],
            ["failure_rate", "willingness"],
            _OUTCOMES,
        ),
    }


def _gains(runs: pl.DataFrame, by: list[str], measures: list[str]) -> pl.DataFrame:
    """Joint against separate pools, paired by seed, for each group and measure."""
    joint, separate = (runs.filter(pools=pools) for pools in ("joint", "separate"))
    return _compared(joint, separate, [*by, "seed"], by, measures)


def _by_willingness(overall: pl.DataFrame, design: Design) -> pl.DataFrame:
    """Separate pools do not depend on willingness, so the main comparison's serve for all."""
    runs = overall.filter(pl.col("sweep").is_in([MAIN, WILLINGNESS]))
    runs = runs.filter(pl.col("seed") <= design.other_runs)
    joint, separate = (runs.filter(pools=pools) for pools in ("joint", "separate"))
    return _compared(joint, separate, ["seed"], ["willingness"], _OUTCOMES)


def _compared(
    joint: pl.DataFrame, separate: pl.DataFrame, on: list[str], by: list[str], measures: list[str]
) -> pl.DataFrame:
    paired = joint.join(separate, on=on, suffix="_separate").sort(*by, "seed")
    groups = paired.partition_by(by) if by else [paired]
    return pl.DataFrame(
        {
            **{key: group[key][0] for key in by},
            "measure": measure,
            **compare(group[measure], group[f"{measure}_separate"]),
        }
        for group in groups
        for measure in measures
    )
