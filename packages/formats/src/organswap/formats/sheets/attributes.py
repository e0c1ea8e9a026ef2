"""The columns that no rule uses, kept as numbers, dates, yes or no, or text."""

from __future__ import annotations

import math
import re
from collections.abc import Callable, Sequence
from datetime import timedelta
from functools import partial
from typing import Any

from organswap.files import limits
from organswap.files.errors import InputError, quoted
from organswap.formats.sheets import dates, quantities, words
from organswap.formats.sheets.entries import Entries, Entry
from organswap.formats.sheets.grid import Grid, Row, shown
from organswap.formats.sheets.headings import THINGS, Heading

_ALIASES = {
    "meld": "(?:current_|lab_)?meld(?:_peld)?(?:_score)?|peld_meld(?:_score)?",
    "date_listed": "date_(?:of_)?list(?:ed|ing)|list(?:ed|ing)_(?:date|dt|on)",
}
_OF_EVERYONE = r"(?:\w+_)?(?:hospital|centre|center|site|country|region)(?:_id|_code|_name)?"
"""What a pair's donors share with their candidate."""
_OF_DONORS = r"relation(?:ship)?(?:_\w+)?"
_CODES = r"(?:\w+_)?(?:id|mrn|code|zip|phone|name|status)"
_OF_DATES = r"(?:^|_)(?:dated?|dt|datum|since|listed|registered|start(?:ed)?|(?<=ed_)on)(?:_|$)"
"""The headings under which a number such as 45000 is a date, as Excel counts days."""
_URGENCIES = r"(?:current_|lab_)?(?:meld_?(?:na|sodium|3|3_0|30)(?:_peld)?|peld(?:_cr)?)(?:_score)?"
"""The scores that stand in for a MELD."""
_IDENTIFYING = re.compile(r"date_of_birth|(?:\w+_)?(?:(?:sur|fore)?name|initials|mrn)")
_NOT_OF_A_PERSON = re.compile(r"(?:\w+_)?(?:hospital|centre|center|site|surgeon|coordinator)_\w+")
_USUAL = (*_ALIASES, "hospital", "centre", "center", "status")
_RESERVED = {"id", "candidate", "donor", "pool", "row", "person_id", "antibodies", *THINGS} - {
    "status",
    "role",
    "partner",
}
_MOST = limits.ATTRIBUTES - len(THINGS)
_LONGEST_NUMBER = 15
"""With more digits than a float holds, a number is a code."""
_YEARS_AHEAD = timedelta(days=3653)
"""How far ahead a date may be whose year has two digits."""


def keep_attributes(entries: Entries, grids: Sequence[Grid]) -> None:
    """Add to everyone's values their cells in the columns that no rule uses."""
    columns: dict[tuple[str, str], list[tuple[Entry, Row, Heading]]] = {}
    candidates = list(entries.candidates.values())
    for grid in grids:
        taken: set[tuple[str, str]] = set()
        own = [each for each in candidates if each.row.grid is grid]
        donors = [each for each in entries.donors if each.row.grid is grid]
        for column in grid.columns:
            if column.thing not in ("", "status") or not grid.is_used(column):
                continue
            if not column.label:
                grid.reading.unused.append(shown(column))
                continue
            name = attribute_name(column)
            for role in _owners(column, name, own, entries):
                if (people := own if role == "candidate" else donors) and len(taken) < _MOST:
                    unique = _unique(role, name, taken)
                    cells = [(each, _row_with(each, column), column) for each in people]
                    columns.setdefault((role, unique), []).extend(cells)
                    if unique not in _USUAL:
                        grid.reading.kept.append(f"{role}.{unique}")
                elif people:
                    grid.reading.unused.append(shown(column))
    for (_, name), cells in columns.items():
        for (person, _, _), value in zip(cells, _typed(name, cells), strict=True):
            if value is not None:
                person.values[name] = value
    _fill_in_meld(candidates)
    for donor in entries.donors:
        for name, value in donor.candidate.values.items() if donor.candidate else ():
            if re.fullmatch(_OF_EVERYONE, name):
                donor.values.setdefault(name, value)


def _fill_in_meld(candidates: list[Entry]) -> None:
    """Give a candidate who has no MELD their MELD-Na, MELD 3.0 or PELD as one."""
    if any(isinstance(each.values.get("meld"), str) for each in candidates):
        return  # the column was kept as text, which a number cannot join
    for candidate in candidates:
        scores = {
            name: value
            for name, value in candidate.values.items()
            if re.fullmatch(_URGENCIES, name) and isinstance(value, float)
        }
        if scores and "meld" not in candidate.values:
            name = max(scores, key=scores.__getitem__)
            candidate.values["meld"] = scores[name]
            text = f"Where a candidate has no meld, their {name} counts as it."
            candidate.row.grid.reading.note("urgency", "routine", text)


def is_identifying(name: str) -> bool:
    """Whether a column says who someone is."""
    return bool(_IDENTIFYING.fullmatch(name)) and not _NOT_OF_A_PERSON.fullmatch(name)


def attribute_name(column: Heading) -> str:
    """The name under which a column that no rule uses is kept."""
    label = column.label
    label = re.sub("_(?:[dmy]{2,4}_?){3}$", "", label)  # (dd/mm/yyyy)
    label = next((name for name, form in _ALIASES.items() if re.fullmatch(form, label)), label)
    return f"column_{label}" if label in _RESERVED or label[0].isdigit() else label


def _unique(role: str, name: str, taken: set[tuple[str, str]]) -> str:
    names = (name if count == 1 else f"{name}_{count}" for count in range(1, len(taken) + 2))
    unique = next(each for each in names if (role, each) not in taken)
    taken.add((role, unique))
    return unique


def _owners(column: Heading, name: str, candidates: list[Entry], entries: Entries) -> list[str]:
    """Whose a column is. Without a role it is the candidate's, unless the rows show otherwise."""
    if name in _ALIASES and candidates:
        for candidate in filter(partial(_varies, column=column), candidates):
            cause = (
                f"the rows of pair {quoted(candidate.id)} disagree, and a pair has one candidate"
            )
            candidate.row.fault(column, cause)
        return ["candidate"]
    if column.role:
        return [column.role]
    varies = any(_varies(each, column) for each in candidates)
    if re.fullmatch(_OF_DONORS, name) or (
        varies and not re.fullmatch(f"status|{_OF_EVERYONE}", name)
    ):
        return ["donor"]
    altruists = (each.row for each in entries.donors if each.candidate is None)
    of_altruists = any(row.cell(column) for row in altruists if column in row.grid.columns)
    shared = varies or of_altruists or re.fullmatch(_OF_EVERYONE, name)
    return ["candidate", "donor"] if shared else ["candidate"]


def _varies(candidate: Entry, column: Heading) -> bool:
    cells = (row.cell(column) for row in candidate.rows)
    return len({words.plain(cell) for cell in cells if not words.is_blank(cell)}) > 1


def _row_with(person: Entry, column: Heading) -> Row:
    return next((row for row in person.rows if not words.is_blank(row.cell(column))), person.row)


def _typed(name: str, cells: list[tuple[Entry, Row, Heading]]) -> list[Any]:
    """A column's values in the first type that fits them all, with ``None`` for unknown."""
    texts = [words.as_typed(row.cell(column)) for _, row, column in cells]
    known = [k for k, text in enumerate(texts) if not words.is_blank(text)]
    _, first, heading = cells[0]
    grid = first.grid
    mark = quantities.decimal_mark_shown(texts[k] for k in known) or grid.decimal_mark
    latest = grid.reading.as_of + _YEARS_AHEAD
    readers: dict[str, Callable[[str, Row, Heading], Any]] = {
        "numbers": lambda text, *_: _number(text, mark),
        "dates": lambda text, row, column: dates.read_date(
            text, row.grid.date_order(column), latest
        ),
        "yes or no": lambda text, *_: _answer(text),
    }
    if re.search(_OF_DATES, name) and any(dates.is_serial(texts[k]) for k in known):
        readers = {"dates": readers["dates"]} | readers
    is_code = re.fullmatch(f"{_CODES}|{_OF_EVERYONE}", name)
    for kind, read in readers.items() if known and not is_code else ():
        values: list[Any] = [None] * len(texts)
        errors = []
        for k in known:
            try:
                values[k] = read(texts[k], *cells[k][1:])
            except InputError as error:
                errors.append(f"{cells[k][1].grid.table.place(cells[k][1].index)}: {error.cause}")
        if not errors:
            return values
        like = sum(dates.is_date(texts[k]) for k in known) if kind == "dates" else 0
        if 2 * max(like, len(known) - len(errors)) >= len(known):
            notice = f"The {shown(heading)} is kept as text, not as {kind} ({errors[0]})."
            grid.reading.note("kept-as-text", "look", notice)
            break
    return [None if words.is_filler(text) else text for text in texts]


def _number(text: str, decimal_mark: str) -> float:
    is_code = re.match("0[0-9]", text) or (text.isdigit() and len(text) > _LONGEST_NUMBER)
    number = None if is_code else quantities.plain_number(text, decimal_mark)
    if number is None or not math.isfinite(number):
        raise InputError(f"{quoted(text)} is not a number")
    return number


def _answer(text: str) -> bool:
    if words.plain(text) in ("f", "t", "x"):  # as likely a sex, a code or a mark
        raise InputError(f"{quoted(text)} is not yes or no")
    return words.answer(text)
