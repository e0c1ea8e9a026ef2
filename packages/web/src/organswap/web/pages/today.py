"""The first page: what needs attention today. Also who is working, and the example programme."""

from __future__ import annotations

import threading
from datetime import date

from flask import Blueprint, g, render_template, request, session
from flask.typing import ResponseReturnValue
from werkzeug import Response

from organswap.web import tasks
from organswap.web.forms import Field, FieldError, go_back, go_to, read
from organswap.web.guard import READING, own_page
from organswap.web.paging import address_with
from organswap.web.recording import Directory, register
from organswap.web.site import EXAMPLE_ROOT, in_example, site, workspace
from organswap.workspace import Workspace

pages = Blueprint("today", __name__)

_WHO = [Field("name", "Your name", required=True)]
_LONGEST_NAME = 100
_NEED_NO_NAME = ("today.who", "today.set_who", "today.example")
_TESTS = ("crossmatch", "antibody-screen")


def ask_who_is_working() -> ResponseReturnValue | None:
    """Before any of the programme's pages, but the one that welcomes to an empty database."""
    if in_example() and not site().example_path.exists():
        return go_to("/")
    if not g.in_programme or "who" in session or request.endpoint in _NEED_NO_NAME:
        return None
    if request.method not in READING:
        return go_back()
    if request.endpoint == "today.index" and not register().last_event:
        return None
    return render_template("programme/who.html", fields=_WHO, next_page=address_with())


@pages.get("/")
def index() -> str:
    own = register()
    with workspace().database.reading():
        if not own.last_event:
            return render_template("programme/welcome.html")
        attention = own.attention()
        people = own.people()
        tests = own.tests_due()
        exchanges = own.exchanges()
        runs = own.runs()
    decisions = [task for task in attention if task.level == "decide"]
    rest = [task for task in attention if task.level != "decide" and task.kind not in _TESTS]
    return render_template(
        "programme/today.html",
        today=date.today(),
        directory=Directory(people),
        waiting=sum(each.role == "candidate" and each.status == "active" for each in people),
        under_way=sum(each.is_open and each.state != "proposed" for each in exchanges),
        decisions=decisions,
        tests=tests,
        bridges=[task for task in rest if task.kind == "bridge-donor"],
        others=[task for task in rest if task.kind != "bridge-donor"],
        last_run=runs[-1] if runs else None,
    )


@pages.get("/who")
def who() -> str:
    return render_template("programme/who.html", fields=_WHO, next_page=own_page(None))


@pages.post("/who")
def set_who() -> Response:
    name = read(_WHO)["name"]
    if len(name) > _LONGEST_NAME or not name.isprintable():
        raise FieldError({"name": f"Type a name of up to {_LONGEST_NAME} characters."})
    session["who"] = name
    return go_to(own_page(request.form.get("_next")))


@pages.post("/example-programme")
def example() -> Response:
    file = site().example_path
    if file.exists():
        return go_to(f"{EXAMPLE_ROOT}/")

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> None:
        report("inventing people, and three months of their programme")
        there.write_example(file)

    return tasks.begin("Making the example", operation, lambda _: f"{EXAMPLE_ROOT}/", quiet=True)
