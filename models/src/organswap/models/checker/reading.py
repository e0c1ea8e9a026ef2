"""Reads a certificate line by line, and trusts nothing in it."""

from __future__ import annotations

import base64
import json
from collections.abc import Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np

from organswap.models.checker.question import Floats, Question
from organswap.pool import InputError

FORMAT, VERSION = "organswap-certificate", 1
MOST_BYTES = 32 << 30
MOST_LINE_BYTES = 128 << 20
LARGEST = 1e120
"""Of any number, so that nothing overflows."""


class Damaged(Exception):
    """A line that is not what the format allows."""


def header(question: Question) -> dict[str, Any]:
    """The first line of a certificate about a question."""
    return {"format": FORMAT, "version": VERSION, **question.fingerprints()}


def number(value: Any) -> float:
    """A finite number."""
    if type(value) not in (int, float) or not abs(value) <= LARGEST:
        raise Damaged(f"a number of size up to {LARGEST:g} was expected")
    return float(value)


def index(value: Any, count: float, least: int = 0) -> int:
    """A whole number from ``least`` up to, but without, ``count``."""
    if type(value) is not int or not least <= value < count:
        raise Damaged(f"a whole number from {least} to {count - 1} was expected")
    return value


def items(value: Any, count: int | None = None) -> list[Any]:
    """A list, of ``count`` items if that is given."""
    if not isinstance(value, list) or count not in (None, len(value)):
        raise Damaged(f"a list{f' of {count}' if count else ''} was expected")
    return value


def floats(value: Any, count: int) -> Floats:
    """So many doubles, little-endian, in base 64."""
    try:
        numbers = np.frombuffer(base64.b64decode(value, validate=True), "<f8").astype(np.float64)
    except (TypeError, ValueError):
        raise Damaged("numbers in base 64 were expected") from None
    if len(numbers) != count or not np.all(np.abs(numbers) <= LARGEST):
        raise Damaged(f"{count:,} finite numbers were expected, one for each vertex")
    return numbers


class Lines:
    """The objects on the lines of a file. ``number`` is that of the last one read."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.number = file, 0

    def __iter__(self) -> Iterator[dict[str, Any]]:
        return self

    def __next__(self) -> dict[str, Any]:
        line, self.number = self._file.readline(MOST_LINE_BYTES + 1), self.number + 1
        if len(line) > MOST_LINE_BYTES:
            raise Damaged(f"the line is longer than {MOST_LINE_BYTES >> 20} MiB")
        if not line:
            raise Damaged("it ends too early")
        try:
            entry = json.loads(line)
        except (ValueError, RecursionError):
            entry = None
        if not isinstance(entry, dict):
            raise Damaged("the line is not a JSON object")
        return entry


@contextmanager
def opened(path: str | PathLike[str], question: Question) -> Iterator[Lines]:
    """The lines after the header. A fault in any of them becomes an ``InputError``."""
    try:
        if Path(path).stat().st_size > MOST_BYTES:
            raise InputError(f"a certificate may take at most {MOST_BYTES >> 30} GiB", path)
        file = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    with file:
        lines, wanted = Lines(file), header(question)
        try:
            found = next(lines) if FORMAT.encode() in file.peek(100)[:100] else {}
            for key, fault in (
                ("format", "this is not a certificate that organswap wrote"),
                ("version", "the certificate has a version that this organswap cannot read"),
                ("pool", "the certificate is about another pool, or other withdrawals from it"),
                (
                    "question",
                    "the certificate is about other caps, weights, priorities or constraints",
                ),
            ):
                if found.get(key) != wanted[key]:
                    raise InputError(fault, path)
            yield lines
        except Damaged as error:
            raise InputError(
                f"the certificate is damaged: {error}", path, f"line {lines.number}"
            ) from None
