"""Work that cannot poll a clock, run in a process that is ended when its time is up.

HiGHS looks at neither its limit nor Ctrl-C for long stretches of a large model, and Pyomo never
does. Such work tells of each finding at once, so nothing is lost when it is ended.
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import partial
from typing import TypeVar

from organswap.files.processes import Worker, send_news
from organswap.models.engine.control import Control

News = TypeVar("News")
_Work = Callable[[Control, Callable[[News], None]], None]

_apart = False
"""Whether this process was started for such work, and so is ended when its time is up."""


def run_stoppable(
    work: _Work[News], control: Control, tell: Callable[[News], None], *, large: bool
) -> None:
    """Call ``work(control, tell)``: here if it is small, else in a process of its own."""
    if control.stopped:
        return
    if not large or _apart:
        work(control, tell)
        return
    with Worker() as worker, suppress(TimeoutError):
        worker.submit(partial(_work_apart, work))
        worker.result(lambda: control.stopped, tell)


def _work_apart(work: _Work[News]) -> None:
    global _apart
    _apart = True
    work(Control(), send_news)
