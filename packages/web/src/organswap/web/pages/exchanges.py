"""The board of exchanges, and what is entered as each goes from proposal to surgery."""

from __future__ import annotations

import shutil
from typing import Any

from flask import Blueprint, render_template, request
from werkzeug import Response

from organswap.register import Event, ExchangeRecord, Step
from organswap.web.forms import Field, FieldError, go_back, read
from organswap.web.recording import Directory, day_field, reason_field, register, report, stamp
from organswap.web.site import workspace
from organswap.web.uploads import new_upload, save_files

pages = Blueprint("exchanges", __name__)

OPEN_STATES = ("proposed", "approved", "crossmatched", "scheduled")
_ALL = "all"
"""The choice of every transplant that is still to come."""
_RESULTS = {"": "Choose…", "negative": "Negative", "positive": "Positive"}
_TABLE = Field(
    "table",
    "The laboratory's table",
    "file",
    hint="CSV or Excel, with a donor, a patient and a result in each row.",
    required=True,
)


def action_fields(exchange: ExchangeRecord) -> dict[str, list[Field]]:
    """The fields of each thing that can be entered about an exchange."""
    steps = {
        str(position): f"{step.donor} to {step.candidate}"
        for position, step in enumerate(exchange.steps)
        if step.outcome == "pending"
    }
    one = Field("step", "Transplant", "choice", choices={"": "Choose…"} | steps, required=True)
    any_ = Field(
        "step", "Transplants", "choice", _ALL, choices={_ALL: "All"} | steps, required=True
    )
    result = Field("result", "Result", "choice", choices=_RESULTS, required=True)
    method = Field("method", "Method (optional)", hint="Such as flow or CDC.")
    chosen = Field(
        "step", "Transplants", "choice", choices={"": "Choose…", _ALL: "All"} | steps, required=True
    )
    return {
        "crossmatch": [one, result, day_field("Date of the test"), method],
        "schedule": [any_, Field("day", "Date of surgery", "date", required=True)],
        "transplant": [chosen, day_field("Date of surgery")],
        "refuse": [one, reason_field(required=True)],
        "cancel": [any_, reason_field(required=True)],
    }


@pages.get("/exchanges")
def index() -> str:
    own = register()
    with workspace().database.reading():
        exchanges = own.exchanges()
        seen = own.last_event
    closed = [each for each in exchanges if not each.is_open]
    closed.sort(key=lambda each: (each.closed_on, each.id), reverse=True)
    return render_template(
        "programme/board.html",
        columns={
            state: [each for each in exchanges if each.state == state] for state in OPEN_STATES
        },
        closed={
            state: [each for each in closed if each.state == state]
            for state in ("done", "cancelled")
        },
        has_any=bool(exchanges),
        seen=seen,
        action_fields=action_fields,
        table_fields=[_TABLE],
    )


@pages.get("/exchanges/<int:number>")
def show(number: int) -> str:
    own = register()
    with workspace().database.reading():
        exchange = own.exchange(number)
        return render_template(
            "programme/exchange.html",
            exchange=exchange,
            directory=Directory(own.people()),
            history=_history(exchange),
            seen=own.last_event,
            action_fields=action_fields,
        )


@pages.post("/exchanges/<int:number>/approve")
def approve(number: int) -> Response:
    report(register().approve(number, stamp()))
    return go_back()


@pages.post("/exchanges/<int:number>/crossmatch")
def crossmatch(number: int) -> Response:
    values, (step,) = _entered(number, "crossmatch")
    tested = (step.donor, step.candidate, values["result"])
    report(register().crossmatch(*tested, stamp(values), method=values["method"] or ""))
    return go_back()


@pages.post("/exchanges/<int:number>/schedule")
def schedule(number: int) -> Response:
    values, steps = _entered(number, "schedule")
    patient = None if values["step"] == _ALL else steps[0].candidate
    report(register().schedule(number, values["day"], stamp(), candidate=patient))
    return go_back()


@pages.post("/exchanges/<int:number>/transplant")
def transplant(number: int) -> Response:
    values, steps = _entered(number, "transplant")
    own = register()
    with own.database.transaction():
        receipts = [own.transplant(step.donor, step.candidate, stamp(values)) for step in steps]
    report(*receipts)
    return go_back()


@pages.post("/exchanges/<int:number>/refuse")
def refuse(number: int) -> Response:
    values, (step,) = _entered(number, "refuse")
    report(register().refuse(step.donor, step.candidate, stamp(values)))
    return go_back()


@pages.post("/exchanges/<int:number>/cancel")
def cancel(number: int) -> Response:
    values, steps = _entered(number, "cancel")
    patient = None if values["step"] == _ALL else steps[0].candidate
    report(register().cancel(number, stamp(values), candidate=patient))
    return go_back()


@pages.post("/crossmatches")
def import_crossmatches() -> Response:
    read([_TABLE])
    folder = new_upload()
    try:
        report(register().import_crossmatches(save_files("table", folder)[0], stamp()))
    finally:
        shutil.rmtree(folder)
    return go_back()


def _history(exchange: ExchangeRecord) -> list[Event]:
    """The events about an exchange, or about the two people of one of its steps, latest first."""
    events = {
        event.number: event
        for step in exchange.steps
        for event in register().history(step.candidate, "candidate")
        if event.exchange == exchange.id
        or (event.donor, event.candidate) == (step.donor, step.candidate)
    }
    return [events[number] for number in sorted(events, reverse=True)]


def _entered(number: int, action: str) -> tuple[dict[str, Any], list[Step]]:
    """The values of an exchange's form, and the transplants that it is about."""
    exchange = register().exchange(number)
    # "All" must mean those that the page showed.
    if exchange.version > request.form.get("_seen", 0, type=int):
        raise FieldError({"": f"Exchange {number} has changed since you looked. Look again."})
    values = read(action_fields(exchange)[action])
    if values["step"] == _ALL:
        return values, exchange.pending
    return values, [exchange.steps[int(values["step"])]]
