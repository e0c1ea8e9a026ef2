"""When a search must stop, and who hears of its progress."""

from __future__ import annotations

import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext
from numbers import Real

from organswap.models.engine.log import SearchLog
from organswap.pool import InputError, Progress
from organswap.pool.arguments import wrong_type
from organswap.pool.compiled import around_compilation, interpreting

FEW_ARCS = 400
"""A pool with no more arcs than this starts without compiled code, which is slow to load."""


class Control:
    """A time limit, a way to stop and a listener. Searches poll ``stopped`` between short steps."""

    def __init__(
        self,
        time_limit: float | None = None,
        listener: Callable[[Progress], None] | None = None,
        stop: threading.Event | None = None,
        log: SearchLog | None = None,
    ) -> None:
        if time_limit is not None and not isinstance(time_limit, int | float | Real):
            raise wrong_type("time_limit", "a number of seconds, or None", time_limit)
        if listener is not None and not callable(listener):
            raise wrong_type("progress", "a function", listener)
        if time_limit is not None and not time_limit >= 0:
            raise InputError(f"the time limit must be 0 seconds or more, not {time_limit}")
        self._start = time.monotonic()
        self._paused_at = self._start
        self._pauses = 0
        self._lock = threading.Lock()
        self._limit = math.inf if time_limit is None else time_limit
        self._listener = listener
        self._stop = stop
        self.log = log
        self._had_ctrl_c = False

    @property
    def interrupted(self) -> bool:
        """Whether Ctrl-C was pressed, or the caller has asked for a stop."""
        return self._had_ctrl_c or (self._stop is not None and self._stop.is_set())

    @property
    def seconds(self) -> float:
        """Time since the start, less any spent compiling kernels."""
        with self._lock:
            return (self._paused_at if self._pauses else time.monotonic()) - self._start

    def _pause(self) -> None:
        with self._lock:
            if not self._pauses:
                self._paused_at = time.monotonic()
            self._pauses += 1

    def _resume(self) -> None:
        with self._lock:
            if self._pauses == 1:
                self._start += time.monotonic() - self._paused_at
            self._pauses = max(self._pauses - 1, 0)

    @property
    def remaining(self) -> float:
        """Seconds left, which may be infinite."""
        return 0.0 if self.interrupted else max(0.0, self._limit - self.seconds)

    @property
    def stopped(self) -> bool:
        """Whether the search must now return what it has."""
        return self.remaining <= 0

    def report(self, stage: str, objective: float, bound: float, nodes: int = 0) -> None:
        """Tell the listener and the log, if there are any."""
        if self._listener is None and self.log is None:
            return
        progress = Progress(stage, objective, bound, self.seconds, nodes)
        if self.log is not None:
            self.log.report(progress)
        if self._listener is not None:
            self._listener(progress)

    @contextmanager
    def catching_interrupts(self, arcs: float = math.inf) -> Iterator[None]:
        """Around a search over so many arcs: Ctrl-C stops it, and the clock stands while kernels
        compile."""
        small = interpreting() if arcs <= FEW_ARCS else nullcontext()
        with self._catching_interrupts(), around_compilation(self._pause, self._resume), small:
            yield

    @contextmanager
    def _catching_interrupts(self) -> Iterator[None]:
        """Turn a first Ctrl-C into a stop. A second one raises as usual."""
        if (
            threading.current_thread() is not threading.main_thread()
            or signal.getsignal(signal.SIGINT) is not signal.default_int_handler
        ):
            yield
            return

        def interrupt(*_: object) -> None:
            self._had_ctrl_c = True
            signal.signal(signal.SIGINT, signal.default_int_handler)

        signal.signal(signal.SIGINT, interrupt)
        try:
            yield
        finally:
            signal.signal(signal.SIGINT, signal.default_int_handler)


class Share(Control):
    """Part of the time that another control has left, by that one's clock, up to ``at_most``.

    Its progress is reported under ``label``, or not at all if that is ``None``.
    """

    def __init__(
        self, whole: Control, share: float, label: str | None = "", *, at_most: float = math.inf
    ) -> None:
        seconds = share * whole.remaining if share else 0.0
        super().__init__(whole.seconds + min(seconds, at_most))
        self._whole = whole
        self._label = label
        self.log = None if label is None else whole.log

    @property
    def interrupted(self) -> bool:
        return self._whole.interrupted

    @property
    def seconds(self) -> float:
        return self._whole.seconds

    @property
    def remaining(self) -> float:
        return min(super().remaining, self._whole.remaining)

    def report(self, stage: str, objective: float, bound: float, nodes: int = 0) -> None:
        if self._label is not None:
            self._whole.report(self._label or stage, objective, bound, nodes)
