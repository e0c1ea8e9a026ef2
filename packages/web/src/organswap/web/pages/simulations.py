"""Simulating an exchange over time, and seeing what came of it."""

from __future__ import annotations

import json
import threading
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask import Response as Content
from werkzeug import Response

from organswap.web import tasks
from organswap.web.forms import Field, filled, read
from organswap.web.pages.pools import LIVER_RULES, ORGANS
from organswap.web.site import confirm, workspace
from organswap.web.uploads import picture
from organswap.web.wording import command
from organswap.workspace import Workspace

pages = Blueprint("simulations", __name__)

_PRESETS = {
    "": "None",
    "paper": "The paper's joint exchange",
    "jair-2017": "The journal's joint exchange",
    "uk": "A kidney scheme like the UK's",
}
_PLOTS = {
    "flow": ("matched", "transplanted", "departed"),
    "waiting": ("waiting",),
}


def _fields() -> list[Field]:
    from organswap.policy import POLICIES

    def choice(name: str, label: str, choices: dict[str, str]) -> Field:
        return Field(name, label, "choice", choices={"": "As the preset has it", **choices})

    return [
        Field("name", "Name", hint="Blank takes simulation-1, and so on."),
        Field("preset", "Preset", "choice", choices=_PRESETS),
        choice("organ", "Organ", ORGANS),
        Field("months", "Months", "whole", "12"),
        Field("start_pairs", "Pairs at the start", "whole", "200"),
        Field("arrivals", "New pairs a month", "number", "40"),
        Field("altruist_arrivals", "New altruists a month", "number"),
        Field("seed", "Seed", "whole", "1"),
        choice("pools", "Pools", {"joint": "One for both organs", "separate": "One an organ"}),
        choice("profile", "Profile", {name: name for name in workspace().profile_names()}),
        choice("policy", "Policy", {name: name for name in POLICIES}),
        choice("liver_rule", "Liver rule", LIVER_RULES),
        Field("match_failure", "Chance that a match fails", "number"),
        Field("match_interval", "Months between clearings", "whole"),
        Field("max_cycle", "Most pairs in a cycle", "whole"),
        Field("max_chain", "Most transplants in a chain", "whole"),
        Field("replace", "Replace", "check", hint="Replace a simulation that has this name."),
    ]


@pages.get("/simulations")
def index() -> str:
    own = workspace()
    with own.database.reading():
        runs = own.contents("simulations")["simulations"].reverse().to_dicts()
        fields = _fields()
    return render_template("research/simulations.html", runs=runs, fields=fields)


@pages.post("/simulations")
def simulate() -> Response:
    settings = filled(read(_fields()))

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> str:
        return there.simulate(progress=lambda month: report(f"month {month}"), **settings).name

    def finish(name: str) -> str:
        confirm(f"Stored the simulation {name}.")
        return url_for("simulations.show", name=name)

    return tasks.begin("Simulating", operation, finish)


@pages.get("/simulation")
def show() -> str:
    name = request.args.get("name", "")
    database = workspace().database
    with database.reading():
        totals = database.query("FROM simulation_totals WHERE simulation = ?", [name]).to_dicts()
        if not totals:
            abort(404)
        ((settings,),) = database.rows("SELECT settings FROM simulations WHERE name = ?", [name])
        groups = database.query(
            "FROM simulation_outcomes_by_blood_type WHERE simulation = ? ORDER BY ALL", [name]
        )
    options = _unusual(json.loads(settings))
    # A starting pool, a profile or a rule that was given in Python has no option.
    is_plain = not any(isinstance(value, dict | list) for value in options.values())
    return render_template(
        "research/simulation.html",
        name=name,
        totals=totals[0],
        groups=groups.to_dicts(),
        options=options,
        command=command("simulate", name, options=options) if is_plain else None,
    )


@pages.get("/simulation/<any(flow, waiting):kind>.png")
def plot(kind: str) -> Content:
    from organswap.report import plot_run

    query = "FROM simulation_months WHERE simulation = ?"
    months = workspace().database.query(query, [request.args.get("name", "")])
    if months.is_empty():
        abort(404)
    return picture(lambda axes: plot_run(months, _PLOTS[kind], ax=axes))


def _unusual(settings: dict[str, Any]) -> dict[str, Any]:
    """The settings of a run that differ from the defaults."""
    from organswap.simulation import Scenario

    usual = Scenario().to_dict()
    return {name: value for name, value in settings.items() if value != usual.get(name)}
