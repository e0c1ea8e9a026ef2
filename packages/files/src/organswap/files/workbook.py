"""Workbooks, unpacked in a process of their own.

A workbook of a few kilobytes can ask for gigabytes: by compression, by one far-off cell, or by
one long text that many cells share. The library that reads it then aborts its whole process.
"""

from __future__ import annotations

import io
import zipfile
from functools import partial

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.files.processes import ONE_THREAD, WorkerLostError, call_in_worker
from organswap.files.text import NO_VALUE

Sheets = dict[str, list[list[str]]]


def read_sheets(data: bytes, file: StrPath) -> tuple[Sheets, list[str]]:
    """The rows of each sheet that has cells, by name, and the names of those that are hidden."""
    if data.startswith(b"PK"):
        _check_archive(data, file)
    try:
        sheets, hidden = call_in_worker(
            partial(_unpack, data, limits.TABLE_CELLS, limits.WORKBOOK_BYTES),
            seconds=limits.WORKBOOK_SECONDS,
            memory=limits.WORKBOOK_MEMORY,
            environment={**ONE_THREAD, "ARROW_DEFAULT_MEMORY_POOL": "system"},
        )
    except InputError as error:
        raise InputError(error.cause, file, error.place) from None
    except TimeoutError:
        cause = f"the workbook takes over the limit of {limits.WORKBOOK_SECONDS} seconds to read"
        raise InputError(cause, file) from None
    except (MemoryError, WorkerLostError):
        raise InputError(
            f"the workbook needs over the limit of {limits.WORKBOOK_MEMORY >> 20:,} MiB of "
            "memory; delete any stray cells far from the table",
            file,
        ) from None
    except Exception as error:  # whatever else a damaged workbook makes the library do
        raise InputError(f"the workbook cannot be read ({quoted(error, 100)})", file) from None
    return sheets, hidden


def _unpack(data: bytes, most_cells: int, most_bytes: int) -> tuple[Sheets, list[str]]:
    from organswap.files.workbook_reader import unpack  # only the worker loads its libraries

    return unpack(data, most_cells, most_bytes, NO_VALUE)


def _check_archive(data: bytes, file: StrPath) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("the workbook is cut off or damaged", file) from None
    if size > limits.WORKBOOK_BYTES:
        raise limits.too_large(limits.WORKBOOK_BYTES, file)
