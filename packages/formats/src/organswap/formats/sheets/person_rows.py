"""Tables whose rows have one person each: of both roles, or of one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace

from organswap.files.errors import quoted
from organswap.formats.sheets import roles, words
from organswap.formats.sheets.blocks import Block
from organswap.formats.sheets.grid import Grid, naming, shown
from organswap.formats.sheets.headings import IGNORE, ROLES, Heading
from organswap.formats.sheets.lines import Line, Lines, pair_column
from organswap.formats.sheets.reading import Reading


def add_table_of(kind: str, lines: Lines, block: Block, rows: list[int], reading: Reading) -> None:
    """Add a table that holds only one kind: ``candidate``, ``donor`` or ``altruist``."""
    role = "candidate" if kind == "candidate" else "donor"
    grid = block.grid(roles.in_table_of(role, block.header.columns), rows, reading)
    for column in _of_the_other(grid, block.header.columns):
        if column.thing:
            fix = f"move it to their table, or leave it out with {naming(column.text, IGNORE)}"
            grid.refuse(
                column, f"this is a table of {role}s, but the column is {column.owner}s'; {fix}"
            )
        else:
            grid.strays.append(column)
            reading.unused.append(shown(column))
    if kind == "candidate":
        _add_candidates(lines, grid)
    else:
        _add_donors(lines, grid, {row: True for row in rows if kind == "altruist"})


def _of_the_other(grid: Grid, columns: Sequence[Heading]) -> list[Heading]:
    """The columns that are the other role's, and yet are filled in some of a grid's rows."""
    own = {column.position for column in grid.columns}
    others = (c for c in columns if c.position not in own and c.thing not in (IGNORE, "id"))
    return list(filter(grid.is_used, others))


def _check_strays(lines: Lines, columns: Sequence[Heading]) -> None:
    """Refuse a cell in the wrong person's row, unless it repeats what the right one has."""
    for own, others in ((lines.candidates, lines.donors), (lines.donors, lines.candidates)):
        for column in _of_the_other(own[0].row.grid, columns) if own else ():
            said = {(line.pair, line.row.cell(column)) for line in others}
            for row, pair, _ in own if column.thing and not column.measure else ():
                if not words.is_empty(row.cell(column)) and (pair, row.cell(column)) not in said:
                    row.fault(column, f"this belongs in the row of the pair's {column.owner}")


def add_persons(lines: Lines, block: Block, rows: list[int], reading: Reading) -> None:
    """Add a table in which a column says each row's role."""
    columns = block.header.columns
    if not any(
        each.thing in ("pair", "partner") or (each.thing == "id" and each.role) for each in columns
    ):
        columns = [replace(each, thing="pair") if each.thing == "id" else each for each in columns]
    said: dict[int, str | None] = {}
    for row in block.grid([c for c in columns if c.thing == "role"], rows, reading).rows:
        said[row.index] = words.role(row.text("role"))
        if said[row.index] is None:
            row.fault("role", f"{quoted(row.text('role'))} is not candidate, donor or altruist")
    block = _with_merged_pairs(block, columns, said, reading)
    candidates = [row for row in rows if said[row] == "candidate"]
    donors = {row: said[row] == "altruist" for row in rows if said[row] in ("donor", "altruist")}
    _add_candidates(lines, block.grid(roles.in_table_of("candidate", columns), candidates, reading))
    grid = block.grid(roles.in_table_of("donor", columns), list(donors), reading)
    _add_donors(lines, grid, donors)
    _check_strays(lines, columns)


def _with_merged_pairs(
    block: Block, columns: list[Heading], roles_by_row: dict[int, str | None], reading: Reading
) -> Block:
    """The table with each pair's id carried down, if only one role's rows ever have one."""
    at = next((column.position for column in columns if column.thing == "pair"), None)
    paired = {row: role for row, role in roles_by_row.items() if role in ROLES}
    cells = list(block.table.rows)
    if at is None or len({role for row, role in paired.items() if cells[row][at]}) != 1:
        return block
    leading, pair = next(iter(paired.values())), ""
    for row, role in paired.items():
        pair = cells[row][at] if role == leading else pair
        cells[row] = [*cells[row][:at], cells[row][at] or pair, *cells[row][at + 1 :]]
    notice = "A row without a pair's id is taken to be of the pair above, as in a merged cell."
    reading.note("merged-cells", "look", notice)
    return replace(block, table=replace(block.table, rows=cells))


def _add_candidates(lines: Lines, grid: Grid) -> None:
    grid.require([pair_column(grid), "candidate_blood_type"])
    lines.grids.append(grid)
    lines.candidates += [Line(row, row.identifier(pair_column(grid))) for row in grid.rows]


def _add_donors(lines: Lines, grid: Grid, altruists: dict[int, bool]) -> None:
    """Donors in rows of their own. ``altruists`` has what the layout says, by row."""
    grid.require(["donor_blood_type"])
    lines.grids.append(grid)
    pairs = _pairs_of(
        grid, lines, "altruist" not in grid and not all(altruists.values() or [False])
    )
    for row, pair in zip(grid.rows, pairs, strict=True):
        said = row.read("altruist", words.answer)
        said = altruists.get(row.index) if said is None else said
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
            "no column says whose donor each one is; add the candidate's or the pair's id, or yes "
            f"under altruist, and if it has another heading, use {naming('HEADING', 'pair')}",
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
