"""The layout of an OPTN export: nested row labels, one header row, and a number in each cell."""

from __future__ import annotations

import re
from dataclasses import dataclass

from organswap.files import Table
from organswap.ingest.readers.cells import body_rows, count_at, decimal_at, filled_rows, plain
from organswap.ingest.readers.optn_labels import Axis, is_total, is_value, read_axis
from organswap.pool import InputError

Labels = tuple[str, ...]

_BLANKS = ("", "-", "--", ".")


@dataclass(frozen=True)
class Grid:
    """Cells by their labels: one for each row level, and last the column's.

    A cell that holds no number counts as zero and has its complaint in ``unread``. Of those,
    the ``blank`` ones may really be zero.
    """

    table: Table
    axes: tuple[Axis, ...]
    cells: dict[Labels, float]
    places: dict[Labels, tuple[int, int]]
    in_percent: bool
    unread: dict[Labels, InputError]
    blank: frozenset[Labels]


def read_grid(table: Table) -> Grid | None:
    found = _header(table)
    if found is None:
        return None
    header, first_value = found
    rows = body_rows(table, header)
    levels = [at for at in range(first_value) if any(table.rows[row][at] for row in rows)]
    columns = _value_columns(table, header, first_value)
    if not levels:
        raise table.error("the rows have no labels", rows[0])
    cells_used = [table.rows[row][column] for row in rows for column in columns]
    signed = any(cell.endswith("%") for cell in cells_used)
    # A workbook holds 36.1% as 0.361, and only the second half of the header tells.
    in_percent = signed or ("%" in table.rows[header] and set(cells_used[:1]) <= {"1", "100"})
    cells: dict[Labels, float] = {}
    places: dict[Labels, tuple[int, int]] = {}
    unread: dict[Labels, InputError] = {}
    labels: Labels = ()
    for row in rows:
        labels = _row_labels(table, row, levels, labels)
        if not in_percent and "%" not in table.rows[header]:
            _check_width(table, header, row, max(columns))
        for column, label in columns.items():
            key = (*labels, label)
            if key in cells and not _is_cut(label if places[key][0] == row else labels[-1]):
                raise table.error(f"repeats the labels of row {places[key][0] + 1}", row)
            try:
                number = (decimal_at if in_percent else count_at)(table, row, column)
            except InputError as error:
                number, unread[key] = 0, error
            if signed and number and not table.rows[row][column].endswith("%"):
                raise table.error("a count among percentages; is the file cut off?", row, column)
            cells[key], places[key] = cells.get(key, 0) + number, (row, column)
    try:
        axes = tuple(read_axis(list(dict.fromkeys(axis))) for axis in zip(*cells, strict=True))
    except InputError as error:
        raise table.error(error.cause) from None
    if bare := [axis.total for axis in axes[:-1] if not axis.meanings]:
        raise table.error(f"has the total {bare[0]!r} but no parts; is the file cut off?", rows[-1])
    blank = (key for key in unread if plain(table.rows[places[key][0]][places[key][1]]) in _BLANKS)
    return Grid(table, axes, cells, places, in_percent, unread, frozenset(blank))


def _header(table: Table) -> tuple[int, int] | None:
    """The header row and its first column of numbers, if the table has OPTN's totals."""
    rows = filled_rows(table)
    for at, row in enumerate(rows[:20]):
        cells = table.rows[row]
        named = [column for column, cell in enumerate(cells) if cell]
        first = next((column for column in named if column and is_value(cells[column])), None)
        below = table.rows[rows[at + 1]] if at + 1 < len(rows) else []
        if first is None or (below and not any(below[:first])):
            continue
        near = [*cells[first:], *below[:first]]
        # A header names its row levels, if at all, in a file that was tidied.
        if any(is_total(cell) and plain(cell) not in ("total", "all") for cell in near):
            is_row = any(is_value(cell) for cell in cells[:first])
            return None if is_row else (row, _first_number(named, first, below))
    return None


def _first_number(named: list[int], first_known: int, below: list[str]) -> int:
    """Columns with unknown labels may stand before the first known one."""
    numeric = (at for at in named if 0 < at < first_known and below and below[at][:1].isdigit())
    return next((at for at in numeric if not is_value(below[at]) or "," in below[at]), first_known)


def _value_columns(table: Table, header: int, first: int) -> dict[int, str]:
    """Percent mode repeats the header with ``%`` for each label; those columns are left out."""
    columns: dict[int, str] = {}
    for column in range(first, len(table.rows[header])):
        label = _label(table.rows[header][column])
        if label in columns.values() and not _is_cut(label):
            raise table.error(f"two columns are headed {label!r}", header, column)
        if label not in ("", "%"):
            columns[column] = label
    return columns


def _row_labels(table: Table, row: int, levels: list[int], above: Labels) -> Labels:
    """Outer labels are written once, and hold until the next."""
    own = [_label(table.rows[row][column]) for column in levels]
    first = next((level for level, label in enumerate(own) if label), len(own))
    if not own[-1] or not all(own[first:]) or (first and not above):
        raise table.error("a label is missing; is the file cut off?", row)
    return (*above[:first], *own[first:])


def _label(cell: str) -> str:
    """A column with gaps comes back from pandas with 2022.0 for 2022."""
    return re.sub(r"^(\d+)\.0$", r"\1", plain(cell))


def _check_width(table: Table, header: int, row: int, last: int) -> None:
    """Thousands separators that have lost their quotes push numbers past the header."""
    cells = table.rows[row]
    if table.separator and last + 1 < len(cells) and cells[last + 1].isdigit():
        raise table.error(f"has more numbers than row {header + 1} has headings", row, last + 1)


def _is_cut(label: str) -> bool:
    """Labels are cut at 40 characters, the last perhaps a space, so two may read alike."""
    return len(label) in (39, 40)
