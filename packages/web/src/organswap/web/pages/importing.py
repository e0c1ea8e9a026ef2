"""Importing a sheet: saying what its columns hold, seeing its faults, and confirming it."""

from __future__ import annotations

import shutil
import threading
from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from flask import Blueprint, abort, render_template, request, url_for
from flask import Response as Content
from werkzeug import Response

from organswap.pool import Notice
from organswap.register import SheetImport, Stamp
from organswap.web import tasks
from organswap.web.forms import Field, read
from organswap.web.recording import day_field, reason_field, register, stamp
from organswap.web.sheet_review import (
    Review,
    Sheet,
    answered,
    as_before,
    cause_of,
    imported,
    label_of,
    review_fields,
    review_of,
)
from organswap.web.site import Kept, confirm, tell, workspace
from organswap.web.uploads import download, new_upload, save_files
from organswap.web.wording import counted
from organswap.workspace import Workspace

pages = Blueprint("importing", __name__)

_reviews = Kept[tuple[Path, Review]](20)
"""The sheets that await a decision, each with the database that it was compared with."""
_SHEET = Field("sheet", "The sheet of pairs", "file", hint="Excel or CSV.", required=True)
_BESIDE = [
    Field("donor_file", "The donors, if they are in a file of their own", "file"),
    Field("antibodies", "The laboratory's tables of antibodies", "file", multiple=True),
]


@pages.get("/import")
def index() -> str:
    imports = register().events("import")
    return render_template(
        "programme/import.html", fields=[_SHEET, *_BESIDE], imports=imports[::-1]
    )


@pages.get("/import/template-<any(kidney, liver, both):organ>.xlsx")
def template(organ: str) -> Content:
    from organswap.formats import write_template

    return download(f"pairs-{organ}.xlsx", lambda file: write_template(file, organ))


@pages.post("/import")
def upload() -> Response:
    read([_SHEET, *_BESIDE])
    (file, *_) = save_files("sheet", new_upload())
    donors = save_files("donor_file", new_upload())
    beside = {
        "donor_file": donors[0] if donors else None,
        "antibodies": save_files("antibodies", new_upload()) or None,
    }
    return _check(lambda there: as_before(there, file, beside))


@pages.get("/import/<key>")
def show(key: str) -> str:
    review = _review(key)
    differences = review.outcome.differences if review.outcome else ()
    return render_template(
        "programme/review.html",
        key=key,
        review=review,
        fields=_fields(review),
        file_fields=[replace(_SHEET, label="The mended sheet")],
        counts=Counter(change for change, *_ in {(d.change, d.role, d.id) for d in differences}),
        label_of=label_of,
        cause_of=cause_of,
    )


@pages.post("/import/<key>/answers")
def answer(key: str) -> Response:
    review = _review(key)
    values = read(_fields(review))
    sheet = answered(review, values)
    if "_confirm" in request.form and review.outcome is not None:
        if sheet == review.sheet:
            return _record(sheet, replace(stamp(values), seen=review.outcome.seen))
        text = (
            "You changed how the sheet is read, so it was checked again. Nothing is recorded yet."
        )
        return _check(lambda there: sheet, Notice("checked-again", "look", text))
    return _check(lambda there: sheet)


@pages.post("/import/<key>/file")
def upload_again(key: str) -> Response:
    read([_SHEET])
    sheet = replace(_review(key).sheet, file=save_files("sheet", new_upload())[0])
    return _check(lambda there: sheet)


def _fields(review: Review) -> list[Field]:
    confirming = [day_field("Date of the sheet"), reason_field("Remark")]
    return review_fields(review) + (confirming if review.outcome else [])


def _record(sheet: Sheet, entry: Stamp) -> Response:
    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> SheetImport:
        report("recording the differences")
        return imported(there, sheet, entry, dry_run=False)

    def finish(outcome: SheetImport) -> str:
        shutil.rmtree(sheet.file.parent, ignore_errors=True)
        confirm(
            f"Imported {sheet.file.name}, with {counted(len(outcome.differences), 'difference')}."
        )
        tell(*(notice for notice in outcome.notices if notice.level == "decide"))
        return url_for("people.index")

    return tasks.begin(f"Importing {sheet.file.name}", operation, finish, quiet=True)


def _check(sheet_of: Callable[[Workspace], Sheet], *notices: Notice) -> Response:
    """Try the import in another process, and lead to a new page with the outcome."""
    entry = stamp()
    database = workspace().path

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> Review:
        report("reading the sheet, and comparing it with the register")
        return review_of(there, sheet_of(there), entry)

    def finish(review: Review) -> str:
        tell(*notices)
        return url_for("importing.show", key=_reviews().add((database, review)))

    return tasks.begin("Checking the sheet", operation, finish, quiet=True)


def _review(key: str) -> Review:
    database, review = _reviews().get(key) or (None, None)
    if review is None or database != workspace().path:
        abort(404, "This sheet is no longer held. Choose the file again.")
    return review
