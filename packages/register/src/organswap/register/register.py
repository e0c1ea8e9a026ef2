"""A programme's register."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from organswap.files.errors import InputError, setting
from organswap.pool import Exchange, Matching, Search
from organswap.pool.arguments import Ids, expect, expect_path, ids, several
from organswap.register import facts
from organswap.register import journal as journals
from organswap.register.entries import Entries
from organswap.register.journal import Journal
from organswap.register.receipts import Receipt, SheetImport, Stamp
from organswap.register.records import RegisterRun
from organswap.store import Database, conversion

if TYPE_CHECKING:
    from organswap.formats import SheetOptions

PathName = str | os.PathLike[str]


class Register(Entries):
    """A programme's people, its exchanges and all that has happened to them, in one database.

    Each method that records is one transaction, and takes a ``Stamp`` that says when, by whom and
    why. An entry that is impossible, or that names a stranger, raises ``InputError`` and records
    nothing. No lock is held between calls, nor while a run searches.

    Attributes:
        database: The database.
    """

    def import_sheet(
        self,
        file: PathName,
        stamp: Stamp | None = None,
        *,
        options: SheetOptions | PathName | None = None,
        afresh: bool = False,
        absent: str = "keep",
        dry_run: bool = False,
        **reading: Any,
    ) -> SheetImport:
        """Take a sheet's newcomers and changes, all or nothing. The first makes the register.

        Args:
            file: A sheet of pairs, as CSV or a workbook.
            stamp: The day of the sheet, who imports it, and why.
            options: How to read it, or the file that says so, beyond how the last was read.
            afresh: Whether to forget how the last sheet was read.
            absent: For those whom the sheet no longer has: ``keep``, ``inactive`` or ``withdrawn``.
            dry_run: Whether only to find the differences, and record nothing.
            **reading: The keywords of ``organswap.formats.read_pool``.

        Returns:
            The differences, the notices and the events.

        Raises:
            InputError: If the sheet has a fault, or it cannot be told which donor a row is.
        """
        from organswap.formats import SheetOptions
        from organswap.formats.sheets.roster import read_roster
        from organswap.register import importing

        expect_path(file)
        stamp = stamp or Stamp()
        earlier = SheetOptions() if afresh else importing.remembered(self.sheet_options, file)
        if options is not None and not isinstance(options, SheetOptions):
            options = SheetOptions.read(options)
        given = (options or SheetOptions()) | SheetOptions.from_dict(reading)
        chosen = SheetOptions(as_of=journals.day_of(stamp.on)) | earlier | given
        roster = read_roster(file, chosen, earlier.columns.keys() - given.columns.keys())
        found = SheetImport((), (), (), 0)

        def record(journal: Journal) -> None:
            nonlocal found
            seen = journal.last_event
            if stamp.seen not in (None, seen):
                raise InputError("the register has changed since you saw the differences")
            importer = importing.Importer(journal, file, roster)
            importer.run(chosen, absent)
            found = SheetImport(tuple(importer.differences), journal.notices, (), seen)

        if dry_run:
            with self.database.reading() as connection:
                record(Journal(connection, stamp))
            return found
        events = self._enter(stamp, record, first=True).events
        return replace(found, events=events)

    def add_pair(
        self,
        candidate: str,
        values: Mapping[str, object],
        donors: Mapping[str, Mapping[str, object]] | None = None,
        stamp: Stamp | None = None,
    ) -> Receipt:
        """Add a candidate with their donors, all or none. One who has no donor can end a chain.

        Args:
            candidate: The candidate's id.
            values: Their cells as a sheet would have them, such as ``{"blood_type": "O"}``.
            donors: The same for each of their donors, by id.
            stamp: When, by whom and why.

        Returns:
            An event for each person.

        Raises:
            InputError: With the bad value as its ``place``, and ``donor_`` before a donor's.
        """
        from organswap.register.editing import add

        def record(journal: Journal) -> None:
            add(journal, "candidate", candidate, values)
            for donor, cells in (donors or {}).items():
                try:
                    add(journal, "donor", donor, cells, str(candidate).strip())
                except InputError as error:
                    raise InputError(error.cause, None, f"donor_{error.place}") from None

        return self._enter(stamp, record, first=True)

    def add_donor(
        self,
        donor: str,
        values: Mapping[str, object],
        stamp: Stamp | None = None,
        *,
        candidate: str | None = None,
        deceased: bool = False,
    ) -> Receipt:
        """Add a further donor for a candidate, an altruist, or a deceased donor.

        Args:
            donor: The donor's id.
            values: Their cells as a sheet would have them, such as ``{"blood_type": "O"}``.
            stamp: When, by whom and why.
            candidate: Their own candidate. With none, they can start a chain.
            deceased: Whether they are a deceased donor, who takes part on the stamp's day only.

        Returns:
            The event.

        Raises:
            InputError: With the name of the bad value as its ``place``.
        """
        from organswap.register.editing import add

        who = (donor, values, candidate, deceased)
        return self._enter(stamp, lambda journal: add(journal, "donor", *who), first=True)

    def edit(
        self,
        person: str,
        values: Mapping[str, object],
        stamp: Stamp | None = None,
        *,
        role: str | None = None,
    ) -> Receipt:
        """Change some of a person's values. A sheet that still has the old ones does not undo it.

        If that alters an arc or a graft of an approved exchange, the exchange needs approval again.

        Args:
            person: Their id.
            values: The new cells, as a sheet would have them. An empty one removes its value.
            stamp: When, by whom and why.
            role: ``candidate`` or ``donor``, where one of each has that id.

        Returns:
            The events, of which there are none if nothing differs.

        Raises:
            InputError: With the name of the bad value as its ``place``.
        """
        from organswap.register.editing import edit

        return self._enter(stamp, lambda j: edit(j, j.state.find(person, role), values))

    def configure(self, changes: Mapping[str, Any], stamp: Stamp | None = None) -> Receipt:
        """Change the settings of all later runs. A policy's text is kept, and not its file's name.

        Args:
            changes: Any of ``max_cycle``, ``max_chain``, ``objective``, ``priorities``, ``policy``
                (``None`` drops it), ``compatible``, ``compatible_by``, ``success_probability``,
                ``learn_by``, ``crossmatch_days`` and ``screen_days``.
            stamp: When, by whom and why.

        Returns:
            The events, of which there are none if nothing differs.
        """
        from organswap.register.reviewing import review
        from organswap.register.settings import changed_settings

        def record(journal: Journal) -> None:
            settings = changed_settings(journal.state.programme.settings, changes)
            if settings != journal.state.programme.settings:
                journal.record(facts.Configured(settings))
                review(journal)

        return self._enter(stamp, record)

    def run(
        self,
        stamp: Stamp | None = None,
        *,
        changes: Mapping[str, Any] | None = None,
        search: Search | None = None,
        alternatives: int = 0,
    ) -> RegisterRun:
        """Clear the register's pool, store the run with its proof, and propose its exchanges.

        The lost part of each broken exchange is first cleared among its own people. An earlier
        proposal that nobody approved keeps its id if the run finds it again, and else lapses. A
        search that is stopped still stores and proposes its best matching.

        Args:
            stamp: The day of the run, who makes it, and why.
            changes: New settings, as for ``configure``. They hold for later runs too.
            search: The time limit, the seed, and the means to follow or stop the search.
            alternatives: How many next best matchings to add to the result.

        Returns:
            The run, whose notices are also issued as warnings.

        Raises:
            InputError: If the policy does not fit the pool, or if someone in the matching has
                changed while the run was searching.
            InfeasibleError: If no matching meets the policy's limits.
        """
        from organswap.register import running
        from organswap.register.settings import changed_settings

        stamp = stamp or Stamp()
        day = journals.day_of(stamp.on)
        stamp = replace(stamp, on=day)  # the search may go on past midnight
        self.require()
        self.database.check_writable()
        with self.database.reading() as connection, self._state() as state:
            if earlier := journals.earlier_receipt(connection, stamp):
                return self._run_of(earlier)
            settings = changed_settings(state.programme.settings, changes or {})
            plan = running.plan_run(self.database, state, day, settings, self.last_event)
        found = running.search_run(plan, expect(search or Search(), Search, "search"), alternatives)
        receipt = self._enter(stamp, lambda j: running.record_run(j, self.database, plan, found))
        return self._run_of(receipt)

    def propose(
        self, exchanges: int | Exchange | Matching | Iterable[Exchange], stamp: Stamp | None = None
    ) -> Receipt:
        """Propose exchanges of your own choosing, or an alternative of the latest run.

        Each takes the place of any unapproved proposal that shares its people.

        Args:
            exchanges: Cycles and chains of the register's pool; or an alternative's number, from 1.
            stamp: When, by whom and why.

        Returns:
            The events. An exchange that is already proposed has none.

        Raises:
            InvalidMatchingError: If the pool does not allow one of them.
        """
        from organswap.register.running import propose

        dropped: tuple[Exchange, ...] = ()
        if isinstance(exchanges, int):
            alternatives = self.stored_run().clearing.alternatives or ()
            if not 1 <= exchanges <= len(alternatives):
                raise InputError(f"the latest run has no alternative {exchanges}")
            dropped = alternatives[exchanges - 1].dropped
            exchanges = alternatives[exchanges - 1].added
        chosen = (
            exchanges if isinstance(exchanges, Matching) else Matching(tuple(several(exchanges)))
        )
        return self._enter(stamp, lambda journal: propose(journal, chosen.exchanges, dropped))

    def erase(self, people: Ids, stamp: Stamp | None = None, *, role: str | None = None) -> Receipt:
        """Erase the personal details of some who have left, from the whole database file.

        What stays is each one's id, status, dates, organ, blood type and centre, who gave to whom,
        and the record of the erasure.

        Args:
            people: The id of one person, or of several.
            stamp: When, by whom and why.
            role: ``candidate`` or ``donor``, where one of each has such an id.

        Returns:
            An event for each, and where else their details may be.
        """
        from organswap.register.erasure import erase

        def record(journal: Journal) -> None:
            found = [
                journal.state.find(each, role) for each in dict.fromkeys(ids(people, "people"))
            ]
            erase(journal, found)

        receipt = self._enter(stamp, record)
        conversion.rewrite(self.database.path)
        return receipt

    def check(self) -> None:
        """Replay every event, and confirm that the register stands as they say.

        Raises:
            InputError: If there is no register, or its tables were changed by other means.
        """
        self.require()
        with self.database.reading() as connection:
            journals.check(connection, self.database)

    def backup(self, file: PathName, *, replace: bool = False) -> int:
        """Copy the whole database, and check the register in the copy.

        Args:
            file: The copy to write.
            replace: Whether to replace a file of that name.

        Returns:
            The number of the last event that the copy has.
        """
        self.require()
        copy = Register(self.database.convert(file, replace=replace))
        copy.check()
        return copy.last_event

    def restore(self, file: PathName, *, replace: bool = False) -> int:
        """Make this database a copy of a backup, once the backup's register has been checked.

        Args:
            file: What ``backup`` wrote.
            replace: Whether to replace the database, with all that was recorded in it since.

        Returns:
            The number of the last event that the register now has.
        """
        backup = Register(Database(file))
        if not backup.database.exists:
            raise InputError("there is no such file", file)
        backup.check()
        if self.database.exists and not replace:
            cause = f"this database exists; restore to a new one, or use {setting('replace', True)}"
            raise InputError(cause, self.database.path)
        backup.database.convert(self.database.path, replace=replace)
        return self.last_event

    def _run_of(self, receipt: Receipt) -> RegisterRun:
        (event,) = (each.number for each in receipt.events if each.kind == "run")
        return self.stored_run(next(run.number for run in self.runs() if run.event == event))
