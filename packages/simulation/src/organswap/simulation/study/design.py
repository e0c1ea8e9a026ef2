"""What the study runs, and how often."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, ClassVar

from organswap.simulation.scenario import Scenario
from organswap.simulation.sweep import Sweep

MAIN, LIVER, WILLINGNESS = "joint-or-separate", "liver", "willingness"
"""The names of the sweeps that have a figure of their own."""

POOLS = ("joint", "separate")
DEGREE_FAILURE_RATES = (0.0, 0.2, 0.6, 0.9)
WILLINGNESS_STEPS = (0.0, 0.25, 0.5, 0.75)
"""Willingness 1 is the main comparison's joint arm."""
LIFETIMES, LIFETIME_ENDS = "liver-lifetimes", (12.0, 24.0)
"""The paper's short life is "1-2 years". The preset takes the middle, and this sweep the ends."""
JAIR_JOINT, JAIR_SEPARATE = "jair-joint", "jair-separate"
JAIR_FAILURE_RATES = (0.5, 0.7, 0.9)
JAIR_WILLINGNESS = (0.1, 0.2, 0.5, 1.0)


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
    compared_graphs: int = 40
    national_graphs: int = 3
    donor_samples: int = 20
    months: int = 24
    start_pairs: int = 1024
    arrivals: float = 213
    main_runs: int = 27
    liver_runs: int = 24
    other_runs: int = 8
    jair_runs: int = 5
    time_limit: float = 20
    """Seconds for each clearing. One of national size gets three times as long."""

    failure_rates: ClassVar[tuple[float, ...]] = (0.0, 0.2, 0.5, 0.9)
    """Those at which single liver pools are cleared."""
    further_arc_sizes: ClassVar[tuple[int, ...]] = (2,)
    """Multiples of the largest size at which arcs are counted too, as in the paper's Figure 4."""
    main_reading: ClassVar[str] = "The preset: half the exchanges fail"

    def sweeps(self) -> list[Sweep]:
        """Every run over time, the main comparison first."""
        return [Sweep(*parts) for parts in self._plans()]

    def _plans(self) -> list[tuple[str, Scenario, dict[str, Any], int]]:
        """Each sweep's name, scenario, grid and repetitions."""
        base, jair = self._scaled("paper"), self._scaled("jair-2017")
        rates: dict[str, tuple[float, ...]] = {"failure_rate": JAIR_FAILURE_RATES}
        lifetimes = {"liver_lifetime": (base.kidney_lifetime, base.liver_lifetime)}
        liver = base.changed({"organ": "liver"})
        return [
            (MAIN, base, {"pools": POOLS}, self.main_runs),
            (LIVER, liver, lifetimes, self.liver_runs),
            (JAIR_JOINT, jair, rates | {"liver_willingness": JAIR_WILLINGNESS}, self.jair_runs),
            (JAIR_SEPARATE, jair.changed({"pools": "separate"}), rates, self.jair_runs),
            (LIFETIMES, liver, {"liver_lifetime": LIFETIME_ENDS}, self.liver_runs),
            (WILLINGNESS, base, {"liver_willingness": WILLINGNESS_STEPS}, self.other_runs),
            *(
                (name, base.changed(settings), {"pools": POOLS}, self.other_runs)
                for name, (_, settings) in self.variations().items()
            ),
        ]

    def _scaled(self, preset: str) -> Scenario:
        """A preset, made smaller in the measure that this design is smaller than the paper's."""
        full = Scenario.preset(preset).to_dict()
        paper = Scenario.preset("paper").to_dict()
        return Scenario.preset(preset).changed(
            {
                "months": self.months,
                "start_pairs": round(full["start_pairs"] * self.start_pairs / paper["start_pairs"]),
                "arrivals": full["arrivals"] * self.arrivals / paper["arrivals"],
                "altruist_arrivals": full["altruist_arrivals"] * self.arrivals / paper["arrivals"],
                "time_limit": self.time_limit,
            }
        )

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
            "literal": (
                "As the text reads: half the matched arcs fail",
                {"failure_unit": "arc", "failure_rate": 0, "clear_at_start": False},
            ),
            "all-arcs": ("No arcs are left out before matching", {"failure_rate": 0}),
            "failure-before-matching": (
                "Half the arcs are left out, and no exchange fails",
                {"match_failure": 0},
            ),
            "two-way-only": ("Cycles of two only", {"max_cycle": 2}),
        }


@dataclass(frozen=True)
class FirstDesign(Design):
    """The study as the first release ran it, by which a folder of that release is finished.

    It read failure as the paper's text does, and had no runs of JAIR 2017 or of further lifetimes.
    """

    jair_runs: int = 0
    failure_rates = (0.0, 0.2, 0.4, 0.6, 0.8, 0.9)
    further_arc_sizes = ()
    main_reading = "The paper's settings"

    def sweeps(self) -> list[Sweep]:
        later = (JAIR_JOINT, JAIR_SEPARATE, LIFETIMES)
        return [Sweep(*parts) for parts in self._plans() if parts[0] not in later]

    def _scaled(self, preset: str) -> Scenario:
        return Scenario(
            months=self.months,
            start_pairs=self.start_pairs,
            arrivals=self.arrivals,
            time_limit=self.time_limit,
        )

    def variations(self) -> dict[str, tuple[str, dict[str, Any]]]:
        shared = super().variations()
        two_way = shared["two-way-only"]
        for sweep in ("literal", "all-arcs", "failure-before-matching", "two-way-only"):
            del shared[sweep]
        return shared | {
            "failure-by-cycle": (
                "Half the cycles of three fail, not half the arcs",
                {"match_failure": 1 - 0.5 ** (1 / 3)},
            ),
            "failure-before-matching": (
                "Half the arcs fail before matching, none after",
                {"failure_rate": 0.5, "match_failure": 0},
            ),
            "two-way-only": two_way,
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
    jair_runs=3,
)
