"""CSV files and workbooks, as rows of text."""

from __future__ import annotations

import io
from collections.abc import Iterable
from dataclasses import dataclass

from organswap.files import limits
from organswap.files.content import StrPath, read_bytes
from organswap.files.delimited import find_separator, split_rows, without_padding
from organswap.files.errors import InputError, quoted, warn
from organswap.files.text import decode

WORKBOOK_STARTS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_INVISIBLE = "\ufeff\u200b"


@dataclass(frozen=True, repr=False)
class Table:
    """One sheet, or one CSV file. ``rows[k]`` is what a spreadsheet shows as row ``k + 1``.

    Cells are stripped, and all rows are padded to one width; ``widths`` has each one's own.
    ``separator`` is empty for a workbook, whose numbers always have a decimal point.
    ``ends_cleanly`` is false for text whose last line has no line ending. ``hidden`` marks a
    sheet that the workbook does not show.
    """

    file: StrPath
    sheet: str
    rows: list[list[str]]
    widths: list[int]
    separator: str = ""
    ends_cleanly: bool = True
    hidden: bool = False

    def place(self, row: int | None = None, column: int | None = None) -> str:
        """Where a cell is, as a spreadsheet names it, given its indices."""
        parts = (
            f"sheet {self.sheet!r}" if self.sheet else "",
            "" if row is None else f"row {row + 1}",
            "" if column is None else f"column {column_letters(column)}",
        )
        return ", ".join(filter(None, parts))

    def error(self, cause: str, row: int | None = None, column: int | None = None) -> InputError:
        """An error in this table."""
        return InputError(cause, self.file, self.place(row, column))


def read_tables(path: StrPath, encoding: str | None = None, hidden: bool = False) -> list[Table]:
    """The one table of a text file, or each sheet of a workbook that has any cells.

    Hidden sheets are left out with a warning, unless they are asked for.
    """
    data = read_bytes(path)
    if data.startswith(WORKBOOK_STARTS):
        from organswap.files.workbook import read_sheets

        sheets, unseen = read_sheets(data, path)
        tables = [
            Table(path, name, *_squared(rows, path), hidden=name in unseen)
            for name, rows in sheets.items()
        ]
        if not hidden:
            warn_of_hidden(tables)
        return [table for table in tables if hidden or not table.hidden]
    text = decode(data, path, encoding)
    separator, start = find_separator(text)
    lines = io.StringIO(without_padding(text[start:], separator))
    rows, widths = _squared(split_rows(lines, separator, path), path)
    return [Table(path, "", rows, widths, separator, text.endswith("\n"))]


def warn_of_hidden(tables: Iterable[Table]) -> None:
    """Say that the hidden ones of some sheets were not read."""
    for table in tables:
        if table.hidden:
            warn(f"{table.file}: the hidden sheet {quoted(table.sheet)} was not read")


def column_letters(column: int) -> str:
    """A for 0, Z for 25, AA for 26."""
    before, last = divmod(column, 26)
    return (column_letters(before - 1) if before else "") + chr(ord("A") + last)


def _squared(source: Iterable[list[str]], file: StrPath) -> tuple[list[list[str]], list[int]]:
    rows: list[list[str]] = []
    width = 0
    for cells in source:
        width = max(width, len(cells))
        if len(rows) >= limits.TABLE_ROWS or width * (len(rows) + 1) > limits.TABLE_CELLS:
            raise InputError(limits.TABLE_TOO_LARGE, file, f"row {len(rows) + 1}")
        rows.append([cell.strip().strip(_INVISIBLE).strip() for cell in cells])
    widths = [len(row) for row in rows]
    for row in rows:
        row += [""] * (width - len(row))
    return rows, widths
