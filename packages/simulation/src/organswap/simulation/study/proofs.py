"""How far the clearings of an experiment are proven."""

from __future__ import annotations

import polars as pl


def proofs(clearings: pl.DataFrame) -> pl.DataFrame:
    """By ``experiment``: clearings, those proven, and how many matches the rest may have missed."""
    gap = pl.col("bound") - pl.col("matched")
    return clearings.group_by("experiment", maintain_order=True).agg(
        clearings=pl.len(),
        proven=(pl.col("status") == "optimal").sum(),
        matched=pl.sum("matched"),
        total_gap=gap.sum(),
        largest_gap=gap.max(),
        cpu_seconds=pl.sum("cpu_seconds"),
    )
