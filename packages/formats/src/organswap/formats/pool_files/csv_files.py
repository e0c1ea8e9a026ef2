"""A whole pool as one CSV table."""

from __future__ import annotations

import csv
import re
from collections.abc import Iterator
from functools import cached_property
from itertools import chain
from typing import TYPE_CHECKING

from organswap.files import limits
from organswap.files.errors import InputError, located, quoted
from organswap.files.json_stream import parse_json
from organswap.files.safe_csv import csv_cell, csv_line, unguard
from organswap.formats.pool_files import records
from organswap.formats.pool_files.arc_text import arc_texts
from organswap.formats.pool_files.description import Description, describe
from organswap.formats.pool_files.rows import Rows
from organswap.pool.convert.arc_columns import ENDS
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.values import Untyped, as_number, with_decimal_point
from organswap.pool.pool import Pool

if TYPE_CHECKING:
    from organswap.formats.pool_files.bulk import Bulk

_DESCRIPTION = "description"
_DESCRIPTION_CELL = re.compile(r".{1,30000}")  # Excel's cells hold 32,767 characters
_NOT_KEPT = re.compile(r"^\s|\s$|[\r\n\x00]")
_DECIMAL_COMMA = re.compile(r"[+-]?[0-9]*,[0-9]+([eE][+-]?[0-9]+)?")


def read_csv(rows: Rows) -> Pool:
    """The pool in an exported table, also after a spreadsheet has saved it."""
    table = _Table(rows)
    rows.feed(table)
    with located(rows.file):
        return table.finish()


def csv_text(pool: Pool) -> Iterator[str]:
    """The people, the arcs, and last the description, whose absence shows a cut-off file."""
    people = records.people_columns(pool)
    texts = [cell for cell in chain(people, *people.values()) if isinstance(cell, str)]
    for text in texts:
        if _NOT_KEPT.search(text):
            raise InputError(
                f"{quoted(text)} has a line break or a space at one end, which a table of text "
                "would not keep; write .json or .parquet instead"
            )
    if not all(map(str.isascii, texts)):
        yield "\ufeff"  # or Excel would take the file for a Windows code page
    yield csv_line([*people, _DESCRIPTION])
    for row in zip(*people.values(), strict=True):
        line = csv_line([*row, None])
        limits.check(len(line), csv.field_size_limit(), "characters in one person's row")
        yield line
    ending = ",{},{}" + "," * (len(people) - 4) + "\n"
    heads = [csv_cell(candidate) for candidate in pool.candidates.ids]
    for donor, arcs in zip(pool.donors.ids, arc_texts(pool, heads, ending, ending), strict=True):
        yield f"arc,{csv_cell(donor)},".join(["", *arcs])
    for part in _DESCRIPTION_CELL.findall(describe(pool)):
        yield csv_line(["pool", *[None] * (len(people) - 1), part])


class _Table:
    def __init__(self, rows: Rows) -> None:
        self.builder = PoolBuilder(rows.file, rows.place)
        self.records = 0
        self._file = rows.file
        self._stated = Description()
        self._separator = rows.separator
        self._header: list[str] = []
        self._positions: list[int] = []
        self._description: list[str] = []
        self._description_row = self._description_size = 0

    def add(self, row: list[str], number: int) -> None:
        width = len(self._header)
        if not width:
            self._try_header(row)
            return
        if len(row) != width:
            if "".join(row[width:]).strip():
                raise InputError(f"the row has {len(row)} cells, and the header has {width}")
            row = (row + [""] * width)[:width]
        row = [*row, ""]  # stands for any column that the table lacks
        record, donor, candidate, weight, chance = [row[k].strip() for k in self._positions]
        if record.lower() == "arc":
            self.builder.add_arc(
                number,
                _unguarded(donor),
                _unguarded(candidate),
                self._number(weight, "weight", self._positions[3]),
                self._number(chance, "success probability", self._positions[4]),
            )
        elif "".join(row).strip():
            self._add_other(dict(zip(self._header, row, strict=False)), number)
        else:
            return
        self.records += 1

    def add_piece(self, piece: str, first: int) -> bool:
        if not self._header or "arc" not in piece[: piece.index("\n")]:
            return False
        count = self._bulk.add(piece, first)
        self.records += count
        return count > 0

    @cached_property
    def _bulk(self) -> Bulk:
        from organswap.formats.pool_files.bulk import Bulk

        names = zip(("record", *ENDS, *records.VALUES), self._positions, strict=True)
        positions = {name: position for name, position in names if position >= 0}
        return Bulk(self.builder, self._separator, positions, len(self._header))

    def finish(self) -> Pool:
        if not self._header:
            raise InputError(f"there is no header with {', '.join(records.KEYS)}")
        if _DESCRIPTION in self._header:
            if not self._description:
                raise InputError("the file is cut off: its last row, the 'pool' record, is missing")
            with self.builder.at(self._description_row):
                stated = parse_json("".join(self._description), self._file, self._description_row)
                self._stated = Description.parse(stated)
        for roster, kinds in (
            (self.builder.candidates, self._stated.candidates),
            (self.builder.donors, self._stated.donors),
        ):
            for name, known in roster.values.items():
                if kinds.get(name) != "text":
                    for person, cell in known.items():
                        if _DECIMAL_COMMA.fullmatch(str(cell)):
                            known[person] = Untyped(with_decimal_point(str(cell), self._separator))
        return self._stated.pool(self.builder)

    def _try_header(self, row: list[str]) -> None:
        fixed = (*records.KEYS, *records.VALUES)
        names = [cell.strip() for cell in row]
        names = [
            name if name.startswith(records.PREFIXES) else "_".join(name.lower().split())
            for name in names
        ]
        if not set(records.KEYS) <= set(names):
            return
        records.check_columns([name for name in names if name not in ("", _DESCRIPTION)])
        self._header = names
        self._positions = [names.index(name) if name in names else -1 for name in fixed]

    def _add_other(self, row: dict[str, str], number: int) -> None:
        cells = {name: Untyped(_unguarded(cell.strip())) or None for name, cell in row.items()}
        if str(cells["record"]).lower() != "pool":
            records.add_person(self.builder, cells, number)
            return
        self._description.append(unguard(row.get(_DESCRIPTION, "")))
        self._description_row = self._description_row or number
        self._description_size += len(self._description[-1]) + 64
        if self._description_size > limits.ENTRY_BYTES:
            raise InputError(limits.entry_too_large())

    def _number(self, cell: str, name: str, position: int) -> float:
        if cell == "1.0" or position < 0:
            return 1.0
        return as_number(with_decimal_point(cell, self._separator), name)


def _unguarded(cell: str) -> str:
    return unguard(cell) if cell[:1] == "'" else cell
