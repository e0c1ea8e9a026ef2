"""Scored pools, priorities and constraints, each against a share of kep_solver's time.

Times are those of the search, which writes a certificate that is then checked.
"""

from __future__ import annotations

import csv
from collections.abc import Sequence
from pathlib import Path

from benchmarks.cases import Case
from benchmarks.known import POOLS, known
from benchmarks.peers import kep_seconds, uk_priorities
from benchmarks.process import Measured, print_header, print_row

SEED = 101
"""The first of those that played no part in tuning."""
SCORED_LIVERS = 2
"""Pools of this kind. Each takes all its time."""
SQUARES = {"max_cycle": 4, "max_chain": 0}
THREE_PRIORITIES = {"priorities": "transplants,children,fewest-long-exchanges", "costs": False}


def _row(work: str, aim: str, runs: Sequence[Measured], is_met: bool, gap: float = 0.0) -> None:
    proven = [run["seconds"] for run in runs if run.proven]
    outcome = f"{len(proven)} of {len(runs)} proven"
    if proven:
        outcome += f", in {min(proven):.1f} to {max(proven):.1f} s, {sum(proven):.1f} s together"
    if len(proven) < len(runs):
        gaps = ", ".join(f"{run['gap']:.3%}" for run in runs if not run.proven)
        outcome += f"; gaps of {gaps} after {max(run['seconds'] for run in runs):.0f} s"
    reached = [next((at for at, left in run["gaps"] if left <= gap), None) for run in runs]
    if gap and None not in reached:
        outcome += f"; within {gap:.2%} by {max(filter(None, reached), default=0):.1f} s"
    worst = {
        key: max(run[key] for run in runs) for key in ("early_gap", "gigabytes", "checking_seconds")
    }
    is_met &= worst["gigabytes"] < 4
    figures = (
        f"{worst['early_gap']:.2%}",
        f"{worst['gigabytes']:.1f}",
        f"{worst['checking_seconds']:.1f} s",
    )
    print_row(work, aim, outcome, *figures, "yes" if is_met else "**no**")


def national(scratch: Path) -> None:
    """Print the table."""
    kidney = kep_seconds(scratch, "K")

    def work(title: str, cases: Sequence[Case], part: int, gap: float = 0.0) -> None:
        runs = [case.run(kidney / part) for case in cases]
        aim = f"{f'within {gap:.2%}' if gap else 'proven'} in K / {part} = {kidney / part:.1f} s"
        _row(title, aim, runs, all(run.proven or 0 < run["gap"] <= gap for run in runs), gap)

    print_header("Work", "Aim", "Measured", "Gap at a third", "GB", "Check", "Met")
    for scores, part, gap in (("by_candidate", 4, 0.0), ("by_arc", 2, 1e-3)):
        work(f"10,000 Saidman pairs, {scores}", [Case("kidney", (10_000, SEED), scores)], part, gap)
    for scores in ("by_candidate", "by_arc"):
        cases = [Case("kidney", (3000, SEED, 150), scores)]
        work(f"3,000 kidney pairs, 150 altruists, {scores}", cases, 10, 1e-3)
    for pairs, part in ((2048, 30), (6000, 3)):
        work(
            f"Heterogeneous, {pairs:,}",
            [Case("heterogeneous", (pairs, SEED), options=SQUARES)],
            part,
        )
    seeds = range(SEED, SEED + 5)
    cases = [Case("liver", (1024, seed), options=THREE_PRIORITIES) for seed in seeds]
    work("1,024 liver pairs, three priorities", cases, 30)
    cases = [Case("kidney", (1000, seed), "by_candidate", constrained=True) for seed in seeds]
    work("1,000 kidney pairs, by_candidate, five constraints", cases, 5)
    _files(scratch, kidney)
    cases = [Case("liver", (1700, seed), "by_candidate") for seed in seeds[:SCORED_LIVERS]]
    work("1,700 liver pairs, by_candidate", cases, 2, 1e-4)
    ours, theirs = uk_priorities(scratch)
    measured = f"{ours:.1f} s against {theirs:.1f} s: {theirs / ours:.1f} times"
    print_row(
        "The UK's priorities",
        "20 times",
        measured,
        "",
        "",
        "",
        "yes" if theirs >= 20 * ours else "**no**",
    )


def _files(scratch: Path, kidney: float) -> None:
    with (POOLS / "hard" / "expected.csv").open(newline="") as file:
        rows = list(csv.DictReader(file))
    runs: dict[bool, list[Measured]] = {True: [], False: []}
    for row in rows:
        chain = None if row["max_chain"] == "none" else int(row["max_chain"])
        options = {
            "max_cycle": int(row["max_cycle"]),
            "max_chain": chain,
            "objective": row["objective"],
        }
        run = Case(f"hard/{row['file']}", options=options).run(kidney / 2)
        if run["objective"] > float(row["bound"]) or run["bound"] < float(row["best_known"]):
            raise RuntimeError(f"{row}: WRONG: worth {run['objective']}, bound {run['bound']}")
        runs[row["best_known"] == row["bound"]].append(run)
        print_row(
            f"{row['file']}, {row['max_cycle']}, {row['max_chain']}",
            "",
            f"{run['objective']:,} of at most {run['bound']:,} in {run['seconds']:.1f} s",
            "",
            "",
            "",
            "",
        )
    is_met = (
        all(run.proven for run in runs[True])
        and sum(run["seconds"] for run in runs[True]) <= kidney / 3
    )
    _row("`hard`, of known optimum", f"K / 3 = {kidney / 3:.1f} s together", runs[True], is_met)
    is_met = (
        any(run.proven for run in runs[False]) and max(run["gap"] for run in runs[False]) <= 1e-3
    )
    _row("`hard`, the others", "within 0.10% in K / 2, one proven", runs[False], is_met)

    liver = kep_seconds(scratch, "L")
    livers = [Case(row.file).run(liver) for row in known("liver/liver-1700")]
    is_met = all(run.proven and run["seconds"] <= liver / 5 for run in livers)
    _row("The ten `liver-1700` pools", f"each proven in L / 5 = {liver / 5:.1f} s", livers, is_met)


def certificates(_scratch: Path) -> None:
    """What it costs to write a certificate and to check it, where a search ends in proof."""
    print_header("Pool", "Search", "With certificate", "MB", "Check")
    scored = {"max_cycle": 4, "max_chain": 4, "objective": "weight"}
    for title, case in (
        ("10,000 Saidman pairs", Case("kidney", (10_000, SEED))),
        ("liver-1700-f00-2", Case("liver/liver-1700-f00-2.wmd.xz")),
        ("uk-1000-altruists-3", Case("hard/uk-1000-altruists-3.wmd.xz", options=scored)),
    ):
        bare, run = case.run(60, certified=False), case.run(60)
        times = (f"{each['whole_seconds']:.1f} s" for each in (bare, run))
        print_row(title, *times, f"{run['megabytes']:.1f}", f"{run['checking_seconds']:.1f} s")
