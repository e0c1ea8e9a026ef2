"""What stops the reading of a sheet, as data, and gathered so that one message lists it all."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from organswap.files import Table
from organswap.files.content import StrPath
from organswap.files.errors import InputError
from organswap.files.tables import column_letters

_MOST_SHOWN = 1_000
"""How many lines a message lists. The error's ``faults`` has them all."""
_MOST_PLACES = 8
"""How many places are named in a line that several faults share."""

FaultKind = Literal["cell", "column", "missing", "status", "antigen", "doubt", "file"]


@dataclass(frozen=True)
class SheetFault:
    """One thing in a sheet that must be mended, explained or set aside.

    Attributes:
        kind: What would settle it. ``cell`` and ``file``: mending the file. ``column``: a name
            for the heading ``subject``, in ``SheetOptions.columns``. ``missing``: a heading for
            the name ``subject``, likewise. ``status``: a meaning for ``subject``, in ``statuses``.
            ``antigen``: the same in ``antigens``. ``doubt``: ``subject`` in ``set_aside``.
        cause: What is wrong, and how to go on.
        file: The file's name.
        sheet: The sheet's name, which is empty for a CSV file.
        row: The row's number as a spreadsheet shows it, if the fault is in one.
        column: The column's letters, if the fault is in one.
        position: That column's index, from 0.
        heading: That column's heading.
        value: What the cell holds.
        subject: What an option must name to settle it.
        suggestion: For a column, the name that it may well have.
    """

    kind: FaultKind
    cause: str
    file: str = ""
    sheet: str = ""
    row: int | None = None
    column: str = ""
    position: int | None = None
    heading: str = ""
    value: str = ""
    subject: str = ""
    suggestion: str = ""

    @property
    def place(self) -> str:
        """Where it is in the file, such as ``row 3, column E (Donor ABO)``."""
        parts = (
            f"sheet {self.sheet!r}" if self.sheet else "",
            f"row {self.row}" if self.row else "",
            f"column {self.column}" if self.column else "",
        )
        return ", ".join(filter(None, parts)) + (f" ({self.heading})" if self.heading else "")


class SheetError(InputError):
    """A sheet that cannot be read as it stands.

    Args:
        cause: What is wrong.
        file: The file.
        place: Where in it, if there is one place.
        faults: Each bad cell and doubtful column.

    Attributes:
        faults: Each bad cell and doubtful column, in reading order.
    """

    def __init__(
        self,
        cause: str,
        file: StrPath | None = None,
        place: str | None = None,
        faults: Sequence[SheetFault] = (),
    ) -> None:
        super().__init__(cause, file, place)
        self.faults = tuple(faults)


class Faults:
    """The first fault found in each cell."""

    def __init__(self) -> None:
        self._tables: list[tuple[StrPath, str]] = []
        self._found: dict[tuple[int, int, int, str], SheetFault] = {}

    def add(
        self,
        table: Table,
        row: int | None,
        column: int | None,
        heading: str,
        cause: str,
        kind: FaultKind = "cell",
        subject: str = "",
        suggestion: str = "",
    ) -> None:
        """Record a fault in a cell, or in a whole row or table."""
        if (table.file, table.sheet) not in self._tables:
            self._tables.append((table.file, table.sheet))
        order = (
            self._tables.index((table.file, table.sheet)),
            -1 if row is None else row,
            -1 if column is None else column,
            subject if kind in ("missing", "antigen") else "",  # a place may have several of these
        )
        fault = SheetFault(
            kind,
            cause,
            file=str(table.file),
            sheet=table.sheet,
            row=None if row is None else row + 1,
            column="" if column is None else column_letters(column),
            position=column,
            heading=heading,
            value="" if row is None or column is None else table.rows[row][column],
            subject=subject,
            suggestion=suggestion,
        )
        self._found.setdefault(order, fault)

    def found(self) -> list[SheetFault]:
        """The faults in reading order."""
        return [self._found[position] for position in sorted(self._found)]

    def raise_any(self) -> None:
        """Raise one error that lists the faults in reading order, if there are any."""
        if self._found:
            raise self.error()

    def error(self) -> SheetError:
        """The error that lists the faults. Those that one answer would settle share a line."""
        positions = sorted(self._found)
        faults = [self._found[position] for position in positions]
        file = self._tables[positions[0][0]][0]
        shared: dict[object, list[SheetFault]] = {}
        for fault in faults:
            key = fault if fault.kind == "cell" else (fault.file, fault.sheet, fault.cause)
            shared.setdefault(key, []).append(fault)
        groups = list(shared.values())
        if len(groups) == 1:
            return SheetError(faults[0].cause, file, _places(faults), faults)

        lines = []
        for group in groups[:_MOST_SHOWN]:
            elsewhere = group[0].file if group[0].file != str(file) else None
            lines.append(str(InputError(group[0].cause, elsewhere, _places(group))))
        if len(groups) > _MOST_SHOWN:
            lines.append(f"and {len(groups) - _MOST_SHOWN:,} more")
        things = "cells" if all(fault.kind == "cell" for fault in faults) else "things"
        summary = f"{len(groups):,} {things} need mending:"
        return SheetError("\n  ".join([summary, *lines]), file, None, faults)


def _places(faults: Sequence[SheetFault]) -> str:
    """Where some faults of one sheet are. The row is not repeated for its further columns."""
    first = faults[0]
    places = [first.place]
    for fault in faults[1:]:
        if fault.row == first.row and fault.column:
            places.append(fault.column + (f" ({fault.heading})" if fault.heading else ""))
        elif fault.row != first.row:
            places.append(f"row {fault.row}")
    places = list(dict.fromkeys(places))
    more = len(places) - _MOST_PLACES
    return ", ".join(places[:_MOST_PLACES]) + (f" and {more:,} more" if more > 0 else "")
