"""The rows of a matrix, kept sparsely, before it is known which cells are labels."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.errors import InputError
from organswap.formats.pool_files.rows import Rows, is_comment
from organswap.formats.pool_files.table_start import table_start, trimmed
from organswap.pool.convert.values import as_number, with_decimal_point

_WORDS = dict.fromkeys(("true", "t", "yes", "y", "compatible", "\u2713", "\u2714"), 1.0)
_WORDS |= dict.fromkeys(("false", "f", "no", "n", "incompatible", "-", "\u2013", "\u2014"), 0.0)
_WORDS |= dict.fromkeys(("", "na", "n/a", "nan"), 0.0)
_CELL_BYTES = 32
"""What a cell may take. Any more counts as padding."""
_ODD_KEPT = 3
"""Enough for a label, the diagonal and one fault."""


def entry(cell: str, separator: str) -> float | None:
    """The weight in a cell: 0 for no arc, and ``None`` if it holds something else."""
    if (word := cell.lower()) in _WORDS:
        return _WORDS[word]
    try:
        return as_number(with_decimal_point(cell, separator), "entry")
    except InputError:
        return None


@dataclass(frozen=True)
class Line:
    """One row. Positions count from its first cell, and ``width`` ends at its last filled one."""

    number: int
    first: str
    width: int
    positions: NDArray[np.int32]
    weights: NDArray[np.float64]
    odd: dict[int, str]
    """By position, the first few cells that hold no entry, or a negative one."""
    blanks: int
    length: int
    """How many cells it has, with any empty ones at its end."""


class MatrixCells:
    """The ``lines`` of a matrix, the first of them also as ``first_row``."""

    def __init__(self, rows: Rows) -> None:
        self.rows = rows
        self.records = 0
        self.lines: list[Line] = []
        self.first_row: list[str] = []
        self._top, self.margin = table_start(rows)
        self._count = 0
        rows.feed(self, _CELL_BYTES * max(map(len, rows.sample), default=0) + limits.ARC_BYTES)

    def add(self, row: list[str], number: int) -> None:
        """Take one row."""
        cells = trimmed(list(map(str.strip, row[self.margin :])))
        if number <= self._top or not cells:
            return
        self.first_row = self.first_row or cells
        is_note = is_comment(cells) or (len(cells) == 1 and len(cells[0].split()) > 2)
        if is_note and cells[0] not in self.first_row:
            return
        self.records += 1
        self._count += len(cells)
        limits.check(self.records, limits.DONORS + 1, "rows")
        limits.check(self._count, limits.ARCS, "cells of a matrix")
        entries = ((cell, entry(cell, self.rows.separator)) for cell in set(cells))
        known = {cell: -1.0 if value is None else value for cell, value in entries}
        values = np.fromiter(map(known.__getitem__, cells), np.float64, len(cells))
        arcs = np.flatnonzero(values > 0).astype(np.int32)
        odd = {k: cells[k] for k in np.flatnonzero(values < 0)[:_ODD_KEPT].tolist()}
        blanks = cells.count("") if "" in known else 0
        length = len(row) - self.margin
        self.lines.append(
            Line(number, cells[0], len(cells), arcs, values[arcs], odd, blanks, length)
        )

    def add_piece(self, piece: str, first: int) -> bool:
        """Decline many rows at once."""
        return False
