"""Why the last match run left a patient unmatched, and what would help.

That takes a search of its own, so a patient's page shows at once, and fetches this part after.
"""

from __future__ import annotations

import threading
from functools import partial

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from organswap.pool import Explanation, OrganswapError
from organswap.web import tasks
from organswap.web.recording import register
from organswap.web.site import Kept, workspace
from organswap.web.wording import error_text
from organswap.workspace import Job, MatchRun, Workspace

pages = Blueprint("unmatched", __name__)

explanations = Kept[Job[Explanation | None]](200)
_SECONDS = 15
"""How long to search for the cost of matching someone, and for what would help."""
_MOST_AT_ONCE = 2
_starting = threading.Lock()


@pages.get("/patient/why")
def why() -> ResponseReturnValue:
    own = register()
    with workspace().database.reading():
        patient = own.person(request.args.get("id", ""), "candidate")
        runs = own.runs()
    job = _job(runs[-1].number, patient.id) if runs else None
    is_done = job is None or job.wait(0)
    explanation = None
    error = ""
    if job is not None and is_done:
        try:
            explanation = job.result()
        except OrganswapError as fault:
            error = error_text(fault)
            explanations().pop(_key(runs[-1].number, patient.id))  # to be tried again
    text = render_template(
        "programme/why_part.html" if "part" in request.args else "programme/why.html",
        patient=patient,
        run=runs[-1] if runs else None,
        is_done=is_done,
        explanation=explanation,
        error=error,
    )
    return text, 200 if is_done else 202


def _job(run: int, patient: str) -> Job[Explanation | None]:
    """The job that explains this, which is started if need be, in place of the oldest running."""
    jobs = explanations()
    with _starting:
        if (job := jobs.get(_key(run, patient))) is not None:
            return job
        running = [(key, job) for key, job in jobs.items() if not job.wait(0)]
        if len(running) >= _MOST_AT_ONCE:
            key, oldest = running[0]
            oldest.cancel()
            jobs.pop(key)
        job = workspace().start(partial(_explain, run, patient))
        jobs.add(job, _key(run, patient))
        return job


def _key(run: int, patient: str) -> str:
    return repr((str(workspace().path), run, patient))


def _explain(
    number: int, patient: str, there: Workspace, report: tasks.Report, stop: threading.Event
) -> Explanation | None:
    """The explanation, or ``None`` for someone who was added after the run."""
    run = there.register.stored_run(number)
    if patient not in run.pool.candidates.rows and not run.pool.origin.absence(
        patient, "candidate"
    ):
        return None
    return there.explain(MatchRun(run.pool, run.clearing), patient, time_limit=_SECONDS)
