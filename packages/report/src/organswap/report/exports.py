"""A matching as a CSV file or an Excel workbook."""

from __future__ import annotations

import io
from collections.abc import Sequence
from os import PathLike
from pathlib import Path
from typing import Any

from organswap.files import csv_text, write_bytes, write_text
from organswap.pool import Clearing, InputError, Pool
from organswap.pool.rules import notices
from organswap.report import facts
from organswap.report.transplants import ALWAYS, transplant_rows

SUFFIXES = (".csv", ".xlsx")


def write_matching(
    pool: Pool, clearing: Clearing, path: str | PathLike[str], *, replace: bool = False
) -> None:
    """Write one row for each transplant, as ``.csv`` or ``.xlsx``. No id becomes a formula.

    A workbook has a second sheet with the proof status, the settings and the data used.
    """
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError(f"a matching is written as {' or '.join(SUFFIXES)}", path)
    pool = clearing.pool_left(pool)
    rows = transplant_rows(pool, clearing.matching)
    header, body = list(rows[0] if rows else ALWAYS), [list(row.values()) for row in rows]
    if suffix == ".csv":
        write_text(path, csv_text(header, body), replace)
        return
    about = [
        ("Status", facts.proof(clearing)),
        *(("Notice", notice) for notice in notices(pool)),
        *facts.settings(clearing),
        *facts.data(pool),
    ]
    book = _workbook(transplants=[header, *body], clearing=[("item", "value"), *about])
    write_bytes(path, book, replace)


def _workbook(**sheets: Sequence[Sequence[Any]]) -> bytes:
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@"})  # still text after the cell is edited
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        _write_text(sheet, row, column, cell, text if row else heading)
                    elif cell is not None:
                        sheet.write_number(row, column, cell)
            sheet.freeze_panes(1, 0)
            sheet.autofit(900)
    return stream.getvalue()


def _write_text(sheet: Any, row: int, column: int, text: str, style: Any) -> None:
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would take this for markup
        sheet.write_rich_string(row, column, text[:1], text[1:2], text[2:], style)
    else:
        sheet.write_string(row, column, text, style)
