"""Means over repeated runs, with 95% intervals from Student's t."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

CONFIDENCE = 0.95
SHORTEST_TIME = 1e-4
"""Stands in for a time too short for the clock."""


def _margin(deviation: ArrayLike, count: ArrayLike) -> np.ndarray:
    """Half the width of a mean's interval; NaN for a single value."""
    from scipy.special import stdtrit

    runs = np.asarray(count, dtype=np.float64)
    return np.asarray(stdtrit(runs - 1, (1 + CONFIDENCE) / 2) * deviation / np.sqrt(runs))


def summarise(table: pl.DataFrame, by: Sequence[str], measures: Sequence[str]) -> pl.DataFrame:
    """For each group and measure: ``runs``, ``mean``, and the interval ``low`` to ``high``.

    The rows of a group must be independent. A single row has no interval.
    """
    value = pl.col("value")
    groups = (
        table.with_columns(pl.col(measures).cast(pl.Float64))
        .unpivot(measures, index=by, variable_name="measure")
        .drop_nulls("value")
        .group_by(*by, "measure", maintain_order=True)
        .agg(runs=pl.len(), mean=value.mean(), deviation=value.std())
    )
    margin = pl.Series(_margin(groups["deviation"].to_numpy(), groups["runs"].to_numpy()))
    return groups.drop("deviation").with_columns(
        low=(pl.col("mean") - margin).fill_nan(None), high=(pl.col("mean") + margin).fill_nan(None)
    )


def summarise_times(table: pl.DataFrame, by: Sequence[str]) -> pl.DataFrame:
    """``summarise`` for ``cpu_seconds``, whose skew calls for the geometric mean."""
    logs = table.with_columns(pl.col("cpu_seconds").clip(lower_bound=SHORTEST_TIME).log())
    return summarise(logs, by, ["cpu_seconds"]).with_columns(
        pl.col("mean", "low", "high").exp(), measure=pl.lit("geometric_cpu_seconds")
    )


def compare(joint: ArrayLike, separate: ArrayLike) -> dict[str, float]:
    """Joint against separate pools, over runs that are paired in order.

    ``difference`` and ``percent``, the difference as a share of the separate mean, have paired
    intervals; that of the ratio is by the delta method. ``t``, ``degrees`` and ``p`` are the
    independent-samples test with pooled variance, which ignores the pairing.
    """
    from scipy.special import stdtr

    ours, base = np.asarray(joint, dtype=np.float64), np.asarray(separate, dtype=np.float64)
    runs, difference = len(ours), np.mean(ours - base)
    margin = _margin(np.std(ours - base, ddof=1), runs)
    with np.errstate(divide="ignore", invalid="ignore"):
        ratio = ours.mean() / base.mean()
        ratio_margin = _margin(np.std(ours - ratio * base, ddof=1), runs) / base.mean()
        t = difference / np.sqrt((ours.var(ddof=1) + base.var(ddof=1)) / runs)
    return {
        "runs": runs,
        "joint": float(ours.mean()),
        "separate": float(base.mean()),
        "difference": float(difference),
        "difference_low": float(difference - margin),
        "difference_high": float(difference + margin),
        "percent": float(100 * (ratio - 1)),
        "percent_low": float(100 * (ratio - 1 - ratio_margin)),
        "percent_high": float(100 * (ratio - 1 + ratio_margin)),
        "t": float(t),
        "degrees": 2 * runs - 2,
        "p": float(2 * stdtr(2 * runs - 2, -math.fabs(t))),
    }
