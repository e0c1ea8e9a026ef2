"""An edge list: a row for each arc, from one pair to another."""

from __future__ import annotations

import re
from collections.abc import Mapping
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from organswap.files.errors import InputError, located, quoted, setting
from organswap.files.safe_csv import unguard
from organswap.files.tables import column_letters
from organswap.formats.pool_files.matrix_cells import entry
from organswap.formats.pool_files.noting import with_notices
from organswap.formats.pool_files.rows import Rows, is_comment
from organswap.formats.pool_files.table_start import TITLE_ROWS, is_remark, table_start
from organswap.pool.convert.arc_columns import ENDS, arc_column, arc_positions, success_of
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.pairs import finish_pairs
from organswap.pool.convert.values import as_id, as_number, with_decimal_point
from organswap.pool.pool import Pool

if TYPE_CHECKING:
    from organswap.formats.pool_files.bulk import Bulk

_UNHEADED = (*ENDS, "weight")
_ADVICE = (
    f"say which it is with {setting('columns', {'HEADING': 'NAME'})}, "
    f"or use {setting('columns', {'HEADING': 'ignore'})}"
)
_MAY_BE_COMMENT = re.compile(r'\n[ "]*[#%]')


class Headings(NamedTuple):
    """The number of the row of headings, and its cells."""

    number: int
    cells: list[str]


def find_headings(rows: Rows, columns: Mapping[str, str] | None) -> Headings | None:
    """The first row that names a source and a target, even as a comment."""
    for number, row in enumerate(rows.sample[:TITLE_ROWS], 1):
        cells = row[:200]
        if commented := is_comment(cells):
            cells = [cells[0].lstrip("#% "), *cells[1:]]
            cells = cells if cells[0] or rows.separator != " " else cells[1:]
        names = [arc_column(cell, columns) for cell in cells if cell]
        if set(ENDS) <= set(names) and not (commented and None in names):
            below = rows.sample[number : number + 1]
            if below and len(below[0]) == len(cells) + 1 and below[0][0] == "1" and _is_r(rows):
                cells = ["", *cells]
            return Headings(number, cells)
    return None


def read_edges(rows: Rows, columns: Mapping[str, str] | None = None) -> Pool:
    """The pool in an edge list, with or without headings."""
    notices = []
    if headings := find_headings(rows, columns):
        with located(rows.file, rows.place(headings.number)):
            positions = arc_positions(headings.cells, columns, _ADVICE)
        reader = _Edges(rows, positions, headings.number + 1, headings.cells)
    else:
        top, left = table_start(rows)
        width = len([cell for row in rows.sample[top : top + 1] for cell in row if cell])
        if columns or width not in (2, 3):
            raise InputError(
                "an edge list needs the headings source and target, unless it has only "
                "the columns source, target and weight, in that order",
                rows.file,
                rows.place(top + 1),
            )
        names = _UNHEADED[:width]
        positions = {name: left + k for k, name in enumerate(names)}
        reader = _Edges(rows, positions, top + 1, [""] * left + list(names))
        notices.append(
            f"read as an edge list with no headings ({', '.join(names)}), in which each source's "
            f"donor gives to the target's candidate; {setting('format')} can say otherwise"
        )
    rows.feed(reader)
    if not reader.records:
        raise InputError("no arcs follow the headings", rows.file)
    parts, assumed = finish_pairs(reader.builder)
    if headings and "donor" in headings.cells[positions["source"]].lower():
        notices.append("a donor and a candidate who have the same id are taken to be a pair")
    if reader.remark:
        notices.append(f"text among the arcs was passed over, first at {reader.remark}")
    return with_notices(Pool(*parts), notices + assumed, rows.file)


def _is_yes(cell: str) -> bool:
    if (value := entry(cell, "")) not in (0, 1):
        raise InputError(f"compatible is {quoted(cell)}, which is neither yes (1) nor no (0)")
    return bool(value)


def _is_r(rows: Rows) -> bool:
    """Whether the rows are numbered from 1 under no heading, as by R's ``write.table``."""
    numbers = [row[0] for row in rows.sample[1:] if row]
    return rows.separator in " \t" and numbers == [str(k + 1) for k in range(len(numbers))]


class _Edges:
    def __init__(
        self, rows: Rows, positions: dict[str, int], first: int, headings: list[str]
    ) -> None:
        self.builder = PoolBuilder(rows.file, rows.place)
        self.builder.states_chances = any(name.endswith("_probability") for name in positions)
        self.records = 0
        self.remark = ""
        self._rows, self._positions, self._first, self._headings = rows, positions, first, headings
        while not headings[-1]:
            headings.pop()
        # The first may be a data frame's index.
        self._unheaded = [k for k, heading in enumerate(headings) if k and not heading]

    def add(self, row: list[str], number: int) -> None:
        cells, width = [cell.strip() for cell in row], len(self._headings)
        if number < self._first or not any(cells) or cells[:width] == self._headings:
            return
        if is_comment(cells) or is_remark(cells):
            self.remark = self.remark or self._rows.place(number)
            return
        cells += [""] * (width - len(cells))
        for position in (*self._unheaded, *range(width, len(cells))):
            if cells[position]:
                raise InputError(
                    f"{quoted(cells[position])} is in column {column_letters(position)}, "
                    "which the first row of the edge list does not have"
                )
        named = {name: cells[position] for name, position in self._positions.items()}
        source, target = (as_id(unguard(named.pop(name))) for name in ENDS)
        self.records += 1
        if not _is_yes(named.pop("compatible", "1")):
            self.builder.donors.code(source, number)
            self.builder.candidates.code(target, number)
            return
        values = {
            name: as_number(with_decimal_point(cell, self._rows.separator), name.replace("_", " "))
            for name, cell in named.items()
        }
        chance = values.get("success_probability", 1.0)
        if "failure_probability" in values:
            chance = float(success_of(values["failure_probability"]))
        self.builder.add_arc(number, source, target, values.get("weight", 1.0), chance)

    def add_piece(self, piece: str, first: int) -> bool:
        if first < self._first or "compatible" in self._positions or self._unheaded:
            return False
        if ("#" in piece or "%" in piece) and _MAY_BE_COMMENT.search("\n" + piece):
            return False
        heading = self._headings[self._positions["target"]]
        if heading[0] in piece and heading in piece:  # perhaps the headings again
            return False
        count = self._bulk.add(piece, first)
        self.records += count
        return count > 0

    @cached_property
    def _bulk(self) -> Bulk:
        from organswap.formats.pool_files.bulk import Bulk

        return Bulk(self.builder, self._rows.separator, self._positions, len(self._headings))
