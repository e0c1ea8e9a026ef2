"""Gathering every bad cell, so that one message can list them all."""

from __future__ import annotations

from organswap.files import Table
from organswap.files.errors import InputError

_MOST_SHOWN = 1_000


class Faults:
    """The first fault found in each cell."""

    def __init__(self) -> None:
        self._tables: list[tuple[object, str]] = []
        self._found: dict[tuple[int, int, int], InputError] = {}

    def add(self, table: Table, row: int, column: int | None, heading: str, cause: str) -> None:
        if (table.file, table.sheet) not in self._tables:
            self._tables.append((table.file, table.sheet))
        place = table.place(row, column) + (f" ({heading})" if heading else "")
        cell = (
            self._tables.index((table.file, table.sheet)),
            row,
            -1 if column is None else column,
        )
        self._found.setdefault(cell, InputError(cause, table.file, place))

    def raise_any(self) -> None:
        """Raise one error that lists the faults in reading order, if there are any."""
        faults = [fault for _, fault in sorted(self._found.items())]
        if len(faults) == 1:
            raise faults[0]
        if faults:
            file = faults[0].file
            lines = [
                f"{fault.place}: {fault.cause}" if fault.file == file else str(fault)
                for fault in faults[:_MOST_SHOWN]
            ]
            if len(faults) > _MOST_SHOWN:
                lines.append(f"and {len(faults) - _MOST_SHOWN:,} more")
            raise InputError("\n  ".join([f"{len(faults):,} cells need mending:", *lines]), file)
