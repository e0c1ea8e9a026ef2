"""The simulator's speed: ``python -m benchmarks.simulation [PART...]``.

Beside kep_solver, each program draws its own people and luck, and clears by the UK's five
priorities with internal recourse. ``ORGANSWAP_KEP_PYTHON`` names the peer's interpreter.
"""

from __future__ import annotations

import argparse
import io
import os
import subprocess
import sys
import tarfile
import tempfile
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from scipy import stats

from benchmarks.process import measure, organswap, print_header, print_row
from organswap.pool import OrganswapWarning
from organswap.simulation import Scenario, simulate
from organswap.simulation.presets import PRESETS
from tests.peer.kep_simulation import simulate_with_kep_solver

UK_OBJECTIVES = ("EffectiveTwoWay", "TransplantCount", "ThreeWay", "BackArcs", "UKScore")
LARGE = {"months": 12, "start_pairs": 1000, "arrivals": 100, "altruist_arrivals": 10}
STEADY = {"kidney_lifetime": 12, "start_pairs": 170}
"""With this short life, the preset ``uk`` keeps about the size of pool that it starts with."""
RELEASE = "1ff8e05"
"""The last release before the simulator's parts could be replaced."""
_TIMED = """
import sys, time, warnings
from organswap.simulation import simulate
warnings.simplefilter("ignore")
simulate(preset=sys.argv[1], months=2, seed=0, threads=1)
started = time.process_time()
for seed in (1, 2):
    simulate(preset=sys.argv[1], seed=seed, threads=1)
print((time.process_time() - started) / 2)
"""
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
    peers = peers.drop("seconds").with_columns(pl.col("transplanted").list.len())
    print_header(f"Mean of {len(runs)} runs", "organswap", "kep_solver", "Difference, 95% interval")
    for name in peers.columns:
        one, other = ours[name].to_numpy(), peers[name].to_numpy()
        low, high = stats.ttest_ind(one, other, equal_var=False).confidence_interval()
        print_row(name, f"{one.mean():.1f}", f"{other.mean():.1f}", f"{low:+.1f} to {high:+.1f}")


def length(python: str) -> None:
    """Ten times the months, at a steady size of pool."""
    warnings.simplefilter("ignore", OrganswapWarning)
    simulate(_uk(months=6))
    print_header("Months", "Mean pool", "Processor seconds", "Milliseconds a month")
    for months in (60, 600):
        started = time.process_time()
        run = simulate(_uk(months=months, **STEADY))
        seconds = time.process_time() - started
        size = run.clearings["candidates"].to_numpy().mean()
        print_row(months, f"{size:.0f}", f"{seconds:.2f}", f"{1000 * seconds / months:.1f}")


def presets(python: str) -> None:
    """Each preset beside the last release, which is taken from git, once kernels are loaded."""
    archive = subprocess.run(["git", "archive", RELEASE], capture_output=True, check=True).stdout
    with tempfile.TemporaryDirectory() as scratch, tarfile.open(fileobj=io.BytesIO(archive)) as tar:
        tar.extractall(scratch, filter="data")
        sources = [*Path(scratch).glob("*/src"), *Path(scratch).glob("packages/*/src")]
        released = {"PYTHONPATH": os.pathsep.join(map(str, sources))}
        print_header("Processor seconds a run", "Now", f"At {RELEASE}", "Times faster")
        for name in PRESETS:
            now, before = (
                float(measure(sys.executable, "-c", _TIMED, name, environment=each).output)
                for each in ({}, released)
            )
            print_row(name, f"{now:.2f}", f"{before:.2f}", f"{before / now:.2f}")


def _uk(**settings: Any) -> Scenario:
    return Scenario.preset("uk").changed(settings)


def _race(python: str, title: str, settings: dict[str, int]) -> None:
    options = [f"--{name.replace('_', '-')}={value}" for name, value in settings.items()]
    with tempfile.TemporaryDirectory() as scratch:
        command = ("simulate", "--preset=uk", "--time-limit=none", "--json", *options)
        run = partial(organswap, *command, "--db", Path(scratch, "runs.duckdb"))
        run("--seed=0")  # so that every kernel is compiled and cached
        ours = _timed(run)[:2]
    *peers, answer = _timed(
        partial(simulate_with_kep_solver, python, _uk(**settings), UK_OBJECTIVES)
    )
    with warnings.catch_warnings(action="ignore", category=OrganswapWarning):
        simulate(_uk(**settings | {"months": 4, "seed": 0}))  # which imports all that a run needs
        alone = simulate(_uk(**settings, time_limit=None)).seconds
    print_header(title, "organswap", "kep_solver", "Times faster")
    rows = {
        "Whole process, seconds": (ours[0], peers[0]),
        "Whole process, processor seconds": (ours[1], peers[1]),
        "The simulation alone, seconds": (alone, answer["seconds"]),
    }
    for name, (one, other) in rows.items():
        print_row(name, f"{one:.2f}", f"{other:.1f}", f"{other / one:.1f}")


def _timed(run: Callable[[], Any]) -> tuple[float, float, Any]:
    """The wall-clock and processor time of a child process, and what it gave."""
    wall = time.perf_counter()
    cpu = sum(os.times()[2:4])
    given = run()
    return time.perf_counter() - wall, sum(os.times()[2:4]) - cpu, given


PARTS = {part.__name__: part for part in (preset, large, length, presets, agreement)}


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
