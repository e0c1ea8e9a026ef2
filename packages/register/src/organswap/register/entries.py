"""The everyday entries: statuses, tests, and each step of an exchange's life."""

from __future__ import annotations

import os
from collections.abc import Callable
from datetime import date
from typing import TYPE_CHECKING

from organswap.files.errors import InputError
from organswap.pool.arguments import Ids, expect, ids
from organswap.register import corrections, facts
from organswap.register import journal as journals
from organswap.register.facts.effects import planned
from organswap.register.journal import Journal, as_date
from organswap.register.reader import Reader
from organswap.register.receipts import Receipt, Stamp
from organswap.register.records import TAKING_PART, UNREAD
from organswap.store import register as stored

if TYPE_CHECKING:
    from organswap.formats import SheetOptions


class Entries(Reader):
    """The entries that need no pool, and so are quick at any size."""

    def set_status(
        self, person: str, status: str, stamp: Stamp | None = None, *, role: str | None = None
    ) -> Receipt:
        """Record someone's status. If they leave an exchange by it, that part of it breaks.

        Args:
            person: Their id.
            status: ``active``, ``inactive``, ``withdrawn`` or ``died``. A candidate may also be
                ``transplanted`` elsewhere, and a donor a ``bridge``, ``released`` or ``donated``.
            stamp: When, by whom and why.
            role: ``candidate`` or ``donor``, where one of each has that id.

        Returns:
            The event, and what followed from it.
        """

        def record(journal: Journal) -> None:
            found = journal.state.find(person, role)
            journal.require_unchanged(found)
            word = str(status).strip().lower()
            if word in TAKING_PART and UNREAD in found.values:
                raise InputError(
                    f"the sheet's row of {found} was not understood ({found.values[UNREAD]}); "
                    "mend it and import the sheet again first"
                )
            journal.record(facts.StatusSet(found.role, found.id, word))

        return self._enter(stamp, record)

    def crossmatch(
        self,
        donor: str,
        candidate: str,
        result: str,
        stamp: Stamp | None = None,
        *,
        method: str = "",
    ) -> Receipt:
        """Record a crossmatch. A positive one holds in every later run, until it is lifted.

        Args:
            donor: The donor's id, or that of a pair with one donor.
            candidate: The candidate's id.
            result: ``positive`` or ``negative``.
            stamp: The day of the test, who records it, and any remark.
            method: How it was tested, such as ``flow`` or ``CDC``.

        Returns:
            The event, and what followed from it.
        """

        def record(journal: Journal) -> None:
            word = corrections.checked_result(result)
            how = expect(method, str, "method").strip()
            journal.record(facts.Crossmatched(*_arc(journal, donor, candidate), word, how))

        return self._enter(stamp, record)

    def import_crossmatches(
        self,
        file: str | os.PathLike[str],
        stamp: Stamp | None = None,
        *,
        options: SheetOptions | None = None,
        method: str = "",
    ) -> Receipt:
        """Record a laboratory's table of crossmatches, all or none. A known result is passed over.

        Args:
            file: A CSV file or a workbook with a donor, a candidate and results in each row.
            stamp: Who records them and why, and the day of any test that has none in the table.
            options: The ``columns``, ``date_order`` and ``encoding`` to read it with.
            method: The method of any test for which the table names none.

        Returns:
            The events, and what followed from them.

        Raises:
            InputError: If a cell is bad, or names someone whom the register does not have.
        """
        from organswap.formats import SheetOptions
        from organswap.formats.sheets.crossmatches import read_crossmatches

        def record(journal: Journal) -> None:
            state = journal.state

            def find(role: str, name: str) -> str:
                return (
                    state.find_donor(name) if role == "donor" else state.find_candidate(name)
                ).id

            known = stored.crossmatches(journal.connection)
            tests = read_crossmatches(file, options or SheetOptions(), find)
            repeated = 0
            for test in sorted(tests, key=lambda test: test.day or journal.day):
                day = test.day or journal.day
                result = corrections.checked_result("positive" if test.positive else "negative")
                key = (test.donor, test.candidate, day, result, test.method or method)
                if key in known:
                    repeated += 1
                    continue
                known.add(key)
                journal.record(facts.Crossmatched(*key[:2], result, key[-1]), day)
            if repeated:
                text = f"Results that were recorded before, and so not again: {repeated:,}."
                state.tell("known-results", "routine", text)

        return self._enter(stamp, record)

    def refuse(self, donor: str, candidate: str, stamp: Stamp | None = None) -> Receipt:
        """Record that a candidate's centre will not take a donor. It holds until it is lifted.

        Args:
            donor: The donor's id, or that of a pair with one donor.
            candidate: The candidate's id.
            stamp: When, by whom and why.

        Returns:
            The event, and what followed from it.
        """
        return self._enter(stamp, lambda j: j.record(facts.Refused(*_arc(j, donor, candidate))))

    def lift(self, donor: str, candidate: str, stamp: Stamp) -> Receipt:
        """Let later runs use an arc again, despite a positive crossmatch or a refusal.

        Args:
            donor: The donor's id, or that of a pair with one donor.
            candidate: The candidate's id.
            stamp: When, by whom and why. It must give a reason.

        Returns:
            The event.
        """

        def record(journal: Journal) -> None:
            if not journal.stamp.reason.strip():
                raise InputError("lifting a positive crossmatch or a refusal needs a reason")
            journal.record(facts.Lifted(*_arc(journal, donor, candidate)))

        return self._enter(stamp, record)

    def screen(self, candidate: str, stamp: Stamp | None = None) -> Receipt:
        """Record an antibody screen that found no change. A change of antibodies counts as one.

        Args:
            candidate: The candidate's id.
            stamp: The day of the screen, and who records it.

        Returns:
            The event.
        """
        return self._enter(stamp, lambda j: j.record(facts.Screened("candidate", str(candidate))))

    def approve(self, exchanges: Ids, stamp: Stamp | None = None) -> Receipt:
        """Approve some exchanges, all or none. Their people then stay out of later runs.

        Args:
            exchanges: The id of one exchange, or of several.
            stamp: When, by whom and why.

        Returns:
            An event for each.
        """

        def record(journal: Journal) -> None:
            for exchange in dict.fromkeys(ids(exchanges, "exchanges")):
                journal.record(facts.Approved(_exchange(journal, exchange)))

        return self._enter(stamp, record)

    def schedule(
        self,
        exchange: int | str,
        day: date | str,
        stamp: Stamp | None = None,
        *,
        candidate: str | None = None,
    ) -> Receipt:
        """Set the day of an approved exchange's surgeries, or move it.

        Args:
            exchange: The exchange's id.
            day: The day that is planned.
            stamp: When that was agreed, by whom it is recorded, and why.
            candidate: The one candidate whose surgery this is. By default it is everyone's.

        Returns:
            The event.
        """
        return self._enter(
            stamp,
            lambda j: j.record(facts.Scheduled(_exchange(j, exchange), as_date(day), candidate)),
        )

    def cancel(
        self, exchange: int | str, stamp: Stamp | None = None, *, candidate: str | None = None
    ) -> Receipt:
        """Call off what is left of an exchange, or one transplant and those that hang on it.

        A later run may propose the same again. To prevent that, record the cause: a positive
        crossmatch, a refusal or a status cancels the exchange by itself.

        Args:
            exchange: The exchange's id.
            stamp: When, by whom and why.
            candidate: The one candidate whose transplant is called off.

        Returns:
            The event, and what followed from it.
        """

        def record(journal: Journal) -> None:
            journal.record(facts.Cancelled(_exchange(journal, exchange), candidate))
            if not journal.stamp.reason.strip():
                text = "No reason was given, so the statistics cannot say why it was cancelled."
                journal.state.tell("no-reason", "look", text)

        return self._enter(stamp, record)

    def transplant(self, donor: str, candidate: str | None, stamp: Stamp | None = None) -> Receipt:
        """Record a transplant of an approved exchange, or one that needs no exchange.

        The candidate's donor becomes a bridge donor, unless their pair has given. The donor's own
        candidate is owed an organ, unless they have had one.

        Args:
            donor: The donor's id, or that of a pair with one donor.
            candidate: Who received; or ``None`` if a bridge donor or an altruist gave to the
                waiting list, which ends a chain.
            stamp: The day of the surgery, and who records it.

        Returns:
            The event, and what followed from it.
        """

        def record(journal: Journal) -> None:
            state = journal.state
            fact = facts.Transplanted(state.find_donor(donor).id)
            if candidate is not None:
                fact.candidate = state.find_candidate(candidate).id
                if found := planned(state, fact.donor, fact.candidate):
                    exchange, position = found
                    fact.exchange = exchange.id
                    fact.graft = exchange.steps[position].graft
            journal.record(fact)

        return self._enter(stamp, record)

    def correct(
        self,
        event: int,
        stamp: Stamp,
        *,
        happened_on: date | str | None = None,
        result: str | None = None,
        status: str | None = None,
    ) -> Receipt:
        """Put a new event in the place of a mistaken one, which stays in the audit trail.

        With no change given, the old event is struck out. All that followed from it is worked out
        again, and the correction is refused if a later event would then be impossible.

        Args:
            event: The number of the mistaken event.
            stamp: Who corrects it and why. It must give a reason.
            happened_on: The day on which it did happen.
            result: The right result of a crossmatch.
            status: The right status, of a change of status.

        Returns:
            The new event, and what has changed by it.
        """
        changes = (happened_on, result, status)
        return self._enter(stamp, lambda journal: corrections.correct(journal, event, *changes))

    def _enter(
        self, stamp: Stamp | None, record: Callable[[Journal], None], first: bool = False
    ) -> Receipt:
        """Make one entry, whole or not at all. Only a possible ``first`` makes a register."""
        stamp = Stamp() if stamp is None else expect(stamp, Stamp, "stamp")
        journals.day_of(stamp.on)  # a bad date makes no database
        if not first and not self.database.exists:
            raise journals.no_register(self.database)
        with self.database.transaction() as connection:
            if earlier := journals.earlier_receipt(connection, stamp):
                return earlier
            journal = Journal(connection, stamp)
            if not first and not journal.last_event:
                raise journals.no_register(self.database)
            record(journal)
            return journal.close()


def _arc(journal: Journal, donor: str, candidate: str) -> tuple[str, str]:
    return journal.state.find_donor(donor).id, journal.state.find_candidate(candidate).id


def _exchange(journal: Journal, exchange: object) -> int:
    found = journal.state.find_exchange(exchange)
    journal.require_unchanged(found)
    return found.id
