"""Whether a matrix has labels above it, on its left, both or neither."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from organswap.files.errors import InputError
from organswap.files.safe_csv import unguard
from organswap.formats.pool_files.matrix_cells import Line, MatrixCells, entry


class Labels(NamedTuple):
    """The labels, and whether a row above and a column on the left hold them, as 1 or 0."""

    rows: list[str]
    columns: list[str]
    top: int
    left: int
    corner: str = ""


def find_labels(matrix: MatrixCells) -> Labels:
    """A matrix's labels. One that has none must be square, and gets numbers from 0."""
    lines, separator = matrix.lines, matrix.rows.separator
    across = [unguard(cell) for cell in matrix.first_row]
    down = [unguard(line.first) for line in lines]
    corner, height, width = across[0], len(lines), max(line.width for line in lines)
    unweighted = all(np.all(line.weights[line.positions > 0] == 1) for line in lines[1:])

    def entries(cells: list[str]) -> bool:
        return all(entry(cell, separator) is not None for cell in cells)

    def labels(cells: list[str]) -> bool:
        if not all(cells) or not 1 < len(set(cells)) == len(cells):
            return False
        if all(map(str.isdecimal, cells)):
            return counted(cells) or (unweighted and len(cells) > 2)
        return not entries(cells) and not any(map(str.isdecimal, cells))

    if len(across) == width - 1 and labels(across) and labels(down[1:]):
        return Labels(down[1:], across, 1, 1)  # with no corner: from R, or between spaces
    if height == width + 1 and labels(across) and entries(down[1:]):
        return Labels(across, across, 1, 0)
    if height == width - 1 and labels(down) and entries(across[1:]) and not counted(across[1:]):
        return Labels(down, down, 0, 1)
    numbers_alike = labels(across[1:]) and across[1:] == down[1:]
    struck_out = height == width and all(map(_has_one_gap, lines, range(height), [width] * height))
    if not corner or not entries([corner]):
        if not (struck_out and entries(across[1:] + down[1:])) or (numbers_alike and width > 2):
            return Labels(down[1:], across[1:], 1, 1, corner)
    elif not entries(across[1:]) and not entries(down[1:]):
        return Labels(down[1:], across[1:], 1, 1, corner)
    elif numbers_alike and width > 3:
        raise InputError(
            "the first row and column may be labels or weights; if they are labels, leave the "
            "corner empty, and if not, add labels"
        )
    if height != width:
        raise InputError(
            f"this looks like a matrix, but has {height:,} rows and {width:,} columns; "
            "one without labels must be square"
        )
    for line in lines:
        if not struck_out and (line.blanks or line.width < width):
            cause = "the row has an empty cell; in a matrix without labels, write 0 for no arc"
            raise InputError(cause, matrix.rows.file, matrix.rows.place(line.number))
    numbers = [str(k) for k in range(width)]
    return Labels(numbers, numbers, 0, 0)


def counted(cells: list[str]) -> bool:
    """Whether cells count up from 0 or from 1."""
    return any(cells == [str(k + start) for k in range(len(cells))] for start in (0, 1))


def _has_one_gap(line: Line, diagonal: int, width: int) -> bool:
    """Whether a row lacks one entry, which may be that of the diagonal."""
    gaps = line.blanks + len(line.odd) + width - line.width
    return gaps == 1 and diagonal not in line.positions
