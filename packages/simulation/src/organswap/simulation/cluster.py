"""Jobs on a Dask cluster."""

from __future__ import annotations

import logging
from collections.abc import Callable, Generator, Iterator, Mapping
from concurrent.futures import CancelledError
from contextlib import contextmanager
from typing import Any, TypeVar

from organswap.pool import OrganswapError

Value = TypeVar("Value")

CONNECT_SECONDS = 10


def check(scheduler: str) -> None:
    """Raise unless a scheduler answers at the address."""
    with _connected(scheduler):
        pass


def run(
    jobs: Mapping[str, Callable[[], Value]], scheduler: str
) -> Generator[tuple[str, Value], None, list[str]]:
    """Yield each job's name and result, and return the names of those that Dask gave up."""
    lost = []
    with _connected(scheduler) as client:
        suspects = yield from _run_together(client, jobs)
        # Dask also blames the jobs that were queued on a worker when it died, so try each alone.
        for name in suspects:
            lost += yield from _run_together(client, {name: jobs[name]})
    return lost


def _run_together(
    client: Any, jobs: Mapping[str, Callable[[], Value]]
) -> Generator[tuple[str, Value], None, list[str]]:
    from distributed import KilledWorker, as_completed

    lost = []
    names = {client.submit(job, pure=False): name for name, job in jobs.items()}
    for future in as_completed(list(names), loop=client.loop):
        name = names.pop(future)
        try:
            yield name, future.result()
        except KilledWorker:
            lost.append(name)
        except ImportError as error:
            raise OrganswapError(
                f"a Dask worker lacks this version of organswap or a dependency: {error}"
            ) from None
        future.release()
    return lost


@contextmanager
def _connected(scheduler: str) -> Iterator[Any]:
    """A client. A lost scheduler is one error, without the tracebacks that Dask would log."""
    try:
        from distributed import Client
        from distributed.comm import CommClosedError
        from distributed.utils import silence_logging_cmgr
    except ImportError:
        raise OrganswapError(
            "a scheduler needs Dask: install organswap with its extra, organswap[cluster]"
        ) from None
    with silence_logging_cmgr(logging.CRITICAL):
        try:
            client = Client(scheduler, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise OrganswapError(f"no Dask scheduler answers at {scheduler!r}: {error}") from None
        try:
            with client:
                yield client
        except (CancelledError, CommClosedError):
            raise OrganswapError(
                f"the Dask scheduler at {scheduler!r} has gone. Finished runs are stored, and the "
                "same command carries on"
            ) from None
