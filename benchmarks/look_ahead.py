"""What the bundled look-ahead policy gains: ``python -m benchmarks.look_ahead [RUNS]``.

It was learned on the preset ``uk`` from ``LEARNING_SEED``, and is judged on seeds from 1.
``--learn`` prints the policy file afresh.
"""

from __future__ import annotations

import argparse
from typing import Any

import polars as pl

from benchmarks.process import print_header, print_row
from organswap.simulation import Scenario, all_knowing_bound, learn_look_ahead, simulate
from organswap.simulation.statistics import summarise

LEARNING_SEED = 1001
AIMS: dict[str, dict[str, Any]] = {
    "Myopic": {"objective": "transplants"},
    "Failure-aware": {"objective": "expected-transplants"},
    "Failure-aware, with recourse": {"objective": "expected-recourse"},
    "Look-ahead": {"policy": "look-ahead"},
}
BASELINES = ("Myopic", "Failure-aware")


def _outcomes(scenario: Scenario) -> list[dict[str, Any]]:
    rows: list[dict[str, Any]] = []
    for aim, settings in AIMS.items():
        run = simulate(scenario.changed(settings))
        waits = run.candidates["months_waited"].mean()
        rows.append({"aim": aim, **run.totals(), "months_waited": waits})
    rows.append({"aim": "All-knowing bound", "transplanted": all_knowing_bound(scenario)})
    own = {row["aim"]: row["transplanted"] for row in rows}
    return [row | {base: row["transplanted"] - own[base] for base in BASELINES} for row in rows]


def main() -> None:
    """Print each aim's means, and its paired gain in transplants over each baseline."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "runs", nargs="?", type=int, default=12, choices=range(2, LEARNING_SEED), metavar="RUNS"
    )
    parser.add_argument("--learn", action="store_true")
    asked, uk = parser.parse_args(), Scenario.preset("uk")
    if asked.learn:
        print(learn_look_ahead(uk.changed({"seed": LEARNING_SEED})).text, end="")
        return
    seeds = range(1, asked.runs + 1)
    rows = [row for seed in seeds for row in _outcomes(uk.changed({"seed": seed}))]
    measures = ["transplanted", *BASELINES, "departed", "months_waited"]
    means = summarise(pl.DataFrame(rows), ["aim"], measures)
    gains = (f"Over {base.lower()}" for base in BASELINES)
    print_header("Aim", "Transplants", *gains, "Deaths", "Mean wait, months")
    for [aim], group in means.group_by("aim", maintain_order=True):
        cells = dict.fromkeys(measures, "")
        for row in group.filter(pl.col("measure") != aim).to_dicts():
            gain = "{mean:+.1f} ({low:.1f} to {high:.1f})"
            cells[row["measure"]] = (gain if row["measure"] in BASELINES else "{mean:.1f}").format(
                **row
            )
        print_row(aim, *cells.values())


if __name__ == "__main__":
    main()
