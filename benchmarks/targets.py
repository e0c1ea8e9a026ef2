"""The speed targets, each as a ratio to kep_solver's time in the same run."""

from __future__ import annotations

import os
import statistics
from pathlib import Path

from benchmarks.known import POOLS, Known, known
from benchmarks.process import Measured, clear, organswap, print_header, print_row
from tests.peer.kep import solve_with_kep_solver

KIDNEY, LIVER = "preflib/00036-00000191", "liver/liver-1024-f00-1"
SAIDMAN = ("--organ", "kidney", "--profile", "saidman", "--pairs", 10_000)
START_AND_EXIT = 1.5
"""Seconds taken off a time limit, so that the whole process ends within the target."""


def peers(scratch: Path) -> tuple[float, float]:
    """Clear two pools three ways, and return kep_solver's times: K and L."""
    print_header("Pool", "kep_solver", "Full cycle model in HiGHS", "organswap", "Its first run")
    times = []
    for number, name in enumerate((KIDNEY, LIVER)):
        (row,) = known(name)
        exported, database = scratch / f"{number}.json", ("--db", scratch / "peers.duckdb")
        organswap("import", POOLS / row.file, "--name", f"pool-{number}", *database)
        organswap("export", f"pool-{number}", exported, *database)
        peer = solve_with_kep_solver(os.environ["ORGANSWAP_KEP_PYTHON"], exported, 3, 0)
        if peer["transplants"] != row.best_known:
            raise RuntimeError(f"{row}: kep_solver found {peer['transplants']} transplants")
        times.append(peer["seconds"])
        empty_cache = {"NUMBA_CACHE_DIR": str(scratch / f"cache-{number}")}
        first = organswap("clear", POOLS / row.file, "--json", environment=empty_cache)
        full = row.clear(peer["seconds"], "--method", "cycle")
        runs = map(_outcome, (full, row.clear(60), first))
        print_row(Path(name).name, f"{'KL'[number]} = {peer['seconds']:.1f} s", *runs)
    return times[0], times[1]


def _outcome(run: Measured) -> str:
    state = "" if run.proven else f", unproven: {run['objective']:,} of at most {run['bound']:,}"
    return f"{run.seconds:.1f} s{state}"


def _target(work: str, target: str, measured: str, is_met: bool) -> None:
    print_row(work, target, measured, "yes" if is_met else "**no**")


def _slowest(runs: list[Measured]) -> str:
    proven = [run.seconds for run in runs if run.proven]
    return f"{len(proven)} of {len(runs)} proven, the slowest in {max(proven, default=0):.1f} s"


def targets(scratch: Path) -> None:
    """Print the peers' table, then the targets' table."""
    kidney, liver = peers(scratch)
    print_header("Work", "Target", "Measured", "Met")
    _small_pools(kidney, liver)
    _national_livers(known("liver/liver-1700"), liver)
    _national_pools(scratch, kidney)
    _sparse_pools(known("uk-like/"), 2 * kidney)
    run = organswap("simulate", "--json", "--db", scratch / "simulation.duckdb")
    _target(
        "A joint exchange over 24 months",
        f"all proven in L / 3 = {liver / 3:.1f} s",
        f"{run['proven']} of {run['clearings']} proven in {run.seconds:.1f} s",
        run["proven"] == run["clearings"] and run.seconds <= liver / 3,
    )


def _small_pools(kidney: float, liver: float) -> None:
    files = tuple(f"preflib/00036-00000{number}" for number in (191, 192, 201, 211, 221))
    runs = [row.clear(kidney) for row in known() if row.file.startswith(files)]
    is_met = all(run.proven and run.seconds <= kidney / 40 for run in runs)
    target = f"proven in K / 40 = {kidney / 40:.1f} s"
    _target("PrefLib, 512 pairs, every known row", target, _slowest(runs), is_met)

    runs = [row.clear(liver) for row in known("liver/liver-1024")]
    median = statistics.median(run.seconds for run in runs)
    _target(
        "The six `liver-1024` pools",
        f"proven, median L / 20 = {liver / 20:.1f} s",
        f"median {median:.1f} s; {_slowest(runs)}",
        all(run.proven for run in runs) and median <= liver / 20,
    )


def _national_livers(rows: list[Known], liver: float) -> None:
    runs = [row.clear(liver - START_AND_EXIT) for row in rows]
    widest = max(run["bound"] - run["objective"] for run in runs)
    longest = max(run.seconds for run in runs)
    _target(
        "The ten `liver-1700` pools",
        f"eight proven, and all within one transplant, in L = {liver:.0f} s",
        f"{_slowest(runs)}; widest gap {widest} after {longest:.0f} s",
        sum(run.proven for run in runs) >= 8 and widest <= 1 and longest <= liver,
    )
    runs = [row.clear(liver / 10 - START_AND_EXIT) for row in rows]
    gap, longest = max(run.gap for run in runs), max(run.seconds for run in runs)
    target = f"within 0.5% in L / 10 = {liver / 10:.1f} s"
    is_met = gap <= 0.005 and longest <= liver / 10
    _target("The same", target, f"within {gap:.2%} in {longest:.1f} s", is_met)


def _national_pools(scratch: Path, kidney: float) -> None:
    database = "--db", scratch / "national.duckdb"

    def report(work: str, target: str, run: Measured, state: str, is_met: bool) -> None:
        _target(work, target, f"{state}{run.seconds:.1f} s, {run.gigabytes:.1f} GB", is_met)

    run = organswap("generate", "saidman", *SAIDMAN, *database)
    target = f"K / 8 = {kidney / 8:.1f} s, under 3 GB"
    is_met = run.seconds <= kidney / 8 and run.gigabytes < 3
    report("Generating and storing 10,000 kidney pairs", target, run, "", is_met)

    organswap("generate", "chains", *SAIDMAN, "--altruists", 500, *database)
    for name, work, part in (
        ("saidman", "10,000 Saidman pairs, from the database", 5),
        ("chains", "The same with 500 altruists, chains of 6", 2),
    ):
        run = clear(name, "--max-chain", 6, *database, limit=kidney)
        is_met = run.proven and run.seconds <= kidney / part and run.gigabytes < 3
        target = f"proven in K / {part} = {kidney / part:.1f} s, under 3 GB"
        report(work, target, run, "proven in " if run.proven else "unproven after ", is_met)

    for organ, pairs, work in (("both", 11_700, "A joint"), ("liver", 17_000, "A liver")):
        organswap("generate", organ, "--organ", organ, "--pairs", pairs, *database)
        run = clear(organ, *database, limit=1.9 * kidney)
        is_met = run.gap <= 0.005 and run.seconds <= 2 * kidney and run.gigabytes < 6
        target = f"within 0.5% in 2 K = {2 * kidney:.0f} s, under 6 GB"
        state = "proven in " if run.proven else f"within {run.gap:.2%} in "
        report(f"{work} pool of {pairs:,} pairs", target, run, state, is_met)


def _sparse_pools(rows: list[Known], limit: float) -> None:
    ours = [row.clear(limit) for row in rows]
    compact = [row.clear(limit, "--method", "position-indexed") for row in rows]
    total, rival = (sum(run.seconds for run in runs) for runs in (ours, compact))
    _target(
        "`uk-like`, every known row",
        "proven, 5 times faster than the position-indexed model",
        f"{sum(run.proven for run in ours)} of {len(rows)} proven in {total:.1f} s, against "
        f"{sum(run.proven for run in compact)} in {rival:.0f} s: {rival / total:.1f} times",
        all(run.proven for run in ours) and rival >= 5 * total,
    )
