"""Independent jobs, run on local processes or on a Dask cluster."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Generator, Mapping
from contextlib import ExitStack
from dataclasses import dataclass
from numbers import Integral
from typing import TypeVar

from organswap.files.processes import ONE_THREAD, Worker, WorkerLostError, first_ready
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
        if self.count is not None and not (isinstance(self.count, Integral) and self.count >= 1):
            raise InputError(f"the number of workers must be 1 or more, not {self.count!r}")
        if not isinstance(self.scheduler, str | None):
            raise InputError(f"the scheduler must be an address, not {self.scheduler!r}")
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
    """The processors that we may use, within a container's quota and ``LOKY_MAX_CPU_COUNT``."""
    from loky import cpu_count

    return int(cpu_count())


def _run_locally(
    jobs: Mapping[str, Callable[[], Value]], count: int
) -> Generator[tuple[str, Value], None, list[str]]:
    waiting, losses = deque(jobs), Counter[str]()
    busy: dict[Worker, str] = {}

    def employ(worker: Worker) -> None:
        busy[worker] = name = waiting.popleft()
        worker.submit(jobs[name])

    with ExitStack() as started:

        def start() -> Worker:
            return started.enter_context(Worker(environment=ONE_THREAD))

        for worker in [start() for _ in range(count)]:
            employ(worker)
        while busy:
            name = busy.pop(worker := first_ready(busy))
            try:
                result = worker.result()
            except WorkerLostError:
                worker.close()
                losses[name] += 1
                if losses[name] < ATTEMPTS:
                    waiting.appendleft(name)
                if waiting:
                    employ(start())
                continue
            if waiting:
                employ(worker)
            yield name, result
    return [name for name, lost in losses.items() if lost == ATTEMPTS]
