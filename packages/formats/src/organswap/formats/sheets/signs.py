"""Whether what no rule uses may be a typing, an antibody, a consent or a status.

The burden is on the column. It is in doubt if its heading or its cells show such a sign, and also
if they show nothing: where it sorts people into kinds under a heading that we do not understand.
"""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Collection, Sequence
from functools import lru_cache
from typing import NamedTuple

from organswap.files.errors import InputError, quoted
from organswap.formats.sheets import dates, words
from organswap.formats.sheets.headings import Heading
from organswap.formats.sheets.status import speaks_of_leaving, takes_part
from organswap.formats.sheets.vocabulary import CODES, HARMLESS, NEUTRAL
from organswap.rules.hla.cells import names_in
from organswap.rules.hla.scanning import OTHER_GENES
from organswap.rules.hla.table import table

HLA = "a typing or antibodies"
STATUS = "a status or a consent"
LIMIT = "a limit on who can give to whom"
GRAFT = "something that the choice of a graft rests on"
UNKNOWN = "a status, a consent or a limit"

ANTIBODY_WORDS = (
    r"antibod|\babs?\b|\banti\b|unacc|avoid|\bdsas?\b|\bmfi\b|specificit|eplet|epitope|luminex"
    r"|\bsab\b|\bbeads?\b|antik(?:o|oe)rp|anticorp|anticuerp|protilat|antistof|inac+ept"
)
CROSSMATCH_WORDS = r"cross ?match|xm\b"
_LEAVING = (
    r"\b(?:exclu|inactiv|inelig|withdr|suspen|remov|delist|deceas|death|died|dead\b|dod\b|hold\b"
    r"|declin|contraindic|unavail|opt(?:ed)? ?out|transplanted|donated|matched|transferred"
    r"|omit|skip|drop|disab(?:le|led)\b|exit|paus|archiv|cancel|revo[kc]|defer"
    r"|off (?:the )?list|(?:reason|date) (?:for |of )?(?:left|leaving)"
    r"|(?:transplant|tx|donation|surgery) date|date (?:of )?(?:transplant|tx|donation|surgery))"
)
_STAYING = (
    r"\b(?:inclu|activ[eo]|elig|consent|approv|cleared|availab|willing|ready|particip|suitab"
    r"|opt(?:ed)? ?in|fit\b|enrol|work ?up|(?:medical|surgical|donor) clearance|use\b"
    r"|in (?:pool|run|match)|tak(?:es?|ing) part|agree|permi[st]|authori[sz]|signed|icf\b)"
)
_STATUS = r"\b(?:statu[st]|estado|stato|stage of|progress|disposition)"
_LIMITS = (
    r"\b(?:accept|refus|restrict|forbid|veto|cannot|compatib|incompatib|desensiti|titer|titre)"
    r"|\b(?:max|min)(?:imum)?\b.*\b(?:donor|age|weight|bmi|mismatch)|\b(?:age|donor) limit"
)
_TYPING = (
    r"hla|\bmhc\b|antigen|allel|tissue|typing|[gp]h?enotyp|haplotyp"
    r"|^(?:[abc]|[bc]w|d[rqp][ab]?) ?\d"
)
_BY_HEADING = (
    ("", _LEAVING, STATUS, "exclude"),
    ("", _STAYING, STATUS, "include"),
    ("", _LIMITS, LIMIT, ""),
    ("", r"\baboi?\b|\bblood(?! ?(?:press|transfus|sugar|gluc))|subtype", LIMIT, ""),
    ("kidney", r"\bcut ?off\b|\bthreshold", HLA, "candidate_mfi_cutoff"),
    ("kidney", ANTIBODY_WORDS, HLA, "candidate_unacceptable"),
    ("kidney", CROSSMATCH_WORDS, LIMIT, "crossmatch"),
    ("kidney", r"\b(?:lab|laboratory|serum|sample) results?\b|^class (?:ii?|[12])\b", HLA, ""),
    ("kidney", _TYPING, HLA, "hla"),
    (
        "liver",
        r"volum|\bvols?\b|\bml$|lob(?:e|ul)|graft|remnant|segment|\b(?:rl|ll|lls|flr|grwr)\b",
        GRAFT,
        "",
    ),
    ("graft", r"\bheight|\bht\b", GRAFT, ""),
)
"""The organ or rule that a sign concerns, its words, its kind, and the column that it may be."""
_NOT_WHAT_IT_SEEMS = (
    r"^(?:(?:abo |blood (?:type |group )?)?rhd?(?: factor)?|.*\bhla (?:\w+ )?mis ?match(?:es)?)$"
    r"|\b(?:previous|prior|past|history|cmv|ebv|hsv|vzv|method|alcohol|drug|cigarette|tobacco"
    r"|smoking|marital|insurance|employment|dialysis|diabet|vaccin|functional|urgency)"
    r"|\b(?:lab|laboratory)$"
)
"""Headings that have one of the words above, as marital status does, and are harmless."""
_OF_THE_PAST = r"\b(?:previous|prior|past|history)\b"
_INFECTIONS = r"\b(?:hiv|hbv|hcv|hbsag|hbc|hepatitis|hep [bc])"
_LOCUS = r"(?:^|\b[dr]? ?)(?:[abc]|[bc]w|d[rqp][ab]?1?) ?(?:typ[a-z]*|loc[a-z]*|gene?)? ?[12]?\b"

_NEGATIVES = ("no", "n", "0", "false", "neg", "negative", "nonreactive", "nonedetected")
_OTHER_UNITS = ("lb", "lbs", "pounds", "st", "stone", "inches", "ft", "months", "mo")
_ANTIGEN = re.compile(
    r"(?<![a-z0-9])(?<!vitamin )(?:hla[- ]?)?(?:[abc]w?|d[rqp]w?(?:[ab][1345]?)?|mica)"
    r"(?:\* ?\d[\d:]*|[- ]?\d\d:\d{2,4}|\d{1,4}(?![a-z0-9]))"
)
_BARE_ALLELES = re.compile(r"(?:\*?\d{2,3}(?::(?:\d{2,4}|[a-z]{2,5})){1,3}[a-z]?[ ,;/+|]*)+|\*\d.*")
_GONE_IN_OTHER_WORDS = re.compile(
    r"\b(?:expired|rip|passed away|exited|dropped out|opted out|backed out|pulled out"
    r"|lost to follow|lapsed|on pause|pregnant|do not (?:offer|list|proceed)|not to be (?:\w+ed)"
    r"|no longer (?:wish|want|able|interested|donat|tak|need)\w*"
    r"|(?:received|got) an? (?:\w+ ){0,2}(?:kidney|liver|transplant|graft)"
    r"|(?:left|off|out of) (?:the )?(?:list|pool|program(?:me)?|scheme|exchange)|changed \w+ mind"
    r"|not (?:fit|suitable|consented|a candidate)|unsuitable|unwilling|refus\w+|revoked"
    r"|(?:no|not|without|pending|awaiting) (?:\w+ )?consent"
    r"|consent (?:\w+ )?(?:pending|missing|not))\b"
)
_ONLY_SOME_GRAFTS = re.compile(r"\b(?:lobe|lateral|segments?|lls|hepatectomy)\b")
_LEAST_FOR_IDENTIFIERS = 8
"""With this many cells, nearly all different, a column names things and does not sort people."""
_BY_CHANCE = 0.02
"""Numbers are taken for antigens if any others as large would all be antigens less often."""
_BY_CHANCE_IF_NUMBERED = 0.3
"""The same, under a heading that ends in a number."""


class Doubt(NamedTuple):
    """What a column may hold, what suggests that, and the name that it may well have.

    ``cell`` is the text of the one cell that raises the doubt, if its words do.
    """

    kind: str
    sign: str
    guess: str = ""
    cell: str = ""


def doubt_of_column(
    column: Heading, cells: Sequence[str], concerns: Collection[str]
) -> Doubt | None:
    """Why a column may matter, given a cell for each person, some of which are not empty.

    ``concerns`` has the organs in the pool, and ``graft`` under the graft rule.
    """
    heading = _unaccented(column.label.replace("_", " "))
    filled = [cell for cell in cells if not words.is_empty(cell)]
    distinct = list(dict.fromkeys(filled))
    negative = all(words.squashed(cell) in _NEGATIVES for cell in distinct)
    if re.fullmatch(rf"(?i)(?:hla )?(?:{OTHER_GENES})(?: ?[12])?", heading) and len(heading) > 2:
        return None
    if re.search(_INFECTIONS, heading) and not re.search(_LIMITS, heading):
        return Doubt(LIMIT, "its heading") if column.role == "donor" and not negative else None
    doubt = _by_heading(column, heading, distinct, negative, concerns)
    doubt = doubt or _by_cells(column, heading, distinct, concerns)
    if doubt and doubt.guess == "hla":
        return doubt._replace(guess=f"{column.role}_hla" if column.role else "")
    if doubt or (negative and re.search(f"{ANTIBODY_WORDS}|{CROSSMATCH_WORDS}", heading)):
        return doubt
    if "kidney" not in concerns and re.search(
        f"{ANTIBODY_WORDS}|{CROSSMATCH_WORDS}|{_TYPING}", heading
    ):
        return None
    return _by_default(heading, filled, len(filled) == len(cells))


def doubt_of_text(text: str, concerns: Collection[str], heading: str = "") -> Doubt | None:
    """Why a cell or a remark may matter, by its own words."""
    plain = words.plain(text[:1000])
    if "kidney" in concerns:
        antigens = antigens_named(plain)
        is_code = not CODES.isdisjoint(heading.split()) and not re.search(ANTIBODY_WORDS, plain)
        if antigens > 1 or (antigens and not is_code):
            return Doubt(HLA, quoted(text), cell=text)
    if re.search(_OF_THE_PAST, heading):
        return None
    if speaks_of_leaving(plain) or _GONE_IN_OTHER_WORDS.search(plain):
        return Doubt(STATUS, quoted(text), "status", text)
    if "liver" in concerns and _ONLY_SOME_GRAFTS.search(plain):
        return Doubt(GRAFT, quoted(text), "donor_grafts", text)
    return None


def antigens_named(plain: str) -> int:
    """How many real antigens some plain text names. An allele with its asterisk counts as two."""
    return sum(2 if "*" in word else _is_antigen(word) for word in _ANTIGEN.findall(plain))


@lru_cache(maxsize=1 << 12)
def _is_antigen(word: str) -> bool:
    try:
        return any(name.known for name in names_in(word))
    except InputError:
        return False


def _by_heading(
    column: Heading, heading: str, cells: list[str], negative: bool, concerns: Collection[str]
) -> Doubt | None:
    always = re.search("unacc|avoid|antibod|antigen|consent", heading)
    if re.search(_NOT_WHAT_IT_SEEMS, heading) and not always:
        return None
    is_date = all(dates.is_date(cell) or dates.is_serial(cell) for cell in cells) and bool(
        re.search(r"\b(?:dated?|dt|since|on)\b", heading)
    )
    for concern, form, kind, guess in _BY_HEADING:
        own_liver = column.role == "candidate" and concern == "liver"
        says_nothing = negative and form in (ANTIBODY_WORDS, CROSSMATCH_WORDS)
        idle = own_liver or says_nothing or (is_date and form != _LEAVING)
        if concern in ("", *concerns) and re.search(form, heading) and not idle:
            return Doubt(kind, "its heading", guess)
    is_status = re.search(_STATUS, heading) or "active" in map(words.plain, cells)
    if is_status and not is_date and not all(takes_part("status", cell) for cell in cells):
        return Doubt(STATUS, "its heading", "status")
    return None


def _by_cells(
    column: Heading, heading: str, cells: list[str], concerns: Collection[str]
) -> Doubt | None:
    for cell in cells:
        text = words.plain(cell[:1000])
        if doubt := doubt_of_text(cell, concerns, heading):
            if doubt.kind == HLA:
                return doubt._replace(guess="hla" if column.role == "donor" else "")
            if doubt.kind != GRAFT or column.role != "candidate":
                return doubt
        if text in _OTHER_UNITS and re.search(r"\b(?:units?|uom)\b", heading):
            return Doubt("a unit, which belongs in the heading or beside each number", quoted(cell))
        if words.is_organ(text) and text not in concerns and not re.search(_OF_THE_PAST, heading):
            return Doubt("the organ", quoted(cell), "organ")
    if not CODES.isdisjoint(heading.split()):
        return None
    texts = [words.plain(cell[:1000]) for cell in cells]
    if all(map(words.is_blood_type, texts)) and any(re.search("^o|^ab|[+-]", t) for t in texts):
        return Doubt("a blood type", quoted(cells[0]))
    if "kidney" in concerns and _may_be_antigens(heading, texts):
        return Doubt(HLA, quoted(cells[0]), "hla")
    return None


def _may_be_antigens(heading: str, texts: list[str]) -> bool:
    """Whether some cells may be alleles or antigens that are written without their locus."""
    is_explained = not HARMLESS.isdisjoint(heading.split())
    if any(map(_BARE_ALLELES.fullmatch, texts)):
        are_times = all(re.fullmatch(r"\d\d:\d[05](?::00)?", text) for text in texts)
        return not (is_explained and are_times)
    lists = [re.split(r"[ ,;/+|]+", text.removesuffix(".0")) for text in texts]
    numbers = [number for each in lists for number in each]
    if is_explained or not all(re.fullmatch(r"w?\d{1,4}", number, re.ASCII) for number in numbers):
        return False
    if re.search(_LOCUS, heading):
        return True
    groups = {
        int(number.lstrip("w").zfill(4)[:2] if len(number) > 2 else number.lstrip("w"))
        for number in numbers
    }
    for locus in ("A", "B", "DR"):
        antigens = {each for each in range(1, 100) if f"{locus}{each}" in table().antigens}
        if groups <= antigens:
            # An amount is not written with a leading zero, or as a list.
            if any(number[0] == "0" for number in numbers) or any(len(each) > 1 for each in lists):
                return True
            share = sum(each <= max(groups) for each in antigens) / max(groups)
            # A typing takes two columns for each locus, which are often numbered.
            is_numbered = heading[-1:].isdigit() or heading.startswith("typ")
            if share ** len(groups) < (_BY_CHANCE_IF_NUMBERED if is_numbered else _BY_CHANCE):
                return True
    return False


def _by_default(heading: str, cells: list[str], is_full: bool) -> Doubt | None:
    """The doubt about a column that shows no sign, if it sorts people into unknown kinds."""
    kinds = set(map(words.plain, cells))
    if is_full and len(kinds) == 1:
        return None  # it says the same of everyone
    named = [word.rstrip("0123456789") for word in heading.split() if not word.isdigit()]
    is_explained = not HARMLESS.isdisjoint([*named, *heading.split()])
    if all(words.yes_or_no(cell) is not None or words.is_blank(cell) for cell in kinds):
        # One word that we do not know can turn a yes or no into a consent.
        if is_explained and all(word in HARMLESS or word in NEUTRAL for word in named):
            return None
        return Doubt(UNKNOWN, "yes or no under a heading that we do not know", "include")
    if is_explained or all(takes_part("status", cell) for cell in kinds):
        return None
    if heading == "state" and all(re.fullmatch("[A-Z]{2}", cell) for cell in cells):
        return None  # of an address
    if all(map(dates.is_date, kinds)):
        return None if is_full else Doubt(UNKNOWN, "a date for only some people", "exclude")
    in_words = [
        cell for cell in kinds if not re.search(r"[\d@]", cell) and not words.is_blank(cell)
    ]
    are_identifiers = len(cells) >= _LEAST_FOR_IDENTIFIERS and len(kinds) > 0.8 * len(cells)
    if not in_words or are_identifiers:
        return None
    return Doubt(UNKNOWN, f"{quoted(min(in_words))} under a heading that we do not know", "status")


def _unaccented(text: str) -> str:
    return "".join(
        each for each in unicodedata.normalize("NFD", text) if not unicodedata.combining(each)
    )
