"""What a sheet holds that no rule used, and that may bear on who can give to whom.

Such a column, remark or sheet stops the run, until the user says what it is or sets it aside.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable, Iterator

from organswap.files import Table
from organswap.files.errors import quoted, setting
from organswap.formats.sheets import signs, words
from organswap.formats.sheets.entries import Entries
from organswap.formats.sheets.grid import Grid, Row, called, naming, shown
from organswap.formats.sheets.headings import ANTIGENS, IGNORE, STATUSES, Heading, pair_heading
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.signs import Doubt

_INCOMPATIBLE = (
    rf"incompatib|\b(?:dsa|hlai)\b|(?:pos|\+).*(?:{signs.CROSSMATCH_WORDS})"
    rf"|(?:{signs.CROSSMATCH_WORDS}).*(?:pos|\+)"
)
_VERDICTS = "match|xm|result|compatib|status|allow|accept|exclu|inclu|forbid|dsa"
_DENIALS = "no|false|pos(?:itive)?|incompatible|forbid(?:den)?|declined|refused|failed"
_MAY_STAND_APART = ("id", "pair", "age", "sex", "date_of_birth", "role", "partner", "organ")
"""What a sheet that is not read may say of people, as a list of addresses would."""
_EXAMPLE = re.compile(r"(?i)\b(?:e\.?g|example|such as)\b")
_LONGEST_SUBJECT = 200
"""How much of a remark a message gives, for the user to set it aside by."""


def check_unknown_columns(entries: Entries, concerns: Collection[str]) -> None:
    """Refuse each unknown column that could matter to these people.

    ``concerns`` has the organs in the pool, and ``graft`` under the graft rule.
    """
    rows: dict[Grid, dict[Row, None]] = {}
    for person in (*entries.candidates.values(), *entries.donors):
        rows.setdefault(person.row.grid, {}).update(dict.fromkeys(person.rows))
    # Donors who stand side by side have a grid each, but their columns share a message.
    doubts: dict[tuple[int, int, str], dict[int, tuple[Grid, Heading, Doubt]]] = {}
    for grid, own in rows.items():
        for column in (*_unknown(grid), *grid.strays):
            if doubt := _doubt_of(grid, column, own, concerns):
                alike = doubts.setdefault((id(grid.table), grid.header, doubt.kind), {})
                alike[column.position] = (grid, column, doubt)
    for alike in doubts.values():
        _refuse(list(alike.values()))


def check_compatible_pairs(entries: Entries, compatible: Iterable[str]) -> None:
    """Refuse an unknown column that calls a pair incompatible whom the rules find compatible."""
    for row in (row for pair in compatible for row in entries.candidates[pair].rows):
        for column in _unknown(row.grid):
            cell = row.cell(column)
            if re.search(_INCOMPATIBLE, words.plain(cell[:1000])):
                doubt = Doubt("why a pair is incompatible", quoted(cell), "incompatibility")
                _refuse([(row.grid, column, doubt)])


def check_columns_of_arcs(grid: Grid) -> None:
    """Refuse an unknown column of a table of arcs that could be saying no to an arc."""
    undecided = not all(row.text("action") for row in grid.rows)
    for column in filter(grid.is_used, grid.named("")):
        denies = any(re.fullmatch(_DENIALS, words.squashed(row.cell(column))) for row in grid.rows)
        if undecided and not column.stated and (denies or re.search(_VERDICTS, column.label)):
            cause = (
                "this column is not recognised, and could be saying which arcs are refused; say "
                f"what it holds with {naming(called(column), 'crossmatch')} (or action), or leave "
                f"it out with {naming(called(column), IGNORE)}"
            )
            grid.refuse(column, cause, "crossmatch")
        else:
            grid.reading.unused.append(shown(column))


def check_what_is_not_read(reading: Reading, everyone: Entries, concerns: Collection[str]) -> None:
    """Refuse each remark, and each sheet that is not read, that could matter to these people."""
    names = _names(everyone)
    for table, row, position in reading.remarks:
        remark = table.rows[row][position]
        doubt = _doubt_of_remark(remark, names, concerns)
        if doubt and not reading.sets_aside(remark):
            subject = words.as_typed(remark)[:_LONGEST_SUBJECT]
            cause = (
                f"this remark may hold {doubt.kind}, and is not applied; put it in that person's "
                f"row, or set it aside with {setting('set_aside', subject)}"
            )
            reading.faults.add(table, row, position, "", cause, "doubt", subject)
    for table in reading.unread:
        if found := next(_doubts_of_sheet(table, names, concerns, reading), None):
            why = "is hidden, and so is not read" if table.hidden else "has no layout that we read"
            cause = (
                f"this sheet {why}, but may hold {found.kind} (see {found.sign}); move that to the "
                f"table of people, or set the sheet aside with {setting('set_aside', table.sheet)}"
            )
            reading.faults.add(table, None, None, "", cause, "doubt", table.sheet)
        elif not table.hidden:
            reading.unused.append(f"sheet {quoted(table.sheet)}")
        else:
            reading.unused.append(f"the hidden sheet {quoted(table.sheet)}")


def _unknown(grid: Grid) -> list[Heading]:
    return [column for column in grid.named("") if not column.stated]


def _doubt_of(
    grid: Grid, column: Heading, rows: Iterable[Row], concerns: Collection[str]
) -> Doubt | None:
    # Where a row has no such person, as an altruist's has no candidate, an empty cell says nothing.
    cells = [
        row.cell(column)
        for row in rows
        if row.cell(column) or row.text(f"{column.role or 'candidate'}_blood_type")
    ]
    cells = [cell for cell in cells if not (cell and grid.reading.sets_aside(cell))]
    if all(map(words.is_empty, cells)):
        return None
    doubt = signs.doubt_of_column(column, cells, concerns)
    after = [each.thing for each in grid.columns if each.position == column.position + 1]
    if not (doubt or column.text) and "kidney" in concerns and set(after) & set(ANTIGENS):
        return Doubt(signs.HLA, "its place beside antigens")
    return doubt


def _refuse(alike: list[tuple[Grid, Heading, Doubt]]) -> None:
    """Refuse some columns of one kind, with one message."""
    columns = [column for _, column, _ in alike]
    first = alike[0][2]
    guesses = {called(column): _guess(column, doubt) for _, column, doubt in alike}
    if all(guesses.values()):
        apply = setting("columns", guesses)
    else:
        example = " or ".join(
            naming(called(columns[0]), name) for name in ("candidate_unacceptable", "donor_hla")
        )
        apply = example if first.kind == signs.HLA else "a column's name, or a table of arcs"
    kept = {called(column): _as_attribute(column) for column in columns}
    ignored = dict.fromkeys(kept, IGNORE)
    these, it = ("these columns are", "each") if alike[1:] else ("this column is", "it")
    cause = (
        f"{these} not recognised, but may hold {first.kind} (see {first.sign}). Apply {it} with "
        f"{apply}; keep {it} unapplied with {setting('columns', kept)}; or set {it} aside with "
        f"{setting('columns', ignored)}"
    )
    if first.cell and " " in first.cell and first.kind != signs.HLA:
        subject = words.as_typed(first.cell)[:_LONGEST_SUBJECT]
        cause += f". If only that remark is harmless, use {setting('set_aside', subject)}"
    for grid, column, _ in alike:
        grid.refuse(column, cause, guesses[called(column)])


def _guess(column: Heading, doubt: Doubt) -> str:
    if column.role and doubt.guess in STATUSES:
        return f"{column.role}_{doubt.guess}"
    return doubt.guess


def _as_attribute(column: Heading) -> str:
    return "_".join(filter(None, (column.role, column.label or "column", "note")))


def _names(everyone: Entries) -> set[str]:
    """What another sheet or a remark may call these people: their ids, and any names."""
    names: set[str] = set()
    for person in (*everyone.candidates.values(), *everyone.donors):
        row = person.row
        columns = (c for c in row.grid.columns if c.thing == "id" or c.label in ("name", "mrn"))
        names.update(map(words.plain, (person.id, *map(row.cell, columns))))
    return {name for name in names if not words.is_blank(name)}


def _doubt_of_remark(remark: str, names: set[str], concerns: Collection[str]) -> Doubt | None:
    """A line of text matters if it lists antigens, or says something doubtful of someone."""
    doubt = signs.doubt_of_text(remark, concerns)
    if doubt is None:
        return None
    plain = words.plain(remark[:1000])
    if doubt.kind == signs.HLA and signs.antigens_named(plain) > 1:
        return None if _EXAMPLE.search(remark) else doubt
    mentions = (rf"(?<![\w-]){re.escape(name)}(?!\w)" for name in names if name in plain)
    return doubt if any(re.search(mention, plain) for mention in mentions) else None


def _doubts_of_sheet(
    table: Table, names: set[str], concerns: Collection[str], reading: Reading
) -> Iterator[Doubt]:
    """What a sheet that is not read may be saying of these people."""
    for cell in dict.fromkeys(cell for cells in table.rows for cell in cells):
        doubt = _doubt_of_remark(cell, names, concerns)
        if doubt and not reading.sets_aside(cell):
            yield doubt
    title = pair_heading(table.sheet)
    for position, column in enumerate(zip(*table.rows, strict=True)):
        filled = [row for row, cell in enumerate(column) if cell]
        named = [row for row in filled if words.plain(column[row]) in names]
        if len(named) > 0 and (not column[named[0]].isdigit() or 2 * len(named) >= len(filled) - 1):
            yield from _doubts_of_rows(table, named, position, title, concerns)
        elif "kidney" in concerns and len(filled) > 1:
            # Antigens may be listed under ids that the table of people does not have.
            heading = pair_heading(column[filled[0]])
            cells = [column[row] for row in filled[1:] if not _EXAMPLE.search(column[row])]
            doubt = signs.doubt_of_column(heading, cells, concerns) if cells else None
            if heading.thing in ANTIGENS or (doubt and doubt.kind == signs.HLA):
                yield Doubt(signs.HLA, f"the column {quoted(heading.text)}")


def _doubts_of_rows(
    table: Table, rows: list[int], of_ids: int, title: Heading, concerns: Collection[str]
) -> Iterator[Doubt]:
    """What some rows may be saying, which each have someone's id in the column ``of_ids``."""
    above = next((cells for cells in table.rows[: rows[0]] if sum(map(bool, cells)) > 1), None)
    says_more = False
    for position in range(len(table.rows[0])):
        heading = pair_heading(above[position] if above else "")
        cells = [table.rows[row][position] for row in rows]
        if position == of_ids or all(map(words.is_empty, cells)):
            continue
        says_more = True
        # The sheet may list only some of the people, so no column of it is taken to be full.
        doubt = signs.doubt_of_column(heading, [*cells, ""], concerns)
        if heading.thing and heading.thing not in _MAY_STAND_APART:
            doubt = Doubt(signs.HLA if heading.thing in ANTIGENS else signs.UNKNOWN, "")
        if doubt and heading.thing not in _MAY_STAND_APART:
            yield doubt._replace(sign=f"the column {quoted(heading.text or cells[0])}")
    doubt = signs.doubt_of_text(title.text, concerns)
    if doubt or title.thing in (*ANTIGENS, *STATUSES):
        yield Doubt(doubt.kind if doubt else signs.UNKNOWN, "its name")
    if not says_more:
        yield Doubt(
            signs.UNKNOWN, f"its list of people, such as {quoted(table.rows[rows[0]][of_ids])}"
        )
