"""Unknown columns that could change who takes part, or who can give to whom."""

from __future__ import annotations

import re
from collections.abc import Collection

from organswap.files.errors import quoted
from organswap.pool.rules.phrases import some
from organswap.pool.sheets import words
from organswap.pool.sheets.entries import Entries
from organswap.pool.sheets.grid import Grid, Row, shown
from organswap.pool.sheets.headings import IGNORE, Heading
from organswap.pool.sheets.status import says_gone, speaks_of_leaving

# By heading: the organ or rule that it concerns, its words, and what such a column may be.
_LEAVING = (
    r"\b(?:exclu|inactiv|inelig|withdr|suspen|remov|delist|deceas|death|died|dead\b|dod\b|hold\b"
    r"|declin|contraindic|unavail|opt(?:ed)? ?out|transplanted|donated|matched|transferred"
    r"|(?:transplant|tx|donation|surgery) date|date (?:of )?(?:transplant|tx|donation|surgery))"
)
_STAYING = (
    r"\b(?:inclu|activ[eo]|elig|consent|approv|cleared|availab|willing|ready|particip|suitab"
    r"|opt(?:ed)? ?in|fit\b|enrol|work ?up|(?:medical|surgical|donor) clearance|use\b"
    r"|in (?:pool|run|match))"
)
_ANTIBODIES = (
    r"antibod|\babs?\b|\banti\b|unacc|avoid|\bdsas?\b|\bmfi\b|specificit|eplet|cross ?match|xm\b"
)
_BY_HEADING = (
    ("", _LEAVING, "exclude"),
    ("", _STAYING, "include"),
    (
        "",
        r"\baboi?\b|\bblood(?! ?press)|\btit(?:er|re)|subtype",
        "candidate_acceptable_blood_types",
    ),
    ("kidney", _ANTIBODIES, "candidate_unacceptable"),
    ("kidney", r"hla|antigen|allele|tissue|typing|^(?:[abc]|[bc]w|d[rqp][ab]?) ?\d", "donor_hla"),
    ("graft", r"volum|lobe|graft|remnant|segment|\bheight|\bht\b", "donor_liver_ml"),
    ("", r"\b(?:accept|refus|restrict|forbid|veto|cannot|compatib|incompatib|desensiti)", ""),
    (
        "",
        r"\b(?:max|min)(?:imum)?\b.*\b(?:donor|age|weight|bmi|mismatch)|\b(?:age|donor) limit",
        "",
    ),
)
_HARMLESS = (
    r"^(?:(?:abo |blood (?:type |group )?)?rhd?(?: factor)?|.*\bhla (?:\w+ )?mis ?match(?:es)?)$"
    r"|\b(?:previous|prior|past|first|last|history|cmv|ebv|lab|laboratory|method|alcohol|drug"
    r"|tobacco)\b"
)
_INFECTIONS = r"\b(?:hiv|hbv|hcv|hbsag|hbc|hep(?:atitis)?)"
_ANTIGEN = r"(?:hla-?)?(?:[ab]|bw|cw?|d[rqp](?:[ab][1345])?)(?:\*[\d:]+[a-z]?|\d{1,2})\b"
_NAMES = r"\b(?:id|no|number|code|name|hospital|cent(?:re|er)|site|ward|room|bed|class|stage)\b"
_VERDICTS = "match|xm|result|compatib|status|allow|accept|exclu|inclu|forbid|dsa"
_DENIALS = "no|false|pos(?:itive)?|incompatible|forbid(?:den)?|declined|refused|failed"


def check_unknown_columns(entries: Entries, concerns: Collection[str]) -> None:
    """Refuse each unknown column that could matter to these people, unless the user has named it.

    ``concerns`` has the organs in the pool, and ``graft`` under the graft rule.
    """
    rows: dict[Grid, dict[Row, None]] = {}
    for person in (*entries.candidates.values(), *entries.donors):
        rows.setdefault(person.row.grid, {}).update(dict.fromkeys(person.rows))
    for grid, own in rows.items():
        _check(grid, own, concerns)


def _check(grid: Grid, rows: Collection[Row], concerns: Collection[str]) -> None:
    for column in grid.named(""):
        cells = [cell for row in rows if not words.is_empty(cell := row.cell(column))]
        if column.stated or not cells:
            continue
        doubt = _by_heading(column, cells, concerns) or _by_cells(column, cells, concerns, grid)
        if doubt:
            _refuse(grid, column, *doubt)
        elif noted := [row for row in rows if speaks_of_leaving(row.cell(column))]:
            told = [f"row {row.index + 1} ({quoted(row.cell(column))})" for row in noted]
            grid.reading.note(
                f"Everyone takes part whatever {shown(column)} says; check {some(told)}."
            )


def _refuse(grid: Grid, column: Heading, sign: str, guess: str) -> None:
    heading = column.text or shown(column)
    use = (
        f'say what it holds, as in --column "{heading}={guess}"' if guess else "use a table of arcs"
    )
    grid.refuse(
        column,
        f"this column is not recognised, and {sign} could change who takes part or who can give "
        f"to whom. To apply it, {use}; to keep it as an attribute that no rule uses, --column "
        f'"{heading}={_attribute_name(column)}"; to leave it out, --column "{heading}={IGNORE}"',
    )


def _attribute_name(column: Heading) -> str:
    return "_".join(filter(None, (column.role, column.label or "column", "note")))


def _by_heading(
    column: Heading, cells: list[str], concerns: Collection[str]
) -> tuple[str, str] | None:
    heading = column.label.replace("_", " ")
    is_date = re.search(r"\b(?:dated?|since)\b", heading)
    negative = all(words.squashed(cell) in ("no", "n", "0", "neg", "negative") for cell in cells)
    if re.search(_INFECTIONS, heading):
        return ("an infection", "") if column.role == "donor" and not negative else None
    if re.search(_HARMLESS, heading) and not re.search("unacc|avoid|antibod|antigen", heading):
        return None
    for concern, form, guess in _BY_HEADING:
        if concern in ("", *concerns) and re.search(form, heading):
            own_body = column.role == "candidate" and concern == "graft" and "height" not in heading
            if (is_date and form != _LEAVING) or (negative and form == _ANTIBODIES) or own_body:
                continue
            role = f"{column.role}_" if column.role and guess in ("include", "exclude") else ""
            return "by its heading it", role + guess
    return None


def _by_cells(
    column: Heading, cells: list[str], concerns: Collection[str], grid: Grid
) -> tuple[str, str] | None:
    texts = [words.plain(cell) for cell in dict.fromkeys(cells)]
    of_others = re.search(
        r"\b(?:previous|prior|past|history|donor type)\b", column.label.replace("_", " ")
    )
    if not of_others and (gone := next(filter(says_gone, cells), None)):
        return quoted(gone), "_".join(filter(None, (column.role, "status")))
    if (
        "organ" not in grid
        and all(map(words.is_organ, texts))
        and set(texts) != set(concerns) - {"graft"}
    ):
        return quoted(cells[0]), "organ"
    if re.search(_NAMES, column.label.replace("_", " ")):
        return None
    if all(map(words.is_blood_type, texts)) and any(re.search("^o|^ab|[+-]", t) for t in texts):
        return quoted(cells[0]), "candidate_acceptable_blood_types"
    only_antigens = all(re.match(_ANTIGEN, text) for text in texts)
    for cell in cells if "kidney" in concerns else ():
        text = words.plain(cell)
        if only_antigens or (re.search(rf"\b{_ANTIGEN}", text) and re.search(_ANTIBODIES, text)):
            return quoted(cell), "candidate_unacceptable"
    return None


def check_columns_of_arcs(grid: Grid) -> None:
    """Refuse an unknown column of a table of arcs that could be saying no to an arc."""
    for column in filter(grid.is_used, grid.named("")):
        said = (words.squashed(row.cell(column)) for row in grid.rows)
        denial = next((word for word in said if re.fullmatch(_DENIALS, word)), None)
        decides = denial or re.search(_VERDICTS, column.label)
        if decides and not column.stated and not all(row.text("action") for row in grid.rows):
            heading = column.text or shown(column)
            grid.refuse(
                column,
                "this column is not recognised, and could be saying which arcs are refused; say "
                f'what it holds with --column "{heading}=crossmatch" (or action), or leave it out '
                f'with --column "{heading}={IGNORE}"',
            )
        else:
            grid.reading.unused.append(shown(column))
