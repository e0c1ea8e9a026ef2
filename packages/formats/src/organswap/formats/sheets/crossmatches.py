"""A laboratory's table of crossmatches, with a row for each test."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date
from functools import partial
from typing import NamedTuple

from organswap.files import read_tables
from organswap.files.content import StrPath
from organswap.files.errors import InputError, located, warn
from organswap.formats.sheets import dates, words
from organswap.formats.sheets.doubts import check_columns_of_arcs
from organswap.formats.sheets.grid import Row
from organswap.formats.sheets.locate import arcs_in
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.reading import Reading
from organswap.pool.notices import Notice
from organswap.rules.phrases import some

_RESULT = "donor_crossmatch"
_NO_METHOD = ("crossmatch", "xm", "result", "crossmatchresult", "xmresult", "finalresult")


class Test(NamedTuple):
    """One row. It is positive if any of its methods is, and ``method`` then names those."""

    donor: str
    candidate: str
    day: date | None
    method: str
    positive: bool


def read_crossmatches(
    path: StrPath, options: SheetOptions, find: Callable[[str, str], str]
) -> list[Test]:
    """The finished tests in a file. ``find`` gives the id for a role and a cell, or raises."""
    reading = Reading(options)
    tests = []
    unfinished = []
    with located(path):
        for block in arcs_in(read_tables(path, options.encoding), path, reading):
            grid = block.grid(block.header.columns, list(block.data_rows(reading)), reading)
            grid.require([_RESULT])
            check_columns_of_arcs(grid)
            for row in grid.rows:
                if test := _test(row, find):
                    tests.append(test)
                else:
                    unfinished.append(grid.table.place(row.index))
        reading.faults.raise_any()
    if unfinished:
        text = f"Not recorded, as the result is not in yet: {some(unfinished)}."
        warn(Notice("no-result", "look", text))
    if reading.unused:
        text = f"Not recognised, and so not used: {some(list(dict.fromkeys(reading.unused)))}."
        warn(Notice("not-used", "look", text))
    return tests


def _test(row: Row, find: Callable[[str, str], str]) -> Test | None:
    people = []
    for role in ("donor", "candidate"):
        try:
            people.append(find(role, row.identifier(role)))
        except InputError as error:
            row.fault(role, error.cause)
            people.append("")
    columns = row.grid.named(_RESULT)
    positive = [column for column in columns if row.parse(column, words.is_positive)]
    tested = [column for column in columns if words.is_crossmatch(row.cell(column))]
    is_awaited = any(words.squashed(row.cell(column)) == "pending" for column in columns)
    if not positive and (is_awaited or not tested):
        return None
    methods = [c.text for c in positive or tested if words.squashed(c.text) not in _NO_METHOD]
    method = words.as_typed(row.text("method")) or ", ".join(methods)
    return Test(people[0], people[1], _day(row), method, bool(positive))


def _day(row: Row) -> date | None:
    if "tested_on" not in row.grid:
        return None
    today = date.today()
    order = row.grid.date_order(row.grid.named("tested_on")[0])
    day = row.read("tested_on", partial(dates.read_date, order=order, latest=today))
    if day is not None and day > today:
        row.fault("tested_on", f"{day} is in the future")
    return day
