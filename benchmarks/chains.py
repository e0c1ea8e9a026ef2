"""Long chains and long cycles: ``python -m benchmarks.chains [PART...]``.

Limits are shares of K, which is kep_solver's time on a pool of 512 pairs. Times are those of the
search, which writes a certificate that is then checked.
"""

from __future__ import annotations

import argparse
import csv
import sys
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from benchmarks.cases import Case
from benchmarks.known import POOLS
from benchmarks.process import Measured, measure, print_header, print_row

BASELINE = POOLS.parent / "baselines" / "long_chains.py"
BASELINE_SECONDS = 45
"""The plain solver is stopped after this long, as it was for the pools' known values."""
USUAL_K = 130.0
SEED = 101
"""The first of those that played no part in tuning."""

Item = TypeVar("Item")


@dataclass(frozen=True)
class Scale:
    """How a run is fitted to its machine, and to the time that there is."""

    k: float
    every: int

    def seconds(self, usual: float) -> float:
        """A limit that is stated for the usual K."""
        return usual * self.k / USUAL_K

    def sample(self, items: Sequence[Item]) -> Sequence[Item]:
        """The cases to run."""
        return items[:: self.every]


def _known(folder: str) -> list[dict[str, str]]:
    with (POOLS / folder / "expected.csv").open(newline="") as file:
        return list(csv.DictReader(file))


def _case(folder: str, row: dict[str, str], **changes: Any) -> Case:
    options = {
        "max_cycle": int(row["max_cycle"]),
        "max_chain": None if row["max_chain"] == "none" else int(row["max_chain"]),
        "objective": row["objective"],
    }
    return Case(f"{folder}/{row['file']}", options=options | changes)


def _checked(row: dict[str, str], run: Measured) -> Measured:
    if run["objective"] > float(row["bound"]) or run["bound"] < float(row["best_known"]):
        raise RuntimeError(f"{row}: WRONG: worth {run['objective']}, bound {run['bound']}")
    return run


def _outcome(run: Measured) -> str:
    return "proven" if run.proven else f"within {run['gap']:.2%}"


def _table(cases: Sequence[tuple[str, Case]], limit: float) -> None:
    print_header("Pool", "Outcome", "Value", "Seconds", "GB", "Check, s")
    proven = 0
    for title, case in cases:
        run = case.run(limit)
        proven += run.proven
        figures = (f"{run[key]:.1f}" for key in ("seconds", "gigabytes", "checking_seconds"))
        print_row(title, _outcome(run), f"{run['objective']:,.6g}", *figures)
    print(f"\n{proven} of {len(cases)} proven, under a limit of {limit:.0f} s")


def uncapped(scale: Scale) -> None:
    """No cap on chains, beside a plain solver on HiGHS; and the same when stopped after 2 s."""
    print_header("Pool", "Outcome", "Seconds", "Gap at 2 s", "Method edge, s", "Plain solver, s")
    totals = [0.0, 0.0, 0.0]
    for row in scale.sample(_known("chains")):
        case = _case("chains", row)
        run = _checked(row, case.run(scale.seconds(60)))
        early = scale.seconds(2)
        stopped = run if run["seconds"] <= early else case.run(early)
        by_edges = _checked(row, _case("chains", row, method="edge").run(60, certified=False))
        file = POOLS / case.source
        plain = measure(sys.executable, BASELINE, file, row["objective"], BASELINE_SECONDS)
        seconds = [each["seconds"] for each in (run, by_edges, plain)]
        totals = [total + each for total, each in zip(totals, seconds, strict=True)]
        print_row(
            f"{row['file']}, {row['objective']}",
            _outcome(run),
            f"{seconds[0]:.2f}",
            f"{1 - stopped['objective'] / run['bound']:.2%}",
            f"{seconds[1]:.1f}" + ("" if by_edges.proven else ", unproven"),
            f"{seconds[2]:.1f}" + ("" if plain["proven"] else ", unproven"),
        )
    print_row("All", "", f"{totals[0]:.2f}", "", f"{totals[1]:.1f}", f"{totals[2]:.1f}")


def twenty(scale: Scale) -> None:
    """The same pools of up to 500 pairs, with chains of 20."""
    cases = [
        (f"{row['file']}, {row['objective']}", _case("chains", row, max_chain=20))
        for row in _known("chains")
        if "-1000-" not in row["file"]
    ]
    _table(scale.sample(cases), scale.seconds(30))


def failing(scale: Scale) -> None:
    """No cap on chains, and a chance of success for each arc."""
    options = {"max_chain": None, "objective": "expected"}
    cases = [
        (f"1,000 pairs, seed {seed}", Case("uk", (1000, seed, 10), "with_chances", options=options))
        for seed in (SEED, SEED + 1)
    ]
    _table(scale.sample(cases), scale.seconds(30))


def livers(scale: Scale) -> None:
    """1,000 liver pairs under the policy ``liver``. The gap is the widest of any aim."""
    case = Case("screened_liver", (1000, SEED), policy="liver")
    cases = [(f"Cycles of {cap}", replace(case, options={"max_cycle": cap})) for cap in (3, 5, 7)]
    _table(scale.sample(cases), scale.seconds(30))


def _grid(pairs: int, scale: Scale) -> None:
    """After Barkel et al. (2025), whose chains count a last gift to the waiting list."""
    cases = [
        (
            f"{pairs:,} pairs, {percent}% altruists, cycles of {cycle}, chains of {donors - 1}",
            Case(
                "uk",
                (pairs, SEED + cycle, pairs * percent // 100),
                "by_uk_score",
                options={"max_cycle": cycle, "max_chain": donors - 1},
            ),
        )
        for cycle in (3, 4, 5, 6)
        for donors, percent in ((cycle, 10), (cycle + 1, 20), (2 * cycle, 5))
    ]
    _table(scale.sample(cases), scale.seconds(60))


def grid500(scale: Scale) -> None:
    """The survey's twelve kinds of case, at 500 pairs."""
    _grid(500, scale)


def grid1000(scale: Scale) -> None:
    """The same at 1,000 pairs."""
    _grid(1000, scale)


def hard(scale: Scale) -> None:
    """The pools of ``hard``, for half of K each."""
    cases = [
        (f"{row['file']}, {row['max_cycle']}, {row['max_chain']}", _case("hard", row))
        for row in _known("hard")
    ]
    _table(scale.sample(cases), scale.k / 2)


PARTS: dict[str, Callable[[Scale], None]] = {
    part.__name__: part for part in (uncapped, twenty, failing, livers, grid500, grid1000, hard)
}


def main() -> None:
    """Run the parts asked for, or all."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    parser.add_argument("--k", type=float, default=USUAL_K, help="K on this machine, in seconds")
    parser.add_argument("--every", type=int, default=1, help="run only one case in so many")
    arguments = parser.parse_args()
    if unknown := set(arguments.parts) - PARTS.keys():
        parser.error(f"unknown part {min(unknown)!r}")
    for name in arguments.parts or PARTS:
        PARTS[name](Scale(arguments.k, arguments.every))


if __name__ == "__main__":
    main()
