"""Work that cannot poll a clock, run in a process that is ended when its time is up.

HiGHS looks at neither its limit nor Ctrl-C for long stretches of a large model, and Pyomo never
does. Such work tells of each finding at once, so nothing is lost when it is ended.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any, TypeVar

from organswap.models.control import Control
from organswap.pool import OrganswapError

News = TypeVar("News")
_POLL_SECONDS = 0.05
_START = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "from organswap.models.stoppable import _serve; _serve()"
)
_serving = threading.Event()


def run_stoppable(
    work: Callable[[Control, Callable[[News], None]], None],
    control: Control,
    tell: Callable[[News], None],
    *,
    large: bool,
) -> None:
    """Call ``work(control, tell)``: here if it is small, else in a process of its own."""
    if control.stopped:
        return
    if not large or _serving.is_set():
        work(control, tell)
        return
    messages: queue.SimpleQueue[tuple[str, Any]] = queue.SimpleQueue()
    process = subprocess.Popen(
        [sys.executable, "-P", "-c", _START],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C is for the parent to act on
    )
    request = pickle.dumps(sys.path) + pickle.dumps(work)
    courier = threading.Thread(target=_converse, args=(process, request, messages), daemon=True)
    courier.start()
    try:
        while not control.stopped:
            try:
                kind, content = messages.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                continue
            if kind == "error":
                raise content
            if kind == "end":
                return
            tell(content)
    finally:
        process.kill()
        courier.join()


def _converse(
    process: subprocess.Popen[bytes], request: bytes, messages: queue.SimpleQueue[tuple[str, Any]]
) -> None:
    assert process.stdin is not None
    assert process.stdout is not None
    with suppress(OSError, EOFError, pickle.UnpicklingError), process:
        process.stdin.write(request)
        process.stdin.flush()
        while True:
            messages.put(pickle.load(process.stdout))
    cause = f"the solver's process ended with code {process.wait()}; it may have run out of memory"
    messages.put(("error", OrganswapError(cause)))


def _serve() -> None:
    """The life of the other process."""
    _serving.set()
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a library prints stays out of the replies

    def send(kind: str, content: object) -> None:
        replies.write(pickle.dumps((kind, content)))
        replies.flush()

    try:
        work = pickle.load(sys.stdin.buffer)
        threading.Thread(target=_end_with_parent, args=(sys.stdin.buffer,), daemon=True).start()
        work(Control(), lambda news: send("news", news))
        send("end", None)
    except Exception as error:
        with suppress(OSError):
            send("error", error)
    os._exit(0)


def _end_with_parent(requests: IO[bytes]) -> None:
    requests.read()
    os._exit(1)
