"""The register's reports, its backup and its audit trail."""

from __future__ import annotations

import threading
from datetime import date
from pathlib import Path

from flask import Blueprint, abort, render_template, url_for
from flask import Response as Content
from werkzeug import Response

from organswap.register import Event
from organswap.web import tasks
from organswap.web.forms import Field, filled, go_to, read
from organswap.web.paging import Page, page_number
from organswap.web.recording import ROLES, reason_field, register, report, stamp
from organswap.web.site import workspace
from organswap.web.uploads import new_upload, safe_name, sent, upload_folder
from organswap.workspace import Workspace

pages = Blueprint("reports", __name__)

REPORTS = {
    "meeting": (
        "For the meeting",
        "A match run's exchanges, its proof, and why each of the others is unmatched.",
    ),
    "offer": (
        "An offer to one centre",
        "That centre's part in the open exchanges, with nobody else's names.",
    ),
    "statistics": (
        "A year's statistics",
        "Transplants, waiting, and offers with why they failed, by centre and group.",
    ),
    "history": ("One person's history", "All that is recorded of a patient or a donor."),
    "anonymous": ("A copy with no personal details", "The register, for audit or research."),
    "audit": ("The audit trail", "Every event, with who recorded it, when and why."),
}
"""The title and the description of each kind of report."""
_FORMATS = {"html": "Page", "xlsx": "Excel", "csv": "CSV"}
_EVENTS_A_PAGE = 50
_CORRECTION = [
    Field("happened_on", "The right date", "date", hint="Leave it blank to strike the event out."),
    reason_field(required=True),
]


def _fields() -> dict[str, list[Field]]:
    """What each kind of report asks."""
    own = register()
    runs = {str(run.number): f"Match run {run.number}" for run in own.runs()[::-1]}
    centres = {centre: centre for centre in sorted({each.centre for each in own.people()} - {""})}
    roles = {role: word.capitalize() for role, word in ROLES.items()}
    asked = {
        "meeting": [Field("run", "Match run", "choice", choices=runs, required=True)],
        "offer": [Field("centre", "Centre", "choice", choices=centres, required=True)],
        "statistics": [Field("year", "Year", "whole", str(date.today().year), required=True)],
        "history": [
            Field("role", "Role", "choice", choices=roles),
            Field("person", "Id", required=True),
        ],
    }
    as_file = Field("format", "Format", "choice", "html", choices=_FORMATS, required=True)
    return {kind: [*asked.get(kind, ()), as_file] for kind in REPORTS}


@pages.get("/reports")
def index() -> str:
    with workspace().database.reading():
        last = register().last_event
        return render_template(
            "programme/reports.html", reports=REPORTS, fields=_fields(), last=last
        )


@pages.post(f"/reports/<any({', '.join(REPORTS)}):kind>")
def write(kind: str) -> Response:
    options = filled(read(_fields()[kind]))
    suffix = options.pop("format")
    if "run" in options:
        options["run"] = int(options["run"])
    name = "-".join(map(str, [kind, *options.values(), date.today()]))
    file = new_upload() / safe_name(f"{name}.{suffix}")

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> None:
        report("writing the report")
        there.register_report(file, kind, **options)

    return tasks.begin("Writing the report", operation, lambda _: _ready(file), quiet=True)


@pages.post("/reports/backup")
def backup() -> Response:
    file = new_upload() / f"backup-{date.today()}.duckdb"

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> None:
        report("copying the database, and checking the copy")
        there.register.backup(file)

    return tasks.begin("Making a backup", operation, lambda _: _ready(file))


@pages.get("/reports/ready/<key>")
def ready(key: str) -> str:
    return render_template("programme/report_ready.html", key=key, file=_file(key))


@pages.get("/reports/ready/<key>/<any(view, download):way>")
def fetch(key: str, way: str) -> Content:
    return sent(_file(key), to_view=way == "view")


@pages.get("/events")
def events() -> str:
    own = register()
    with workspace().database.reading():
        total = own.last_event
        number = min(page_number(), max(1, -(-total // _EVENTS_A_PAGE)))
        # The latest come first, so a page ends so far before the last event.
        end = total - (number - 1) * _EVENTS_A_PAGE
        start = max(0, end - _EVENTS_A_PAGE)
        shown = own.events(limit=end - start, offset=start)[::-1]
    page = Page(shown, number, _EVENTS_A_PAGE, start > 0, total)
    return render_template("programme/events.html", page=page)


@pages.get("/events/<int:number>")
def event(number: int) -> str:
    return render_template("programme/event.html", event=_event(number), fields=_CORRECTION)


@pages.post("/events/<int:number>")
def correct(number: int) -> Response:
    values = read(_CORRECTION)
    report(register().correct(number, stamp(values), happened_on=values["happened_on"]))
    return go_to(url_for("reports.events"))


def _event(number: int) -> Event:
    if not 1 <= number <= register().last_event:
        abort(404)
    (found,) = register().events(limit=1, offset=number - 1)
    return found


def _ready(file: Path) -> str:
    return url_for("reports.ready", key=file.parent.name)


def _file(key: str) -> Path:
    return next(upload_folder(key).iterdir(), None) or abort(404)
