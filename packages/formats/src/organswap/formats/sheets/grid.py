"""A table under its headings: cells by column name, with every fault recorded."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import date
from functools import partial
from typing import TypeVar

from organswap.files import Table
from organswap.files.errors import InputError, quoted, setting
from organswap.files.tables import column_letters
from organswap.files.text import NO_VALUE
from organswap.formats.sheets import dates, quantities, words
from organswap.formats.sheets.faults import FaultKind
from organswap.formats.sheets.headings import ANTIGENS, IGNORE, STATUSES, Heading
from organswap.formats.sheets.reading import Reading
from organswap.rules.hla.cells import kept, kept_antibodies
from organswap.rules.hla.scanning import UnknownNameError

Value = TypeVar("Value")

_CONSENTS = ("donor_gives", "donor_grafts")
"""Columns where "none" and "unknown" must not pass for an empty cell, which means consent."""
_REPEATABLE = (*ANTIGENS, *STATUSES, "crossmatch")
_TALLEST_METRES = 2.5
NO_VALUE_CAUSE = (
    "this formula has no stored value, which is not the same as an empty cell; open the workbook "
    "in a spreadsheet program, and save it again"
)


class Grid:
    """Some rows and columns of ``table``, whose headings are in the row ``header``."""

    def __init__(
        self,
        table: Table,
        header: int,
        columns: Sequence[Heading],
        rows: Sequence[int],
        reading: Reading,
    ) -> None:
        self.table, self.header, self.reading = table, header, reading
        self.columns = [column for column in columns if column.thing != IGNORE]
        self.rows = [Row(self, index) for index in rows]
        self.decimal_mark = "," if table.separator == ";" else "."
        self._named: dict[str, list[Heading]] = {}
        self._extremes: dict[str, float] = {}
        self._used: dict[int, bool] = {}
        self._orders: dict[int, str | None] = {}
        for column in self.columns:
            self._named.setdefault(column.name, []).append(column)
        self.strays: list[Heading] = []  # unknown columns of the other role, in a table of one
        reading.describe(table, header, columns)
        for row in self.rows:
            if NO_VALUE in table.rows[row.index]:
                for column in (each for each in self.columns if row.cell(each) == NO_VALUE):
                    row.fault(column, NO_VALUE_CAUSE)
        for name, same in self._named.items():
            if name and len(same) > 1 and same[0].thing not in _REPEATABLE:
                letters = [column_letters(column.position) for column in same]
                last = f"column {letters[-1]}"
                cause = (
                    f"columns {' and '.join(letters)} each stand for {name}; keep one, or say what "
                    f"the other holds, as in {naming(last, IGNORE)}"
                )
                reading.faults.add(table, header, None, "", cause, "column", last)
                raise reading.faults.error()

    def __contains__(self, name: str) -> bool:
        return name in self._named

    def named(self, name: str) -> list[Heading]:
        """The columns of a name. Those that are not recognised have the empty name."""
        return self._named.get(name, [])

    def require(self, names: Sequence[str], otherwise: str = "") -> None:
        """Refuse a table that lacks any of these columns."""
        if missing := [name for name in names if name not in self]:
            unknown = [shown(column) for column in self.named("") if column.text]
            listed = f" (not recognised: {', '.join(unknown)})" if unknown else ""
            cause = (
                f"no column for {', '.join(missing)}{listed}; {otherwise}if it has another "
                f"heading, use {naming('HEADING', missing[0])}"
            )
            for name in missing:
                self.reading.faults.add(self.table, self.header, None, "", cause, "missing", name)
            raise self.reading.faults.error()

    def is_used(self, column: Heading) -> bool:
        """Whether any row has something in a column."""
        if column.position not in self._used:
            cells = (row.cell(column) for row in self.rows)
            self._used[column.position] = not all(map(words.is_empty, cells))
        return self._used[column.position]

    def refuse(self, column: Heading, cause: str, suggestion: str = "") -> None:
        """Record that the user must say what a column holds."""
        place = (self.table, self.header, column.position, column.text)
        self.reading.faults.add(*place, cause, "column", called(column), suggestion)

    def largest(self, name: str) -> float:
        """The largest plain number in a column that could be a percentage."""
        if name not in self._extremes:
            bare = (quantities.bare_number(row.text(name)) for row in self.rows)
            self._extremes[name] = max((n for n in bare if n and n <= 100), default=0)
        return self._extremes[name]

    def date_order(self, column: Heading) -> str | None:
        """Whether a column's dates have the day or the month first, if that is said or shown."""
        if column.position not in self._orders:
            self._orders[column.position] = (
                dates.order_named(column.text)
                or self.reading.date_order
                or dates.order_shown(row.cell(column) for row in self.rows)
            )
        return self._orders[column.position]


@dataclass(frozen=True)
class Row:
    """One row of a grid. A bad cell is recorded as a fault, and read as ``None``."""

    grid: Grid
    index: int

    def cell(self, column: Heading) -> str:
        """A cell as typed."""
        return self.grid.table.rows[self.index][column.position]

    def text(self, name: str) -> str:
        """The cells of a name as typed; empty if there is no such column."""
        return " ".join(filter(None, map(self.cell, self.grid.named(name))))

    def fault(
        self, column: str | Heading, cause: str, kind: FaultKind = "cell", subject: str = ""
    ) -> None:
        """Record a fault in a cell, or in the whole row if there is no such column."""
        found = self.grid.named(column) if isinstance(column, str) else [column]
        position, heading = (found[0].position, found[0].text) if found else (None, "")
        self.grid.reading.faults.add(
            self.grid.table, self.index, position, heading, cause, kind, subject
        )

    def parse(self, column: Heading, parse: Callable[[str], Value]) -> Value | None:
        """A cell's value."""
        try:
            return parse(self.cell(column))
        except UnknownNameError as error:
            if self.cell(column) != NO_VALUE:
                self.fault(column, error.cause, "antigen", error.word)
            return None
        except InputError as error:
            self.fault(column, error.cause)
            return None

    def identifier(self, name: str) -> str:
        """An id. No id is taken to mean that there is none, not even ``NA``."""
        found = self.grid.named(name)
        return (self.parse(found[0], words.identifier) if found else None) or ""

    def read(self, name: str, parse: Callable[[str], Value]) -> Value | None:
        """A cell's value, or ``None`` if it is blank."""
        blank = words.is_filler if name in _CONSENTS else words.is_blank
        return None if blank(self.text(name)) else self.parse(self.grid.named(name)[0], parse)

    def number(self, name: str) -> float | None:
        """A measurement in its own unit."""
        column = next(iter(self.grid.named(name)), None)
        if column is None or column.measure is None:
            return None
        unit, parse = column.unit, partial(quantities.amount, measure=column.measure)
        if column.measure is quantities.SHARE:
            parse = partial(quantities.share, largest=self.grid.largest(name))
        elif column.thing == "height_cm" and not unit:
            bare = quantities.bare_number(self.cell(column))
            unit = "m" if bare and bare <= _TALLEST_METRES else ""
        return self.read(
            name, partial(parse, column_unit=unit, decimal_mark=self.grid.decimal_mark)
        )

    def birth(self, name: str) -> date | None:
        """A date of birth."""
        order, as_of = self.grid.date_order(self.grid.named(name)[0]), self.grid.reading.as_of
        return self.read(name, partial(dates.read_date, order=order, latest=as_of))

    def antigens(self, name: str) -> str | None:
        """The typing, or the antibodies with their strengths, under all the headings of a name."""
        reader = self.grid.reading.hla
        columns = self.grid.named(name)
        if name == "candidate_unacceptable":
            cells = [self.parse(c, partial(reader.antibodies, locus=c.unit)) for c in columns]
            return kept_antibodies(each for cell in cells for each in cell or ()) or None
        typed = [self.parse(c, partial(reader.typing, locus=c.unit)) for c in columns]
        return " ".join(sorted(kept(each) for cell in typed for each in cell or ())) or None


def shown(column: Heading) -> str:
    """A column as a message names it."""
    return f"column {quoted(column.text) if column.text else column_letters(column.position)}"


def called(column: Heading) -> str:
    """A column as the user's options must name it."""
    return column.text or f"column {column_letters(column.position)}"


def naming(heading: str, name: str) -> str:
    """The option that says what a column holds, as a message words it."""
    return setting("columns", {heading: name})
