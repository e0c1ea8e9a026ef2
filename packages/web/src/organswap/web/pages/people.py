"""Patients and donors: finding them, adding them, and each one's page."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from flask import Blueprint, g, render_template, request
from werkzeug import Response

from organswap.register import STATUSES, Person
from organswap.web.forms import Field, FieldError, filled, go_back, go_to, read
from organswap.web.person_fields import centre_column, fields_of, new_fields
from organswap.web.recording import (
    ROLES,
    Directory,
    address_of,
    day_field,
    name_of,
    reason_field,
    register,
    report,
    stamp,
)
from organswap.web.site import workspace

pages = Blueprint("people", __name__)

PERSON = "/<any(patient, donor):role>"
_ROLE_OF = {word: role for role, word in ROLES.items()}
_OF_DONOR = "donor_"
_ALL_STATUSES = dict.fromkeys(status for some in STATUSES.values() for status in some)
_FILTERS = [
    Field("q", "Search by id, name or centre"),
    Field(
        "role", "Role", "choice", choices={"": "Everyone", "patient": "Patients", "donor": "Donors"}
    ),
    Field("organ", "Organ", "choice", choices={"": "Any", "kidney": "Kidney", "liver": "Liver"}),
    Field(
        "status",
        "Status",
        "choice",
        choices={"": "Any"} | {each: each.capitalize() for each in _ALL_STATUSES},
    ),
]


def matching(people: list[Person], words: str, organ: str = "") -> list[Person]:
    """Those who have each of some words in their id, name or centre, and need or give an organ."""
    wanted = words.casefold().split()
    found = []
    for person in people:
        text = f"{person.id} {name_of(person)} {person.centre}".casefold()
        own_organ = person.values.get("organ" if person.role == "candidate" else "gives")
        if all(word in text for word in wanted) and (not organ or own_organ in (organ, "both")):
            found.append(person)
    return found


@pages.get("/people")
def index() -> str:
    asked = {each.name: request.args.get(each.name, "") for each in _FILTERS}
    everyone = register().people()
    found = [
        person
        for person in matching(everyone, asked["q"], asked["organ"])
        if asked["role"] in ("", ROLES[person.role]) and asked["status"] in ("", person.status)
    ]
    return render_template(
        "programme/people.html", everyone=everyone, people=found, filters=_FILTERS, asked=asked
    )


@pages.get(PERSON)
def show(role: str) -> str:
    own = register()
    with workspace().database.reading():
        person = _person(role)
        return render_template(
            "programme/person.html",
            person=person,
            role=role,
            details=[each for each in fields_of(person) if each.default],
            directory=Directory(own.people()),
            why_out=own.why_out(person.id, person.role),
            exchange=None if person.exchange is None else own.exchange(person.exchange),
            bars=[bar for bar in own.bars() if getattr(bar, person.role) == person.id],
            history=own.history(person.id, person.role)[::-1],
            has_run=bool(own.runs()),
            seen=own.last_event,
            status_fields=_status_fields(person.role),
        )


@pages.get(f"{PERSON}/new")
def new(role: str) -> str:
    template = f"programme/new_{role}.html"
    return render_template(template, fields=_new_pair() if role == "patient" else _new_donor())


@pages.post("/patient/new")
def add_patient() -> Response:
    fields = _new_pair()
    values = filled(read(fields))
    own = _cells(values, "")
    donors = {}
    if of_donor := _cells(values, _OF_DONOR):
        if "id" not in of_donor:
            raise FieldError({f"{_OF_DONOR}id": "Give the donor an id, or empty their fields."})
        donor = of_donor.pop("id")
        donors[donor] = of_donor
    patient = own.pop("id")
    report(register().add_pair(patient, own, donors, stamp(values)))
    return go_to(address_of("candidate", patient))


@pages.post("/donor/new")
def add_donor() -> Response:
    values = filled(read(_new_donor()))
    donor = values.pop("id")
    pairing = {"candidate": values.pop("candidate", None), "deceased": values.pop("deceased")}
    report(register().add_donor(donor, _cells(values, ""), stamp(values), **pairing))
    return go_to(address_of("donor", donor))


@pages.get(f"{PERSON}/edit")
def edit(role: str) -> str:
    with workspace().database.reading():
        person = _person(role)
        seen = register().last_event
    fields = [*fields_of(person), reason_field()]
    return render_template(
        "programme/edit.html", person=person, role=role, fields=fields, seen=seen
    )


@pages.post(f"{PERSON}/edit")
def save(role: str) -> Response:
    person = _person(role)
    fields = [*fields_of(person), reason_field()]
    # Only what was changed is sent on, or kept after a refusal. The rest of the form then shows
    # what the register has now, so that a second try undoes nobody else's edit.
    g.typed = {
        each.name: request.form[each.name]
        for each in fields
        if each.name in request.form
        and request.form[each.name].split() != request.form.get(f"_was_{each.name}", "").split()
    }
    values = read([each for each in fields if each.name in g.typed])
    cells = {name: value for name, value in values.items() if name != "_reason"}
    report(register().edit(person.id, cells, stamp(values), role=person.role))
    return go_to(address_of(person.role, person.id))


@pages.post(f"{PERSON}/status")
def set_status(role: str) -> Response:
    person = _person(role)
    values = read(_status_fields(person.role))
    report(register().set_status(person.id, values["status"], stamp(values), role=person.role))
    return go_back()


@pages.post("/patient/screen")
def screen() -> Response:
    report(register().screen(_person("patient").id, stamp(read([day_field()]))))
    return go_back()


@pages.post("/donor/waiting-list")
def give_to_list() -> Response:
    report(register().transplant(_person("donor").id, None, stamp(read([day_field()]))))
    return go_back()


@pages.post("/bar/lift")
def lift() -> Response:
    values = read([reason_field(required=True)])
    report(register().lift(request.args["donor"], request.args["patient"], stamp(values)))
    return go_back()


def _person(role: str) -> Person:
    return register().person(request.args.get("id", ""), _ROLE_OF[role])


def _status_fields(role: str) -> list[Field]:
    elsewhere = ("transplanted", "donated")  # a transplant of our own is entered on its exchange
    labels = {
        status: status.capitalize() + " elsewhere" * (status in elsewhere)
        for status in STATUSES[role]
    }
    status = Field(
        "status", "New status", "choice", choices={"": "Choose…"} | labels, required=True
    )
    return [status, day_field("From"), reason_field()]


def _new_pair() -> list[Field]:
    centre = centre_column(register().people())
    own_id, *own = new_fields("candidate", centre)
    return [replace(own_id, required=True), *own, *new_fields("donor", centre, _OF_DONOR)]


def _new_donor() -> list[Field]:
    own_id, *own = new_fields("donor", centre_column(register().people()))
    return [
        replace(own_id, required=True),
        Field("candidate", "For patient", hint="Their id. Blank for an altruistic donor."),
        *own,
        Field("deceased", "Deceased donor", "check", hint="They can start a chain today only."),
    ]


def _cells(values: Mapping[str, Any], prefix: str) -> dict[str, Any]:
    """The values of the patient, or with its prefix those of the donor, by their own names."""
    return {
        name.removeprefix(prefix): value
        for name, value in values.items()
        if name.startswith(_OF_DONOR) == bool(prefix)
    }
