"""What ``sweep`` and ``compare`` share."""

from __future__ import annotations

from collections.abc import Callable

from organswap.cli.output import counted
from organswap.cli.progress import Show
from organswap.report import Figure


def showing_runs(show: Show) -> Callable[[int, int], None]:
    """A listener that shows how far a sweep has come."""
    return lambda done, runs: show(f"{done} of {counted(runs, 'run')} stored")


def estimate(mean: float, high: float | None, sign: str = "", digits: int = 1) -> Figure:
    """A mean, with half the width of its interval if it has one."""
    margin = "" if high is None else f" ± {high - mean:,.{digits}f}"
    return Figure(f"{mean:{sign}z,.{digits}f}{margin}")
