"""Progress on standard error: a spinner on a terminal, a line now and then elsewhere."""

from __future__ import annotations

import math
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from organswap.cli.output import note
from organswap.report import inert

if TYPE_CHECKING:
    from organswap.pool import Progress

TICK = 0.25
FIRST_LINE = 3.0
"""Seconds before a log or a pipe is told anything."""
NEXT_LINE = 10.0


class Show:
    """What a piece of work is at. Call it with a few words whenever that changes."""

    def __init__(self, title: str) -> None:
        self._title = title
        self._detail = ""
        self._start = time.monotonic()

    def __call__(self, detail: str) -> None:
        self._detail = detail

    def search(self, progress: Progress) -> None:
        """Show where a clearing stands."""
        bound = f", at most {progress.bound:,.8g}" if math.isfinite(progress.bound) else ""
        best = f"best {progress.objective:,.8g}"
        if math.isnan(progress.objective):
            best = "no matching within the limits yet"
        self(f"{progress.stage}, {best}{bound}")

    def __str__(self) -> str:
        detail = f": {self._detail}" if self._detail else ""
        return f"{self._title}{detail} ({time.monotonic() - self._start:.0f} s)"


@contextmanager
def working(title: str, *, quietly: bool = False) -> Iterator[Show]:
    """Show that work goes on, unless it is over at once, or is to go ``quietly``."""
    if quietly:
        yield Show(title)
        return
    show, done = Show(title), threading.Event()
    display = _spin if sys.stderr.isatty() else _log
    watcher = threading.Thread(target=display, args=(show, done), daemon=True)
    watcher.start()
    try:
        yield show
    finally:
        done.set()
        watcher.join()


def _log(show: Show, done: threading.Event) -> None:
    due = time.monotonic() + FIRST_LINE
    while not done.wait(TICK):
        if time.monotonic() >= due:
            note(str(show))
            due = time.monotonic() + NEXT_LINE


def _spin(show: Show, done: threading.Event) -> None:
    if done.wait(TICK):
        return
    from rich.console import Console
    from rich.live import Live
    from rich.spinner import Spinner
    from rich.text import Text

    spinner = Spinner("line")
    with Live(
        spinner,
        console=Console(stderr=True),
        auto_refresh=False,
        transient=True,
        redirect_stdout=False,
    ) as live:
        while not done.wait(TICK):
            spinner.update(text=Text(inert(str(show))))
            live.refresh()
