"""All that can be read from a register."""

from __future__ import annotations

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import date
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

from organswap.files.errors import InputError, quoted
from organswap.pool import Clearing, InvalidMatchingError, OrganswapError, Pool
from organswap.pool.arguments import Ids, ids
from organswap.register import attention, journal
from organswap.register.attention import DueTest, Task
from organswap.register.receipts import Event
from organswap.register.records import (
    Bar,
    ExchangeRecord,
    Person,
    RegisterRun,
    RegisterSettings,
    RunRecord,
    Terms,
)
from organswap.register.state import State
from organswap.register.statistics import Statistics, statistics_of
from organswap.store import Database
from organswap.store import register as stored

if TYPE_CHECKING:
    import polars as pl

    from organswap.formats import SheetOptions
    from organswap.models import Verdict

Day = date | str | None


class Reader:
    """The reading half of ``Register``. A database with no register reads as an empty one."""

    def __init__(self, database: Database | str | os.PathLike[str] | None = None) -> None:
        """
        Args:
            database: The database or its file. By default it is ``ORGANSWAP_DB``, else
                ``organswap.duckdb``.
        """
        self.database = database if isinstance(database, Database) else Database(database)

    @property
    def last_event(self) -> int:
        """The number of the latest event, which is 0 until there is a register."""
        if not self.database.exists:
            return 0
        with self.database.reading() as connection:
            return stored.last_event(connection)

    @property
    def settings(self) -> RegisterSettings:
        """What each run asks."""
        with self._state() as state:
            return state.programme.settings

    @property
    def sheet_options(self) -> SheetOptions:
        """How the last sheet was read, which is how the next will be."""
        from organswap.formats import SheetOptions

        with self._state() as state:
            return SheetOptions.from_dict(state.programme.reading)

    def require(self) -> None:
        """Refuse a database in which no register has been made.

        Raises:
            InputError: If there is no register.
        """
        if not self.last_event:
            raise journal.no_register(self.database)

    def people(self, on: Day = None) -> list[Person]:
        """Everyone who was ever added, whatever their status.

        Args:
            on: A past day, to have them as they stood at its end. By default, as they stand.

        Returns:
            The candidates and then the donors, each in order of their ids.
        """
        with self._state(on) as state:
            return state.everyone()

    def person(self, person: str, role: str | None = None, on: Day = None) -> Person:
        """One candidate or donor.

        Args:
            person: Their id.
            role: ``candidate`` or ``donor``, where one of each has that id.
            on: A past day, as for ``people``.

        Returns:
            The person.

        Raises:
            InputError: If nobody has that id.
        """
        with self._state(on) as state:
            return state.find(person, role)

    def why_out(self, person: str, role: str | None = None) -> str:
        """Why a run today would leave someone out, by what is recorded of them.

        Args:
            person: Their id.
            role: ``candidate`` or ``donor``, where one of each has that id.

        Returns:
            A clause, or an empty text if nothing recorded keeps them out.
        """
        from organswap.register.pools import why_out

        with self._state() as state:
            return why_out(state, state.find(person, role), date.today())

    def exchanges(self, on: Day = None) -> list[ExchangeRecord]:
        """Every exchange that was ever proposed.

        Args:
            on: A past day, as for ``people``.

        Returns:
            The exchanges, in order of their ids.
        """
        with self._state(on) as state:
            return sorted(state.exchanges, key=lambda exchange: exchange.id)

    def exchange(self, exchange: int | str) -> ExchangeRecord:
        """One exchange.

        Args:
            exchange: Its id.

        Returns:
            The exchange, with what has come of each of its transplants.

        Raises:
            InputError: If no exchange has that id.
        """
        with self._state() as state:
            return state.find_exchange(exchange)

    def bars(self, on: Day = None) -> list[Bar]:
        """The positive crossmatches, refusals and forbidden arcs that nobody has lifted.

        Args:
            on: A past day, as for ``people``.

        Returns:
            The bars, oldest first.
        """
        with self._state(on) as state:
            return sorted(state.bars, key=lambda bar: bar.event)

    def events(
        self, kind: str | None = None, *, limit: int | None = None, offset: int = 0
    ) -> list[Event]:
        """The audit trail.

        Args:
            kind: Only the events of this kind, such as ``crossmatch``.
            limit: At most this many.
            offset: How many to pass over first.

        Returns:
            The events, oldest first, with those that were corrected.
        """
        with self.database.reading() as connection:
            rows = stored.events(connection, kind=kind, limit=limit, offset=offset)
        return journal.events_of(rows)

    def history(self, person: str, role: str | None = None, on: Day = None) -> list[Event]:
        """One person's events, and those of each exchange that they were proposed in.

        Args:
            person: Their id.
            role: ``candidate`` or ``donor``, where one of each has that id.
            on: A past day, to leave out what happened after it.

        Returns:
            The events, in the order in which they were recorded.

        Raises:
            InputError: If nobody has that id.
        """
        with self.database.reading() as connection, self._state() as state:
            found = state.find(person, role)
            theirs = [
                exchange
                for exchange in state.exchanges
                if any(getattr(step, found.role) == found.id for step in exchange.steps)
            ]
            numbers = [exchange.id for exchange in theirs]
            causes = [exchange.broken_by for exchange in theirs if exchange.broken_by]
            rows = stored.events(connection, about=(found.role, found.id, numbers, causes))
        return journal.events_of(row for row in rows if row.happened_on <= _day(on))

    def attention(self, on: Day = None) -> list[Task]:
        """What needs attention: decisions, tests that are due, and those who wait.

        Args:
            on: A past day. By default today.

        Returns:
            The tasks, the most pressing first.
        """
        with self._state(on) as state:
            return attention.tasks(state, _day(on))

    def tests_due(self, on: Day = None) -> list[DueTest]:
        """The crossmatches that approved exchanges lack, and the screens that have run out.

        Args:
            on: A past day. By default today.

        Returns:
            The tests, the crossmatches first.
        """
        with self._state(on) as state:
            return attention.tests_due(state, _day(on))

    def statistics(self, year: int | None = None, on: Day = None) -> Statistics:
        """A year's transplants, waiting and offers, by centre and by group.

        Args:
            year: The calendar year. By default the one of ``on``.
            on: The last day to count. By default today.

        Returns:
            The figures.

        Raises:
            InputError: If the year has not begun.
        """
        today = _day(on)
        year = today.year if year is None else year
        if not 1 <= year <= today.year:
            raise InputError(f"there are no statistics for the year {year}")
        end = min(today, date(year, 12, 31))
        with self._state(end if end < date.today() else None) as state:
            return statistics_of(state, end)

    def pool(self, on: Day = None) -> Pool:
        """The pool that a run would clear, without the arcs that are barred.

        Args:
            on: A past day, to have the pool at its end. By default today.

        Returns:
            The pool. Its people also have the columns that their history gives.
        """
        from organswap.register.pools import standing_pool

        with self._state(on) as state:
            pool, barred = standing_pool(state, _day(on))
        return barred.apply(pool)

    def everyone(self) -> Pool:
        """All who were ever listed, as one pool, for a simulation to replay.

        Returns:
            The pool, with the arcs of the rules alone. Its people have ``joined_on``, and if
            anyone has died or withdrawn, ``left_on``.
        """
        from organswap.register.pools import everyone

        with self._state() as state:
            return everyone(state, date.today())

    def terms(self, donors: Ids, candidates: Ids) -> list[Terms]:
        """Why each of some donors can or cannot give to each of some candidates.

        The rules, the policy and the bars count, but nobody's status does.

        Args:
            donors: The donors' ids.
            candidates: The candidates' ids.

        Returns:
            The terms of each arc, donor by donor.

        Raises:
            InputError: If nobody has one of the ids.
        """
        from organswap.register.reviewing import terms_in

        takers = ids(candidates, "candidates")
        arcs = [(donor, candidate) for donor in ids(donors, "donors") for candidate in takers]
        with self._state() as state:
            return terms_in(state, date.today(), arcs) if arcs else []

    def offers(self) -> pl.DataFrame:
        """Each arc that was crossmatched, refused or used, to learn the chances of success from.

        Returns:
            A frame with ``donor``, ``candidate``, ``succeeded`` and ``happened_on``, and the two
            people's columns as ``donor_age``, ``candidate_cpra`` and so on.
        """
        from organswap.register.offers import offers

        with self._state() as state:
            return offers(self.database, state, date.today())

    def runs(self) -> list[RunRecord]:
        """The match runs, oldest first."""
        with self._state() as state:
            return sorted(state.runs, key=lambda run: run.number)

    def stored_run(self, number: int | None = None) -> RegisterRun:
        """A match run, with its pool and its result.

        Args:
            number: Its number. By default it is the latest.

        Returns:
            The run.

        Raises:
            InputError: If there is no such run.
        """
        with self._state() as state:
            latest = max(map(int, state.runs.names()), default=None)
            run = state.runs.get(latest if number is None else number)
            if run is None:
                which = "yet" if latest is None else f"{quoted(number)}; its latest is {latest}"
                raise InputError(f"the register has no run {which}")
            return RegisterRun(
                run.number,
                run.happened_on,
                self.database.load_pool(run.pool),
                self.database.load_clearing(run.pool, 1),
                tuple(state.exchanges[exchange] for exchange in run.exchanges),
            )

    def verify(self, number: int | None = None) -> Verdict:
        """Check a stored run against its stored pool, question and certificate.

        Args:
            number: The run's number. By default it is the latest.

        Returns:
            What has been confirmed, and of which question.

        Raises:
            InvalidMatchingError: If the run is wrong, or is not what the register proposed.
            OrganswapError: If there is no such run, or it needs details that were since erased.
        """
        from organswap.models import verify

        with self.database.reading() as connection, self._state() as state:
            run = self.stored_run(number)
            certificate = stored.load_certificate(connection, run.number)
            sides = (("candidate", run.pool.candidates), ("donor", run.pool.donors))
            people = [state.people(role).get(each) for role, side in sides for each in side.ids]
        _require_proposed(run)
        erased = [str(person) for person in people if person and person.erased_on]
        clearing = _without_grafts_of(erased, run.clearing)
        question = run.clearing.question
        with TemporaryDirectory() as folder:
            file = None if certificate is None else Path(folder, f"certificate of run {run.number}")
            if file is not None and certificate is not None:
                file.write_bytes(certificate)
            try:
                return verify(run.pool, clearing, certificate=file)
            except (InvalidMatchingError, InputError) as fault:
                if not erased or (question.policy is None and question.objective is not None):
                    raise
                raise OrganswapError(
                    f"run {run.number} cannot be checked again: its aims rest on people's details, "
                    f"and those of {', '.join(erased)} were erased since ({fault})"
                ) from None

    @contextmanager
    def _state(self, on: Day = None) -> Iterator[State]:
        with journal.reading(self.database, on) as state:
            yield state

    def __repr__(self) -> str:
        return f"{type(self).__name__}({str(self.database.path)!r})"


def _day(on: Day) -> date:
    return date.today() if on is None else journal.as_date(on)


def _without_grafts_of(erased: list[str], clearing: Clearing) -> Clearing:
    """A result less its claims about grafts whose sizes were erased, and so cannot be checked."""
    unknown = {
        candidate
        for exchange in clearing.matching.exchanges
        for donor, candidate in zip(exchange.donors, exchange.candidates, strict=True)
        if f"donor {donor}" in erased or f"candidate {candidate}" in erased
    }
    grafts = {name: graft for name, graft in clearing.grafts.items() if name not in unknown}
    return (
        replace(clearing, details={**clearing.details, "grafts": grafts}) if unknown else clearing
    )


def _require_proposed(run: RegisterRun) -> None:
    from organswap.pool.keeping import steps

    proposed = [steps(each.exchange) for each in run.exchanges]
    if proposed != [steps(each) for each in run.clearing.matching.exchanges]:
        raise InvalidMatchingError(
            f"the stored matching is not the one that run {run.number} proposed"
        )
