"""UK simulations beside kep_solver's: ``python -m benchmarks.simulation [PART...]``.

Each program draws its own people and luck, and clears by the UK's five priorities with internal
recourse. ``ORGANSWAP_KEP_PYTHON`` names the peer's interpreter.
"""

from __future__ import annotations

import argparse
import os
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from scipy import stats

from benchmarks.process import organswap, print_header, print_row
from organswap.pool import OrganswapWarning
from organswap.simulation import Scenario, simulate
from tests.peer.kep_simulation import simulate_with_kep_solver

UK_OBJECTIVES = ("EffectiveTwoWay", "TransplantCount", "ThreeWay", "BackArcs", "UKScore")
LARGE = {"months": 12, "start_pairs": 1000, "arrivals": 100, "altruist_arrivals": 10}
AGREEMENT_MONTHS, AGREEMENT_RUNS = 24, 12


def preset(python: str) -> None:
    """Whole processes, on the preset as it is."""
    _race(python, "The preset uk", {})


def large(python: str) -> None:
    """Whole processes, on five times the people for a year."""
    _race(python, "1,000 pairs at the start, four match runs", LARGE)


def agreement(python: str) -> None:
    """The two programs' totals, over independent runs."""
    warnings.simplefilter("ignore", OrganswapWarning)
    runs = [_uk(months=AGREEMENT_MONTHS, seed=seed) for seed in range(1, AGREEMENT_RUNS + 1)]
    ours = pl.DataFrame([simulate(scenario).totals() for scenario in runs])
    peers = pl.DataFrame([simulate_with_kep_solver(python, each, UK_OBJECTIVES) for each in runs])
    peers = peers.with_columns(pl.col("transplanted").list.len())
    print_header(f"Mean of {len(runs)} runs", "organswap", "kep_solver", "Difference, 95% interval")
    for name in peers.columns:
        one, other = ours[name].to_numpy(), peers[name].to_numpy()
        low, high = stats.ttest_ind(one, other, equal_var=False).confidence_interval()
        print_row(name, f"{one.mean():.1f}", f"{other.mean():.1f}", f"{low:+.1f} to {high:+.1f}")


def _uk(**settings: Any) -> Scenario:
    return Scenario.preset("uk").changed(settings)


def _race(python: str, title: str, settings: dict[str, int]) -> None:
    options = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    with tempfile.TemporaryDirectory() as scratch:
        command = ("simulate", "--preset=uk", "--time-limit=none", "--json", *options)
        run = partial(organswap, *command, "--db", Path(scratch, "runs.duckdb"))
        run("--seed=0")  # so that every kernel is compiled and cached
        ours = _timed(run)
    peers = _timed(partial(simulate_with_kep_solver, python, _uk(**settings), UK_OBJECTIVES))
    print_header(title, "organswap", "kep_solver", "Times faster")
    for name, one, other in zip(("Seconds", "Processor seconds"), ours, peers, strict=True):
        print_row(name, f"{one:.1f}", f"{other:.1f}", f"{other / one:.1f}")


def _timed(run: Callable[[], object]) -> tuple[float, float]:
    wall, cpu = time.perf_counter(), sum(os.times()[2:4])
    run()
    return time.perf_counter() - wall, sum(os.times()[2:4]) - cpu


PARTS = {part.__name__: part for part in (preset, large, agreement)}


def main() -> None:
    """Run the parts asked for, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    chosen = parser.parse_args().parts or list(PARTS)
    if unknown := set(chosen) - PARTS.keys():
        parser.error(f"unknown part {min(unknown)!r}")
    if not (python := os.environ.get("ORGANSWAP_KEP_PYTHON")):
        parser.error("set ORGANSWAP_KEP_PYTHON to an interpreter that has kep_solver 4.0.2")
    for name in chosen:
        PARTS[name](python)


if __name__ == "__main__":
    main()
