"""A table under its row of headings: cells by column name, with every fault recorded."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from organswap.files import Table
from organswap.files.errors import InputError, quoted
from organswap.files.tables import column_letters
from organswap.pool.sheets import quantities, words
from organswap.pool.sheets.faults import Faults
from organswap.pool.sheets.headings import CONSENTS, LISTS, MEASURES, Recogniser

Value = TypeVar("Value")


class Grid:
    """The rows of ``table`` from below ``header`` up to ``stop``.

    ``rows`` holds those with data. ``unused`` describes the columns and rows that are passed over.
    """

    def __init__(
        self, table: Table, header: int, stop: int, recognise: Recogniser, faults: Faults
    ) -> None:
        self.table, self.header, self._faults = table, header, faults
        self._decimal_mark = "," if table.separator == ";" else "."
        self._positions: dict[str, list[int]] = {}
        self._units: dict[int, str] = {}
        self._extremes: dict[str, float] = {}
        self.unused: list[str] = []
        below = [row for row in range(header + 1, stop) if any(table.rows[row])]
        for position, text in enumerate(table.rows[header]):
            if heading := recognise(text):
                self._positions.setdefault(heading.column, []).append(position)
                self._units[position] = heading.unit
            elif any(table.rows[row][position] for row in below):
                self.unused.append(f"column {quoted(text) if text else column_letters(position)}")
        for column, positions in self._positions.items():
            if len(positions) > 1 and column not in LISTS:
                both = " and ".join(map(column_letters, positions))
                raise table.error(f"columns {both} each stand for {column}; keep one", header)
        self.rows = list(self._data_rows(below))

    def _data_rows(self, rows: list[int]) -> Iterator[int]:
        table = self.table
        width = table.widths[self.header]
        for row in rows:
            cells = table.rows[row]
            filled = [cell for cell in cells if cell]
            if cells == table.rows[self.header]:
                continue
            if row == len(table.rows) - 1 and not table.ends_cleanly and table.widths[row] < width:
                self.fault(row, None, "the last row stops short: the file seems to be cut off")
            elif _is_remark(filled):
                self.unused.append(f"row {row + 1} ({quoted(filled[0], 30)})")
            elif table.separator and any(cells[width:]):
                cause = "this row has more cells than there are headings"
                self.fault(
                    row, None, f"{cause}; put quotes round text with {table.separator!r} in it"
                )
            else:
                yield row

    def __contains__(self, column: str) -> bool:
        return column in self._positions

    def require(self, columns: Sequence[str]) -> None:
        """Refuse a table that lacks any of these columns."""
        if missing := [column for column in columns if column not in self]:
            unused = f" (not recognised: {', '.join(self.unused)})" if self.unused else ""
            raise self.table.error(f"no column for {', '.join(missing)}{unused}", self.header)

    def unit(self, column: str) -> str:
        """The unit that a column's heading names, if any."""
        return self._units[self._positions[column][0]]

    def text(self, row: int, column: str) -> str:
        """A cell as typed; empty if there is no such column."""
        cells = (self.table.rows[row][position] for position in self._positions.get(column, ()))
        return " ".join(filter(None, cells))

    def fault(self, row: int, column: str | None, cause: str, position: int | None = None) -> None:
        """Record a fault in a cell, or in the whole row."""
        if position is None and column in self._positions:
            position = self._positions[column][0]
        heading = (
            "" if position is None else " ".join(self.table.rows[self.header][position].split())
        )
        self._faults.add(self.table, row, position, heading, cause)

    def identifier(self, row: int, column: str) -> str:
        """An id. No id is taken to mean that there is none, not even ``NA``."""
        return (self._read(row, column, words.identifier) if column in self else None) or ""

    def read(self, row: int, column: str, parse: Callable[[str], Value]) -> Value | None:
        """A cell's value, or ``None`` if it is blank or bad."""
        blank = words.is_filler if column in CONSENTS else words.is_blank
        return None if blank(self.text(row, column)) else self._read(row, column, parse)

    def number(self, row: int, column: str) -> float | None:
        """A measurement in its own unit, or ``None`` if it is blank or bad."""
        if column not in self:
            return None
        parse = partial(quantities.amount, measure=MEASURES[column])
        if MEASURES[column] is quantities.SHARE:
            parse = partial(quantities.share, largest=self._largest(column))
        how = partial(parse, column_unit=self.unit(column), decimal_mark=self._decimal_mark)
        return self.read(row, column, how)

    def antigens(self, row: int, column: str) -> str | None:
        """The antigens under all the headings of a column, or ``None`` if there are none."""
        found: list[str] = []
        for position in self._positions.get(column, ()):
            parse = partial(words.antigens, locus=self._units[position])
            found += self._read(row, column, parse, position) or ()
        return " ".join(sorted(set(found))) or None

    def _largest(self, column: str) -> float:
        if column not in self._extremes:
            bare = (quantities.bare_number(self.text(row, column)) for row in self.rows)
            self._extremes[column] = max((n for n in bare if n and n <= 100), default=0)
        return self._extremes[column]

    def _read(
        self, row: int, column: str, parse: Callable[[str], Value], position: int | None = None
    ) -> Value | None:
        position = self._positions[column][0] if position is None else position
        try:
            return parse(self.table.rows[row][position])
        except InputError as error:
            self.fault(row, column, error.cause, position)
            return None


def _is_remark(filled: Sequence[str]) -> bool:
    """Whether a row, given its cells that are not empty, is a line of text or a row of totals."""
    if words.squashed(filled[0]) in ("total", "totals"):
        return not any(cell.isalpha() for cell in filled[1:])
    return len(filled) == 1 and " " in filled[0]
