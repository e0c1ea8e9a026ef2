"""A panel of typed donors, against which a cPRA is computed: a table with a row for each."""

from __future__ import annotations

import re
from dataclasses import replace

from organswap.files import Table, read_tables
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.formats.sheets import quantities, signs, words
from organswap.formats.sheets.grid import Grid, Row
from organswap.formats.sheets.header import read_header
from organswap.formats.sheets.headings import Heading, pair_heading
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.reading import Reading
from organswap.pool.people import People

_TITLE_ROWS = 30
_COUNT = "count|n|people|donors|freq(?:uency)?"
"""The headings of a column that says how many donors each row stands for."""


def read_panel(path: StrPath, options: SheetOptions) -> People:
    """The donors of a panel, with ``hla`` and ``count``. Any row without a typing is left out."""
    reading = Reading(options)
    for table in read_tables(path, options.encoding):
        for row, cells in enumerate(table.rows[:_TITLE_ROWS]):
            named = [pair_heading(reading.name_for(cell) or cell) for cell in cells]
            is_title = len(named) > 1 and sum(map(bool, cells)) == 1
            if not is_title and any(e.thing == "hla" and e.role != "candidate" for e in named):
                return _panel(table, row, reading)
    raise InputError("no row has the headings of a panel, such as hla, or A1, A2, B1 and B2", path)


def _panel(table: Table, row: int, reading: Reading) -> People:
    header = read_header(table, row, reading)
    columns = [_column(column) for column in header.columns if column.role != "candidate"]
    headings = [table.rows[each] for each in header.rows]
    rows = [k for k in range(header.rows.stop, len(table.rows)) if table.rows[k] not in headings]
    grid = Grid(table, header.row, columns, rows, reading)
    for column in grid.named(""):
        cells = [each.cell(column) for each in grid.rows]
        doubt = grid.is_used(column) and signs.doubt_of_column(column, cells, ["kidney"])
        if doubt and doubt.kind == signs.HLA and not column.stated:
            cause = f"this column may hold a typing (see {doubt.sign}); head it with its locus"
            grid.refuse(column, f"{cause}, as in HLA-B, or delete it")
    typed = {each: hla for each in grid.rows if (hla := each.antigens("donor_hla"))}
    counts = [_count(each) for each in typed]
    reading.faults.raise_any()
    if not typed:
        raise table.error("no typings follow the headings", header.row)
    return People([each.index + 1 for each in typed], {"hla": [*typed.values()], "count": counts})


def _column(column: Heading) -> Heading:
    """A column as a panel uses it: a typing, the count, or nothing."""
    if column.thing == "hla":
        return replace(column, role="donor")
    if re.fullmatch(_COUNT, words.squashed(column.text)):
        return replace(column, thing="count", role="")
    return replace(column, thing="", stated=column.stated or bool(column.thing))


def _count(row: Row) -> float:
    if "count" not in row.grid:
        return 1
    count = quantities.plain_number(row.text("count"), row.grid.decimal_mark)
    if count is None or not 0 <= count < float("inf"):
        row.fault("count", f"{quoted(row.text('count'))} is not a count or a frequency")
        return 0
    return count
