"""What the programme's pages share: the register, and who records what, when and why."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import date
from typing import Any

from flask import request, session, url_for

from organswap.register import Person, Receipt, Register, Stamp
from organswap.web.forms import Field
from organswap.web.site import confirm, tell, workspace
from organswap.web.wording import counted, in_clinic_words

ROLES = {"candidate": "patient", "donor": "donor"}
"""What the pages call each role."""
_NAME_PARTS = ("name", "first_name", "given_name", "forename", "last_name", "surname")
_MOST_TOLD = 4
"""An entry that records more events than this is confirmed with their number alone."""


def register() -> Register:
    """The register of this request's database."""
    return workspace().register


def day_field(label: str = "Date") -> Field:
    """When something happened. Its name cannot be that of one of a person's own values."""
    return Field("_on", label, "date", date.today().isoformat(), required=True)


def reason_field(label: str = "Reason", *, required: bool = False) -> Field:
    """Why something is recorded."""
    return Field("_reason", label if required else f"{label} (optional)", required=required)


def stamp(values: Mapping[str, Any] | None = None) -> Stamp:
    """The stamp of this request's entry, which is refused if its page is out of date."""
    given = values or {}
    return Stamp(
        on=given.get("_on"),
        by=session["who"],
        reason=given.get("_reason") or "",
        seen=request.form.get("_seen", type=int),
    )


def report(*receipts: Receipt) -> None:
    """Say on the next page what was recorded, and what followed from it."""
    events = [event for receipt in receipts for event in receipt.events]
    if not events:
        confirm("Nothing was new, so nothing was recorded.")
    elif len(events) > _MOST_TOLD:
        confirm(f"Recorded {counted(len(events), 'event')}.")
    else:
        confirm("Recorded: " + " ".join(in_clinic_words(event.text) for event in events))
    tell(*(notice for receipt in receipts for notice in receipt.notices))


def name_of(person: Person) -> str:
    """Someone's name, where the register has it."""
    return " ".join(str(person.values[part]) for part in _NAME_PARTS if part in person.values)


def address_of(role: str, person: str) -> str:
    """The page of a patient or a donor."""
    return url_for("people.show", role=ROLES[role], id=person)


class Directory:
    """Everyone in the register, for a page that names several."""

    def __init__(self, people: list[Person]) -> None:
        self._people = {(person.role, person.id): person for person in people}

    def find(self, role: str, person: str) -> Person | None:
        return self._people.get((role, person))  # type: ignore[arg-type]

    def name(self, role: str, person: str) -> str:
        found = self.find(role, person)
        return name_of(found) if found else ""

    def blood_type(self, role: str, person: str) -> str:
        found = self.find(role, person)
        return str(found.values.get("blood_type", "")) if found else ""
