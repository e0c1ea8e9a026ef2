"""Match runs: asking for one, and approving what it proposes."""

from __future__ import annotations

import threading
from functools import partial
from typing import TYPE_CHECKING, Any

from flask import Blueprint, render_template, url_for
from werkzeug import Response

from organswap.policy import Policy
from organswap.pool import Notice, Pool, Question, Search
from organswap.register import RegisterSettings, Step
from organswap.rules import donor_antibodies, hla_mismatches
from organswap.web import tasks
from organswap.web.forms import FieldError, go_to, read
from organswap.web.questions import question_fields, question_of, time_limit_of
from organswap.web.recording import Directory, register, report, stamp
from organswap.web.site import DONE, tell, workspace
from organswap.workspace import Workspace

if TYPE_CHECKING:
    from organswap.models import Verdict

pages = Blueprint("runs", __name__)


@pages.get("/runs")
def index() -> str:
    own = register()
    with workspace().database.reading():
        return render_template("programme/runs.html", runs=own.runs()[::-1], seen=own.last_event)


@pages.get("/runs/new")
def new() -> str:
    own = register()
    with workspace().database.reading():
        fields = question_fields(_question_of(own.settings))
        return render_template("programme/new_run.html", fields=fields, seen=own.last_event)


@pages.post("/runs/new")
def start() -> Response:
    values = read(question_fields(_question_of(register().settings)))
    changes = _changes_to(question_of(values))
    time_limit = time_limit_of(values)
    entry = stamp()

    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> int:
        report("gathering who takes part")
        search = Search(time_limit=time_limit, progress=report, stop=stop)
        alternatives = values["alternatives"] or 0
        run = there.register.run(entry, changes=changes, search=search, alternatives=alternatives)
        return run.number

    def finish(number: int) -> str:
        return url_for("runs.show", number=number)

    return tasks.begin("Match run", operation, finish, is_search=True)


@pages.get("/runs/<int:number>")
def show(number: int) -> str:
    from organswap.report import result_notices

    own = register()
    with workspace().database.reading():
        run = own.stored_run(number)
        directory = Directory(own.people())
        is_latest = number == own.runs()[-1].number
        seen = own.last_event
    matched = set(run.clearing.matching.candidates)
    return render_template(
        "programme/run.html",
        run=run,
        clearing=run.clearing,
        notices=result_notices(run.pool, run.clearing),
        unmatched=[each for each in run.pool.candidates.ids if each not in matched],
        directory=directory,
        tissue_notes=partial(_tissue_notes, run.pool),
        is_latest=is_latest,
        seen=seen,
    )


@pages.post("/runs/<int:number>/verify")
def verify(number: int) -> Response:
    def operation(there: Workspace, report: tasks.Report, stop: threading.Event) -> Verdict:
        report("checking the matching and its certificate, without the solver")
        return there.register.verify(number)

    def finish(verdict: Verdict) -> str:
        text = "Checked without the solver. " + " ".join(str(verdict).splitlines()[-2:])
        tell(Notice(DONE, "routine", text) if verdict.proven else Notice("proof", "look", text))
        return url_for("runs.show", number=number)

    return tasks.begin(f"Checking match run {number}", operation, finish, quiet=True)


@pages.post("/runs/<int:number>/alternatives/<int:choice>")
def propose(number: int, choice: int) -> Response:
    own = register()
    with own.database.transaction():
        if number != own.stored_run().number:
            raise FieldError(
                {"": "There has been a later match run. Choose among its alternatives."}
            )
        receipt = own.propose(choice, stamp())
    report(receipt)
    return go_to(url_for("exchanges.index"))


def _tissue_notes(pool: Pool, step: Step) -> list[str]:
    """What the typings and antibodies of a run's pool say of one of its kidney transplants."""
    if not step.needs_crossmatch or "hla" not in pool.donors:
        return []
    notes = []
    if "hla" in pool.candidates:
        found = hla_mismatches(pool, step.donor, step.candidate)
        if found.total[0] >= 0:
            notes.append(f"Mismatches at A, B, DR: {found.a[0]}, {found.b[0]}, {found.dr[0]}")
    for antibody in donor_antibodies(pool, step.donor, step.candidate):
        strength = "" if antibody.mfi is None else f", MFI {antibody.mfi:,.0f}"
        standing = "unacceptable" if antibody.unacceptable else "below the cut-off"
        notes.append(f"Antibody to {antibody.name}{strength}: {standing}")
    return notes


def _question_of(settings: RegisterSettings) -> Question:
    policy = None if settings.policy is None else Policy.from_dict(settings.policy)
    return Question(settings.max_cycle, settings.max_chain, aims=settings.aims, policy=policy)


def _changes_to(question: Question) -> dict[str, Any]:
    """The settings by which a register asks a question."""
    changes: dict[str, Any] = {
        "max_cycle": question.max_cycle,
        "max_chain": question.max_chain,
        "policy": question.policy,
    }
    if question.objective is not None:
        changes["objective"] = question.objective
    elif not question.follows_policy:
        changes["priorities"] = question.aims
    return changes
