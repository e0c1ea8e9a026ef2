"""From tables in any layout to the rows of candidates and of donors, each with its pair's id."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from organswap.files.errors import quoted
from organswap.pool.rules.phrases import some
from organswap.pool.sheets import roles, words
from organswap.pool.sheets.blocks import Block
from organswap.pool.sheets.grid import Grid, Row, shown
from organswap.pool.sheets.headings import PERSONAL, STATUSES, Heading
from organswap.pool.sheets.reading import Reading

_NO_DONORS = "if the donors are in another file, name it with --donor-file; "


class Line(NamedTuple):
    """A person's row. ``altruist`` is what the layout or the row says of a donor, if anything."""

    row: Row
    pair: str
    altruist: bool | None = None


@dataclass
class Lines:
    """Everyone's rows, and the grids that they are in, the candidates' first."""

    grids: list[Grid] = field(default_factory=list)
    candidates: list[Line] = field(default_factory=list)
    donors: list[Line] = field(default_factory=list)


def pair_column(grid: Grid) -> str:
    """The column whose ids are the pairs'."""
    return "candidate" if "candidate" in grid and "pair" not in grid else "pair"


def read_lines(people: dict[str, Block], reading: Reading) -> Lines:
    """The rows of the tables that ``locate`` found."""
    lines = Lines()
    for kind, block in people.items():
        rows = list(block.data_rows(reading))
        if kind == "pair":
            _add_pairs(lines, block, rows, reading)
        elif kind == "person":
            _add_persons(lines, block, rows, reading)
        else:
            role = "candidate" if kind == "candidate" else "donor"
            grid = _grid(block, roles.in_table_of(role, block.header.columns), rows, reading)
            if kind == "candidate":
                _add_candidates(lines, grid)
            else:
                _add_donors(lines, grid, {row: True for row in rows if kind == "altruist"})
    return lines


def _grid(block: Block, columns: Sequence[Heading], rows: Sequence[int], reading: Reading) -> Grid:
    return Grid(block.table, block.header.row, columns, rows, reading)


def _add_pairs(lines: Lines, block: Block, rows: list[int], reading: Reading) -> None:
    """A row has a candidate and a donor, or several donors side by side."""
    columns = _owned(block, reading)
    shared = [column for column in columns if column.owner != "donor"]
    grids = [_grid(block, shared + own, rows, reading) for own in _by_donor(block, columns)]
    first = grids[0]
    has_donors = "blood_type" not in first and any(each.owner == "donor" for each in columns)
    for grid in grids:
        needed = [pair_column(grid), "candidate_blood_type", "donor_blood_type"]
        grid.require(needed, "" if has_donors else _NO_DONORS)
    lines.grids += grids
    for same in zip(*(grid.rows for grid in grids), strict=True):
        pair = same[0].identifier(pair_column(first))
        if _describes(same[0], "candidate"):
            lines.candidates.append(Line(same[0], pair))
        said = same[0].read("altruist", words.answer)
        if words.means_altruist(pair) and said is not False:
            said, pair = True, ""
        elif any(words.means_altruist(same[0].cell(c)) for c in shared if c.owner and c.thing):
            said = True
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
                fix = f'--column "{column.text}=donor {column.label}", or candidate in its place'
                cause = f"is this the donor's typing or the candidate's? Say which with {fix}"
                reading.faults.add(block.table, block.header.row, at, column.text, cause)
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
            'give each donor\'s columns their number, as in --column "HEADING=donor 2 blood type"',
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


def _describes(row: Row, role: str) -> bool:
    """Whether a row says anything of such a person that the rules use."""
    passed = ("", *STATUSES, *(("id",) if role == "candidate" else ()))
    cells = (row.cell(c) for c in row.grid.columns if c.owner == role and c.thing not in passed)
    return any(not (words.is_empty(cell) or words.means_altruist(cell)) for cell in cells)


def _add_persons(lines: Lines, block: Block, rows: list[int], reading: Reading) -> None:
    """A row has one person, and a column says in which role."""
    columns = block.header.columns
    if not any(
        each.thing in ("pair", "partner") or (each.thing == "id" and each.role) for each in columns
    ):
        columns = [replace(each, thing="pair") if each.thing == "id" else each for each in columns]
    said: dict[int, str | None] = {}
    for row in _grid(block, [c for c in columns if c.thing == "role"], rows, reading).rows:
        said[row.index] = words.role(row.text("role"))
        if said[row.index] is None:
            row.fault("role", f"{quoted(row.text('role'))} is not candidate, donor or altruist")
    candidates = [row for row in rows if said[row] == "candidate"]
    donors = {row: said[row] == "altruist" for row in rows if said[row] in ("donor", "altruist")}
    _add_candidates(
        lines, _grid(block, roles.in_table_of("candidate", columns), candidates, reading)
    )
    grid = _grid(block, roles.in_table_of("donor", columns), list(donors), reading)
    _add_donors(lines, grid, donors)


def _add_candidates(lines: Lines, grid: Grid) -> None:
    grid.require([pair_column(grid), "candidate_blood_type"])
    lines.grids.append(grid)
    lines.candidates += [Line(row, row.identifier(pair_column(grid))) for row in grid.rows]


def _add_donors(lines: Lines, grid: Grid, altruists: dict[int, bool]) -> None:
    """Donors in rows of their own. ``altruists`` has what the layout says, by row."""
    grid.require(["donor_blood_type"])
    lines.grids.append(grid)
    pairs = list(_pairs_of(grid, lines, needed=not all(altruists.values() or [False])))
    for row, pair in zip(grid.rows, pairs, strict=True):
        said = row.read("altruist", words.answer) or altruists.get(row.index)
        if words.means_altruist(pair):
            said, pair = True, ""
        lines.donors.append(Line(row, pair, said))


def _pairs_of(donors: Grid, lines: Lines, needed: bool) -> Iterator[str]:
    """Each donor's pair, by whichever ids the two tables share. Empty for a donor who has none."""
    candidates = lines.grids[0]
    links = [
        name for name in ("pair", "candidate", "donor") if name in donors and name in candidates
    ]
    if not links and "candidate" in donors:
        links = ["candidate"]
    elif not links and "pair" in donors:
        links = ["pair"]
    if needed and not links:
        raise donors.table.error(
            "no column says whose donor each one is; give the candidate's or the pair's id in a "
            'column, and if it has another heading, use --column "HEADING=pair"',
            donors.header,
        )
    pairs: dict[str, dict[str, str]] = {name: {} for name in links}
    for line in lines.candidates:
        for name in links:
            cell = line.row.identifier(name) if name in candidates else line.pair
            for key in words.identifiers(cell) if name == "donor" else [cell]:
                if key and pairs[name].setdefault(key, line.pair) != line.pair:
                    line.row.fault(name, f"{quoted(key)} is in the rows of two candidates")
    for row in donors.rows:
        keys = {name: key for name in links if not words.is_empty(key := row.identifier(name))}
        keys |= {name: key for name in links if (key := row.identifier(name)) in pairs[name]}
        found = {pairs[name][key] for name, key in keys.items() if key in pairs[name]}
        if len(found) > 1:
            row.fault(links[0], "this donor's ids point to different candidates")
        yield min(found, default="") or keys.get("pair") or keys.get("candidate", "")
