"""The rows of a table of text or of one sheet, given in turn to whatever reads them."""

from __future__ import annotations

import io
import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice
from typing import Protocol

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.delimited import find_separator, split_rows, without_padding
from organswap.files.errors import InputError, located
from organswap.files.lines import Lines
from organswap.files.tables import Table
from organswap.pool.convert.pairs import NO_ID

SPACES = " "
"""The separator of a table whose cells stand between runs of spaces or tabs."""
_SAMPLE_ROWS = 2_000
_PIECE = 1 << 21
"""Characters offered to a reader at once: enough to hide the cost of each call to polars."""
_SMALLEST_PIECE = 1 << 16
"""Below this many characters, going row by row is quicker than loading polars."""
_SPACED_NUMBERS = re.compile(r"^(?:[\d.]+\t)* *\d+ +[\d.][\d.,\s]*$")
_NETWORKX_DATA = re.compile(r" \{(?:'weight': ([^,{}\n]+))?\}$", re.MULTILINE)


class RowReader(Protocol):
    """What takes the rows of a table."""

    records: int
    """How many rows so far held something. The others count as padding."""

    def add(self, row: list[str], number: int) -> None:
        """Take one row."""

    def add_piece(self, piece: str, first: int) -> bool:
        """Take many whole lines from row ``first`` on, or decline them and do nothing."""


@dataclass(frozen=True)
class Rows:
    """A table. ``sample`` has its first rows with their cells stripped: all of them, if ``whole``.

    ``separator`` is empty for a sheet of a workbook. ``hint`` is the length of any ``sep=`` line.
    """

    file: StrPath
    sample: list[list[str]]
    whole: bool
    separator: str = ""
    sheet: str = ""
    encoding: str | None = None
    hint: int = 0

    @classmethod
    def of_sheet(cls, table: Table) -> Rows:
        """A sheet of a workbook."""
        return cls(table.file, table.rows, True, sheet=table.sheet)

    @classmethod
    def of_text(cls, file: StrPath, start: str, whole: bool, encoding: str | None) -> Rows:
        """A text file, given its first lines."""
        separator, hint = find_separator(start)
        lines = [line for line in start[hint:].split("\n", 200)[:200] if line.strip()]
        if not hint and (data := [line for line in lines if line[0] not in "#%"]):
            plain = [_NETWORKX_DATA.sub("", line) for line in data]
            separator = find_separator("\n".join(plain))[0]
            split = sum(separator in line and not _SPACED_NUMBERS.search(line) for line in plain)
            separator = separator if 2 * split > len(plain) - _titles(plain) else SPACES
        sample: list[list[str]] = []
        with suppress(InputError):  # it is raised again when that row is read
            rows = split_rows(io.StringIO(_tidied(start[hint:], separator)), separator, file)
            for row in islice(rows, _SAMPLE_ROWS):
                sample.append([cell.strip() for cell in row])
        whole = whole and len(sample) < _SAMPLE_ROWS
        return cls(file, sample, whole, separator, "", encoding, hint)

    def place(self, number: int) -> str:
        """Where a row is, given its number from 1."""
        return f"sheet {self.sheet!r}, row {number}" if self.sheet else f"row {number}"

    def feed(self, reader: RowReader, row_bytes: int = limits.ARC_BYTES) -> None:
        """Give a reader every row. What a row takes beyond ``row_bytes`` counts as padding."""
        rows = _Stream(self, reader, row_bytes) if self.separator else enumerate(self.sample, 1)
        for number, row in rows:
            try:
                reader.add(row, number)
            except InputError:
                with located(self.file, self.place(number)):
                    raise


class _Stream:
    """Offers a reader the text in large pieces, and yields the rows of those that it declines."""

    def __init__(self, rows: Rows, reader: RowReader, row_bytes: int) -> None:
        self._rows, self._reader, self._row_bytes = rows, reader, row_bytes
        self._done = 0
        self._within_row = False

    def __iter__(self) -> Iterator[tuple[int, list[str]]]:
        try:
            for row in split_rows(self._lines(), self._rows.separator, self._rows.file):
                self._done, self._within_row = self._done + 1, False
                yield self._done, row
        except InputError as error:
            if str(error.place).startswith("row"):  # which was counted without the pieces
                raise InputError(error.cause, error.file, f"row {self._done + 1}") from None
            raise

    def _lines(self) -> Iterator[str]:
        source, hint = Lines(self._rows.file, self._rows.encoding), self._rows.hint
        for _, piece in source.rest(at_least=_PIECE):
            before = self._reader.records
            yield from self._declined(_tidied(piece[hint:], self._rows.separator))
            source.count_piece(piece, self._reader.records - before, self._row_bytes)
            hint = 0

    def _declined(self, piece: str) -> Iterator[str]:
        middle = piece.find("\n", len(piece) // 2) + 1
        if len(piece) < _SMALLEST_PIECE or middle == len(piece):
            for line in io.StringIO(piece):
                self._within_row = True
                yield line
            return
        before = self._reader.records
        if not self._within_row and self._reader.add_piece(piece, self._done + 1):
            self._done += self._reader.records - before
        else:
            yield from self._declined(piece[:middle])
            yield from self._declined(piece[middle:])


def is_comment(row: list[str]) -> bool:
    """Whether a row starts with ``#`` or ``%``, other than as ``#1`` and ``#N/A`` do."""
    first, second = (*row, "", "")[:2]
    if first[:1] not in ("#", "%") or NO_ID.fullmatch(first):
        return False
    return not (first[1:].isalnum() and second[:1] == first[0])


def _titles(lines: list[str]) -> int:
    """How many lines are words alone, which say nothing of the separator."""
    return min(len(lines) - 1, sum(re.search(r"[\t;,|]|^\W*\d", line) is None for line in lines))


def _tidied(text: str, separator: str) -> str:
    if separator != SPACES:
        return without_padding(text, separator) if '"' in text else text
    return (_NETWORKX_DATA.sub(r" \1", text) if "{" in text else text).replace("\t", " ")
