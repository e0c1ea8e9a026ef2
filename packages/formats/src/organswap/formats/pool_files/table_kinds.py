"""Telling an exported pool, an edge list and a matrix apart, by their first rows."""

from __future__ import annotations

from collections.abc import Mapping

from organswap.files.errors import InputError, quoted, setting
from organswap.formats.pool_files import records
from organswap.formats.pool_files.edges import find_headings
from organswap.formats.pool_files.matrix_cells import entry
from organswap.formats.pool_files.matrix_labels import counted
from organswap.formats.pool_files.rows import SPACES, Rows
from organswap.formats.pool_files.table_start import TITLE_ROWS, body
from organswap.pool.convert.arc_columns import ENDS, arc_column, squashed
from organswap.pool.convert.pairs import whole
from organswap.pool.people import BLOOD_TYPES

_ENOUGH = 30
"""How many rows, and cells of each, show whether a table is one of entries."""


def is_exported(rows: Rows) -> bool:
    """Whether a table is a whole pool, with a column that says what each row is."""
    return any(
        set(records.KEYS) <= set(map(squashed, row[:500])) for row in rows.sample[:TITLE_ROWS]
    )


def graph_kind(rows: Rows, columns: Mapping[str, str] | None) -> str | None:
    """``edges``, ``matrix``, or ``None`` for neither. A table that may be either is refused."""
    cells = body(rows)
    if headings := find_headings(rows, columns):
        ends = [k for k, cell in enumerate(headings.cells) if arc_column(cell, columns) in ENDS]
        ids = [row[k] for row in rows.sample[headings.number :] for k in ends if k < len(row)]
        labels = {row[0] for row in cells[1:]}
        if len(headings.cells) < 4 or not labels >= set(headings.cells[1:]):  # pairs named u and v
            return None if _are_blood_types(ids) else "edges"
    if not cells or columns:
        return None
    width, separator = max(map(len, cells)), rows.separator
    inner = [entry(cell, separator) for row in cells[1:_ENOUGH] for cell in row[1:_ENOUGH]]
    of_entries = 2 * inner.count(None) < len(inner)
    if width > 3 or not _may_be_edges(cells, separator):
        return _by_shape(rows, cells, of_entries)
    is_tiny = rows.whole and len(cells) <= width + 1 and _of_numbers(cells, separator)
    if is_tiny and (kind := _edges_or_matrix(rows, cells)):
        return kind
    if len(_ends(cells)) < len(cells) and _of_noughts_and_ones(cells[1:], separator):
        return "matrix"
    vertices = {cell for row in cells[1:] for cell in row[:2]}
    counts = len(cells[0]) == 2 and cells[0][1] == str(len(cells) - 1) and rows.whole
    if counts and cells[0][0].isdecimal() and int(cells[0][0][:9]) >= len(vertices) > 2:
        raise InputError(
            "the first row may be counts of vertices and arcs; if so delete it, and if it is an "
            f"arc, use {setting('format', 'edges')}",
            rows.file,
        )
    return "edges"


def looks_like(rows: Rows) -> str:
    """A few words on a table that fits no format."""
    cells = body(rows)
    if not cells or rows.separator == SPACES:
        first = next((row for row in rows.sample if any(row)), [])
        return f"plain text, from {quoted(' '.join(first).strip(), 30)}"
    width = max(map(len, cells))
    return f"a table of {width:,} columns, from {quoted(', '.join(cells[0][:9]), 30)}"


def _by_shape(rows: Rows, cells: list[list[str]], of_entries: bool) -> str | None:
    """The kind of a table that is no plain edge list."""
    across, down = set(cells[0][1:]), {row[0] for row in cells[1:]}
    width = max(map(len, cells))
    if not of_entries:
        return None
    if _of_numbers(cells[:1], rows.separator):
        square = not rows.whole or abs(len(cells) - width) <= 1
        if (square and width > 5) or _of_noughts_and_ones(cells, rows.separator):
            return "matrix"
        return "matrix" if rows.whole and square else "edges"
    numbered = all(any(map(str.isdigit, label)) for label in across)
    bare = len(cells) == width + 1 and _of_noughts_and_ones(cells[1:], rows.separator)
    struck = cells[0][0] in [row[1] for row in cells[1:2]]
    row_labels = _of_numbers([cells[0][1:]], rows.separator)
    labelled = not cells[0][0] or across & down or numbered
    return "matrix" if labelled or bare or struck or row_labels else None


def _may_be_edges(cells: list[list[str]], separator: str) -> bool:
    """Whether the first row is an arc, rather than headings or labels."""
    first, others = cells[0], {cell for row in cells[1:] for cell in row[:2]}
    if not all(first) or _are_blood_types([cell for row in cells for cell in row[:2]]):
        return False
    is_numbered = all(whole(cell).isdecimal() for cell in first[:2])
    if len(first) == 3 and entry(first[2], separator) is None and not is_numbered:
        return False
    if len(first) < len(cells[-1]) == 3 and [row[0] for row in cells[1:]] == first:
        return False  # labels with no corner
    if others and all(map(str.isdecimal, others)) and not any(map(str.isdecimal, first[:2])):
        return False
    words = [cell for cell in first[:2] if not any(map(str.isdigit, cell)) and cell not in others]
    numbered = all(any(map(str.isdigit, cell)) for cell in others)
    if len(words) == 2 or (words and numbered):
        return False
    return all(
        whole(cell).isdecimal() or cell.isalpha() or entry(cell, separator) is None
        for cell in first[:2]
    )


def _edges_or_matrix(rows: Rows, cells: list[list[str]]) -> str | None:
    """The kind of a few rows of two or three numbers, if they have the shape of a matrix."""
    width = max(map(len, cells))
    if len(cells) == width:
        inner = cells
    elif len(cells) == width + 1 and counted(cells[0]):
        inner = cells[1:]
    elif len(cells) == width - 1 and counted([row[0] for row in cells]):
        inner = [row[1:] for row in cells]
    else:
        return None
    diagonal = [cell for k, row in enumerate(inner) for cell in row[k : k + 1]]
    as_matrix = not any(entry(cell, rows.separator) for cell in diagonal)
    as_edges = len(_ends(cells)) == len(cells)
    if _of_noughts_and_ones(inner, rows.separator) and (inner is cells or not as_edges):
        return "matrix"
    if as_edges == as_matrix:
        raise InputError(
            f"these {len(cells)} rows of {width} numbers may be an edge list or a matrix; "
            f"say which with {setting('format', 'edges')} or {setting('format', 'matrix')}",
            rows.file,
        )
    return "edges" if as_edges else "matrix"


def _ends(cells: list[list[str]]) -> set[tuple[str, str]]:
    """The different arcs between different pairs that the rows would be."""
    return {(row[0], row[1]) for row in cells if row[0] != row[1]}


def _of_numbers(cells: list[list[str]], separator: str) -> bool:
    return all(entry(cell, separator) is not None for row in cells for cell in row[:_ENOUGH])


def _of_noughts_and_ones(cells: list[list[str]], separator: str) -> bool:
    seen = {cell for row in cells[:_ENOUGH] for cell in row[:_ENOUGH]}
    return all(entry(cell, separator) in (0, 1) for cell in seen)


def _are_blood_types(cells: list[str]) -> bool:
    """Pairs may well be named A and B, but not also O."""
    found = {cell.upper().rstrip("+-") for cell in cells if cell}
    return found <= set(BLOOD_TYPES) and bool(found & {"O", "AB"})
