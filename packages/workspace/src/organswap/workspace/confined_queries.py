"""SQL that only reads, reaches no file, and is stopped at a limit of time and of memory.

DuckDB's own limits do not reach into a function such as ``repeat``, so each query runs in another
process, which is ended if it overruns. That process is kept for the next query, as starting it
takes longer than most queries do.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import dataclass
from decimal import Decimal
from functools import partial
from itertools import chain, islice
from pathlib import Path
from typing import TypeVar

from organswap.files import new_file
from organswap.files.errors import InputError
from organswap.files.limits import size_in_words
from organswap.files.processes import ONE_THREAD, Worker, WorkerLostError
from organswap.files.safe_csv import csv_line
from organswap.workspace.base import Operations, PathName

Value = TypeVar("Value")
Cell = str | int | float | bool | None

SECONDS = 10.0
"""A query keeps writers waiting while it runs, so it gets little time unless it is given more."""
MEMORY_BYTES = 2 << 30
FILE_BYTES = 256 << 20
CELL_CHARACTERS = 500

_idle_workers: list[Worker] = []


@dataclass(frozen=True)
class Preview:
    """Some of the rows of a query, fit to show.

    Attributes:
        columns: The names of the columns.
        rows: The rows. A value that is no number, truth value or NULL is text, cut short if long.
        has_more: Whether the query has rows after these.
    """

    columns: list[str]
    rows: list[tuple[Cell, ...]]
    has_more: bool


class ConfinedQueries(Operations):
    """The operations that take SQL which might run away."""

    def preview(
        self, sql: str, *, skip: int = 0, rows: int = 100, seconds: float = SECONDS
    ) -> Preview:
        """Some rows of a query that may not change anything, use a file or take over 2 GiB.

        Args:
            sql: DuckDB SQL.
            skip: How many rows to pass over first.
            rows: The most rows to give.
            seconds: When to stop the query.

        Returns:
            The columns and those rows.

        Raises:
            InputError: The query is refused, or meets a limit.
        """
        path = self._stocked().path.absolute()
        return _within_limits(partial(_some_rows, path, sql, skip, rows), seconds)

    def export_query(
        self, sql: str, file: PathName, *, replace: bool = False, seconds: float = SECONDS
    ) -> None:
        """Write all the rows of a query as CSV of up to 256 MiB, under the limits of ``preview``.

        Args:
            sql: DuckDB SQL.
            file: The file to write.
            replace: Whether to write over a file that is there.
            seconds: When to stop the query.

        Raises:
            OrganswapError: The query is refused or meets a limit, or the file cannot be written.
        """
        path = self._stocked().path.absolute()
        with new_file(file, replace) as draft:
            _within_limits(partial(_write_rows, path, sql, draft), seconds)


def _within_limits(call: Callable[[], Value], seconds: float) -> Value:
    try:
        worker = _idle_workers.pop()
    except IndexError:
        worker = Worker(environment=ONE_THREAD, memory=MEMORY_BYTES, quiet=True)
    deadline = time.monotonic() + seconds
    with ExitStack() as unless_kept:
        unless_kept.enter_context(worker)
        try:
            worker.submit(partial(_answer_or_refusal, call))
            outcome: Value | InputError = worker.result(lambda: time.monotonic() > deadline)
        except TimeoutError:
            raise InputError(f"the query was stopped at its limit of {seconds:g} s") from None
        except (MemoryError, WorkerLostError):
            limit = size_in_words(MEMORY_BYTES)
            raise InputError(f"the query was stopped at its limit of {limit} of memory") from None
        if not _idle_workers:
            unless_kept.pop_all()
            _idle_workers.append(worker)
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def _answer_or_refusal(call: Callable[[], Value]) -> Value | InputError:
    """A mistake in a query is an answer like any other, after which its process is still sound."""
    try:
        return call()
    except InputError as refusal:
        return refusal


def _some_rows(path: Path, sql: str, skip: int, count: int) -> Preview:
    from organswap.store.statements import answering_confined

    with answering_confined(path, sql) as answer:
        rows = [tuple(map(_cell, row)) for row in islice(answer.rows, skip, skip + count + 1)]
    columns = [_cut_short(name) for name in answer.columns]
    return Preview(columns, rows[:count], has_more=len(rows) > count)


def _write_rows(path: Path, sql: str, file: Path) -> None:
    from organswap.store.statements import answering_confined

    with answering_confined(path, sql) as answer, file.open("wb") as output:
        for row in chain([answer.columns], answer.rows):
            output.write(csv_line(row).encode(errors="backslashreplace"))
            if output.tell() > FILE_BYTES:
                raise InputError(f"the rows are over the limit of {size_in_words(FILE_BYTES)}")


def _cell(value: object) -> Cell:
    if value is None or isinstance(value, int | float):
        return value
    return float(value) if isinstance(value, Decimal) else _cut_short(str(value))


def _cut_short(text: str) -> str:
    return text if len(text) <= CELL_CHARACTERS else text[: CELL_CHARACTERS - 1] + "…"
