"""The cells of a workbook as text. Only a worker process imports this."""

from __future__ import annotations

import re

import fastexcel
import pyarrow

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.files.formulas import uncalculated

_MIDNIGHT = re.compile(r"^(\d{4}-\d\d-\d\d) 00:00:00$")
_ERRORS = {"Div0": "#DIV/0!", "NA": "#N/A", "Name": "#NAME?", "Num": "#NUM!", "Ref": "#REF!"}


def unpack(
    data: bytes, cells_left: int, bytes_left: int, no_value: str
) -> tuple[dict[str, list[list[str]]], list[str]]:
    """The rows of each sheet by name, and the names of those that are hidden.

    ``no_value`` stands in each cell whose formula has no stored value.
    """
    sheets, hidden = {}, []
    try:
        workbook = fastexcel.read_excel(data)
        for name in workbook.sheet_names:
            sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
            if not sheet.height or not sheet.width:
                continue
            if sheet.visible != "visible":
                hidden.append(name)
            margin = min(column.absolute_index for column in sheet.selected_columns)
            cells_left -= sheet.height * (margin + sheet.width)
            if cells_left < 0:
                raise InputError(limits.TABLE_TOO_LARGE, place=f"sheet {quoted(name)}")
            cells, errors = sheet.to_arrow_with_errors()
            bytes_left -= cells.nbytes
            if bytes_left < 0:
                raise MemoryError
            sheets[name] = [[""] * margin + row for row in _rows(cells, errors)]
    except fastexcel.FastExcelError as error:
        cause = "this is not a workbook, or it is damaged or has a password"
        first_line = str(error).partition("\n")[0]
        raise InputError(f"{cause} ({quoted(first_line, 100)})") from None
    for name, row, column in uncalculated(data):
        rows = sheets.setdefault(name, [])
        if (row + 1) * (column + 1) > limits.TABLE_CELLS:
            raise InputError(limits.TABLE_TOO_LARGE, place=f"sheet {quoted(name)}")
        rows += [[] for _ in range(row + 1 - len(rows))]
        rows[row] += [""] * (column + 1 - len(rows[row]))
        rows[row][column] = no_value
    return sheets, hidden


def _rows(cells: pyarrow.RecordBatch, errors: fastexcel.CellErrors | None) -> list[list[str]]:
    columns = [column.to_pylist() for column in cells.columns]
    rows = [list(map(_text, row)) for row in zip(*columns, strict=True)]
    for error in errors.errors if errors else ():
        # Left blank, a failed formula would pass for "none" or "unknown".
        row, column = error.offset_position
        kind = error.detail.rpartition("(")[2].rstrip(")'")
        rows[row][column] = _ERRORS.get(kind, "#VALUE!")
    return rows


def _text(cell: str | None) -> str:
    """A cell's text, and a date's without its midnight."""
    if cell and cell.endswith(" 00:00:00"):
        return _MIDNIGHT.sub(r"\1", cell)
    return cell or ""
