"""The result of one simulation."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import polars as pl

from organswap.pool.arguments import expect, wrong_type
from organswap.simulation.records import tests_frame
from organswap.store import Database, simulations

if TYPE_CHECKING:
    from organswap.pool import Pool

_OF_THE_RUN = (
    *("candidate", "outcome", "times_matched", "months_waited", "months_absent"),
    *("exit_month", "exit_period", "bridge_month"),
)
"""The columns of people that say what became of them, which nobody knew at the time."""


@dataclass(frozen=True, eq=False, repr=False)
class Run:
    """A run's settings and history. Each table has the columns of ``simulation_<name>`` in SQL.

    Attributes:
        settings: The whole scenario, as ``Scenario.to_dict`` gives it.
        provenance: The ``version`` of organswap that made it, the profile with its sources, the
            rules, and any policy or starting pool.
        seconds: The wall-clock time of the run.
        candidates: Each candidate, and what became of them. Attributes of your own come last.
        donors: Each donor, likewise.
        matches: Each arc that a clearing or recourse chose, and its outcome.
        months: Candidates counted by month and organ.
        clearings: Each clearing, with its size, proof and time.
        tests: Each arc that was tested before a clearing, and the result.
    """

    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]
    seconds: float
    candidates: pl.DataFrame
    donors: pl.DataFrame
    matches: pl.DataFrame
    months: pl.DataFrame
    clearings: pl.DataFrame
    tests: pl.DataFrame = field(default_factory=lambda: tests_frame([]))
    _database: Database | None = None

    @classmethod
    def load(cls, database: Database, name: str) -> Run:
        """Read a stored run, of this release or an earlier one.

        Args:
            database: Where it is stored.
            name: Its name there. A sweep's runs are named ``SWEEP:VARIANT:SEED``.

        Returns:
            The run.

        Raises:
            InputError: If there is no such run.
        """
        expect(database, Database, "database", "open one with Database(path)")
        return cls(
            **simulations.load_simulation(database, expect(name, str, "name")), _database=database
        )

    def pool(
        self,
        period: int,
        name: str | None = None,
        *,
        database: Database | None = None,
        **parts: Any,
    ) -> Pool:
        """Rebuild the pool of any period, as it came to that period's clearing.

        The people are drawn again, and are checked against the run's record.

        Args:
            period: The period, from 1.
            name: Where several pools were cleared, one of those in ``clearings``. By default
                everyone who could be matched is in one pool.
            database: Where a profile that is not bundled, or a stored pool, is read. By default
                the one that the run was loaded from.
            **parts: Of the keywords of ``organswap.simulation.simulate``, those that a run cannot
                store: any ``people``, ``rules`` and ``failure`` of your own, and a ``start_pool``
                or ``replay`` that is in no file or database. No policy is needed.

        Returns:
            The pool, with each arc's true chance of success.

        Raises:
            InputError: If there is no such period or pool, a part is missing, or the people who
                are drawn now are not the run's.
        """
        from organswap.simulation.rebuilding import Record, rebuilt_pool

        record = Record(*(getattr(self, part) for part in Record._fields))
        return rebuilt_pool(record, period, name, database or self._database, parts)

    @property
    def offers(self) -> pl.DataFrame:
        """``matches``, with the attributes of each arc's people, as a policy's history has it."""
        offers = self.matches
        for role, people in (("candidate", self.candidates), ("donor", self.donors)):
            attributes = people.drop(_OF_THE_RUN, strict=False)
            named = attributes.rename(lambda name, role=role: f"{role}_{name}")  # type: ignore[misc]
            offers = offers.join(named, left_on=role, right_on=f"{role}_id", maintain_order="left")
        return offers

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
            The totals, the same ``by_organ``, and ``clearings``, ``proven``, ``seconds``,
            ``settings`` and ``version``.
        """
        organs = self.months["organ"].unique(maintain_order=True)
        return {
            **self.totals(),
            "by_organ": {organ: self.totals(organ) for organ in organs},
            "clearings": len(self.clearings),
            "proven": self.proven,
            "seconds": self.seconds,
            "settings": dict(self.settings),
            "version": self.provenance.get("version"),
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
