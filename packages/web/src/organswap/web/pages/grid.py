"""Donors by patients, with why each can or cannot give."""

from __future__ import annotations

from flask import Blueprint, render_template, request

from organswap.register import Person
from organswap.web.forms import Field
from organswap.web.pages.people import matching
from organswap.web.paging import paged
from organswap.web.recording import register
from organswap.web.site import workspace

pages = Blueprint("grid", __name__)

_DONORS_A_PAGE = 15
_PATIENTS_A_PAGE = 6
_WAITING = ("active", "bridge")
_FILTERS = [
    Field("patients", "Patients by id, name or centre"),
    Field("donors", "Donors likewise"),
    Field("organ", "Organ", "choice", choices={"": "Any", "kidney": "Kidney", "liver": "Liver"}),
]


@pages.get("/grid")
def index() -> str:
    asked = {each.name: request.args.get(each.name, "").strip() for each in _FILTERS}
    own = register()
    with workspace().database.reading():
        everyone = own.people()
        donors = _chosen(everyone, "donor", asked["donors"], asked["organ"])
        patients = _chosen(everyone, "candidate", asked["patients"], asked["organ"])
        rows = paged(donors, _DONORS_A_PAGE, "rows")
        columns = paged(patients, _PATIENTS_A_PAGE, "columns")
        terms = own.terms([each.id for each in rows.items], [each.id for each in columns.items])
    return render_template(
        "programme/grid.html",
        has_anyone=bool(everyone),
        filters=_FILTERS,
        asked=asked,
        rows=rows,
        columns=columns,
        terms={(each.donor, each.candidate): each for each in terms},
    )


def _chosen(everyone: list[Person], role: str, words: str, organ: str) -> list[Person]:
    """The one who has this very id, whatever their status, or else those waiting who match."""
    people = [each for each in everyone if each.role == role]
    if exact := [each for each in people if each.id == words]:
        return exact
    return matching([each for each in people if each.status in _WAITING], words, organ)
