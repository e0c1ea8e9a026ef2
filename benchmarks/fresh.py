"""Measurements on newly generated pools: growth with size, other seeds, and the seedings."""

from __future__ import annotations

import statistics
from contextlib import suppress
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.process import print_header, print_row
from organswap import models
from organswap.generator import generate
from organswap.pool import Pool
from organswap.pool.search import SEEDINGS

LIMIT = 15
SEEDS = range(101, 111)
GROWTH = (
    ("Kidney", "kidney", None, (625, 1250, 2500, 5000, 10_000)),
    ("Kidney, scored by candidate", "kidney", "by_candidate", (625, 1250, 2500, 5000, 10_000)),
    ("Kidney, scored by arc", "kidney", "by_arc", (625, 1250, 2500)),
    ("Liver", "liver", None, (625, 1250, 2500, 5000)),
)
FIGURE = Path(__file__).resolve().parents[1] / "docs" / "figures" / "growth.png"


def growth(_scratch: Path) -> None:
    """The search's time against the size of a pool. Also draws docs/figures/growth.png."""
    from matplotlib.figure import Figure

    axes = (figure := Figure(figsize=(6.4, 4), layout="constrained")).subplots()
    print_header("Pool", "Pairs", "Outcome", "Seconds", "GB")
    for title, family, scores, sizes in GROWTH:
        runs = [Case(family, (pairs, SEEDS[0]), scores).run(LIMIT, False) for pairs in sizes]
        for pairs, run in zip(sizes, runs, strict=True):
            outcome = "proven" if run.proven else f"within {run['gap']:.3%}"
            print_row(
                title, f"{pairs:,}", outcome, f"{run['seconds']:.2f}", f"{run['gigabytes']:.2f}"
            )
        (line,) = axes.loglog(sizes, [run["seconds"] for run in runs], "o-", label=title)
        stopped = [
            (pairs, run["seconds"])
            for pairs, run in zip(sizes, runs, strict=True)
            if not run.proven
        ]
        for place in stopped:
            axes.plot(*place, "o", color=line.get_color(), markerfacecolor="white")
    ticks = sorted({pairs for *_, sizes in GROWTH for pairs in sizes})
    axes.set_xticks(ticks, [f"{pairs:,}" for pairs in ticks])
    axes.set_yticks([0.1, 1, 10], ["0.1", "1", "10"])
    axes.minorticks_off()
    axes.set(xlabel="Pairs", ylabel="Seconds of search")
    axes.set_title(f"Time to proof; hollow where stopped at {LIMIT} s", loc="left")
    axes.legend(frameon=False, loc="lower right")
    axes.grid(alpha=0.3)
    figure.savefig(FIGURE, dpi=130)


def seeds(_scratch: Path) -> None:
    """Search time, without start-up, on pools that played no part in tuning."""
    models.clear(generate(organ="liver", pairs=100))
    print_header("Pools", "Proven", "Median seconds", "Longest proof", "Widest gap")
    for organ, profile, pairs, failure_rate, count in (
        ("liver", "paper", 1024, 0.0, 10),
        ("liver", "paper", 1024, 0.5, 10),
        ("liver", "paper", 1700, 0.0, 10),
        ("liver", "paper", 1700, 0.5, 10),
    ):
        options = {"pairs": pairs, "profile": profile, "failure_rate": failure_rate}
        pools = (generate(organ=organ, seed=seed, **options) for seed in SEEDS[:count])
        results = [models.clear(pool, time_limit=LIMIT) for pool in pools]
        proven = [result.seconds for result in results if result.status == "optimal"]
        print_row(
            f"{organ}, {pairs:,} pairs, f = {failure_rate}",
            f"{len(proven)} of {count}",
            f"{statistics.median(result.seconds for result in results):.2f}",
            f"{max(proven, default=0):.1f}",
            max(result.bound - result.objective for result in results),
        )


def seedings(_scratch: Path) -> None:
    """Mean seconds to the final bound of the root, the only stage that seeding touches."""
    models.clear(generate(organ="liver", pairs=100), seeding="uniform")
    print_header("Pools", *SEEDINGS)
    for organ, pairs in (("liver", 1024), ("liver", 1700), ("kidney", 2000), ("both", 2000)):
        pools = [generate(organ=organ, pairs=pairs, seed=seed) for seed in SEEDS]
        means = (statistics.mean(_root(pool, way) for pool in pools) for way in SEEDINGS)
        print_row(f"{organ}, {pairs:,} pairs", *(f"{mean:.3f}" for mean in means))


class _RootDone(Exception):
    """Ends a search whose root is bounded."""


def _root(pool: Pool, seeding: str) -> float:
    seconds = [0.0]

    def listen(progress: models.Progress) -> None:
        if progress.stage != "pricing":
            raise _RootDone
        seconds.append(progress.seconds)

    with suppress(_RootDone):
        models.clear(pool, seeding=seeding, progress=listen)
    return seconds[-1]
