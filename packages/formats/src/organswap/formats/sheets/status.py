"""The words by which a sheet says that someone takes part, or does not."""

from __future__ import annotations

import re

from organswap.formats.sheets import dates, words

_IN = (
    "(?:re)?activ(?:e|ated)(?: waiting| listed)?|(?:wait ?)?listed|waiting|eligible|available"
    "|approved|cleared|ready|enrolled|registered|included?|in(?: pool)?|unmatched|urgent|1 ?[ab]"
    "|bridge(?: donor)?"
)
_GONE = (
    "inactiv(?:e|ated)|deactivated|transplanted|deceased|died|dead|withdr[ae]wn?|removed|delisted"
    "|suspended|on ?hold|paused|ineligible|excluded|unavailable|declined|ruled out|too sick"
    "|donated|do not (?:match|use|include)|unfit"
    "|(?:not|no longer) (?:active|eligible|available|approved|cleared|ready|included|willing)"
)
_FOR_GOOD = {
    "died": "deceased|died|dead",
    "transplanted": "transplanted",
    "donated": "donated",
    "withdrawn": "withdr[ae]wn?|removed|delisted|declined|ruled out|transferred|closed",
}
"""The words of those who have left for good. Anyone else who takes no part is inactive."""
_WHO = "(?:(?:status|pair|patient|recipient|candidate|donor|temp|temporarily|already|is|has) )*"


def takes_part(thing: str, cell: str) -> bool | None:
    """What a cell of a ``status``, ``include`` or ``exclude`` column says, if it can be judged.

    A number is no status: 1 is the most urgent on some lists, and inactive on others.
    """
    said, text = words.yes_or_no(cell), _spaced(cell)
    if thing == "exclude":
        if said is None and (dates.is_date(cell) or dates.is_serial(cell) or says_gone(cell)):
            said = True
        return None if said is None else not said
    if said is not None and (thing == "include" or text in ("yes", "no", "true", "false")):
        return said
    if "?" in cell:
        return None
    if re.fullmatch(f"{_WHO}(?:{_IN})", text):
        return True
    if says_gone(cell) or re.fullmatch("out|hold|exclude|closed|transferred|status 7", text):
        return False
    return None


def status_of_absent(heading: str, cell: str) -> str:
    """The status of someone whom a cell keeps out, by its words or else by its heading's."""
    for text in map(_spaced, (cell, heading)):
        for status, form in _FOR_GOOD.items():
            if re.match(rf"{_WHO}(?:{form})\b", text) and "temp" not in text:
                return status
    return "inactive"


def says_gone(cell: str) -> bool:
    """Whether a cell starts by saying that someone does not take part."""
    return bool(re.match(rf"{_WHO}(?:{_GONE})\b", _spaced(cell)))


def speaks_of_leaving(cell: str) -> bool:
    """Whether any of a cell's words say so."""
    return bool(re.search(rf"\b(?:{_GONE})\b", _spaced(cell)))


def _spaced(cell: str) -> str:
    return re.sub(r"[\W_]+", " ", words.plain(cell[:1000])).strip()
