"""Finding the table of pairs and the tables of arcs among titles, notes and other sheets."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from organswap.files import Table, read_tables
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.pool.sheets.faults import Faults
from organswap.pool.sheets.grid import Grid
from organswap.pool.sheets.headings import Recogniser, arc_heading, pair_heading
from organswap.pool.sheets.words import squashed

PAIR_COLUMNS = (
    "pair",
    "organ",
    "candidate_blood_type",
    "candidate_weight_kg",
    "donor_blood_type",
    "donor_weight_kg",
)
GUIDE_SHEET = "guide"
_TITLE_ROWS = 30
_ARC_COLUMNS = "the headings donor and candidate, and any of action, weight and success_probability"


class Located(NamedTuple):
    """The tables to read, and a description of each sheet that is passed over."""

    pairs: Grid
    arcs: list[Grid]
    unused: list[str]


def holds_pairs(tables: Sequence[Table]) -> bool:
    """Whether some row has the headings of a table of people."""
    found = (each for table in tables for each in _tables(_with_joined_headings(table)))
    return any(recognise is pair_heading for _, _, recognise in found)


def locate(
    path: StrPath,
    tables: Sequence[Table],
    arcs_path: StrPath | None,
    worksheet: str | None,
    encoding: str | None,
    faults: Faults,
) -> Located:
    """The pairs in a file, with the arcs in it and in the file of arcs."""
    pairs: list[Grid] = []
    arcs: list[Grid] = []
    unused: list[str] = []
    for table in map(_with_joined_headings, tables):
        found = list(_tables(table))
        for header, stop, recognise in found:
            if recognise is arc_heading:
                arcs.append(Grid(table, header, stop, recognise, faults))
            elif worksheet in (None, table.sheet):
                pairs.append(Grid(table, header, stop, recognise, faults))
        if not found and squashed(table.sheet) == "arcs":
            raise table.error(f"a table of arcs needs {_ARC_COLUMNS}")
        if not found and table.sheet != GUIDE_SHEET:
            unused.append(f"sheet {quoted(table.sheet)}")
    if not pairs:
        where = f" in a sheet called {quoted(worksheet)}" if worksheet else ""
        raise InputError(f"no row{where} has the headings {', '.join(PAIR_COLUMNS)}", path)
    if len(pairs) > 1:
        places = " and ".join(grid.table.place(grid.header) for grid in pairs)
        several_sheets = pairs[0].table is not pairs[-1].table
        fix = "name a sheet with --worksheet" if several_sheets else "join them under one heading"
        raise InputError(f"there are several tables of pairs, at {places}; {fix}", path)
    if arcs_path is not None:
        beside = [
            Grid(table, header, stop, recognise, faults)
            for table in read_tables(arcs_path, encoding)
            for header, stop, recognise in _tables(table)
            if recognise is arc_heading
        ]
        if not beside:
            raise InputError(f"no row has {_ARC_COLUMNS}", arcs_path)
        arcs += beside
    return Located(pairs[0], arcs, unused)


def _with_joined_headings(table: Table) -> Table:
    """The table with a heading such as Donor, above Blood type and Weight, made part of each."""
    rows = list(table.rows)
    for row, (above, below) in enumerate(pairwise(table.rows[:_TITLE_ROWS])):
        joined, role = [], ""
        for upper, lower in zip(above, below, strict=True):
            role = upper or role
            both = f"{role} {lower}".strip()
            takes_role = lower and not pair_heading(lower) and pair_heading(both)
            joined.append(both if takes_role else lower or upper)
        roles = {found.column for found in map(pair_heading, above) if found}
        columns = {found.column for found in map(pair_heading, joined) if found}
        if {"candidate", "donor"} <= roles and "donor_blood_type" in columns - roles:
            rows[row : row + 2] = [[""] * len(above), joined]
            break
    return replace(table, rows=rows)


def _tables(table: Table) -> Iterator[tuple[int, int, Recogniser]]:
    """Each row of headings, the row at which its table stops, and what it is a table of."""
    of_pairs, of_arcs = cache(pair_heading), cache(arc_heading)
    headers: list[tuple[int, Recogniser]] = []
    for row, cells in enumerate(table.rows):
        if headers and cells == table.rows[headers[-1][0]]:
            continue  # repeated, as at the top of a printed page
        texts = [cell for cell in cells if cell[:1].isalpha()]
        if len(texts) < 2:
            continue
        in_pairs = {found.column for found in map(of_pairs, texts) if found}
        in_arcs = {found.column for found in map(of_arcs, texts) if found}
        if len(in_pairs.intersection(PAIR_COLUMNS)) >= 2:
            headers.append((row, pair_heading))
        elif {"donor", "candidate"} <= in_arcs:
            headers.append((row, arc_heading))
    stops = [row for row, _ in headers[1:]] + [len(table.rows)]
    for (row, recognise), stop in zip(headers, stops, strict=False):
        yield row, stop, recognise
