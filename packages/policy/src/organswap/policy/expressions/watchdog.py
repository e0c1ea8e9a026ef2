"""Runs an expression that might run away in a process of its own, which is ended if it does.

DuckDB's own memory limit and interrupts do not reach into a function such as ``repeat``.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from organswap.files.errors import InputError
from organswap.files.processes import ONE_THREAD, WorkerLostError, call_in_worker
from organswap.policy.expressions.sandbox import Rows, connect
from organswap.pool.wording import counted

Answer = TypeVar("Answer")


@dataclass(frozen=True)
class Allowance:
    """The time and memory that one expression may take: a fixed part, and a part for each row."""

    seconds: float = 15.0
    seconds_a_row: float = 4e-6
    memory_bytes: int = 1 << 30
    bytes_a_row: int = 80


def run_watched(
    work: Callable[..., Answer], sql: object, rows: Rows, allowance: Allowance
) -> Answer:
    """What one of the sandbox's functions gives, if it keeps within the allowance."""
    seconds = allowance.seconds + allowance.seconds_a_row * rows.count
    memory = allowance.memory_bytes + allowance.bytes_a_row * rows.count
    job = partial(_connected, work, sql, rows)
    try:
        return call_in_worker(job, seconds=seconds, memory=memory, environment=ONE_THREAD)
    except TimeoutError:
        raise InputError(f"it was stopped after {counted(round(seconds), 'second')}") from None
    except (MemoryError, WorkerLostError):
        raise InputError(f"it was stopped, as it needs over {memory >> 20:,} MiB") from None


def _connected(work: Callable[..., Answer], sql: object, rows: Rows) -> Answer:
    return work(connect(), sql, rows)
