"""Finding each table of people or of arcs among titles, notes and totals."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

from organswap.files import Table
from organswap.files.errors import quoted
from organswap.formats.sheets import words
from organswap.formats.sheets.grid import Grid
from organswap.formats.sheets.header import Header, read_header
from organswap.formats.sheets.headings import (
    ANTIGENS,
    IGNORE,
    STATUSES,
    Heading,
    arc_heading,
    pair_heading,
)
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.status import speaks_of_leaving

_TELLTALES = {"pair", "organ", "candidate_weight_kg", "donor_weight_kg"}
"""Two of these show a table of pairs, even if its blood types are not recognised."""
_WEAK = ("hla", *STATUSES)
"""Headings that a person's cells can pass for, as B or Withdrawn."""


@dataclass
class Block:
    """A header, and the rows of ``table`` below it up to ``stop``."""

    table: Table
    header: Header
    of_arcs: bool
    stop: int = 0

    @property
    def place(self) -> str:
        """Where its headings are."""
        return self.table.place(self.header.row)

    def grid(self, columns: Sequence[Heading], rows: Sequence[int], reading: Reading) -> Grid:
        """Some of its columns and rows."""
        return Grid(self.table, self.header.row, columns, rows, reading)

    def cells(self, column: Heading) -> list[str]:
        """The cells of a column that are not empty."""
        rows = self.table.rows[self.header.rows.stop : self.stop]
        return [cells[column.position] for cells in rows if cells[column.position]]

    def data_rows(self, reading: Reading) -> Iterator[int]:
        """The rows that are not empty, repeated headings, remarks or damaged."""
        table, header = self.table, self.header
        width = max(table.widths[row] for row in header.rows)
        headings = [table.rows[row] for row in header.rows]
        antigens = [each.position for each in header.columns if each.thing in ANTIGENS]
        title = None
        for row in range(header.rows.stop, self.stop):
            cells, cause = table.rows[row], ""
            filled = [cell for cell in cells if cell]
            if not any(map(words.squashed, filled)) or cells in headings:  # empty, or only a rule
                continue
            if row == len(table.rows) - 1 and not table.ends_cleanly and table.widths[row] < width:
                cause = "the last row stops short: the file seems to be cut off"
            elif len(filled) == 1 and any(cells[position] for position in antigens if position):
                cause = "whose antigens are these? Put them in that person's own row"
            elif _is_remark(filled):
                reading.unused.append(f"row {row + 1} ({quoted(filled[0], 30)})")
                reading.remarks.append((table, row, cells.index(filled[0])))
                is_title = speaks_of_leaving(filled[0]) and not self.of_arcs
                title = row if is_title and not reading.sets_aside(filled[0]) else title
            elif table.separator and any(cells[width:]):
                cause = "this row has more cells than there are headings; put quotes round text "
                cause += f"with {table.separator!r} in it"
            else:
                if title is not None:
                    doubt = "do the people below this row take part? Say so in a column status"
                    reading.faults.add(table, title, None, "", f"{doubt}, and delete the row")
                yield row
            if cause:
                reading.faults.add(table, row, None, "", cause)


def find_blocks(table: Table, reading: Reading) -> list[Block]:
    """The tables in one sheet, from the top."""
    blocks: list[Block] = []
    for row, cells in enumerate(table.rows):
        if blocks and _belongs_to(blocks[-1], row):
            continue
        people = _recognised(cells, pair_heading, reading)
        names = {each.name for each in people if each.thing not in _WEAK and not each.number}
        names |= {each.name for each in people if each.thing == "blood_type"}
        blood_types = sum(each.thing == "blood_type" for each in people)
        of_two = blood_types > 1 and (
            any(pair_heading(cell).role for cell in cells) or len(people) > 2
        )
        if of_two or (blood_types and len(names) > 1) or len(names & _TELLTALES) > 1:
            header = read_header(table, row, reading)
            # A row of groups has by now passed for headings of its own.
            blocks = [each for each in blocks if each.header.row not in header.rows]
            blocks.append(Block(table, header, of_arcs=False))
        elif {"donor", "candidate"} <= {e.thing for e in _recognised(cells, arc_heading, reading)}:
            columns = [_arc_column(cell, position, reading) for position, cell in enumerate(cells)]
            blocks.append(Block(table, Header(range(row, row + 1), row, columns), of_arcs=True))
    stops = [block.header.rows.start for block in blocks[1:]] + [len(table.rows)]
    return [replace(block, stop=stop) for block, stop in zip(blocks, stops, strict=False)]


def _belongs_to(block: Block, row: int) -> bool:
    """Whether a row is plainly a block's: part of its header, that again, or a person."""
    header, cells = block.header, block.table.rows[row]
    return any(cells == block.table.rows[own] for own in header.rows) or any(
        words.is_blood_type(cells[column.position])
        for column in header.columns
        if column.thing == "blood_type"
    )


def _recognised(
    cells: Sequence[str], recognise: Callable[[str], Heading], reading: Reading
) -> list[Heading]:
    texts = [reading.name_for(cell) or cell for cell in cells if cell]
    texts = [text for text in texts if not text[0].isdigit() or text[1:2].isalpha()]
    return [each for each in map(recognise, texts if len(texts) > 1 else ()) if each.thing]


def _arc_column(cell: str, position: int, reading: Reading) -> Heading:
    name = reading.name_for(cell) if cell else None
    heading = Heading(cell, IGNORE) if name == IGNORE else arc_heading(name or cell)
    return replace(heading, text=" ".join(cell.split()), position=position, stated=bool(name))


def _is_remark(filled: Sequence[str]) -> bool:
    """Whether a row, given its cells that are not empty, is a line of text or a row of totals."""
    if words.squashed(filled[0]) in ("total", "totals", "mean", "median", "average"):
        return not any(cell.isalpha() for cell in filled[1:])
    return len(filled) == 1 and " " in filled[0]
