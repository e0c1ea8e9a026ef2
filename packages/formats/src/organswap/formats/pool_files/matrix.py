"""A compatibility matrix, with or without labels."""

from __future__ import annotations

import re

import numpy as np

from organswap.files.errors import InputError, quoted
from organswap.files.tables import column_letters
from organswap.formats.pool_files.matrix_cells import Line, MatrixCells
from organswap.formats.pool_files.matrix_labels import Labels, find_labels
from organswap.formats.pool_files.noting import with_notices
from organswap.formats.pool_files.rows import Rows
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.matrices import check_labels
from organswap.pool.convert.pairs import (
    direct_donors,
    finish_pairs,
    named_by_role,
)
from organswap.pool.convert.values import as_id
from organswap.pool.pool import Pool

_ROWS_RECEIVE = re.compile(r"\W*(candidate|recipient|patient|to\b)", re.IGNORECASE)


def read_matrix(rows: Rows) -> Pool:
    """The pool in a matrix, whose rows give to its columns unless its labels say otherwise."""
    matrix = MatrixCells(rows)
    if not matrix.lines:
        raise InputError("the matrix is empty", rows.file)
    labels = find_labels(matrix)
    flipped = named_by_role(labels.columns, labels.rows) or (
        not named_by_role(labels.rows, labels.columns) and bool(_ROWS_RECEIVE.match(labels.corner))
    )
    check_labels(labels.rows, labels.columns, flipped)

    builder, order = PoolBuilder(rows.file, rows.place), -1 if flipped else 1
    of_rows, of_columns = (builder.donors, builder.candidates)[::order]
    across = np.array([of_columns.code(as_id(label), 0) for label in labels.columns], np.int32)
    for row, line in enumerate(matrix.lines[labels.top :]):
        with builder.at(line.number):
            _check_line(line, labels, row, matrix.margin)
            code = of_rows.code(as_id(labels.rows[row]), line.number)
        kept = line.positions >= labels.left
        heads = across[line.positions[kept] - labels.left]
        donors, candidates = (np.full(len(heads), code), heads)[::order]
        places = np.full(len(heads), line.number)
        builder.add_arcs(places, donors, candidates, line.weights[kept], np.ones(len(heads)))
    parts, assumed = finish_pairs(builder)
    if 0 < len(parts.candidates) == len(direct_donors(parts)):
        raise InputError(
            "the whole diagonal is filled, which would give every candidate their own donor's "
            "organ; put 0 there"
        )
    way = "columns give to rows" if flipped else "rows give to columns"
    said = f"read as a compatibility matrix in which {way}; 0 is no arc, and any more is a weight"
    full = labels.left + len(labels.columns)
    if any(line.blanks or line.width < full for line in matrix.lines[labels.top :]):
        said += "; an empty cell is no arc"
    if not labels.top and not labels.left:
        said += "; the pairs are numbered from 0"
    return with_notices(Pool(*parts), [said, *assumed], rows.file)


def _check_line(line: Line, labels: Labels, row: int, margin: int) -> None:
    """The diagonal may be struck out with any mark."""
    count = len(labels.columns)
    if not line.width <= labels.left + count <= line.length:
        found = min(line.length, max(line.width, labels.left + count)) - labels.left
        raise InputError(f"the row has {found:,} entries for {count:,} columns")
    for position, cell in line.odd.items():
        column = position - labels.left
        if column >= 0 and labels.columns[column] != labels.rows[row]:
            raise InputError(
                f"column {column_letters(margin + position)} has {quoted(cell)}; in a matrix, "
                "write 0 for no arc, and 1 or a positive weight for an arc"
            )
