"""Measurements on newly generated pools: growth with size, other seeds, and the seedings."""

from __future__ import annotations

import statistics
from contextlib import suppress
from pathlib import Path

from benchmarks.process import clear, organswap, print_header, print_row
from organswap import models
from organswap.generator import generate
from organswap.models.clearer import SEEDINGS
from organswap.pool import Pool

LIMIT = 30
LONG_LIMIT = 90
SEEDS = range(101, 111)


def growth(scratch: Path) -> None:
    """Whole-process time and memory against the size of a stored pool."""
    database = "--db", scratch / "growth.duckdb"
    print_header("Pool", "Pairs", "Outcome", "Seconds", "GB")
    for title, options, sizes in (
        ("Saidman", ("--organ", "kidney", "--profile", "saidman"), (1250, 2500, 5000, 20_000)),
        ("Joint", ("--organ", "both"), (1250, 2500, 5000)),
        ("Liver", ("--organ", "liver"), (625, 1250, 2500, 5000)),
    ):
        for pairs in sizes:
            organswap("generate", "pool", *options, "--pairs", pairs, "--replace", *database)
            run = clear("pool", *database, limit=LIMIT)
            short = f"{run['objective']:,} of at most {run['bound']:,}"
            outcome = "proven" if run.proven else short
            print_row(title, f"{pairs:,}", outcome, f"{run.seconds:.1f}", f"{run.gigabytes:.2f}")


def seeds(_scratch: Path) -> None:
    """Search time, without start-up, on pools that played no part in tuning."""
    models.clear(generate(organ="liver", pairs=100))
    print_header("Pools", "Proven", "Median seconds", "Longest proof", "Widest gap")
    for organ, profile, pairs, failure_rate, count in (
        ("liver", "paper", 1024, 0.0, 10),
        ("liver", "paper", 1024, 0.5, 10),
        ("liver", "paper", 1700, 0.0, 10),
        ("liver", "paper", 1700, 0.5, 10),
        ("kidney", "saidman", 10_000, 0.0, 3),
    ):
        options = {"pairs": pairs, "profile": profile, "failure_rate": failure_rate}
        pools = (generate(organ=organ, seed=seed, **options) for seed in SEEDS[:count])
        results = [models.clear(pool, time_limit=LONG_LIMIT) for pool in pools]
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
