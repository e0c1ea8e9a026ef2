"""The benchmark pools, and what is known of their optima."""

from __future__ import annotations

import csv
from dataclasses import dataclass
from pathlib import Path

from benchmarks.process import Measured, clear

POOLS = Path(__file__).resolve().parents[2] / "shared" / "pools"


@dataclass(frozen=True)
class Known:
    """A matching worth ``best_known`` exists, and none is worth more than ``bound``."""

    file: str
    max_cycle: int
    max_chain: int
    objective: str
    best_known: float
    bound: float

    def __str__(self) -> str:
        return f"{self.file}, cycles {self.max_cycle}, chains {self.max_chain}, {self.objective}"

    def clear(self, limit: float, *options: object) -> Measured:
        """Clear the pool. A result that contradicts what is known is an error."""
        caps = "--max-cycle", self.max_cycle, "--max-chain", self.max_chain
        run = clear(POOLS / self.file, *caps, "--objective", self.objective, *options, limit=limit)
        if run["objective"] > self.bound or run["bound"] < self.best_known:
            raise RuntimeError(f"{self}: WRONG: worth {run['objective']}, bound {run['bound']}")
        return run


def known(prefix: str = "") -> list[Known]:
    """The rows of ``expected.csv`` whose file begins so."""
    with (POOLS / "expected.csv").open(newline="") as file:
        return [
            Known(
                row["file"],
                int(row["max_cycle"]),
                int(row["max_chain"]),
                row["objective"],
                float(row["best_known"]),
                float(row["bound"]),
            )
            for row in csv.DictReader(file)
            if row["file"].startswith(prefix)
        ]
