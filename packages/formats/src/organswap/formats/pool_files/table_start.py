"""Where the cells of an edge list or a matrix begin, below any titles."""

from __future__ import annotations

from organswap.formats.pool_files.rows import Rows, is_comment

TITLE_ROWS = 50
"""How far down a row of headings is looked for."""


def table_start(rows: Rows) -> tuple[int, int]:
    """How many rows of titles and comments come first, and how many empty columns."""
    top = next((k for k, row in enumerate(rows.sample) if _holds_cells(rows, row)), 0)
    starts = (
        next(k for k, cell in enumerate(row) if cell)
        for row in rows.sample[top:]
        if _holds_cells(rows, row)
    )
    return top, min(starts, default=0)


def body(rows: Rows) -> list[list[str]]:
    """The sample's rows of cells, from their first column to their last filled one."""
    top, left = table_start(rows)
    return [trimmed(row[left:]) for row in rows.sample[top:] if _holds_cells(rows, row)]


def trimmed(cells: list[str]) -> list[str]:
    """A row less the empty cells at its end."""
    end = len(cells)
    while end and not cells[end - 1]:
        end -= 1
    return cells[:end]


def is_remark(cells: list[str]) -> bool:
    """Whether a row is one cell of several words, and so no id that has lost its arc."""
    filled = [cell for cell in cells if cell]
    return len(filled) == 1 and sum(word[:1].isalpha() for word in filled[0].split()) > 1


def _holds_cells(rows: Rows, row: list[str]) -> bool:
    is_corner = row[:1] == ["#"] and rows.separator != " "
    return sum(map(bool, row)) > 1 and (is_corner or not is_comment(row))
