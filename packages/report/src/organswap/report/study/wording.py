"""How the study names its measures, and writes an estimate with its interval."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import polars as pl

Row = Mapping[str, Any]

MEASURES = {
    "matched": "Matches, before failures",
    "transplanted": "Completed transplants",
    "departed": "Deaths while waiting",
}


def gain(row: Row, kind: str, per: float = 1) -> str:
    """A ``difference`` or a ``percent`` of joint against separate pools."""
    mean, low, high = (row[f"{kind}{end}"] / per for end in ("", "_low", "_high"))
    unit = "%" if kind == "percent" else ""
    return f"{mean:+z,.1f}{unit} ({low:z,.1f} to {high:z,.1f})".replace("-", "\N{MINUS SIGN}")


def estimate(table: pl.DataFrame, unit: str = "", digits: int = 1, **where: Any) -> str:
    """The mean in one row of a summary, of a quantity that cannot be negative."""
    row = table.filter(**where).select("mean", "low", "high").row(0)
    mean, low, high = (f"{max(value, 0):,.{digits}f}" for value in row)
    return f"{mean}{unit} ({low} to {high})"
