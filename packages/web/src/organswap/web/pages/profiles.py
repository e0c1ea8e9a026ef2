"""Demographic profiles: seeing one, making one from uploaded files, and comparing two."""

from __future__ import annotations

import shutil
import threading
from pathlib import Path
from typing import Any

from flask import Blueprint, render_template, request, url_for
from werkzeug import Response

from organswap.pool import Notice
from organswap.web import tasks
from organswap.web.forms import Field, filled, read
from organswap.web.site import Kept, confirm, tell, workspace
from organswap.web.uploads import new_upload, save_files
from organswap.web.wording import command
from organswap.workspace import Workspace

pages = Blueprint("profiles", __name__)

_commands = Kept[str](100)
"""The command that would repeat a refresh, which the stored profile does not tell."""
_POPULATIONS = {
    "": "As the files say",
    "waitlist": "The waiting list",
    "living-donors": "Living donors",
    "recipients": "Recipients",
}


def profile_field(name: str, label: str, hint: str = "") -> Field:
    """A choice among the profiles that there are."""
    names = workspace().profile_names()
    return Field(name, label, "choice", "paper", hint, dict(zip(names, names, strict=True)))


def _refresh_fields() -> list[Field]:
    organs = {"": "As the files say", "kidney": "Kidney", "liver": "Liver", "all": "All organs"}
    for_optn = "For OPTN files that do not say."
    return [
        Field(
            "files",
            "Agency files",
            "file",
            hint="OPTN, Census, CDC or NHANES tables, with any manifest.toml.",
            required=True,
            multiple=True,
        ),
        Field("profile", "Name of the new profile", required=True),
        profile_field("base", "Base", "Gives whatever the files lack."),
        Field("population", "Whom they count", "choice", hint=for_optn, choices=_POPULATIONS),
        Field("organ", "Organ", "choice", hint=for_optn, choices=organs),
        Field("year", "Year", "whole", hint="For files that have several. Blank takes the newest."),
        Field("vintage", "Vintage", hint="The date of files that carry none, such as 2024-06."),
        Field("replace", "Replace", "check", hint="Replace a profile that has this name."),
    ]


@pages.get("/profiles")
def index() -> str:
    own = workspace()
    with own.database.reading():
        profiles = [own.profile(name) for name in own.profile_names()]
        compared = [profile_field("before", "Compare"), profile_field("after", "With")]
        fields = _refresh_fields()
    return render_template(
        "research/profiles.html", profiles=profiles, fields=fields, compared=compared
    )


@pages.get("/profile")
def show() -> str:
    from organswap.ingest import summarise_profile

    profile = workspace().profile(request.args.get("name", ""))
    return render_template(
        "research/profile.html",
        profile=profile,
        summaries=summarise_profile(profile),
        command=command("profiles", "show", profile.name),
    )


@pages.get("/profiles/compare")
def compare() -> str:
    before = request.args.get("before", "")
    after = request.args.get("after", "")
    made_by = _commands().get(request.args.get("made", ""))
    lines = [*filter(None, [made_by]), command("profiles", "compare", before, after)]
    return render_template(
        "research/comparison.html",
        before=before,
        after=after,
        shifts=workspace().compare_profiles(before, after),
        command="\n".join(lines),
    )


@pages.post("/profiles")
def refresh() -> Response:
    options = filled(read(_refresh_fields()))
    folder = new_upload()
    names = [file.name for file in save_files("files", folder)]
    tables = [name for name in names if name != "manifest.toml"]
    flags = {name: value for name, value in options.items() if value is not False}
    line = command("ingest", *tables, options=flags)

    def finish(notices: list[Notice]) -> str:
        confirm(f"Stored the profile {options['profile']}.")
        tell(*notices)
        made = _commands().add(line)
        return url_for(
            "profiles.compare", before=options["base"], after=options["profile"], made=made
        )

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> list[Notice]:
        report("reading the files")
        return _ingest(there, folder, tables, options)

    return tasks.begin(f"Making the profile {options['profile']}", operation, finish)


def _ingest(
    there: Workspace, folder: Path, names: list[str], options: dict[str, Any]
) -> list[Notice]:
    """Make the profile, and say what each file was read as."""
    try:
        made = there.ingest([folder / name for name in names], **options)
    finally:
        shutil.rmtree(folder)
    notices = [Notice("left-out", "look", f"Left out {error}") for error in made.left_out]
    notices += [Notice("file", "look", str(warning)) for warning in made.warnings]
    for reading in made.readings:
        files = ", ".join(file.name for file in reading.files)
        notices.append(Notice("file", "routine", f"{files}: {reading.description}"))
    for contest in made.contests:
        text = f"For {contest.key}, {contest.winner} won over {contest.loser}: {contest.reason}"
        notices.append(Notice("contest", "routine", text))
    return notices
