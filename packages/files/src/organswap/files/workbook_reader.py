"""A script: a workbook on standard input, and its sheets as JSON on standard output.

Its arguments limit its memory in bytes, the cells, and the bytes of text in them.
"""

from __future__ import annotations

import json
import re
import sys
from contextlib import suppress
from typing import Any

import fastexcel
import pyarrow

_MIDNIGHT = re.compile(r"^(\d{4}-\d\d-\d\d) 00:00:00$")
_ERRORS = {"Div0": "#DIV/0!", "NA": "#N/A", "Name": "#NAME?", "Num": "#NUM!", "Ref": "#REF!"}


def _limit_memory(limit: int) -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is already set
            resource.setrlimit(resource.RLIMIT_DATA, (limit, limit))


def _rows(cells: pyarrow.RecordBatch, errors: fastexcel.CellErrors | None) -> list[list[str]]:
    columns = [column.to_pylist() for column in cells.columns]
    rows = [
        [_MIDNIGHT.sub(r"\1", cell) if cell else "" for cell in row]
        for row in zip(*columns, strict=True)
    ]
    for error in errors.errors if errors else ():
        # Left blank, a failed formula would pass for "none" or "unknown".
        row, column = error.offset_position
        kind = error.detail.rpartition("(")[2].rstrip(")'")
        rows[row][column] = _ERRORS.get(kind, "#VALUE!")
    return rows


def _read(data: bytes, cells_left: int, bytes_left: int) -> dict[str, Any]:
    workbook = fastexcel.read_excel(data)
    sheets, hidden = {}, []
    for name in workbook.sheet_names:
        sheet = workbook.load_sheet(name, header_row=None, skip_rows=0, dtypes="string")
        if not sheet.height or not sheet.width:
            continue
        if sheet.visible != "visible":
            hidden.append(name)
            continue
        margin = min(column.absolute_index for column in sheet.selected_columns)
        cells_left -= sheet.height * (margin + sheet.width)
        if cells_left < 0:
            return {"too_large": name}
        cells, errors = sheet.to_arrow_with_errors()
        bytes_left -= cells.nbytes
        if bytes_left < 0:
            raise MemoryError
        sheets[name] = [[""] * margin + row for row in _rows(cells, errors)]
    return {"sheets": sheets, "hidden": hidden}


def _main(memory: int, cells: int, text: int) -> None:
    _limit_memory(memory)
    try:
        answer = _read(sys.stdin.buffer.read(), cells, text)
    except fastexcel.FastExcelError as error:
        answer = {"fault": str(error).partition("\n")[0]}
    sys.stdout.write(json.dumps(answer))


if __name__ == "__main__":
    _main(*map(int, sys.argv[1:]))
