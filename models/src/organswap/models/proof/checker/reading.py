"""Reads a certificate line by line, and trusts nothing in it."""

from __future__ import annotations

import base64
import hashlib
import json
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from os import PathLike
from pathlib import Path
from typing import IO, Any

import numpy as np

from organswap.models.proof.checker.question import Array, Floats, Question
from organswap.pool import InputError

FORMAT, VERSION = "organswap-certificate", 1
MOST_BYTES = 32 << 30
MOST_LINE_BYTES = 128 << 20
MOST_HEADER_BYTES = 4096
LARGEST = 1e120
"""Of any number. Those of a question are smaller still, so no reduced cost overflows."""
MISMATCHES = {
    "format": "this is not a certificate that organswap wrote",
    "version": "the certificate has a version that this organswap cannot read",
    "pool": "the certificate is about another pool, or other withdrawals from it",
    "question": "the certificate is about other caps, weights, priorities or constraints",
}
"""What it means if a key of the header differs."""

Entry = dict[str, Any]


class Damaged(Exception):
    """A line that is not what the format allows."""


def header(question: Question) -> Entry:
    """The first line of a certificate. Its hashes prove nothing: they make for a plain refusal."""
    pool, rows = question.pool, question.constraints
    ends = [question.max_cycle, question.max_chain, *(end for row in rows for end in row[1:])]
    numbers: list[Array] = [np.array(ends, np.float64)]
    for of in (*question.objectives, *(row.sum for row in rows)):
        chances = None if of.risky is None and of.oracle is None else question.chances
        numbers += [p for p in (*of.sure, of.positions, of.risky, chances) if p is not None]
    graph = _digest([pool.paired_with, pool.arcs.offsets, pool.arcs.candidates])
    return {"format": FORMAT, "version": VERSION, "pool": graph, "question": _digest(numbers)}


def _digest(arrays: Iterable[Array]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
    return digest.hexdigest()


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


def indices(value: Any, count: int) -> list[int]:
    """A list of whole numbers from 0 up to, but without, ``count``."""
    return [index(each, count) for each in items(value)]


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
    """The objects on the lines after the header. ``number`` is that of the last line read."""

    def __init__(self, file: IO[bytes]) -> None:
        self._file, self.number = file, 1

    def __iter__(self) -> Iterator[Entry]:
        return self

    def __next__(self) -> Entry:
        line, self.number = self._file.readline(MOST_LINE_BYTES + 1), self.number + 1
        if len(line) > MOST_LINE_BYTES:
            raise Damaged(f"the line is longer than {MOST_LINE_BYTES >> 20} MiB")
        if not line:
            raise Damaged("it ends too early")
        if not (entry := _entry(line)):
            raise Damaged("the line is not a JSON object with something in it")
        return entry


def _entry(line: bytes) -> Entry:
    """The object on a line; an empty one if there is none."""
    try:
        entry = json.loads(line)
    except (ValueError, RecursionError):
        return {}
    return entry if isinstance(entry, dict) else {}


@contextmanager
def opened(path: str | PathLike[str], question: Question) -> Iterator[Lines]:
    """The lines after the header, to be read to their end. Any fault becomes an ``InputError``."""
    try:
        if Path(path).stat().st_size > MOST_BYTES:
            raise InputError(f"a certificate may take at most {MOST_BYTES >> 30} GiB", path)
        with Path(path).open("rb") as file:
            found, wanted = _entry(file.readline(MOST_HEADER_BYTES)), header(question)
            for key, meaning in MISMATCHES.items():
                if found.get(key) != wanted[key]:
                    raise InputError(meaning, path)
            yield (lines := Lines(file))
            if file.read(MOST_HEADER_BYTES).strip():
                raise Damaged("there is more after its end")
    except Damaged as error:
        place = f"line {lines.number}"
        raise InputError(f"the certificate is damaged: {error}", path, place) from None
    except OSError as error:
        raise InputError(f"cannot be read: {error.strerror}", path) from None
    except MemoryError:
        raise InputError("there is not enough memory to check the certificate", path) from None
