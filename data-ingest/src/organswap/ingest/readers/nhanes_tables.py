"""NHANES files that were saved as CSV or as a workbook, by SAS, R, pandas or a spreadsheet."""

from __future__ import annotations

import re
from pathlib import Path

import polars as pl

from organswap.files import Table
from organswap.files.errors import quoted
from organswap.ingest.readers.cells import body_rows, find_header, plain, sex_of
from organswap.ingest.readers.nhanes_files import VARIABLES, Transport

_MISSING = ("", ".", "na", "n/a", "#n/a", "nan", "<na>", "null", "none")
_NUMBER = re.compile(r"(\d+[.,]?\d*|[.,]\d+)(e[-+]?\d{1,2})?")
_THOUSANDS = re.compile(r"[1-9]\d{0,2}([,.' \u2019])\d{3}(?:\1\d{3})*(?:(?!\1)[.,]\d+)?")
# Only these reach a thousand, so in the others a comma is always a decimal mark.
_LARGE = ("SEQN", "WTMEC2YR", "WTMEC4YR", "WTMECPRP")
# R's nhanesA writes a code's label in its place. These are the labels' beginnings.
_LABELS = {
    "RIDSTATR": {"interviewed only": 1, "both interviewed": 2},
    "RIDEXPRG": {"yes": 1, "the participant was not": 2, "sp not": 2, "cannot": 3},
}
# A value outside these is a code for "unknown", a wrong unit or a shifted column.
_RANGES = {"RIAGENDR": (1, 2), "RIDAGEYR": (0, 120), "BMXWT": (1, 400), "BMXHT": (25, 250)}


def read_nhanes_table(table: Table) -> Transport | None:
    """The variables that matter here, if the table has NHANES's respondent numbers."""
    found = find_header(table, "seqn")
    if found is None:
        return None
    header, columns = found
    rows = body_rows(table, header)
    if table.separator and not table.ends_cleanly and table.widths[rows[-1]] < table.widths[header]:
        raise table.error("the row is unfinished; is the file cut off?", rows[-1])
    # R's write.table leaves out the heading of its row names.
    shift = all(table.widths[row] == table.widths[header] + 1 for row in rows) and all(
        table.rows[row][table.widths[header]] for row in rows
    )
    variables = {
        name: _column(table, rows, columns[name.lower()] + shift, name)
        for name in VARIABLES
        if name.lower() in columns
    }
    return Transport.of(Path(table.file), pl.DataFrame(variables, dict.fromkeys(variables, float)))


def _column(table: Table, rows: list[int], column: int, name: str) -> list[float | None]:
    cells = [plain(table.rows[row][column]) for row in rows]
    # 1,234 has a thousands separator if every such number in the column could have one.
    grouped = name in _LARGE and all(
        _THOUSANDS.fullmatch(cell) or re.fullmatch(r"\d{1,3}([.,]\d+)?", cell) or cell in _MISSING
        for cell in cells
    )
    low, high = _RANGES.get(name, (0, float("inf")))
    numbers: list[float | None] = []
    for row, cell in zip(rows, cells, strict=True):
        if cell in _MISSING and name != "SEQN":
            numbers.append(None)
            continue
        number = _number(cell, name, grouped)
        if number is None or not low <= number <= high:
            wanted = f"a number from {low} to {high}" if name in _RANGES else "a number"
            cause = f"{name} is {quoted(table.rows[row][column])}, which is not {wanted}"
            raise table.error(f"{cause}; save NHANES with its own codes and units", row, column)
        numbers.append(number)
    return numbers


def _number(cell: str, name: str, grouped: bool) -> float | None:
    if grouped and (found := _THOUSANDS.fullmatch(cell)):
        cell = cell.replace(found[1], "")
    if _NUMBER.fullmatch(cell):
        return float(cell.replace(",", "."))
    if name == "RIAGENDR" and (sex := sex_of(cell)):
        return 1 if sex == "male" else 2
    if name == "RIDAGEYR" and (found := re.fullmatch(r"(?:>= ?)?(8[05]) years.*", cell)):
        return float(found[1])
    codes = _LABELS.get(name, {})
    return next((code for label, code in codes.items() if cell.startswith(label)), None)
