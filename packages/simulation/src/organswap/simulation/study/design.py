"""What the study runs, and how often."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from organswap.simulation.scenario import Scenario
from organswap.simulation.sweep import Sweep

MAIN, LIVER, WILLINGNESS = "joint-or-separate", "liver", "willingness"
"""The names of the sweeps that have a figure of their own."""

POOLS = ("joint", "separate")
FAILURE_RATES = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9)
DEGREE_FAILURE_RATES = (0.0, 0.2, 0.6, 0.9)
WILLINGNESS_STEPS = (0.0, 0.25, 0.5, 0.75)
"""Willingness 1 is the main comparison's joint arm."""


@dataclass(frozen=True)
class Design:
    """Sizes and repetitions. The paper states 100 graphs a size, and 54 runs for its t-test."""

    reduced: bool = False
    sizes: tuple[int, ...] = (16, 32, 64, 128, 256, 512, 1024)
    national_liver: int = 1700
    national_kidney: int = 10_000
    arc_graphs: int = 100
    degree_graphs: int = 20
    cleared_graphs: int = 20
    compared_graphs: int = 100
    national_graphs: int = 5
    donor_samples: int = 20
    months: int = 24
    start_pairs: int = 1024
    arrivals: float = 213
    main_runs: int = 27
    liver_runs: int = 8
    other_runs: int = 12
    time_limit: float = 20
    """Seconds for each clearing. One of national size gets three times as long."""

    def sweeps(self) -> list[Sweep]:
        """Every run over time, the main comparison first."""
        base = Scenario(
            months=self.months,
            start_pairs=self.start_pairs,
            arrivals=self.arrivals,
            time_limit=self.time_limit,
        )
        lifetimes = {"liver_lifetime": (base.kidney_lifetime, base.liver_lifetime)}
        liver = base.changed({"organ": "liver"})
        return [
            Sweep(MAIN, base, {"pools": POOLS}, self.main_runs),
            Sweep(LIVER, liver, lifetimes, self.liver_runs),
            Sweep(WILLINGNESS, base, {"liver_willingness": WILLINGNESS_STEPS}, self.other_runs),
            *(
                Sweep(name, base.changed(settings), {"pools": POOLS}, self.other_runs)
                for name, (_, settings) in self.variations().items()
            ),
        ]

    def variations(self) -> dict[str, tuple[str, dict[str, Any]]]:
        """Other readings of what the paper leaves open: a description and settings, by sweep."""
        fewer, more = round(self.arrivals / 2), round(self.arrivals * 1.5)
        return {
            "sensitised-start": ("Starting kidney candidates at cPRA 90%", {"start_cpra": 0.9}),
            "very-sensitised-start": (
                "Starting kidney candidates at cPRA 99%",
                {"start_cpra": 0.99},
            ),
            "fewer-arrivals": (f"{fewer} arrivals a month", {"arrivals": fewer}),
            "more-arrivals": (f"{more} arrivals a month", {"arrivals": more}),
            "failure-by-cycle": (
                "Half the cycles of three fail, not half the arcs",
                {"match_failure": 1 - 0.5 ** (1 / 3)},
            ),
            "failure-before-matching": (
                "Half the arcs fail before matching, none after",
                {"failure_rate": 0.5, "match_failure": 0},
            ),
            "two-way-only": ("Cycles of two only", {"max_cycle": 2}),
        }


FULL = Design()
QUICK = Design(
    reduced=True,
    sizes=(16, 32, 64, 128, 256),
    national_liver=425,
    national_kidney=2500,
    arc_graphs=20,
    degree_graphs=10,
    cleared_graphs=10,
    compared_graphs=10,
    national_graphs=3,
    donor_samples=5,
    months=12,
    start_pairs=256,
    arrivals=53,
    main_runs=12,
    liver_runs=5,
    other_runs=5,
)
