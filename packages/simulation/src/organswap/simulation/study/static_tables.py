"""The tables of the experiments on single pools."""

from __future__ import annotations

from collections.abc import Mapping

import polars as pl

from organswap.simulation.statistics import compare, summarise, summarise_times
from organswap.simulation.study.proofs import proofs

_CLEARED = {
    "clearings": "Liver pools (Figure 6)",
    "national": "National pools",
    "combined": "Joint against separate, one clearing",
}


def tables(measured: Mapping[str, pl.DataFrame]) -> dict[str, pl.DataFrame]:
    """Summaries of the measurements, and the measurements of each graph."""
    pairs = pl.col("pairs")
    arcs = measured["arcs"].with_columns(
        percent_of_clique=200 * pl.col("arcs") / pairs / (pairs - 1)
    )
    degrees = measured["degrees"].explode("degree", "share")
    cleared = {
        name: measured[name].with_columns(
            percent_matched=100 * pl.col("matched") / pl.col("candidates"),
            experiment=pl.lit(experiment),
        )
        for name, experiment in _CLEARED.items()
    }
    totals = (
        cleared["combined"].group_by("pools", "seed").agg(pl.sum("matched")).sort("pools", "seed")
    )
    arms = (totals.filter(pools=pools)["matched"] for pools in ("joint", "separate"))
    every_clearing = pl.concat(cleared.values(), how="diagonal_relaxed")
    return {
        "donors": summarise(measured["donors"], ["group", "in_profile"], ["percent"]),
        "arcs": summarise(arcs, ["population", "pairs"], ["arcs", "percent_of_clique"]),
        "degrees": summarise(
            degrees, ["population", "pairs", "failure_rate", "direction", "degree"], ["share"]
        ),
        "degree_causes": summarise(
            measured["causes"],
            ["population", "direction"],
            ["candidate_pra", "candidate_blood_type", "donor_blood_type"],
        ),
        "liver_clearings": _results(cleared["clearings"], ["pairs", "failure_rate"]),
        "national_clearings": _results(cleared["national"], ["population", "pairs"]),
        "static_gain": pl.DataFrame([compare(*arms)]),
        "proofs": proofs(every_clearing),
        "each_graph": measured["arcs"],
        "each_static_clearing": every_clearing,
    }


def _results(clearings: pl.DataFrame, by: list[str]) -> pl.DataFrame:
    shares = summarise(clearings, by, ["percent_matched"])
    return pl.concat([shares, summarise_times(clearings, by)])
