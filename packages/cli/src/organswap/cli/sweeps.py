"""What ``sweep`` and ``compare`` share."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from organswap.cli.databases import prepared
from organswap.cli.output import Figure
from organswap.cli.progress import working
from organswap.pool.wording import counted

if TYPE_CHECKING:
    import polars as pl

    from organswap.simulation import Sweep


def make_runs(
    sweep: Sweep, db: Path | None, workers: int | None, scheduler: str | None, replace: bool = False
) -> pl.DataFrame:
    """Run a sweep, and show how far it has come."""
    from organswap.simulation import run_sweep

    with working(f"Sweep {sweep.name}") as show:
        return run_sweep(
            sweep,
            prepared(db),
            workers=workers,
            scheduler=scheduler,
            replace=replace,
            progress=lambda done, runs: show(f"{done} of {counted(runs, 'run')} stored"),
        )


def estimate(mean: float, high: float | None, sign: str = "", digits: int = 1) -> Figure:
    """A mean, with half the width of its interval if it has one."""
    margin = "" if high is None else f" ± {high - mean:,.{digits}f}"
    return Figure(f"{mean:{sign}z,.{digits}f}{margin}")
