"""Pools that count transplants, and the start of a command: whole processes, as users run them."""

from __future__ import annotations

import statistics
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.known import POOLS, known
from benchmarks.national import SEED
from benchmarks.process import Measured, clear, organswap, print_header, print_row

SAIDMAN = ("--organ", "kidney", "--profile", "saidman", "--pairs", 10_000)
LIMIT = 120
TWO_PAIRS = "pair,organ,candidate blood type,donor blood type\n1,kidney,A,B\n2,kidney,B,A\n"


def _row(work: str, *runs: Measured) -> None:
    seconds = [run.seconds for run in runs]
    outcome = (
        "proven"
        if all(run.proven for run in runs)
        else f"within {max(run.gap for run in runs):.2%}"
    )
    spread = (
        f"; median {statistics.median(seconds):.1f}, {sum(seconds):.1f} together"
        if runs[1:]
        else ""
    )
    print_row(
        work, outcome, f"{max(seconds):.1f}{spread}", f"{max(run.gigabytes for run in runs):.1f}"
    )


def plain(scratch: Path) -> None:
    """Print the table."""
    database = "--db", scratch / "national.duckdb"
    print_header("Work", "Outcome", "Most seconds", "GB")
    preflib = tuple(f"preflib/00036-00000{number}" for number in (191, 192, 201, 211, 221))
    _row(
        "PrefLib, 512 pairs", *(row.clear(LIMIT) for row in known() if row.file.startswith(preflib))
    )
    for prefix in ("liver/liver-1024", "uk-like/"):
        _row(f"`{prefix}`", *(row.clear(LIMIT) for row in known(prefix)))
    run = organswap("generate", "saidman", *SAIDMAN, *database)
    print_row(
        "Generating and storing 10,000 kidney pairs",
        "",
        f"{run.seconds:.1f}",
        f"{run.gigabytes:.1f}",
    )
    _row("10,000 Saidman pairs, from the database", clear("saidman", *database, limit=LIMIT))
    organswap("generate", "chains", *SAIDMAN, "--altruists", 500, *database)
    _row(
        "The same with 500 altruists, chains of 6",
        clear("chains", "--max-chain", 6, *database, limit=LIMIT),
    )
    organswap("generate", "joint", "--organ", "both", "--pairs", 11_700, *database)
    _row("11,700 joint pairs", clear("joint", *database, limit=LIMIT))
    run = organswap("simulate", "--json", "--db", scratch / "simulation.duckdb")
    print_row(
        "A joint exchange over 24 months",
        f"{run['proven']} of {run['clearings']} proven",
        f"{run.seconds:.1f}",
        f"{run.gigabytes:.1f}",
    )


def largest(scratch: Path) -> None:
    """A liver pool ten times the national one."""
    database = "--db", scratch / "largest.duckdb"
    organswap("generate", "liver", "--organ", "liver", "--pairs", 17_000, *database)
    print_header("Work", "Outcome", "Seconds", "GB")
    _row("17,000 liver pairs", clear("liver", *database, limit=LIMIT))


def polynomial(_scratch: Path) -> None:
    """The search's seconds in the two polynomial cases, on 10,000 Saidman pairs."""
    print_header("Scores", "Swaps only", "No cap")
    for scores in (None, "by_candidate", "by_arc"):
        cases = (
            Case("kidney", (10_000, SEED), scores, options={"max_cycle": cap}) for cap in (2, None)
        )
        print_row(scores or "none", *(f"{case.run(LIMIT, False)['seconds']:.1f}" for case in cases))


def start(scratch: Path) -> None:
    """A command's seconds with nothing compiled, and afterwards."""
    (sheet := scratch / "two.csv").write_text(TWO_PAIRS)
    scored = POOLS / "uk-like/delorme-500-altruists-weight.wmd.xz"
    print_header("Pool", "First run", "Later runs")
    for number, (title, *arguments) in enumerate(
        (
            ("A sheet of two pairs", sheet),
            ("1,024 liver pairs", POOLS / "liver/liver-1024-f00-1.wmd.xz"),
            ("500 scored pairs with chains", scored, "--objective", "weight"),
        )
    ):
        cache = {"NUMBA_CACHE_DIR": str(scratch / f"start-{number}")}
        first, *later = (
            organswap("clear", *arguments, "--json", environment=cache) for _ in range(4)
        )
        print_row(
            title, f"{first.seconds:.2f}", f"{statistics.median(run.seconds for run in later):.2f}"
        )
