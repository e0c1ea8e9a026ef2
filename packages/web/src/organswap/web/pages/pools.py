"""Pools: drawing one, uploading one, and clearing it."""

from __future__ import annotations

import json
import shutil
import threading
from collections import Counter
from collections.abc import Callable, Mapping
from typing import Any

from flask import Blueprint, abort, render_template, request, url_for
from flask import Response as Content
from werkzeug import Response

from organswap.formats import SheetOptions
from organswap.policy import POLICIES, read_policy
from organswap.pool import Clearing, Pool, Question, Search
from organswap.rules import GraftSize, Rule
from organswap.web import tasks
from organswap.web.forms import Field, filled, read
from organswap.web.pages.profiles import profile_field
from organswap.web.questions import question_fields, question_of, question_options, time_limit_of
from organswap.web.site import confirm, workspace
from organswap.web.uploads import download, new_upload, picture, save_files
from organswap.web.wording import command
from organswap.workspace import MatchRun, Workspace

pages = Blueprint("pools", __name__)

ORGANS = {"liver": "Liver", "kidney": "Kidney", "both": "Both"}
LIVER_RULES = {"weight": "By body weight", "graft": "By graft size"}
_POOL_FORMATS = {"json": "JSON", "csv": "CSV", "parquet": "Parquet", "wmd": "PrefLib"}
_REPLACE = Field("replace", "Replace", "check", hint="Replace a pool that has this name.")
_UPLOAD = [
    Field(
        "files",
        "Pool file",
        "file",
        hint="A sheet of pairs, an edge list, JSON, XML or .wmd, with any .dat or .ndds beside it.",
        required=True,
        multiple=True,
    ),
    Field("name", "Name", hint="Blank takes the file's."),
    Field(
        "organ",
        "Organ",
        "choice",
        hint="For a sheet.",
        choices={"": "As the file says", "liver": "Liver", "kidney": "Kidney"},
    ),
    Field(
        "liver_rule",
        "Liver rule",
        "choice",
        hint="For a sheet.",
        choices={"": LIVER_RULES["weight"], "graft": LIVER_RULES["graft"]},
    ),
    Field("worksheet", "Worksheet", hint="If a workbook has several."),
    Field("encoding", "Encoding", hint="Such as cp1250."),
    _REPLACE,
]
_COMPANIONS = (".dat", ".ndds")
"""The endings of the files that only go with another."""


def _draw_fields() -> list[Field]:
    return [
        Field("name", "Name", required=True),
        Field("organ", "Organ", "choice", "liver", choices=ORGANS),
        Field("pairs", "Pairs", "whole", "256", required=True),
        Field("altruists", "Altruists", "whole", "0"),
        profile_field("profile", "Profile"),
        Field("seed", "Seed", "whole", "1"),
        Field("liver_rule", "Liver rule", "choice", "weight", choices=LIVER_RULES),
        Field("failure_rate", "Failure rate", "number", "0", "The chance that an arc is left out."),
        Field("compatible_share", "Compatible share", "number", "0", "Of the pairs, from 0 to 1."),
        _REPLACE,
    ]


@pages.get("/pools")
def index() -> str:
    own = workspace()
    with own.database.reading():
        pools = own.contents("pools")["pools"].reverse().to_dicts()
        fields = _draw_fields()
    return render_template("research/pools.html", pools=pools, draw=fields, upload=_UPLOAD)


@pages.post("/pools/draw")
def draw() -> Response:
    options = filled(read(_draw_fields()))

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> str:
        report("drawing people, and testing who can give to whom")
        return there.generate(**options).name

    return tasks.begin(f"Drawing the pool {options['name']}", operation, _stored)


@pages.post("/pools/upload")
def upload() -> Response:
    options = filled(read(_UPLOAD))
    folder = new_upload()
    files = save_files("files", folder)
    file = min(files, key=lambda each: any(suffix in _COMPANIONS for suffix in each.suffixes))

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> str:
        report("reading the file")
        try:
            return there.import_pool(file, **options).name
        finally:
            shutil.rmtree(folder)

    return tasks.begin(f"Reading {file.name}", operation, _stored)


@pages.get("/pool")
def show() -> str:
    own = workspace()
    with own.database.reading():
        pool = _pool()
        clearings = own.contents("clearings")["clearings"].filter(pool=pool.name)
    return render_template(
        "research/pool.html",
        pool=pool,
        clearings=clearings.reverse().to_dicts(),
        fields=question_fields(Question()),
        formats=_POOL_FORMATS,
        command=_command_for_pool(pool),
    )


@pages.get("/pool/plot.png")
def plot() -> Content:
    from organswap.report import plot_pool

    pool = _pool()
    return picture(lambda axes: plot_pool(pool, ax=axes), (6.4, 5.2))


@pages.get("/pool/export.<any(json, csv, parquet, wmd):suffix>")
def export(suffix: str) -> Content:
    from organswap.formats import write_pool

    pool = _pool()
    return download(f"{pool.name}.{suffix}", lambda file: write_pool(pool, file))


@pages.post("/pool/clear")
def clear() -> Response:
    values = read(question_fields(Question()))
    question = question_of(values)
    time_limit = time_limit_of(values)
    name = request.args.get("name", "")

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> int | None:
        search = Search(time_limit=time_limit, progress=report, stop=stop)
        pool = there.database.load_pool(name)
        run = there.clear(pool, question, search, alternatives=values["alternatives"] or 0)
        return there.save_run(run).number

    def finish(number: int) -> str:
        return url_for("pools.clearing", name=name, number=number)

    return tasks.begin(f"Clearing the pool {name}", operation, finish, is_search=True)


@pages.get("/pool/clearing/<int:number>")
def clearing(number: int) -> str:
    from organswap.report import result_notices

    run = _run(number)
    return render_template(
        "research/clearing.html",
        pool=run.pool,
        clearing=run.clearing,
        number=number,
        groups=_groups(run.pool, run.clearing),
        notices=result_notices(run.pool, run.clearing),
        about=blood_types(run.pool),
        command=_command_for_clearing(run),
    )


@pages.get("/pool/clearing/<int:number>/matching.<any(csv, xlsx):suffix>")
def matching(number: int, suffix: str) -> Content:
    run = _run(number)
    return download(
        f"{run.pool.name}-{number}.{suffix}", lambda file: workspace().report(run, file)
    )


@pages.get("/pool/clearing/<int:number>/result.json")
def result(number: int) -> Content:
    from organswap.report import result_object

    run = _run(number)
    text = json.dumps(result_object(run.pool, run.clearing, number))
    return download("result.json", lambda file: file.write_text(text, "utf-8"))


@pages.get("/pool/clearing/<int:number>/policy.toml")
def policy(number: int) -> Content:
    used = _run(number).clearing.question.policy or abort(404)
    return download("policy.toml", lambda file: file.write_bytes(used.text.encode()))


@pages.get("/policies/<name>")
def bundled_policy(name: str) -> Content:
    if name not in POLICIES:
        abort(404)
    return Content(read_policy(name).text, mimetype="text/plain")


def blood_types(pool: Pool) -> Callable[[str, str], str]:
    """What a drawing says of a candidate or a donor, given their role and id."""

    def about(role: str, person: str) -> str:
        people = pool.candidates if role == "candidate" else pool.donors
        return str(people["blood_type"][people.rows[person]]) if "blood_type" in people else ""

    return about


def _pool() -> Pool:
    # By its name alone: `Workspace.pool` would also take the path of any file on this computer.
    return workspace().database.load_pool(request.args.get("name", ""))


def _run(number: int) -> MatchRun:
    database = workspace().database
    with database.reading():
        pool = _pool()
        return MatchRun(pool, database.load_clearing(pool.name, number), number)


def _stored(name: str) -> str:
    confirm(f"Stored the pool {name}.")
    return url_for("pools.show", name=name)


def _groups(pool: Pool, clearing: Clearing) -> list[tuple[str, int, int]]:
    """Each organ and blood type, with how many candidates it has and how many are matched."""
    people = clearing.pool_left(pool).candidates
    matched = [people.rows[each] for each in clearing.matching.candidates]
    rows = []
    for attribute, label in (("organ", "{}"), ("blood_type", "blood type {}")):
        if attribute in people:
            values = people[attribute]
            counts = Counter(values[matched].tolist())
            for value, count in sorted(Counter(values.tolist()).items()):
                rows.append((label.format(value or "unknown"), count, counts[value]))
    return rows


def _command_for_pool(pool: Pool) -> str | None:
    """The command that makes this pool, unless it was changed in a way that no command repeats."""
    origin = pool.origin
    if origin.file is not None:
        reading = SheetOptions.of(pool).stated() if origin.sheet else {}
        if any(isinstance(value, Mapping | Rule) for value in reading.values()):
            return None
        return command("import", origin.file.name, options={"name": pool.name} | reading)
    if origin.generator is None or origin.profile is None:
        return None
    options: dict[str, Any] = {"profile": origin.profile.name, **filled(origin.generator)}
    if options["pairs"] != len(pool.candidates):
        return None
    for rule in origin.rules:
        if rule.rule == "own" or (
            rule.rule == "graft" and rule.description != GraftSize().describe()
        ):
            return None
        if rule.rule == "graft":
            options["liver_rule"] = "graft"
    if shares := options.pop("donors", None):
        options["donors"] = ",".join(map(str, shares)) if len(shares) > 1 else 1
    options["attribute"] = [
        f"{name}=" + ",".join(f"{value}:{share}" for value, share in dict(shares).items())
        for name, shares in options.pop("attributes", {}).items()
    ]
    return command("generate", pool.name, options=options)


def _command_for_clearing(run: MatchRun) -> str:
    asked = run.clearing.question
    has_own_aims = not all(isinstance(aim, str) for aim in asked.aims)
    if asked.without or asked.locked or asked.keep or asked.limits or has_own_aims:
        options: dict[str, Any] = {"after": run.number}  # which asks all the same again
    else:
        options = question_options(asked)
    if run.clearing.alternatives:
        options["alternatives"] = len(run.clearing.alternatives)
    return command("clear", run.pool.name, options=options)
