"""Choosing the tables to read, among the sheets of a file and the files beside it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from organswap.files import Table
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted, setting
from organswap.formats.sheets import words
from organswap.formats.sheets.antibody_headings import AntibodyTable, find_antibodies
from organswap.formats.sheets.blocks import Block, find_blocks
from organswap.formats.sheets.grid import naming
from organswap.formats.sheets.header import read_header
from organswap.formats.sheets.headings import OF_BOTH, ROLES, STATUSES
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.roles import in_table_of_pairs

GUIDE_SHEET = "guide"
_PAIR_COLUMNS = (
    "the headings of a table of pairs, such as pair, candidate_blood_type and donor_blood_type; "
    f"if yours are others, name each, as in {naming('HEADING', 'donor_blood_type')}"
)
_ARC_COLUMNS = "the headings donor and candidate, and any of action, weight and success_probability"
_SHEET_NAMES = {
    "altruist": r"altruis|\bndds?\b|non.?directed",
    "donor": "donor",
    "candidate": "candidate|recipient|patient",
}
_TITLE_ROWS = 30


class Located(NamedTuple):
    """The tables of people by kind, and the tables of arcs and of antibodies.

    The kinds are ``pair`` and ``person``, for what a row holds, or ``candidate``, ``donor`` and
    ``altruist``, for a table of only those. The table that has the candidates comes first.
    """

    people: dict[str, Block]
    arcs: list[Block]
    antibodies: list[AntibodyTable]


def holds_pairs(tables: Sequence[Table]) -> bool:
    """Whether some row has the headings of a table of people."""
    return any(not block.of_arcs for table in tables for block in find_blocks(table, Reading()))


def locate(
    path: StrPath,
    tables: Sequence[Table],
    donor_tables: Sequence[Table] | None,
    worksheet: str | None,
    reading: Reading,
) -> Located:
    """The people and the arcs in a file, with the donors of another if there is one."""
    antibodies: list[AntibodyTable] = []
    blocks = _sorted_out(tables, reading, antibodies)
    arcs = [block for block in blocks if block.of_arcs]
    found = [_with_kind(block) for block in blocks if not block.of_arcs]
    named = [(kind, block) for kind, block in found if worksheet in (None, block.table.sheet)]
    mains = [each for each in named if each[0] in ("pair", "person", "candidate")]
    mains = mains or [each for each in named if not each[0]][:1]
    if not named:
        _describe_likely_headings(tables, worksheet, reading)
    for _, block in named:
        reading.describe(block.table, block.header.rows.stop - 1, block.header.columns)
    if named and not mains:
        block = named[0][1]
        cause = "this seems to be a table of donors; name the candidates' file first, and this one "
        raise block.table.error(f"{cause}with {setting('donor_file')}", block.header.row)
    if not mains:
        where = f" in a sheet called {quoted(worksheet)}" if worksheet else ""
        raise InputError(f"no row{where} has {_PAIR_COLUMNS}", path)
    kind, main = _only(mains, "pairs", path)
    others = [(k, b) for k, b in (found if kind in ("", "candidate") else named) if b is not main]
    if donor_tables is not None:
        others = [each for each in others if each[0] == "altruist"]
        others += _donors(donor_tables, arcs, antibodies, reading)
    if kind in ("", "candidate"):
        has_donors = any(each == "donor" for each, _ in others)
        kind = "candidate" if has_donors else "pair"
    people = {kind: main}
    for role in ("donor", "altruist"):
        if of_role := [each for each in others if each[0] == role]:
            people[role] = _only(of_role, f"{role}s", path)[1]
    for _, block in named:
        if not any(block.header is chosen.header for chosen in people.values()):
            if worksheet is None and donor_tables is None:
                raise block.table.error(
                    "are these candidates or donors? Say so in the sheet's name or the headings, "
                    f"or name the one sheet to read with {setting('worksheet')}",
                    block.header.row,
                )
            reading.unused.append(f"the table at {block.place}")
    if len(people) > 1 and reading.names_by_letter():
        raise InputError("with several tables, name a column by its heading, not its letter", path)
    return Located(people, arcs, antibodies)


def arcs_in(tables: Sequence[Table], path: StrPath, reading: Reading) -> list[Block]:
    """The tables of a file of arcs."""
    if found := [each for table in tables for each in find_blocks(table, reading) if each.of_arcs]:
        return found
    raise InputError(f"no row has {_ARC_COLUMNS}", path)


def antibodies_in(tables: Sequence[Table], path: StrPath, reading: Reading) -> list[AntibodyTable]:
    """The tables of a file of antibodies."""
    found = []
    for table in tables:
        if table.sheet and reading.sets_aside(table.sheet):
            continue
        if not table.hidden and (listed := find_antibodies(table, reading, is_stated=True)):
            found.append(listed)
        else:
            reading.unread.append(table)
    if not found:
        raise InputError(
            "no row has the headings of a table of antibodies, such as candidate, antibody and "
            f"mfi; if yours are others, name each, as in {naming('HEADING', 'antibody')}",
            path,
        )
    if not any(any(cells) for each in found for cells in each.table.rows[each.header + 1 :]):
        raise found[0].table.error("no antibodies follow the headings", found[0].header)
    return found


def _describe_likely_headings(
    tables: Sequence[Table], worksheet: str | None, reading: Reading
) -> None:
    """Record the fullest of the first rows as headings, so that the user can say what each is."""
    for table in tables:
        if worksheet in (None, table.sheet) and table.rows and not table.hidden:
            filled = [sum(map(bool, cells)) for cells in table.rows[:_TITLE_ROWS]]
            row = filled.index(max(filled))
            reading.describe(table, row, read_header(table, row, reading).columns)
            return


def _sorted_out(
    tables: Sequence[Table], reading: Reading, antibodies: list[AntibodyTable]
) -> list[Block]:
    """The tables of people and of arcs. Those of antibodies are added to ``antibodies``.

    Any other sheet, and the titles above a table, are noted for ``doubts`` to judge.
    """
    blocks: list[Block] = []
    for table in tables:
        if table.sheet == GUIDE_SHEET or (table.sheet and reading.sets_aside(table.sheet)):
            continue
        if table.hidden:
            reading.unread.append(table)
        elif len(tables) > 1 and (listed := find_antibodies(table, reading, is_stated=False)):
            antibodies.append(listed)
        elif found := find_blocks(table, reading):
            blocks += found
            for row, cells in enumerate(table.rows[: found[0].header.rows.start]):
                reading.remarks += [(table, row, at) for at, cell in enumerate(cells) if cell]
        elif words.squashed(table.sheet) == "arcs":
            raise table.error(f"a table of arcs needs {_ARC_COLUMNS}")
        else:
            reading.unread.append(table)
    return blocks


def _donors(
    tables: Sequence[Table], arcs: list[Block], antibodies: list[AntibodyTable], reading: Reading
) -> list[tuple[str, Block]]:
    """The tables of the file of donors. Any others are added to ``arcs`` and ``antibodies``."""
    blocks = _sorted_out(tables, reading, antibodies)
    arcs += [block for block in blocks if block.of_arcs]
    found = [_with_kind(block) for block in blocks if not block.of_arcs]
    donors = [(kind or "donor", b) for kind, b in found if kind in ("", "donor", "altruist")]
    if len(found) == 1 and found[0][0] == "candidate" and not _roles_of_blood_types(found[0][1]):
        donors = [("donor", found[0][1])]
    if not donors:
        cause = "no row has the headings of a table of donors, such as donor, pair and blood_type"
        raise InputError(cause, tables[0].file if tables else None)
    return donors


def _only(found: list[tuple[str, Block]], what: str, path: StrPath) -> tuple[str, Block]:
    if len(found) > 1:
        places = " and ".join(block.place for _, block in found)
        several_sheets = found[0][1].table is not found[-1][1].table
        fix = "join them under one heading"
        if several_sheets:
            fix = f"name a sheet with {setting('worksheet')}"
        raise InputError(f"there are several tables of {what}, at {places}; {fix}", path)
    return found[0]


def _with_kind(block: Block) -> tuple[str, Block]:
    """What kind of table this is, or empty if nothing shows it."""
    columns = block.header.columns
    blood_types = [each for each in in_table_of_pairs(columns) if each.thing == "blood_type"]
    if len(blood_types) != 1:
        return "pair", block
    for column in columns:
        cells = block.cells(column) if column.thing in ("", "role") else []
        roles = [role for role in map(words.role, cells) if role]
        if "candidate" in roles and len(set(roles)) > 1 and 2 * len(roles) > len(cells):
            marked = [replace(c, thing="role") if c is column else c for c in columns]
            return "person", replace(block, header=block.header._replace(columns=marked))
    sheet = words.plain(block.table.sheet)
    by_name = [role for role, form in _SHEET_NAMES.items() if re.search(form, sheet)]
    by_name = by_name[:1] if "candidate" not in by_name[1:] else []
    telling = (each for each in columns if each.thing not in ("", "id", *STATUSES, *OF_BOTH))
    by_column = [each.owner for each in telling if each.owner]
    by_id = [each.role for each in columns if each.thing == "id"]
    by_id = by_id[:1] if all(by_id) else [ROLES[role == "candidate"] for role in by_id if role]
    signs = [*_roles_of_blood_types(block), *by_name, *by_column, *by_id, ""]
    return "altruist" if signs[0] != "candidate" and "altruist" in signs else signs[0], block


def _roles_of_blood_types(block: Block) -> list[str]:
    return [each.role for each in block.header.columns if each.thing == "blood_type" and each.role]
