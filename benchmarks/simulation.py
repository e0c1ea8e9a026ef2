"""The preset ``uk`` beside kep_solver's simulator: ``python -m benchmarks.simulation [RUNS]``.

Each program draws its own people and luck, and clears by the UK's five priorities with internal
recourse. Times are for the whole process. ``ORGANSWAP_KEP_PYTHON`` names the peer's interpreter.
"""

from __future__ import annotations

import argparse
import os
import tempfile
import time
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any

import polars as pl
from scipy import stats

from benchmarks.process import organswap, print_header, print_row
from organswap.simulation import Scenario
from tests.peer.kep_simulation import simulate_with_kep_solver

UK_OBJECTIVES = ("EffectiveTwoWay", "TransplantCount", "ThreeWay", "BackArcs", "UKScore")
MEASURES = {
    "seconds": "Seconds",
    "cpu_seconds": "Processor seconds",
    "entered": "Candidates",
    "matched": "Matches, before failures",
    "transplanted": "Transplants",
}


def _ours(database: Path, months: int, seed: int) -> Mapping[str, float]:
    options = ("--preset", "uk", "--months", months, "--seed", seed, "--time-limit", "none")
    run = organswap("simulate", *options, "--json", "--db", database)
    return {name: run[name] for name in ("entered", "matched", "transplanted")}


def _peers(python: str, months: int, seed: int) -> Mapping[str, float]:
    scenario = Scenario.preset("uk").changed({"months": months, "seed": seed})
    answer: dict[str, Any] = simulate_with_kep_solver(python, scenario, UK_OBJECTIVES)
    return answer | {"transplanted": len(answer["transplanted"])}


def _timed(run: Callable[[], Mapping[str, float]]) -> dict[str, float]:
    wall, before = time.perf_counter(), os.times()
    counts, after = run(), os.times()
    cpu = (
        after.children_user + after.children_system - before.children_user - before.children_system
    )
    return {**counts, "seconds": time.perf_counter() - wall, "cpu_seconds": cpu}


def main() -> None:
    """Run both on some seeds, and print their means."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("runs", nargs="?", type=int, default=3, help="of each program")
    parser.add_argument("--months", type=int, default=Scenario.preset("uk").months)
    asked = parser.parse_args()
    if not (python := os.environ.get("ORGANSWAP_KEP_PYTHON")):
        parser.error("set ORGANSWAP_KEP_PYTHON to an interpreter that has kep_solver 4.0.2")
    with tempfile.TemporaryDirectory() as scratch:
        programs = (partial(_ours, Path(scratch, "runs.duckdb")), partial(_peers, python))
        programs[0](asked.months, 0)  # so that every kernel is compiled and cached
        runs = [
            [_timed(partial(program, asked.months, seed)) for program in programs]
            for seed in range(1, asked.runs + 1)
        ]
    ours, peers = (pl.DataFrame(list(rows)) for rows in zip(*runs, strict=True))
    print_header(f"Mean of {asked.runs} runs", "organswap", "kep_solver", "Comparison")
    for name, title in MEASURES.items():
        a, b = ours[name].to_numpy(), peers[name].to_numpy()
        verdict = ""
        if name.endswith("seconds"):
            verdict = f"{b.mean() / a.mean():.1f} times faster"
        elif asked.runs > 1:
            low, high = stats.ttest_ind(a, b, equal_var=False).confidence_interval()
            verdict = f"the difference is {low:+.0f} to {high:+.0f} (95%)"
        print_row(title, f"{a.mean():,.1f}", f"{b.mean():,.1f}", verdict)


if __name__ == "__main__":
    main()
