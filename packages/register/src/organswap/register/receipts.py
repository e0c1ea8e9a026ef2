"""What goes with an entry into a register, and what comes back from it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import date, datetime

from organswap.pool import Notice
from organswap.register.records import Record


@dataclass(frozen=True)
class Stamp:
    """When something happened, who records it, and why.

    Attributes:
        on: The day on which it happened, which cannot be in the future. By default today.
        by: Who records it. By default the user of this computer.
        reason: Why, in the recorder's own words.
        request: A token that is the same whenever this entry is sent again, as on reloading a
            page. Only the first is recorded, and the others get its events back.
        seen: The last event that the recorder knew of. The entry is refused if a person or an
            exchange that it is about has changed since.
    """

    on: date | str | None = None
    by: str | None = None
    reason: str = ""
    request: str | None = None
    seen: int | None = None


@dataclass(frozen=True)
class Event(Record):
    """One entry of the audit trail.

    Attributes:
        number: Its number, from 1.
        kind: What sort of thing happened, such as ``crossmatch`` or ``transplant``.
        happened_on: The day on which it happened.
        recorded_at: When it was recorded, in UTC.
        recorded_by: Who recorded it.
        reason: Why, or an empty text.
        text: What happened, as a sentence.
        candidate: The candidate whom it names, if any.
        donor: The donor whom it names, if any.
        exchange: The exchange that it names, if any.
        corrects: The earlier event whose place it takes, if any.
        corrected_by: The later event that has taken its place, if any.
    """

    number: int
    kind: str
    happened_on: date
    recorded_at: datetime
    recorded_by: str
    reason: str
    text: str
    candidate: str | None
    donor: str | None
    exchange: int | None
    corrects: int | None
    corrected_by: int | None


@dataclass(frozen=True)
class Receipt(Record):
    """What an entry added to the register.

    Attributes:
        events: The events that were recorded.
        notices: What followed from them, such as an exchange that broke.
    """

    events: tuple[Event, ...] = ()
    notices: tuple[Notice, ...] = ()


@dataclass(frozen=True)
class Difference(Record):
    """One way in which a sheet differs from the register.

    Attributes:
        change: ``added``; ``updated``, for a value; ``status``; ``kept``, where the register's
            own record holds against the sheet; or ``absent``, for someone whom the sheet lacks.
        role: ``candidate`` or ``donor``.
        id: The person's id in the register.
        column: The value that differs, or ``status``.
        before: What the register had, as text.
        after: What the sheet has, as text.
    """

    change: str
    role: str
    id: str
    column: str = ""
    before: str = ""
    after: str = ""


@dataclass(frozen=True)
class SheetImport(Record):
    """What importing a sheet did, or would do.

    Attributes:
        differences: How the sheet differs from the register.
        notices: How the sheet was understood, and what follows from it.
        events: The events that were recorded; none in a dry run.
        seen: The register's last event before the import. To confirm a dry run, give it as the
            ``seen`` of the stamp: the import is then refused if anything was recorded meanwhile.
    """

    differences: tuple[Difference, ...]
    notices: tuple[Notice, ...]
    events: tuple[Event, ...]
    seen: int
