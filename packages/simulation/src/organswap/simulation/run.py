"""The result of one simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from organswap.store import Database, simulations


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A run's settings and history. Each table has the columns of ``simulation_<name>`` in SQL."""

    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]
    seconds: float
    candidates: pl.DataFrame
    donors: pl.DataFrame
    matches: pl.DataFrame
    months: pl.DataFrame
    clearings: pl.DataFrame

    def totals(self, organ: str | None = None) -> dict[str, int]:
        """Candidates ``entered``, ``matched`` before failures, and with each outcome."""
        people = self.candidates if organ is None else self.candidates.filter(organ=organ)
        outcomes = ("transplanted", "departed", "waiting")
        return {
            "entered": len(people),
            "matched": int(people["times_matched"].sum()),
            **{outcome: len(people.filter(outcome=outcome)) for outcome in outcomes},
        }

    @property
    def proven(self) -> int:
        """How many of the clearings are proven optimal."""
        return len(self.clearings.filter(status="optimal"))

    def to_dict(self) -> dict[str, Any]:
        """The object that ``organswap simulate --json`` prints, less the run's name."""
        organs = self.months["organ"].unique(maintain_order=True)
        return {
            **self.totals(),
            "by_organ": {organ: self.totals(organ) for organ in organs},
            "clearings": len(self.clearings),
            "proven": self.proven,
            "seconds": self.seconds,
            "settings": dict(self.settings),
        }

    def save(self, database: Database, name: str, *, replace: bool = False) -> None:
        """Store the run under a name, in one transaction."""
        simulations.check_simulation_name(database, name, replace)
        store_run(self, database, name, replace=replace)

    def __repr__(self) -> str:
        counts = ", ".join(f"{count:,} {name}" for name, count in self.totals().items())
        return (
            f"Run({self.settings['months']} months: {counts}; "
            f"{self.proven} of {len(self.clearings)} clearings proven)"
        )


def store_run(run: Run, database: Database, name: str, **options: Any) -> None:
    """Hand a run to the store."""
    tables = {table: getattr(run, table) for table in simulations.TABLES}
    simulations.save_simulation(
        database, name, run.settings, run.provenance, run.seconds, tables, **options
    )
