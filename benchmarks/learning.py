"""Learning which arcs fail, and testing first: ``python -m benchmarks.learning PART [RUNS]``.

Everything here goes through the simulator's public interface.
"""

from __future__ import annotations

import argparse
from collections.abc import Callable
from functools import partial
from itertools import pairwise
from typing import Any

import numpy as np
import polars as pl

from benchmarks.process import print_header, print_row
from organswap.models import clear
from organswap.pool import Clearing, Pool, Question
from organswap.register import estimate_success
from organswap.simulation import History, Run, Scenario, simulate
from organswap.simulation.statistics import summarise

YEARS = 3
PROGRAMME = Scenario(
    organ="kidney",
    profile="us-kpd",
    months=12 * YEARS,
    start_pairs=100,
    arrivals=15,
    altruist_arrivals=0.5,
    delay=1,
    failure_by_cpra=True,
    time_limit=None,
)
BY = "candidate.cpra"
EXPECTED = "expected-transplants"

BLUM = Scenario(
    organ="kidney",
    profile="saidman",
    start_pairs=250,
    months=1,
    clear_at_start=True,
    match_failure=0.5,
    max_cycle=2,
    test_budget=None,
)
BLUM_PERCENT = {0: 29.8, 1: 50.6, 5: 84.0}
"""Blum et al. (2020): the share of the all-knowing optimum after so many rounds, with swaps."""


def all_knowing(pool: Pool, month: int, history: History, max_cycle: int = 3) -> Clearing:
    """Test every arc, and make the most transplants along those that pass."""
    history.test(pool.to_frames()[2].select("donor", "candidate").rows())
    return clear(history.with_results(pool), question=Question(max_cycle))


def in_rounds(pool: Pool, month: int, history: History, rounds: int) -> Clearing:
    """Each round tests the best matching's swaps, and bars them from the later rounds."""
    question = Question(max_cycle=2, aims=EXPECTED)
    untested = pool
    for _ in range(rounds):
        arcs = clear(untested, question=question).matching.to_frame().select("donor", "candidate")
        history.test(arcs.rows())
        untested = untested.without(arcs=arcs.rows())
    return clear(history.with_results(pool), question=question)


POLICIES: dict[str, dict[str, Any]] = {
    "Blind: the most matches": {},
    "Learns one rate": {"objective": EXPECTED, "learn_by": "candidate.organ"},
    "Learns by cPRA": {"objective": EXPECTED, "learn_by": BY},
    "Knows the true chances": {"objective": EXPECTED},
    "All-knowing: knows every result": {"policy": all_knowing, "test_budget": None},
}
BLIND, _, LEARNER, _, ALL_KNOWING = POLICIES


def gains(runs: int) -> None:
    """Each policy's transplants by year, and the learner's calibration."""
    made = {
        name: [simulate(PROGRAMME, seed=seed, **settings) for seed in range(1, runs + 1)]
        for name, settings in POLICIES.items()
    }
    counts = {name: np.array([_by_year(run) for run in made[name]]) for name in made}
    years = [f"Year {year + 1}" for year in range(YEARS)]
    print_header("Policy", "Transplants", *(f"{each}, over blind" for each in [*years, "In all"]))
    for name, own in counts.items():
        differences = [_interval(column, "+") for column in (own - counts[BLIND]).T]
        print_row(name, f"{own[:, -1].mean():.1f}", *(differences if name != BLIND else []))
    print_header("Policy", "Matches that went ahead, %", "Transplants at a cPRA of 75% or more")
    for name, own_runs in made.items():
        totals = pl.DataFrame([run.totals() for run in own_runs])
        went_ahead = 100 * (totals["transplanted"] / totals["matched"]).to_numpy()
        gain = _sensitised(own_runs) - _sensitised(made[BLIND])
        print_row(name, f"{went_ahead.mean():.0f}", _interval(gain, "+") if name != BLIND else "")
    print_header("The learner, less all-knowing", *years, "In all")
    print_row(
        "Transplants", *(_interval(c, "+") for c in (counts[LEARNER] - counts[ALL_KNOWING]).T)
    )
    _calibration(made[LEARNER])


def _by_year(run: Run) -> list[int]:
    """The transplants of each year, and last those of the whole run."""
    monthly = run.months["transplanted"].to_numpy()
    return [*monthly.reshape(YEARS, 12).sum(axis=1), monthly.sum()]


def _sensitised(runs: list[Run]) -> np.ndarray:
    """Each run's transplants in the band of cPRA whose arcs fail most."""
    is_hard = pl.col("cpra") >= 0.75
    return np.array([len(run.candidates.filter(is_hard, outcome="transplanted")) for run in runs])


def _calibration(runs: list[Run]) -> None:
    """Learn from each run's first half, and judge on the arcs first offered in its second."""
    parts = []
    for run in runs:
        tested = run.offers.drop_nulls("succeeded")
        tested = tested.unique(["donor", "candidate"], keep="first", maintain_order=True)
        is_early = pl.col("due_month") <= PROGRAMME.months // 2
        early = tested.filter(is_early)
        late = tested.filter(~is_early)
        parts.append(
            late.select("succeeded").with_columns(
                estimate=pl.Series(estimate_success(early, BY).predict(late)),
                one_rate=pl.Series(estimate_success(early).predict(late)),
            )
        )
    judged = pl.concat(parts).sort("estimate")
    print_header("Estimate", "Arcs", "Mean estimate", "Succeeded")
    edges = [0, 0.5, 0.6, 0.7, 0.8, 1]
    for low, high in pairwise(edges):
        band = judged.filter(pl.col("estimate").is_between(low, high, closed="right"))
        if len(band) > 1:
            happened = _interval(100 * band["succeeded"].to_numpy())
            mean = f"{100 * band['estimate'].to_numpy().mean():.1f}"
            print_row(f"{low:.0%} to {high:.0%}", f"{len(band):,}", mean, happened)
    for column in ("estimate", "one_rate"):
        errors = judged[column].to_numpy() - judged["succeeded"].to_numpy()
        print(f"Brier score of {column}: {np.mean(errors**2):.3f}")


def testing(runs: int) -> None:
    """Blum et al.'s shares of the all-knowing optimum, for swaps."""

    def transplants(policy: Callable[..., Clearing]) -> np.ndarray:
        made = (simulate(BLUM, policy=policy, seed=seed) for seed in range(1, runs + 1))
        return np.array([run.totals()["transplanted"] for run in made])

    best = transplants(partial(all_knowing, max_cycle=2))
    print_header("Rounds of tests", "Blum et al., %", "organswap, %")
    for rounds, published in BLUM_PERCENT.items():
        shares = 100 * transplants(partial(in_rounds, rounds=rounds)) / best
        print_row(rounds, published, _interval(shares))


def _interval(values: np.ndarray, sign: str = "") -> str:
    table = pl.DataFrame({"all": 0, "x": values})
    row = summarise(table, ["all"], ["x"]).row(0, named=True)
    return f"{row['mean']:{sign}.1f} ({row['low']:.1f} to {row['high']:.1f})"


PARTS = {"gains": (gains, 10), "testing": (testing, 60)}
"""Each part, with its usual number of runs."""


def main() -> None:
    """Print the tables of one part."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("part", choices=PARTS)
    parser.add_argument("runs", nargs="?", type=int, choices=range(2, 1001), metavar="RUNS")
    asked = parser.parse_args()
    part, usual = PARTS[asked.part]
    part(asked.runs or usual)


if __name__ == "__main__":
    main()
