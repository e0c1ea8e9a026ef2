"""Long operations in a process of their own, which the caller can watch and stop."""

from __future__ import annotations

import os
import threading
import time
import warnings
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any, Generic, Self, TypeVar

from organswap.files.errors import OrganswapError, OrganswapWarning
from organswap.files.processes import Worker, asked_to_stop, send_news
from organswap.pool import Notice
from organswap.workspace.base import Operations

Value = TypeVar("Value")
Listener = Callable[[object], None]

_NICENESS = 10
"""How far a job gives way to other processes, from 0 to 19, so that its caller stays quick."""


class Job(Generic[Value]):
    """An operation that runs in another process. ``Workspace.start`` makes one.

    Attributes:
        progress: The last thing that the operation reported, or ``None``.
        notices: What it has warned of so far.
    """

    def __init__(self, _call: Callable[[], Value]) -> None:
        self.progress: object = None
        self.notices: list[Notice] = []
        self._started = time.monotonic()
        self._is_cancelled = False
        self._value: Any = None
        self._error: Exception | None = None
        self._worker = Worker(quiet=True)
        try:
            self._worker.submit(_call)
        except BaseException:
            self._worker.close()
            raise
        self._watcher = threading.Thread(target=self._watch, daemon=True)
        self._watcher.start()

    @property
    def seconds(self) -> float:
        """The time since it started."""
        return time.monotonic() - self._started

    def wait(self, seconds: float | None = None) -> bool:
        """Wait for the operation to end.

        Args:
            seconds: The longest time to wait, or ``None`` for no limit.

        Returns:
            Whether it has ended.
        """
        self._watcher.join(seconds)
        return not self._watcher.is_alive()

    def result(self) -> Value:
        """Wait for the operation, then give what it returned or raise what it raised."""
        self.wait()
        if self._error is not None:
            raise self._error
        value: Value = self._value
        return value

    def stop(self) -> None:
        """Set the operation's stop event. A search then ends with its best matching so far."""
        self._worker.ask_to_stop()

    def cancel(self) -> None:
        """End the process at once. The database keeps all of a write that is under way, or none."""
        self._is_cancelled = True

    def _watch(self) -> None:
        with self._worker:
            try:
                self._value = self._worker.result(lambda: self._is_cancelled, self._hear)
            except Exception as error:
                was_cancelled = self._is_cancelled and isinstance(error, TimeoutError)
                self._error = OrganswapError("the work was cancelled") if was_cancelled else error

    def _hear(self, news: object) -> None:
        if not isinstance(news, Notice):
            self.progress = news
        elif news not in self.notices:
            self.notices.append(news)


class Jobs(Operations):
    """Starting an operation without waiting for it."""

    def start(self, operation: Callable[[Self, Listener, threading.Event], Value]) -> Job[Value]:
        """Begin some work in a process of its own, which ends if this one does.

        Args:
            operation: Is called there with a workspace on this database, a function to report
                progress to, and an event that ``Job.stop`` sets. The last two suit ``Search``.

        Returns:
            The job, which is running.
        """
        return Job(partial(_perform, operation, type(self), self.path))


def _perform(operation: Callable[..., Value], kind: type[Operations], path: Path) -> Value:
    """A job, as its own process sees it."""
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    warnings.simplefilter("always", OrganswapWarning)
    warnings.showwarning = _send_warning
    return operation(kind(path), send_news, asked_to_stop)


def _send_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    if isinstance(message, OrganswapWarning):
        send_news(_notice_of(message))


def _notice_of(warning: OrganswapWarning) -> Notice:
    """The notice of a warning. One that is only a sentence deserves a look."""
    first = warning.args[0] if warning.args else None
    return first if isinstance(first, Notice) else Notice("other", "look", str(warning))
