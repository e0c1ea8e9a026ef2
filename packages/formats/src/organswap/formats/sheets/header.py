"""The headings of a table of people, which may take several rows: groups above, units below."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from organswap.files import Table
from organswap.files.errors import quoted
from organswap.files.tables import column_letters
from organswap.formats.sheets import dates, words
from organswap.formats.sheets.headings import (
    ANTIGENS,
    IGNORE,
    OF_PAIRS,
    STATUSES,
    Heading,
    pair_heading,
    words_of,
)
from organswap.formats.sheets.reading import Reading

_MORE_ROWS = 2
"""How many rows of groups may stand above the row that names a blood type, or of units below."""
_PADDING = re.compile(r"(?i)\b(?:details|info(?:rmation)?|data|characteristics|demographics)\b")
_NO_HEADING = re.compile(
    r"(?i)unnamed: ?\d+(?:_level_\d)?|\.\.\.\d+|column ?\d+"
)  # pandas, R, Excel
_OF_THE_PAIR = "hospital|cent(?:re|er)|meld|date_listed|listing|wait|notes?$|comments?$"
_COPY = re.compile("(?:allele|antigen)?[12]")


class Header(NamedTuple):
    """The rows that the headings take, the row that names a blood type, and each column."""

    rows: range
    row: int
    columns: list[Heading]


def read_header(table: Table, row: int, reading: Reading) -> Header:
    """The headings in and around one row."""
    top, bottom = row, row + 1
    while top > max(row - _MORE_ROWS, 0) and _is_groups(table.rows[top - 1], reading):
        top -= 1
    levels = [[_heading(cell, reading) for cell in cells] for cells in table.rows[top:bottom]]
    columns = levels.pop()
    starts = [{p for p, each in enumerate(level) if each.text} for level in levels]
    while levels:
        columns = _under_groups(levels.pop(), columns, set().union(*starts[: len(levels)]))
    for cells in table.rows[bottom : bottom + _MORE_ROWS]:
        if not _is_subheadings(cells, columns):
            break
        columns = [
            _with_subheading(above, cell, table, bottom, position)
            for position, (above, cell) in enumerate(zip(_spread(columns), cells, strict=True))
        ]
        bottom += 1

    placed = []
    for position, column in enumerate(columns):
        name = reading.name_for(f"column {column_letters(position)}")
        if name := name or (None if column.stated else reading.name_for(column.text)):
            column = _renamed(column.text, name)
        placed.append(replace(column, position=position))
    return Header(range(top, bottom), row, _merged(_without_stray_loci(placed)))


def _heading(cell: str, reading: Reading) -> Heading:
    cell = " ".join(cell.split())
    if cell and (name := reading.name_for(cell)):
        return _renamed(cell, name)
    return pair_heading("" if _NO_HEADING.fullmatch(cell) else cell)


def _renamed(text: str, name: str) -> Heading:
    """The column that the user names. A unit in the sheet's own heading still holds."""
    if name == IGNORE:
        return Heading(text, IGNORE, stated=True)
    heading = replace(pair_heading(name), text=text, stated=True)
    *before, last = words_of(text) or [""]
    if heading.measure and before and last in heading.measure.units:
        return replace(heading, unit=last)
    return heading


def _group(heading: Heading) -> Heading:
    return heading if heading.stated else pair_heading(_PADDING.sub("", heading.text).strip())


def _is_role(heading: Heading) -> bool:
    return bool(heading.role) and heading.thing == "id"


def _is_groups(cells: Sequence[str], reading: Reading) -> bool:
    groups = [_group(_heading(cell, reading)) for cell in cells if cell]
    return not any(map(words.is_blood_type, cells)) and any(
        _is_role(group) or group.thing in ANTIGENS for group in groups
    )


def _under_groups(groups: list[Heading], below: list[Heading], ends: set[int]) -> list[Heading]:
    """Each heading joined to the group above it, which runs on to the next one or to an end."""
    columns: list[Heading] = []
    group = Heading("")
    last = max((position for position, each in enumerate(groups) if each.text), default=0)
    for position, (above, lower) in enumerate(zip(groups, below, strict=True)):
        of_another = lower.role not in ("", group.role) and group.role and not _is_role(lower)
        if above.text or position in ends or of_another:
            group = _group(above)
        elif position > last and lower.text and _is_past(group, lower, columns):
            group = Heading("")
        columns.append(_joined(group, lower) if lower.text else above)
    return columns


def _is_past(group: Heading, lower: Heading, before: list[Heading]) -> bool:
    """Whether a heading lies beyond the last group, whose end nothing marks."""
    others = [each for each in before if each.role and each.role != group.role]
    numbered = [each for each in before if 0 < each.number < group.number]
    if lower.thing in ("hla", "blood_type") or any(
        e.label == lower.label for e in others + numbered
    ):
        return False
    return bool(numbered) or lower.thing in STATUSES or bool(re.match(_OF_THE_PAIR, lower.label))


def _joined(upper: Heading, lower: Heading) -> Heading:
    """What a heading means under another."""
    if not upper.text or lower.thing in (*OF_PAIRS, IGNORE):
        return lower
    text, stated = f"{upper.text} {lower.text}", upper.stated or lower.stated
    if upper.thing in ANTIGENS and not lower.role:
        if lower.thing == "hla":
            return replace(upper, text=text, unit=lower.unit or upper.unit)
        if _COPY.fullmatch(words.squashed(lower.text)) or lower.label.startswith("class"):
            return replace(upper, text=text)
    if _is_role(lower) and upper.thing and not upper.role:  # Blood type, above Donor
        return replace(upper, text=text, role=lower.role, number=lower.number)
    if not upper.role or lower.role not in ("", upper.role):
        return lower
    if lower.owner == "donor" and upper.role == "candidate" and lower.measure:
        lower = replace(lower, thing="", unit="")  # the candidate's own liver
    elif lower.owner not in ("", upper.role):
        return lower
    return replace(lower, text=text, role=upper.role, number=upper.number, stated=stated)


def _spread(columns: list[Heading]) -> list[Heading]:
    """The headings, with one that has no text standing for the one before it, less its text."""
    spread: list[Heading] = []
    for column in columns:
        spread.append(column if column.text or not spread else replace(spread[-1], position=-1))
    return spread


def _is_subheadings(cells: Sequence[str], columns: list[Heading]) -> bool:
    """Whether a row holds units, loci or roles in place of people."""
    filled = [(above, cell) for above, cell in zip(_spread(columns), cells, strict=True) if cell]
    if any(above.thing == "blood_type" and words.is_blood_type(cell) for above, cell in filled):
        return False
    if any(_unit(above, cell) or dates.order_named(cell) for above, cell in filled):
        return True
    return len(filled) > 1 and all(
        above.thing not in ("id", "pair", "role")
        and _joined(above, pair_heading(cell)).text == f"{above.text} {cell}"
        and (above.thing in ANTIGENS or pair_heading(cell).thing)
        for above, cell in filled
    )


def _unit(above: Heading, cell: str) -> str:
    *before, unit = words_of(cell) or [""]
    return unit if above.measure and before in ([], ["in"]) and unit in above.measure.units else ""


def _with_subheading(above: Heading, cell: str, table: Table, row: int, position: int) -> Heading:
    lower = pair_heading(cell)
    if not cell:
        return above if above.position >= 0 else lower
    if above.measure and not _is_role(lower) and above.position >= 0:
        unit, units = _unit(above, cell), above.measure.units
        if not unit and re.search("[a-z]", lower.label):
            raise table.error(f"{quoted(cell)} is no unit for {quoted(above.text)}", row, position)
        if unit and above.unit and units[unit] != units[above.unit]:
            cause = f"the unit is {quoted(cell)} here, but not in the heading {quoted(above.text)}"
            raise table.error(cause, row, position)
        return replace(above, unit=unit or above.unit)
    if dates.order_named(cell):
        return replace(above, text=f"{above.text} {cell}")
    joined = _joined(above, lower)
    describes = above.position >= 0 and above.thing not in ANTIGENS and not _is_role(lower)
    return above if describes and not (_is_role(above) and lower.thing) else joined


def _without_stray_loci(columns: list[Heading]) -> list[Heading]:
    """A bare ``B`` or ``Dr`` is a locus only beside another."""
    if len({column.unit for column in columns if column.thing == "hla"}) > 1:
        return columns
    return [
        replace(column, thing="", unit="")
        if column.thing == "hla" and len(column.text) <= 2 and not column.stated
        else column
        for column in columns
    ]


def _merged(columns: list[Heading]) -> list[Heading]:
    """Antigens run on under the empty cells that a merged heading leaves."""
    merged: list[Heading] = []
    for column in columns:
        if merged and merged[-1].thing in ANTIGENS and not (column.text or column.stated):
            column = replace(merged[-1], position=column.position)
        merged.append(column)
    return merged
