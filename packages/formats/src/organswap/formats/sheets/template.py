"""Writing the example sheet."""

from __future__ import annotations

import io
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from organswap.files import csv_text, write_bytes, write_text
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.formats.sheets.example import GUIDE, example
from organswap.formats.sheets.locate import GUIDE_SHEET
from organswap.pool.arguments import expect_path

_ARC_HEADINGS = ("donor", "candidate", "action", "weight", "success_probability")
_ID_COLUMNS = ("pair", "donor", "candidate")


def write_template(path: StrPath, organ: str = "liver", replace: bool = False) -> None:
    """Write a filled example of a spreadsheet of pairs, with made-up people, to start from.

    Args:
        path: The file, whose name ends in ``.csv`` or ``.xlsx``. A workbook also has an empty
            sheet for arcs, and a guide to the columns.
        organ: ``"liver"``, ``"kidney"`` or ``"both"``.
        replace: Whether a file of that name may be replaced.

    Raises:
        InputError: If the organ or the suffix is another, or the file exists or cannot be written.
    """
    expect_path(path)
    if organ not in ("liver", "kidney", "both"):
        raise InputError(f"the organ must be one of liver, kidney, both, not {quoted(organ)}")
    suffix = Path(path).suffix.lower()
    if suffix == ".csv":
        write_text(path, csv_text(*example(organ)), replace)
    elif suffix == ".xlsx":
        write_bytes(path, _workbook(*example(organ)), replace)
    else:
        raise InputError("the name of the example must end in .csv or .xlsx", path)


def _workbook(headings: Sequence[str], rows: Sequence[Sequence[Any]]) -> bytes:
    import xlsxwriter

    content = io.BytesIO()
    with xlsxwriter.Workbook(
        content, {"in_memory": True, "default_date_format": "yyyy-mm-dd"}
    ) as workbook:
        bold = workbook.add_format({"bold": True, "bottom": 1})
        as_text = workbook.add_format({"num_format": "@"})  # so that a typed 007 keeps its zeros
        for name, header, body in (
            ("pairs", headings, rows),
            ("arcs", _ARC_HEADINGS, ()),
            (GUIDE_SHEET, ("column", "what it holds"), GUIDE),
        ):
            sheet = workbook.add_worksheet(name)
            sheet.freeze_panes(1, 1)
            for position, heading in enumerate(header):
                cells = [heading, *(row[position] for row in body)]
                width = max(10, *(len(str(cell)) + 2 for cell in cells))
                sheet.set_column(
                    position, position, width, as_text if heading in _ID_COLUMNS else None
                )
                sheet.write(0, position, heading, bold)
                sheet.write_column(1, position, cells[1:])
    return content.getvalue()
