"""Independent jobs, run on local processes or on a Dask cluster."""

from __future__ import annotations

import os
import pickle
import subprocess
import sys
from collections.abc import Callable, Generator, Mapping
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import SimpleQueue
from typing import Any, TypeVar

from organswap.pool import InputError, OrganswapError
from organswap.simulation import cluster

Value = TypeVar("Value")

ATTEMPTS = 3
"""How many local workers a job may lose before it is given up."""


@dataclass(frozen=True)
class Workers:
    """Where jobs run: on ``count`` local processes, by default one a core, or on a cluster."""

    count: int | None = None
    scheduler: str | None = None

    def __post_init__(self) -> None:
        if self.count is not None and self.count < 1:
            raise InputError(f"the number of workers must be 1 or more, not {self.count}")
        if self.count is not None and self.scheduler is not None:
            raise InputError("give a number of local workers or a scheduler, not both")
        if self.scheduler is not None and not self.scheduler.strip():
            raise InputError("the scheduler's address is empty")

    def check(self) -> None:
        """Raise now if the scheduler does not answer, before anything is deleted."""
        if self.scheduler is not None:
            cluster.check(self.scheduler)

    def run(self, jobs: Mapping[str, Callable[[], Value]]) -> Generator[tuple[str, Value]]:
        """Each job's name and result, as it finishes. Closing the generator stops the rest.

        A job whose worker is lost starts again on another. One that keeps losing workers is
        reported when all the others are done.
        """
        if not jobs:
            return
        if self.scheduler is None:
            lost = yield from _run_locally(jobs, min(self.count or _cores(), len(jobs)))
        else:
            lost = yield from cluster.run(jobs, self.scheduler)
        if lost:
            raise OrganswapError(
                f"{len(lost)} of {len(jobs)} runs lost their worker at every attempt, perhaps for "
                f"lack of memory; the first is {min(lost)!r}. The others are stored, and the same "
                "command tries these again"
            )


def _cores() -> int:
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class _WorkerLostError(Exception):
    """A worker process ended without an answer."""


class _LocalWorker:
    """One process, replaced when it is lost.

    The standard library's process pool fails every job when one worker dies, runs the user's
    script again in each worker, and leaves its workers behind when the parent is killed.
    """

    def __init__(self) -> None:
        self._closed = False
        self._process = self._start()

    @staticmethod
    def _start() -> subprocess.Popen[bytes]:
        one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
        return subprocess.Popen(
            [sys.executable, "-P", Path(__file__).with_name("worker.py")],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, **one_thread, "PYTHONPATH": os.pathsep.join(sys.path)},
            process_group=0,  # Ctrl-C is for the parent, which then ends its workers
        )

    def call(self, job: Callable[[], Any]) -> Any:
        request = pickle.dumps(job)
        for _ in range(ATTEMPTS):
            calls, answers = self._process.stdin, self._process.stdout
            assert calls is not None
            assert answers is not None
            try:
                pickle.dump(request, calls)
                calls.flush()
                result, error = pickle.load(answers)
            except (EOFError, OSError, pickle.UnpicklingError):
                if self._closed:
                    break
                self.release()
                self._process = self._start()
                continue
            if error is not None:
                raise error
            return result
        raise _WorkerLostError

    def stop(self) -> None:
        """End the process, so that a call in another thread returns."""
        self._closed = True
        self._process.kill()

    def release(self) -> None:
        """End the process, wait for it and close its pipes."""
        with suppress(OSError), self._process:
            self._process.kill()


def _run_locally(
    jobs: Mapping[str, Callable[[], Value]], count: int
) -> Generator[tuple[str, Value], None, list[str]]:
    workers = [_LocalWorker() for _ in range(count)]
    idle: SimpleQueue[_LocalWorker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def call(job: Callable[[], Value]) -> Any:
        worker = idle.get()
        try:
            return worker.call(job)
        finally:
            idle.put(worker)

    lost = []
    threads = ThreadPoolExecutor(count)
    try:
        names = {threads.submit(call, job): name for name, job in jobs.items()}
        for future in as_completed(names):
            name = names.pop(future)
            try:
                yield name, future.result()
            except _WorkerLostError:
                lost.append(name)
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.stop()
        threads.shutdown()
        for worker in workers:
            worker.release()
    return lost
