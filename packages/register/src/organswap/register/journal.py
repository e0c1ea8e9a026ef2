"""Adding events to a register, and replaying them.

The events are the truth. The state that follows from them is stored beside them, in the same
transaction, so that recording one more needs no replay. Events are applied in the order in which
they were recorded, and a correction stands in the place of the event that it corrects.
"""

from __future__ import annotations

import getpass
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from datetime import date, datetime
from functools import cache, partial
from typing import TYPE_CHECKING

import msgspec

from organswap.files.errors import InputError, quoted
from organswap.pool.arguments import expect
from organswap.pool.notices import Notice, by_level
from organswap.register.facts import AnyFact
from organswap.register.facts.base import Fact, Occasion
from organswap.register.receipts import Event, Receipt, Stamp
from organswap.register.records import ExchangeRecord, Person
from organswap.register.state import State
from organswap.store import Database, hla
from organswap.store import register as stored
from organswap.store.tables import now

if TYPE_CHECKING:
    from duckdb import DuckDBPyConnection

decode_fact = msgspec.json.Decoder(AnyFact).decode


class Journal:
    """One entry that is being made, in one transaction. ``state`` follows each fact at once."""

    def __init__(self, connection: DuckDBPyConnection, stamp: Stamp) -> None:
        self.connection = connection
        self.state = _stored_state(connection)
        self.day = day_of(stamp.on)
        self.stamp = stamp
        self.last_event = stored.last_event(connection)
        self._by = expect(stamp.by or "", str, "by").strip() or _user()
        self._reason = expect(stamp.reason, str, "reason").strip()
        self._recorded_at = now()
        self._unsaved: list[stored.EventRow] = []
        self._events: list[Event] = []

    @property
    def notices(self) -> tuple[Notice, ...]:
        """What has followed from the entry so far, the most pressing first."""
        return tuple(by_level(self.state.notices))

    def record(self, fact: Fact, day: date | None = None) -> None:
        """Add an event, on the entry's day or on another."""
        day = day or self.day
        fact.apply(self.state, Occasion(self.last_event + 1, day, self._reason))
        self._append(fact, day, None)

    def replace(self, old: stored.EventRow, fact: Fact, day: date) -> None:
        """Add an event that takes the place of an earlier one, and work out the state afresh."""
        self._append(fact, day, old)
        self.rebuild()

    def rebuild(self) -> None:
        """Store the events so far, and replace the state with the one that all events give."""
        self.save_events()
        notices = self.state.notices
        self.state = replay(self.connection)
        self.state.notices = notices
        stored.clear_state(self.connection)

    def require_unchanged(self, record: Person | ExchangeRecord) -> None:
        """Refuse the entry if a record has changed since its recorder saw it."""
        if self.stamp.seen is not None and record.version > self.stamp.seen:
            (row,) = stored.events(self.connection, number=record.version)
            raise InputError(
                f"{record} has changed since you looked: {row.recorded_by} recorded event "
                f"{row.event} ({decode_fact(row.fact).describe().removesuffix('.')}). Look again"
            )

    def close(self) -> Receipt:
        """Store the events and the state."""
        self.save_events()
        changes = {shelf.kind: shelf.changes() for shelf in self.state.shelves}
        stored.save_state(self.connection, changes)
        return Receipt(tuple(self._events), self.notices)

    def _append(self, fact: Fact, day: date, old: stored.EventRow | None) -> None:
        self.last_event += 1
        row = stored.EventRow(
            event=self.last_event,
            place=self.last_event if old is None else old.place,
            kind=fact.kind,
            happened_on=day,
            recorded_at=self._recorded_at,
            recorded_by=self._by,
            reason=self._reason,
            candidate=getattr(fact, "candidate", None),
            donor=getattr(fact, "donor", None),
            exchange=getattr(fact, "exchange", None),
            corrects=None if old is None else old.event,
            request=self.stamp.request,
            fact=msgspec.json.encode(fact).decode(),
        )
        self._unsaved.append(row)
        self._events.append(event_of(row, fact))

    def save_events(self) -> None:
        """Store the events so far, so that queries see them."""
        stored.append(self.connection, self._unsaved)
        self._unsaved = []


def _stored_state(connection: DuckDBPyConnection) -> State:
    state = State(partial(stored.load_state, connection))
    state.hla_tables = cache(partial(hla.load, connection))
    return state


def replay(connection: DuckDBPyConnection, until: date | None = None) -> State:
    """The state that the events give: all of them, checked again, or those up to a day."""
    state = State(strict=until is None)
    state.hla_tables = cache(partial(hla.load, connection))
    for number, day, reason, text in stored.standing_events(connection, until):
        fact = decode_fact(text)
        try:
            fact.apply(state, Occasion(number, day, reason))
        except InputError as error:
            what = fact.describe().removesuffix(".")
            raise InputError(f"event {number} ({what}) would be impossible: {error}") from None
        state.notices.clear()
    return state


@contextmanager
def reading(database: Database, on: date | str | None = None) -> Iterator[State]:
    """A register's state as it stands, or as it stood at the end of a day."""
    with database.reading() as connection:
        if on is None:
            yield _stored_state(connection)
        else:
            yield replay(connection, as_date(on))


def check(connection: DuckDBPyConnection, database: Database) -> None:
    """Refuse a register whose events have a gap, or whose stored state is not what they give."""
    try:
        if not stored.is_numbered_in_full(connection):
            raise InputError("some of its events are missing")
        for shelf in replay(connection).shelves:
            kept = stored.load_state(connection, shelf.kind)
            if differing := shelf.differences(kept):
                raise InputError(
                    f"its {shelf.kind} {quoted(differing[0])} is not as its events say"
                )
    except (InputError, msgspec.DecodeError, KeyError) as error:
        raise InputError(f"the register is damaged: {error}", database.path) from None


def no_register(database: Database) -> InputError:
    """The error for a database in which no register has been made."""
    return InputError("there is no register yet; import a sheet first", database.path)


def earlier_receipt(connection: DuckDBPyConnection, stamp: Stamp) -> Receipt | None:
    """The events of an entry that was already made with this stamp's request, if one was."""
    if stamp.request is None:
        return None
    rows = stored.events(connection, request=expect(stamp.request, str, "request"))
    return Receipt(tuple(events_of(rows))) if rows else None


def events_of(rows: Iterable[stored.EventRow]) -> list[Event]:
    """Stored events as their public records."""
    return [event_of(row, decode_fact(row.fact)) for row in rows]


def event_of(row: stored.EventRow, fact: Fact) -> Event:
    """A stored event as its public record."""
    return Event(
        row.event,
        row.kind,
        row.happened_on,
        row.recorded_at,
        row.recorded_by,
        row.reason,
        fact.describe(),
        row.candidate,
        row.donor,
        row.exchange,
        row.corrects,
        row.corrected_by,
    )


def as_date(given: date | str) -> date:
    """A day, given as a date or in ISO's form."""
    if isinstance(given, datetime):
        return given.date()
    try:
        return given if isinstance(given, date) else date.fromisoformat(str(given).strip())
    except ValueError:
        raise InputError(f"write the date as in 2026-03-31, not {quoted(given)}") from None


def day_of(given: date | str | None) -> date:
    """The day on which something happened: by default today, and never later."""
    today = date.today()
    day = today if given is None else as_date(given)
    if day > today:
        raise InputError(f"{day} is in the future, and the register records what has happened")
    return day


def _user() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):  # a container may have no name for its user
        return "unknown"
