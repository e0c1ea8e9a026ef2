"""A matching as a CSV file, an Excel workbook or the UK scheme's JSON."""

from __future__ import annotations

import io
import json
from collections.abc import Sequence
from datetime import date
from os import PathLike
from pathlib import Path
from typing import Any

from organswap.files import csv_text, write_bytes, write_text
from organswap.pool import Clearing, InputError, Matching, Pool
from organswap.pool.arguments import expect, expect_path
from organswap.report import facts
from organswap.report.transplants import ALWAYS, Row, transplant_rows
from organswap.report.uk_json import uk_document
from organswap.report.wording import compared, result_notices
from organswap.rules.chosen import as_cleared

SUFFIXES = (".csv", ".xlsx", ".json")


def write_matching(
    pool: Pool, clearing: Clearing, path: str | PathLike[str], *, replace: bool = False
) -> None:
    """Write a matching in the format that the file's suffix names. No id becomes a formula.

    Args:
        pool: The pool that was cleared, before its withdrawals or after them.
        clearing: Its clearing.
        path: ``.csv`` or ``.xlsx`` for one row a transplant; a workbook also has the proof status,
            notices, settings and any alternatives. ``.json`` for kep_solver's UK format.
        replace: Whether to replace a file of that name.

    Raises:
        InputError: If the suffix is another, or an argument has the wrong type.
        InvalidMatchingError: If the matching is not one of this pool.
        OrganswapError: If the file exists, or cannot be written.
    """
    expect(clearing, Clearing, "clearing")
    expect_path(path)
    suffix = Path(path).suffix.lower()
    if suffix not in SUFFIXES:
        raise InputError("a matching is written as .csv or .xlsx, or as .json (UK format)", path)
    pool = as_cleared(pool, clearing)
    if suffix == ".json":
        write_text(path, json.dumps(uk_document(pool, clearing), indent=1) + "\n", replace)
        return
    header, *body = _table(transplant_rows(pool, clearing.matching))
    if suffix == ".csv":
        write_text(path, csv_text(header, body), replace)
        return
    about = [
        ("Status", facts.proof(clearing)),
        *(("Notice", notice.text) for notice in result_notices(pool, clearing)),
        *facts.settings(clearing),
        *facts.data(pool),
    ]
    sheets: dict[str, Sequence[Sequence[Any]]] = {
        "transplants": [header, *body],
        "clearing": [("item", "value"), *about],
    }
    if others := clearing.alternatives:
        sheets["alternatives"] = _table(
            [
                {"alternative": number, "compared": compared(clearing, other), **row}
                for number, other in enumerate(others, 1)
                for row in transplant_rows(pool, Matching(other.exchanges))
            ]
        )
    write_bytes(path, workbook(**sheets), replace)


def _table(rows: Sequence[Row]) -> list[list[Any]]:
    header = list(dict.fromkeys(name for row in rows for name in row)) or list(ALWAYS)
    return [header, *([row.get(name) for name in header] for row in rows)]


def workbook(**sheets: Sequence[Sequence[Any]]) -> bytes:
    """An Excel file of some tables by name, each with its headings first. Text stays text."""
    import xlsxwriter

    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True, "nan_inf_to_errors": True}) as book:
        heading = book.add_format({"bold": True, "bottom": 1})
        text = book.add_format({"num_format": "@"})  # still text after the cell is edited
        day = book.add_format({"num_format": "yyyy-mm-dd"})
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for row, cells in enumerate(rows):
                for column, cell in enumerate(cells):
                    if isinstance(cell, str):
                        _write_text(sheet, row, column, cell, text if row else heading)
                    elif isinstance(cell, bool):
                        sheet.write_boolean(row, column, cell)
                    elif isinstance(cell, date):
                        sheet.write_datetime(row, column, cell, day)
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
