"""Workbooks, unpacked in a process of their own.

A workbook of a few kilobytes can ask for gigabytes: by compression, by one far-off cell, or by
one long text that many cells share. The library that reads it then aborts its whole process.
"""

from __future__ import annotations

import io
import json
import os
import subprocess
import sys
import zipfile
from pathlib import Path
from typing import Any

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted, warn


def read_sheets(data: bytes, file: StrPath) -> dict[str, list[list[str]]]:
    """The rows of each visible sheet that has cells, by name."""
    if data.startswith(b"PK"):
        _check_archive(data, file)
    answer = _run_reader(data, file)
    if "too_large" in answer:
        raise InputError(limits.TABLE_TOO_LARGE, file, f"sheet {quoted(answer['too_large'])}")
    if "fault" in answer:
        cause = "this is not a workbook, or it is damaged or has a password"
        raise InputError(f"{cause} ({quoted(answer['fault'], 100)})", file)
    for name in answer["hidden"]:
        warn(f"{file}: the hidden sheet {quoted(name)} was not read")
    return dict(answer["sheets"])


def _check_archive(data: bytes, file: StrPath) -> None:
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            size = sum(member.file_size for member in archive.infolist())
    except (zipfile.BadZipFile, NotImplementedError, ValueError):
        raise InputError("the workbook is cut off or damaged", file) from None
    if size > limits.WORKBOOK_BYTES:
        raise limits.too_large(limits.WORKBOOK_BYTES, file)


def _run_reader(data: bytes, file: StrPath) -> dict[str, Any]:
    script = Path(__file__).with_name("workbook_reader.py")
    bounds = (limits.WORKBOOK_MEMORY, limits.TABLE_CELLS, limits.WORKBOOK_BYTES)
    environment = os.environ | {
        "PYTHONPATH": os.pathsep.join(filter(None, sys.path)),
        "OPENBLAS_NUM_THREADS": "1",
        "ARROW_DEFAULT_MEMORY_POOL": "system",
    }
    try:
        done = subprocess.run(
            [sys.executable, "-P", script, *map(str, bounds)],
            input=data,
            capture_output=True,
            env=environment,
            timeout=limits.WORKBOOK_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        cause = f"the workbook takes over the limit of {limits.WORKBOOK_SECONDS} seconds to read"
        raise InputError(cause, file) from None
    except subprocess.CalledProcessError as error:
        if b"memory" in error.stderr.lower():
            raise InputError(
                f"the workbook needs over the limit of {limits.WORKBOOK_MEMORY >> 20:,} MiB of "
                "memory; delete any stray cells far from the table",
                file,
            ) from None
        last_words = error.stderr.decode(errors="replace").strip().rpartition("\n")[2]
        raise InputError(f"the workbook cannot be read ({quoted(last_words, 100)})", file) from None
    answer: dict[str, Any] = json.loads(done.stdout)
    return answer
