"""Work that takes longer than a page should: its progress, its Stop button and its outcome."""

from __future__ import annotations

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from flask import Blueprint, abort, g, render_template, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug import Response

from organswap.pool import OrganswapError, Progress
from organswap.web.forms import Draft, go_to, refuse, sent_draft
from organswap.web.site import Kept, site, tell, workspace
from organswap.workspace import Job, Workspace

pages = Blueprint("tasks", __name__)

Report = Callable[[object], None]
Operation = Callable[[Workspace, Report, threading.Event], Any]
MOST_AT_ONCE = 3
"""More work at once than this would only slow all of it, and could fill the memory."""


@dataclass
class Task:
    """A job, with the form that asked for it."""

    title: str
    job: Job[Any]
    finish: Callable[[Any], str]
    """Is given the job's result, and gives the address at which to see it."""
    is_search: bool
    """Whether stopping keeps the best matching so far. Other work is cancelled whole."""
    is_quiet: bool
    """Whether its warnings are left to the page of its result, as a search's are."""
    address: str
    draft: Draft
    in_programme: bool
    is_stopping: bool = False
    outcome: str | None = None
    """The address of the result or of the refused form, once someone has been led there."""


known = Kept[Task](100)


def begin(
    title: str,
    operation: Operation,
    finish: Callable[[Any], str],
    *,
    is_search: bool = False,
    quiet: bool = False,
) -> Response:
    """Answer a form by starting some work, and lead to its progress."""
    running = [task for _, task in known().items() if not task.job.wait(0)]
    if len(running) >= MOST_AT_ONCE:
        raise OrganswapError("too much is running already; wait for some to finish, or stop it")
    job = workspace().start(operation)
    task = Task(title, job, finish, is_search, quiet or is_search, "", sent_draft(), g.in_programme)
    task.address = url_for("tasks.show", key=known().add(task))
    return go_to(task.address)


def unseen_tasks() -> list[Task]:
    """The work that is running, or whose outcome nobody has looked at."""
    return [task for _, task in known().items() if task.outcome is None]


@pages.get("/work/<key>")
def show(key: str) -> ResponseReturnValue:
    task = _task(key)
    g.in_programme = task.in_programme
    if not task.job.wait(0):
        is_searching = isinstance(task.job.progress, Progress)
        template = "task_state.html" if "state" in request.args else "task.html"
        return render_template(template, task=task, key=key, is_searching=is_searching)
    if "state" in request.args:
        return "", 204  # the page then asks for itself again, and so is led on
    with site().writing:
        task.outcome = task.outcome or _conclude(task)
    return go_to(task.outcome)


@pages.post("/work/<key>/stop")
def stop(key: str) -> Response:
    task = _task(key)
    task.is_stopping = True
    if task.is_search:
        task.job.stop()
    else:
        task.job.cancel()
    return go_to(task.address)


def _conclude(task: Task) -> str:
    try:
        result = task.job.result()
    except OrganswapError as error:
        return refuse(task.draft, error).location
    except Exception as error:  # such as a lack of memory; what was typed is kept all the same
        fault = OrganswapError(f"the work failed ({type(error).__name__}: {error})")
        return refuse(task.draft, fault).location
    if not task.is_quiet:
        tell(*task.job.notices)
    return task.finish(result)


def _task(key: str) -> Task:
    task = known().get(key)
    if task is None:
        abort(404, "This work is from before a restart. Whatever it finished is stored.")
    return task
