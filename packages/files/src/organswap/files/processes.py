"""Calls made in another process, which can be ended at any moment.

loky starts each process afresh, on every platform, without running the user's script again, and
cloudpickle carries functions that were written in a script or a notebook. loky's own executor is
not used, as it fails every call when one process dies, and a call cannot send news from it.
"""

from __future__ import annotations

import multiprocessing
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing.connection import wait
from typing import Any, Self, TypeVar

from organswap.files.errors import OrganswapError

Value = TypeVar("Value")

ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
"""The environment of a process whose numerical libraries must keep to one core."""
POLL_SECONDS = 0.05
"""How often a caller who waits for an answer looks whether to give up."""

asked_to_stop = threading.Event()
"""In a worker, this is set once its caller has called ``Worker.ask_to_stop``."""

_turn = threading.Lock()
_caller: Any = None
"""In a worker, the connection to the process that started it."""


class WorkerLostError(OrganswapError):
    """A worker ended without an answer, most often for lack of memory."""

    def __init__(self, code: int | None) -> None:
        super().__init__(code)
        self.code = code

    def __str__(self) -> str:
        return f"a worker process ended with code {self.code}; it may have run out of memory"


class Worker:
    """A process that makes calls, one at a time. It ends when it is closed or its parent dies.

    Args:
        environment: Variables that are set before the process imports anything.
        memory: The most bytes that it may take, where the system has such a limit.
        quiet: Drop what it prints, which otherwise goes to standard error.
    """

    def __init__(
        self,
        *,
        environment: Mapping[str, str] | None = None,
        memory: int | None = None,
        quiet: bool = False,
    ) -> None:
        from loky.backend import get_context

        context = get_context("loky")
        self._connection, theirs = context.Pipe()
        watched, self._lifeline = context.Pipe(duplex=False)
        self._process = context.Process(
            target=_serve,
            args=(theirs, watched, memory, quiet),
            env={"PYTHONPATH": os.pathsep.join(filter(None, sys.path)), **(environment or {})},
            daemon=True,
        )
        with theirs, watched, _starting():
            self._process.start()

    def submit(self, job: Callable[[], object]) -> None:
        """Start a call. Its ``result`` must be taken before the next."""
        import cloudpickle

        request = cloudpickle.dumps(job)
        with suppress(OSError):  # ``result`` reports a worker that has gone
            self._connection.send_bytes(request)

    def result(
        self,
        stopped: Callable[[], bool] = lambda: False,
        hear: Callable[[Any], None] = lambda news: None,
    ) -> Any:
        """Wait for the call, and return what it returned or raise what it raised.

        Args:
            stopped: Asked often whether to give up.
            hear: Is given whatever the call passes to ``send_news``.

        Raises:
            TimeoutError: ``stopped`` said so first.
            WorkerLostError: The process ended first.
        """
        while not stopped():
            try:
                if not self._connection.poll(POLL_SECONDS):
                    continue
                message = self._connection.recv_bytes()
            except (EOFError, OSError):
                self._process.join()
                if stopped():  # Ctrl-C can reach a worker that is still starting
                    break
                raise WorkerLostError(self._process.exitcode) from None
            kind, content = pickle.loads(message)
            if kind == "result":
                return content
            if kind == "error":
                raise content
            hear(content)
        raise TimeoutError

    def ask_to_stop(self) -> None:
        """Set ``asked_to_stop`` in the process, for a call that can end early to heed."""
        with suppress(OSError):  # it has ended already
            self._lifeline.send_bytes(b"stop")

    def close(self) -> None:
        """End the process, whatever it is doing."""
        self._process.terminate()
        self._lifeline.close()
        self._connection.close()
        self._process.join()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def call_in_worker(
    job: Callable[[], Value],
    *,
    seconds: float,
    environment: Mapping[str, str] | None = None,
    memory: int | None = None,
) -> Value:
    """Make one call in a quiet ``Worker``, which is ended after ``seconds`` or on Ctrl-C.

    Raises:
        TimeoutError: The time ran out.
        WorkerLostError: The process died, as some libraries make it when ``memory`` runs out.
    """
    deadline = time.monotonic() + seconds
    with Worker(environment=environment, memory=memory, quiet=True) as worker:
        worker.submit(job)
        value: Value = worker.result(lambda: time.monotonic() > deadline)
    return value


def first_ready(workers: Collection[Worker]) -> Worker:
    """Wait until one of some busy workers has answered or died."""
    owners = {worker._connection: worker for worker in workers}
    while not (ready := wait(list(owners), POLL_SECONDS)):  # Windows heeds Ctrl-C between waits
        pass
    return owners[ready[0]]


def send_news(news: object) -> None:
    """In a worker, pass something to the caller's ``hear`` at once."""
    _send("news", news)


@contextmanager
def _starting() -> Iterator[None]:
    """Around the start of a process, and of the helpers that loky starts with its first.

    They must import nothing from the current folder. And a daemon, such as a worker of Dask or of
    ``multiprocessing.Pool``, may start them: Python forbids that lest they outlive it, and ours
    cannot.
    """
    current: Any = multiprocessing.current_process()
    with _turn:
        daemon, safe_path = current.daemon, os.environ.get("PYTHONSAFEPATH")
        current.daemon, os.environ["PYTHONSAFEPATH"] = False, "1"
        try:
            yield
        finally:
            current.daemon = daemon
            del os.environ["PYTHONSAFEPATH"]
            if safe_path is not None:
                os.environ["PYTHONSAFEPATH"] = safe_path


def _serve(caller: Any, lifeline: Any, memory: int | None, quiet: bool) -> None:
    """A worker's life. It never reads standard input, which on Windows hangs SciPy's import."""
    global _caller
    _caller = caller
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is for the parent to act on
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    if quiet:
        os.dup2(os.open(os.devnull, os.O_WRONLY), 2)
    with suppress(OSError):  # a windowed program has neither stream
        os.dup2(2, 1)  # whatever a library prints stays out of the parent's own output
    threading.Thread(target=_end_with_parent, args=(lifeline,), daemon=True).start()
    with suppress(EOFError, OSError):
        while True:
            _answer(caller.recv_bytes(), memory)
    os._exit(0)


def _answer(request: bytes, memory: int | None) -> None:
    try:
        job = pickle.loads(request)
        _limit_memory(memory)
        _send("result", job())
    except BaseException as error:  # a panic in a Rust library is no ``Exception``
        _send("error", _portable(error))


def _portable(error: BaseException) -> Exception:
    """An error that the caller can unpickle, with its traceback unless it was raised on purpose."""
    import cloudpickle

    copy: Exception = RuntimeError(f"{type(error).__name__}: {error}")
    if isinstance(error, Exception):
        with suppress(Exception):
            copy = pickle.loads(cloudpickle.dumps(error))
    if not isinstance(copy, OrganswapError):
        copy.add_note(f"In the worker:\n{''.join(traceback.format_exception(error))}")
    return copy


def _send(kind: str, content: object) -> None:
    import cloudpickle

    message = cloudpickle.dumps((kind, content))
    with _turn:
        _caller.send_bytes(message)


def _limit_memory(limit: int | None) -> None:
    if limit is not None and sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is already set
            resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _end_with_parent(lifeline: Any) -> None:
    with suppress(EOFError, OSError):
        while lifeline.recv_bytes():
            asked_to_stop.set()
    os._exit(1)
