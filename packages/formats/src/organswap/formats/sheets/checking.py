"""How a sheet is understood, column by column, whether or not it can be read."""

from __future__ import annotations

from dataclasses import dataclass

from organswap.files import read_tables
from organswap.files.content import StrPath
from organswap.formats.sheets.faults import SheetFault
from organswap.pool.arguments import expect_path
from organswap.pool.pool import Pool


@dataclass(frozen=True)
class SheetColumn:
    """One column of a sheet, and what it is taken to hold.

    Attributes:
        file: The file's name.
        sheet: The sheet's name, which is empty for a CSV file.
        column: The column's letters.
        position: Its index, from 0.
        heading: What ``SheetOptions.columns`` must call it: its heading, or ``column G``.
        meaning: One of ``column_names()``; ``ignore`` if it is set aside; or empty for a column
            that no rule uses.
        examples: The first few of its cells that differ.
    """

    file: str
    sheet: str
    column: str
    position: int
    heading: str
    meaning: str
    examples: tuple[str, ...]


@dataclass(frozen=True)
class SheetCheck:
    """The outcome of reading a sheet.

    Attributes:
        pool: The pool, or ``None`` if there are faults.
        columns: The columns that were found, from the left.
        faults: Whatever stops the reading.
        message: The faults as one message, or nothing if there are none.
    """

    pool: Pool | None
    columns: tuple[SheetColumn, ...]
    faults: tuple[SheetFault, ...]
    message: str = ""


def sheet_cells(path: StrPath, encoding: str | None = None) -> dict[str, list[list[str]]]:
    """The cells of a CSV file or a workbook as text, to show beside the faults that name them.

    Args:
        path: The file.
        encoding: For text that is neither Unicode nor Windows-1252.

    Returns:
        By the name of each sheet, its rows from the first. A CSV file's name is empty.

    Raises:
        InputError: If the file is no table, or is damaged.
    """
    expect_path(path)
    return {table.sheet: table.rows for table in read_tables(path, encoding)}
