"""Tables whose rows have a candidate and a donor, or several donors side by side."""

from __future__ import annotations

import re
from dataclasses import replace

from organswap.files.errors import setting
from organswap.formats.sheets import roles, words
from organswap.formats.sheets.blocks import Block
from organswap.formats.sheets.grid import Row, naming, shown
from organswap.formats.sheets.headings import PERSONAL, STATUSES, Heading
from organswap.formats.sheets.lines import Line, Lines, pair_column
from organswap.formats.sheets.reading import Reading
from organswap.rules.phrases import some

_NO_DONORS = f"if the donors are in another file, name it with {setting('donor_file')}; "


def add_pairs(lines: Lines, block: Block, rows: list[int], reading: Reading) -> None:
    """Add a table of pairs."""
    columns = _owned(block, reading)
    shared = [column for column in columns if column.owner != "donor"]
    grids = [block.grid(shared + own, rows, reading) for own in _by_donor(block, columns)]
    first = grids[0]
    has_donors = "blood_type" not in first and any(each.owner == "donor" for each in columns)
    for grid in grids:
        needed = [pair_column(grid), "candidate_blood_type", "donor_blood_type"]
        grid.require(needed, "" if has_donors else _NO_DONORS)
    lines.grids += grids
    # Unless it is all that an altruist has to go by, a candidate's id shows that there is one.
    names_candidates = "pair" in first or any(each.thing in STATUSES for each in shared)
    is_kpdgui = roles.is_kpdgui(columns)
    for same in zip(*(grid.rows for grid in grids), strict=True):
        pair = own_id = same[0].identifier(pair_column(first))
        said = same[0].read("altruist", words.answer)
        if words.means_altruist(pair) and said is not False:
            said, pair = True, ""
        elif any(words.means_altruist(same[0].cell(c)) for c in shared if c.owner and c.thing):
            said = True
        named = names_candidates and not (said or words.is_empty(same[0].text("candidate")))
        # KPDGUI gives each altruist a made-up candidate, of type AB.
        is_made_up = said and is_kpdgui and same[0].text("candidate_blood_type") == "AB"
        if (named or _describes(same[0], "candidate")) and not is_made_up:
            lines.candidates.append(Line(same[0], own_id))
            if not said and not any(map(_mentions_donor, same)):
                continue
        donors = [row for row in same if len(same) == 1 or _describes(row, "donor")]
        lines.donors += [Line(row, pair, said) for row in donors or same[:1]]


def _owned(block: Block, reading: Reading) -> list[Heading]:
    """The columns of a table of pairs with their roles, and a notice of those that are assumed."""
    written = block.header.columns
    columns = roles.in_table_of_pairs(written)
    before = roles.people_before(written)
    for at, column in enumerate(columns):
        if column.thing == "hla" and not column.role:
            among_candidates = before[column.position][0] == "candidate"
            if among_candidates and any(each.role == "donor" for each in columns[at:]):
                fix = f"{naming(column.text, f'donor {column.label}')}, or candidate in its place"
                fix += f"; for antibodies, use {naming(column.text, 'candidate_unacceptable')}"
                cause = f"is this the donor's typing or the candidate's? Say which with {fix}"
                reading.faults.add(
                    block.table, block.header.row, at, column.text, cause, "column", column.text
                )
            columns[at] = replace(column, role="donor")
            if not among_candidates:
                continue
        elif column.thing in PERSONAL and not column.role and block.cells(column):
            reading.unused.append(f"{shown(column)}, which does not say whose it is")
        if columns[at].thing and columns[at].role != written[at].role:
            reading.presumed.append(f"{shown(column)} as the {columns[at].role}'s")
    return columns


def _by_donor(block: Block, columns: list[Heading]) -> list[list[Heading]]:
    """The columns of each of the donors who stand side by side."""
    own = [column for column in columns if column.owner == "donor"]
    numbers = {column.number for column in own if column.thing == "blood_type"}
    if len(numbers) < 2:
        strays = [each for each in own if each.thing and each.number not in (0, 1, *numbers)]
    else:
        own = [_numbered(column) for column in own]
        strays = [each for each in own if each.thing and each.number not in numbers]
        if any(each.thing == "blood_type" and each.text[-1:].isdigit() for each in own):
            # After Donor ABO 2, Donor HLA-A 2 may be a second donor's or a second antigen.
            loci = (each for each in own if each.thing == "hla" and not each.number)
            strays += [each for each in loci if each.label.endswith(("1", "2"))]
    if strays:
        raise block.table.error(
            f"no column has the blood type of the donor of {some([shown(c) for c in strays])}; "
            "give each donor's columns their number, as in "
            + naming("HEADING", "donor 2 blood type"),
            block.header.row,
        )
    if len(numbers) < 2:
        return [own]
    return [
        [each for each in own if each.number in (n, n * (0 in numbers))] for n in sorted(numbers)
    ]


def _numbered(column: Heading) -> Heading:
    """Among several donors, HLA 2 is the second's typing."""
    found = re.fullmatch("(?:hla|typing|antigens?)_?([1-9])", column.label)
    return replace(column, number=int(found[1])) if found and not column.number else column


def _mentions_donor(row: Row) -> bool:
    """Whether a row has anything at all under a donor's heading."""
    return any(not words.is_empty(row.cell(c)) for c in row.grid.columns if c.owner == "donor")


def _describes(row: Row, role: str) -> bool:
    """Whether a row says anything of such a person that the rules use."""
    passed = ("", *STATUSES, *(("id",) if role == "candidate" else ()))
    cells = (row.cell(c) for c in row.grid.columns if c.owner == role and c.thing not in passed)
    return any(not (words.is_empty(cell) or words.means_altruist(cell)) for cell in cells)
