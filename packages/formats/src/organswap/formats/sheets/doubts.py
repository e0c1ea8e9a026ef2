"""Unknown columns that could change who takes part, or who can give to whom.

They are refused until the user says what they hold. The signs err towards asking.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterable
from typing import NamedTuple

from organswap.files.errors import quoted
from organswap.formats.sheets import words
from organswap.formats.sheets.entries import Entries
from organswap.formats.sheets.grid import Grid, Row, naming, shown
from organswap.formats.sheets.headings import ANTIGENS, IGNORE, Heading
from organswap.formats.sheets.status import says_gone, speaks_of_leaving, takes_part
from organswap.rules.phrases import some

_LEAVING = (
    r"\b(?:exclu|inactiv|inelig|withdr|suspen|remov|delist|deceas|death|died|dead\b|dod\b|hold\b"
    r"|declin|contraindic|unavail|opt(?:ed)? ?out|transplanted|donated|matched|transferred"
    r"|omit|skip|drop|disab(?:le|led)\b"
    r"|(?:transplant|tx|donation|surgery) date|date (?:of )?(?:transplant|tx|donation|surgery))"
)
_STAYING = (
    r"\b(?:inclu|activ[eo]|elig|consent|approv|cleared|availab|willing|ready|particip|suitab"
    r"|opt(?:ed)? ?in|fit\b|enrol|work ?up|(?:medical|surgical|donor) clearance|use\b"
    r"|in (?:pool|run|match)|tak(?:es?|ing) part)"
)
_FLAGS = r"\b(?:run|match|pool|select|keep|enabled?|valid|current|listed|flag|ok|alive|kpd|kep)"
_STATUS = r"\b(?:statu[st]|estado|stato|stage of|progress|disposition)"
_ANTIBODIES = r"antibod|\babs?\b|\banti\b|unacc|avoid|\bdsas?\b|\bmfi\b|specificit|eplet"
_CROSSMATCH = r"cross ?match|xm\b"
_LIMITS = (
    r"\b(?:accept|refus|restrict|forbid|veto|cannot|compatib|incompatib|desensiti|titer|titre)"
    r"|\b(?:max|min)(?:imum)?\b.*\b(?:donor|age|weight|bmi|mismatch)|\b(?:age|donor) limit"
)
_BY_HEADING = (
    ("", _LEAVING, "exclude"),
    ("", _STAYING, "include"),
    ("", _LIMITS, ""),
    ("", r"\baboi?\b|\bblood(?! ?press)|subtype", ""),
    ("kidney", _ANTIBODIES, "candidate_unacceptable"),
    ("kidney", _CROSSMATCH, "crossmatch"),
    ("kidney", r"hla|antigen|allele|tissue|typing|^(?:[abc]|[bc]w|d[rqp][ab]?) ?\d", ""),
    ("graft", r"volum|lobe|graft|remnant|segment|\bheight|\bht\b", ""),
)
"""The organ or rule that a sign concerns, its words, and the column that it may well be."""
_HARMLESS = (
    r"^(?:(?:abo |blood (?:type |group )?)?rhd?(?: factor)?|.*\bhla (?:\w+ )?mis ?match(?:es)?)$"
    r"|\b(?:previous|prior|past|first|last|history|cmv|ebv|lab|laboratory|method|alcohol|drug"
    r"|tobacco|smoking|marital|insurance|employment|dialysis|diabet|vaccin|functional|urgency)"
)
_INFECTIONS = r"\b(?:hiv|hbv|hcv|hbsag|hbc|hepatitis|hep [bc])"
_NAMES = r"\b(?:id|no|number|code|name|hospital|cent(?:re|er)|site|ward|room|bed|class|stage)\b"

_ANTIGEN = r"(?:hla-?)?(?:[ab]|bw|cw?|d[rqp](?:[ab][1345])?)(?:\*[\d:]+[a-z]?|\d{1,2})\b"
_NEGATIVES = ("no", "n", "0", "false", "neg", "negative", "nonreactive")
_OTHER_UNITS = ("lb", "lbs", "pounds", "st", "stone", "inches", "ft", "months", "mo")
_INCOMPATIBLE = (
    rf"incompatib|\b(?:dsa|hlai)\b|(?:pos|\+).*(?:{_CROSSMATCH})|(?:{_CROSSMATCH}).*(?:pos|\+)"
)
_VERDICTS = "match|xm|result|compatib|status|allow|accept|exclu|inclu|forbid|dsa"
_DENIALS = "no|false|pos(?:itive)?|incompatible|forbid(?:den)?|declined|refused|failed"


class _Doubt(NamedTuple):
    """What raises a doubt, and the name of the column that it may well be."""

    sign: str
    guess: str = ""


def check_unknown_columns(entries: Entries, concerns: Collection[str]) -> None:
    """Refuse each unknown column that could matter to these people.

    ``concerns`` has the organs in the pool, and ``graft`` under the graft rule.
    """
    rows: dict[Grid, dict[Row, None]] = {}
    for person in (*entries.candidates.values(), *entries.donors):
        rows.setdefault(person.row.grid, {}).update(dict.fromkeys(person.rows))
    for grid, own in rows.items():
        for column in _unknown(grid):
            cells = [cell for row in own if not words.is_empty(cell := row.cell(column))]
            if not (cells := list(dict.fromkeys(cells))):
                continue
            doubt = _by_heading(column, cells, concerns) or _by_cells(column, cells, concerns)
            if doubt := doubt or _by_place(column, grid, concerns):
                _refuse(grid, column, doubt)
            elif noted := [row for row in own if speaks_of_leaving(row.cell(column))]:
                told = some([f"row {row.index + 1} ({quoted(row.cell(column))})" for row in noted])
                grid.reading.note(
                    "remark",
                    "look",
                    f"Nobody is left out for what {shown(column)} says; see {told}.",
                )


def check_compatible_pairs(entries: Entries, compatible: Iterable[str]) -> None:
    """Refuse an unknown column that calls a pair incompatible whom the rules find compatible."""
    for row in (row for pair in compatible for row in entries.candidates[pair].rows):
        for column in _unknown(row.grid):
            if re.search(_INCOMPATIBLE, words.plain(row.cell(column)[:1000])):
                _refuse(row.grid, column, _Doubt(quoted(row.cell(column)), "incompatibility"))


def check_columns_of_arcs(grid: Grid) -> None:
    """Refuse an unknown column of a table of arcs that could be saying no to an arc."""
    undecided = not all(row.text("action") for row in grid.rows)
    for column in filter(grid.is_used, grid.named("")):
        denies = any(re.fullmatch(_DENIALS, words.squashed(row.cell(column))) for row in grid.rows)
        if undecided and not column.stated and (denies or re.search(_VERDICTS, column.label)):
            heading = column.text or shown(column)
            grid.refuse(
                column,
                "this column is not recognised, and could be saying which arcs are refused; say "
                f"what it holds with {naming(heading, 'crossmatch')} (or action), or leave it out "
                f"with {naming(heading, IGNORE)}",
            )
        else:
            grid.reading.unused.append(shown(column))


def _unknown(grid: Grid) -> list[Heading]:
    return [column for column in grid.named("") if not column.stated]


def _refuse(grid: Grid, column: Heading, doubt: _Doubt) -> None:
    heading = column.text or shown(column)
    guess = doubt.guess
    if column.role and guess in ("status", "include", "exclude"):
        guess = f"{column.role}_{guess}"
    kept = "_".join(filter(None, (column.role, column.label or "column", "note")))
    apply = naming(heading, guess) if guess else "a column's name, or a table of arcs"
    grid.refuse(
        column,
        f"this column is not recognised, but {doubt.sign} suggests that it changes who takes part "
        f"or who can give to whom. Apply it with {apply}; keep it unapplied with "
        f"{naming(heading, kept)}; or leave it out with {naming(heading, IGNORE)}",
        guess,
    )


def _by_heading(column: Heading, cells: list[str], concerns: Collection[str]) -> _Doubt | None:
    heading = column.label.replace("_", " ")
    negative = all(words.squashed(cell) in _NEGATIVES for cell in cells)
    if re.search(_INFECTIONS, heading) and not re.search(_LIMITS, heading):
        return _Doubt("its heading") if column.role == "donor" and not negative else None
    if re.search(_HARMLESS, heading) and not re.search("unacc|avoid|antibod|antigen", heading):
        return None
    is_date = re.search(r"\b(?:dated?|dt|since)\b", heading)
    for concern, form, guess in _BY_HEADING:
        own_liver = column.role == "candidate" and concern == "graft" and "height" not in heading
        idle = (is_date and form != _LEAVING) or (negative and form in (_ANTIBODIES, _CROSSMATCH))
        if concern in ("", *concerns) and re.search(form, heading) and not (idle or own_liver):
            return _Doubt("its heading", guess)
    if re.search(_FLAGS, heading) and all(words.yes_or_no(cell) is not None for cell in cells):
        return _Doubt("its heading", "include")
    active = [bool(takes_part("status", cell)) for cell in cells]
    is_status = re.search(_STATUS, heading) or "active" in map(words.plain, cells)
    return _Doubt("its heading", "status") if is_status and not (is_date or all(active)) else None


def _by_place(column: Heading, grid: Grid, concerns: Collection[str]) -> _Doubt | None:
    """A column without a heading may belong to the antigens after it."""
    after = [each.thing for each in grid.columns if each.position == column.position + 1]
    beside = not column.text and "kidney" in concerns and set(after) & set(ANTIGENS)
    return _Doubt("its place beside antigens") if beside else None


def _by_cells(column: Heading, cells: list[str], concerns: Collection[str]) -> _Doubt | None:
    heading = column.label.replace("_", " ")
    texts = {words.plain(cell[:1000]): quoted(cell) for cell in cells}
    of_the_past = re.search(r"\b(?:previous|prior|past|history)\b", heading)
    for text, sign in texts.items():
        if says_gone(text) and not of_the_past:
            return _Doubt(sign, "status")
        if text in _OTHER_UNITS and re.search(r"\b(?:units?|uom)\b", heading):
            return _Doubt(f"{sign}, which belongs in the heading or beside each number,")
        if words.is_organ(text) and text not in concerns and not of_the_past:
            return _Doubt(sign, "organ")
    if re.search(_NAMES, heading):
        return None
    first = quoted(cells[0])
    if all(map(words.is_blood_type, texts)) and any(re.search("^o|^ab|[+-]", t) for t in texts):
        return _Doubt(first)
    if "kidney" not in concerns:
        return None
    if all(re.match(_ANTIGEN, text) for text in texts):
        return _Doubt(first, "donor_hla" if column.role == "donor" else "")
    named = (t for t in texts if re.search(rf"\b{_ANTIGEN}", t) and re.search(_ANTIBODIES, t))
    return next((_Doubt(texts[text]) for text in named), None)
