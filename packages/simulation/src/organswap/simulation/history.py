"""What a policy may know of the past. It never holds luck that has not been revealed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import polars as pl

from organswap.pool import InputError, Pool
from organswap.pool.arguments import expect, id_pairs
from organswap.simulation import records
from organswap.simulation.failures import Failures
from organswap.simulation.laboratory import Laboratory
from organswap.simulation.programme import Programme
from organswap.simulation.surgeries import Surgeries


class History:
    """What has happened so far. A policy that takes a third argument is given one.

    Both frames have the columns ``donor``, ``candidate`` and ``succeeded``, and each attribute
    of those two as it was on their arrival, such as ``candidate_cpra`` and ``donor_hospital``.
    So ``organswap.register.estimate_success`` can learn from either.

    Attributes:
        period: The present period, from 1.
        month: The month in which it falls.
        offers: A row for each step of every exchange that was chosen before, with the columns of
            ``Run.matches``. ``succeeded`` is null where the arc was not put to the test.
        tests: A row for each arc that was tested before a clearing, with its ``period``.
    """

    def __init__(self, _ledger: Ledger, _failures: Failures) -> None:
        self.period: int = _ledger.programme.period
        self.month: int = _ledger.programme.month
        self.offers: pl.DataFrame = _ledger.offers()
        self.tests: pl.DataFrame = _ledger.tests()
        self._ledger = _ledger
        self._failures = _failures

    @property
    def budget(self) -> float:
        """How many more arcs may be tested in this period; infinite if there is no limit."""
        return self._ledger.laboratory.budget

    def test(self, arcs: Iterable[tuple[Any, Any]]) -> list[bool]:
        """Test some arcs of the present pool now, before choosing.

        An arc that passes will not fail later, and one that fails is in no later pool. Testing
        an arc again is free.

        Args:
            arcs: Each as the ids ``(donor, candidate)``.

        Returns:
            Whether each arc passed.

        Raises:
            InputError: If the pool has no such arc, the budget is too small, or this history is
                of an earlier period.
        """
        if self.period != self._ledger.programme.period:
            raise InputError("arcs can be tested only with the history of the present period")
        passed = self._ledger.laboratory.test(list(id_pairs(arcs, "arcs")), self._failures)
        self.tests = self._ledger.tests()
        return passed

    def with_results(self, pool: Pool) -> Pool:
        """A pool as the tests have left it.

        Args:
            pool: The present pool, or one that was made from it.

        Returns:
            The pool less the arcs that failed. Those that passed have the probability 1.
        """
        return self._ledger.laboratory.with_results(expect(pool, Pool, "pool"))

    def __repr__(self) -> str:
        return (
            f"History(period {self.period}: {len(self.offers):,} steps offered, "
            f"{len(self.tests):,} arcs tested)"
        )


class Ledger:
    """The offers and tests of a run as frames, which are extended and never made anew."""

    def __init__(self, programme: Programme, surgeries: Surgeries, laboratory: Laboratory) -> None:
        self.programme = programme
        self.laboratory = laboratory
        self._surgeries = surgeries
        self._frames: dict[str, pl.DataFrame] = {}
        self._people: tuple[pl.DataFrame, pl.DataFrame] | None = None

    def offers(self) -> pl.DataFrame:
        """Every step that was tried, and then those that are pending."""
        tried = self._extended("offers", self._surgeries.steps, records.matches_frame)
        pending = self._described(records.matches_frame(self._surgeries.pending()))
        return pl.concat([tried, pending])

    def tests(self) -> pl.DataFrame:
        """Every test before a clearing."""
        return self._extended("tests", self.laboratory.results, records.tests_frame).clone()

    def _extended(
        self, name: str, rows: Sequence[Any], frame_of: Callable[[Sequence[Any]], pl.DataFrame]
    ) -> pl.DataFrame:
        if name not in self._frames:
            self._frames[name] = self._described(frame_of([]))
        if new := rows[len(self._frames[name]) :]:
            added = self._described(frame_of(new))
            self._frames[name] = pl.concat([self._frames[name], added], rechunk=True)
        return self._frames[name]

    def _described(self, arcs: pl.DataFrame) -> pl.DataFrame:
        """Some arcs, with the attributes of their two people."""
        people = self.programme.people
        if self._people is None:
            self._people = (
                records.attributes_frame(people.candidates, people.candidates.attributes),
                records.attributes_frame(people.donors, people.donors.attributes),
            )
        columns: list[pl.Series] = []
        sides = zip(("candidate", "donor"), (people.candidates, people.donors), strict=True)
        for (role, side), attributes in zip(sides, self._people, strict=True):
            rows = pl.Series([side.rows[person] for person in arcs[role]], dtype=pl.UInt32)
            columns += [each.gather(rows).alias(f"{role}_{each.name}") for each in attributes]
        return arcs.hstack(columns)
