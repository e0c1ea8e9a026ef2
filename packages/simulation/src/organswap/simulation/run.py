"""The result of one simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from organswap.pool.arguments import expect, wrong_type
from organswap.store import Database, simulations


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A run's settings and history. Each table has the columns of ``simulation_<name>`` in SQL.

    Attributes:
        settings: The whole scenario, as ``Scenario.to_dict`` gives it.
        provenance: The profile with its sources, the rules, and any policy or starting pool.
        seconds: The wall-clock time of the run.
        candidates: Each candidate, and what became of them.
        donors: Each donor, and what became of them.
        matches: Each arc that a clearing or recourse chose, and its outcome.
        months: Candidates counted by month and organ.
        clearings: Each clearing, with its size, proof and time.
    """

    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]
    seconds: float
    candidates: pl.DataFrame
    donors: pl.DataFrame
    matches: pl.DataFrame
    months: pl.DataFrame
    clearings: pl.DataFrame

    def totals(self, organ: str | None = None) -> dict[str, int]:
        """What the run came to.

        Args:
            organ: ``liver`` or ``kidney`` to count only those candidates.

        Returns:
            How many candidates ``entered``; how often they were ``matched``, before failures; and
            how many were ``transplanted``, had ``departed`` or were ``waiting`` at the end.

        Raises:
            InputError: If the organ is neither of those.
        """
        if organ not in (None, "liver", "kidney"):
            raise wrong_type("organ", "liver, kidney or None", organ)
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
        """The object that ``organswap simulate --json`` prints, less the run's name.

        Returns:
            The totals, the same ``by_organ``, and ``clearings``, ``proven``, ``seconds`` and
            ``settings``.
        """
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
        """Store the run, in one transaction.

        Args:
            database: Where it is stored.
            name: Its name there.
            replace: Whether it may take the place of a run of that name.

        Raises:
            InputError: If the name is not allowed or is in use.
            OrganswapError: If the database cannot be written.
        """
        expect(database, Database, "database", "open one with Database(path)")
        expect(name, str, "name")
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
