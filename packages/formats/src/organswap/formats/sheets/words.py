"""Cells that hold words, as people type them. Each reader raises ``InputError`` for a bad one."""

from __future__ import annotations

import re
import unicodedata
from collections.abc import Mapping
from functools import lru_cache

from organswap.files import limits, unguard
from organswap.files.errors import InputError, quoted
from organswap.pool.people import BLOOD_TYPES
from organswap.rules.graft import GRAFTS

_DASHES = dict.fromkeys(map(ord, "\u2010\u2011\u2012\u2013\u2014\u2212"), "-")
_FILLERS = ("", "-", "--", "n/a", "n.a.", "na", "null", "nan")
_NOTHING = (*_FILLERS, "none", "nil")
_UNKNOWN = ("?", "unknown", "not known")
_BLOOD_TYPE = re.compile(
    r"(?:type|group)?(a[12]?b|a[12]?|b|o|0)(?:rh)?d?(?:[+-](?:ve)?|pos(?:itive?)?|neg(?:ative?)?)?"
)


def _meanings(**spellings: str) -> dict[str, str]:
    return {word: name for name, words in spellings.items() for word in (name, *words.split())}


_ORGANS = _meanings(liver="livers li l", kidney="kidneys ki k renal")
_OFFERS = _ORGANS | _meanings(
    both="either any liverkidney kidneyliver liverandkidney kidneyandliver liverorkidney "
    "kidneyorliver"
)
_SEXES = _meanings(female="f w woman girl", male="m man boy")
_ANSWERS = _meanings(yes="y true t 1 x", no="n false f 0")
_TICKS = _meanings(yes="\u2713 \u2714 \u2611 \u2705", no="\u2717 \u2718 \u2610 \u274c")
_ACTIONS = _meanings(force="forced", forbid="forbidden block exclude", score="scored")
_ROLES = _meanings(candidate="recipient patient recip rec pt r p c", donor="don d")
_RESULTS = _meanings(
    positive="pos incompatible weakpositive weakpos weaklypositive strongpositive stronglypositive",
    negative="neg compatible",
)
_ALTRUISTS = ("altruist", "altruistic", "ndd", "nondirected", "ndad", "bridge")
_GRAFTS = dict(
    zip(
        GRAFTS,
        (
            r"leftlateral(?:segments?|section|sector)?|lls|(?:segments?|seg|s)?(?:2(?:and|s)?3|ii(?:and)?iii)",
            r"left(?:lobe)?|ll|l",
            r"right(?:lobe)?|rl|r",
        ),
        strict=True,
    )
)


@lru_cache(maxsize=1024)
def plain(text: str) -> str:
    """Text in lower case, with ordinary digits, dashes and spaces."""
    return " ".join(unicodedata.normalize("NFKC", unguard(text)).translate(_DASHES).lower().split())


def as_typed(cell: str) -> str:
    """Text on one line, with each accented letter in its one usual form."""
    return " ".join(unicodedata.normalize("NFC", unguard(cell)).split())


def squashed(text: str) -> str:
    """Only the letters and digits of some text, in lower case."""
    return re.sub(r"[\W_]", "", plain(text))


def is_filler(cell: str) -> bool:
    """Whether a cell says nothing at all."""
    return plain(cell) in _FILLERS


def is_empty(cell: str) -> bool:
    """Whether a cell says that there is no value."""
    return plain(cell) in _NOTHING


def is_blank(cell: str) -> bool:
    """Whether a cell says that there is no value, or that it is not known."""
    return is_empty(cell) or plain(cell) in _UNKNOWN


def means_altruist(cell: str) -> bool:
    """Whether a cell holds only a word for an altruist."""
    return squashed(cell).removesuffix("donor") in _ALTRUISTS


def identifier(cell: str) -> str:
    """An id as it was typed, but with each accented letter in its one usual form."""
    if len(cell) > limits.ID_LENGTH:
        raise InputError(f"an id may have at most {limits.ID_LENGTH:,} characters")
    return unicodedata.normalize("NFC", unguard(cell))


def identifiers(cell: str) -> list[str]:
    """The ids in a cell that may list several."""
    return [cell, *(each.strip() for each in re.split("[,;|]", cell))]


def blood_type(cell: str) -> str:
    """The ABO type. The Rh factor and the subtypes of A are dropped."""
    if found := _BLOOD_TYPE.fullmatch(re.sub(r"[\s().]", "", plain(cell))):
        return re.sub("[12]", "", found[1]).replace("0", "o").upper()
    raise InputError(f"{quoted(cell)} is not a blood type; write O, A, B or AB")


def is_blood_type(cell: str) -> bool:
    """Whether a cell could be read as a blood type."""
    return bool(_BLOOD_TYPE.fullmatch(re.sub(r"[\s().]", "", plain(cell))))


def blood_types(cell: str) -> str:
    """Several ABO types, with spaces between. A subtype is refused: A2 must not let in all of A."""
    if squashed(cell) in ("all", "any"):
        return " ".join(BLOOD_TYPES)
    parts = re.findall(r"[^\s,;/|&]+", re.sub(r"\b(?:and|or)\b", " ", plain(cell)))
    if any(re.search("[12]", part) for part in parts):
        raise InputError(
            f"{quoted(cell)} names a subtype, and donors' subtypes are not kept; force those arcs "
            "in a table of arcs"
        )
    named = set(map(blood_type, parts))
    return " ".join(each for each in BLOOD_TYPES if each in named)


def role(cell: str) -> str | None:
    """``candidate``, ``donor`` or ``altruist``, if the cell says one of them."""
    word = re.sub("^(?:living|live|paired|directed|intended)|[1-9]$", "", squashed(cell))
    return "altruist" if means_altruist(cell) else _ROLES.get(word)


def is_positive(cell: str) -> bool:
    """Whether a crossmatch is positive. One that was not made is not."""
    if plain(cell) in ("+", "+ve", "-ve"):
        return plain(cell) != "-ve"
    if is_blank(cell) or squashed(cell) in ("notdone", "nd", "nottested", "nt", "pending"):
        return False
    return _choice(cell, _RESULTS, "a crossmatch; write positive or negative") == "positive"


def is_crossmatch(cell: str) -> bool:
    """Whether a cell holds the result of a crossmatch."""
    return plain(cell) in ("+", "+ve", "-ve") or squashed(cell) in _RESULTS


def is_compatible(cell: str) -> bool:
    """Whether a cell says yes, or compatible."""
    word = squashed(cell)
    return word == "compatible" if word in ("compatible", "incompatible") else answer(cell)


def denies_incompatibility(cell: str) -> bool:
    """Whether a cell that would give the reason for an incompatibility says that there is none."""
    return yes_or_no(cell) is False or squashed(cell).startswith(("compatible", "none"))


def organ(cell: str) -> str:
    """``liver``, ``kidney`` or ``both``."""
    return _choice(cell, _OFFERS, "an organ; write liver or kidney")


def is_organ(cell: str) -> bool:
    """Whether a cell names an organ in full."""
    return squashed(cell) in ("liver", "kidney")


def sex(cell: str) -> str:
    return _choice(cell, _SEXES, "a sex; write female or male, or leave it empty")


def answer(cell: str) -> bool:
    if (said := yes_or_no(cell)) is None:
        raise InputError(f"{quoted(cell)} is not yes or no")
    return said


def yes_or_no(cell: str) -> bool | None:
    """What a cell answers, if it is an answer."""
    text = re.sub(r"(?<=^[01])[.,]0+$|(?<=[a-z])\.$", "", plain(cell))
    said = _ANSWERS.get(text) or _TICKS.get(text.rstrip("\ufe0f"))
    return None if said is None else said == "yes"


def cutoff(cell: str) -> float:
    """A cut-off in MFI. Nobody's is as low as 2, so 2,000 and 2.000 are both two thousand."""
    found = re.fullmatch(
        r"(\d{1,3}(?:[., ']\d{3})|\d{1,5}(?:[.,]\d\d?)?) ?(k)? ?(?:mfi)?", plain(cell)
    )
    if found is None:
        raise InputError(f"{quoted(cell)} is not a cut-off; write an MFI, such as 2000")
    number = float(re.sub(r"[., '](?=\d{3})", "", found[1]).replace(",", "."))
    return number * 1000 if found[2] else number


def action(cell: str) -> str:
    return _choice(cell, _ACTIONS, "an action; write force, forbid or score")


def grafts(cell: str) -> str:
    """The grafts that a donor agrees to, by their usual names."""
    text = plain(cell)
    if squashed(text) in ("all", "any"):
        return ", ".join(GRAFTS)
    text = re.sub(r"\b(2|ii) ?(?:[,/+&]|and) ?(3|iii)\b", r"\1-\2", text.replace("s2", "s 2"))
    named = {
        next((name for name, form in _GRAFTS.items() if re.fullmatch(form, part)), None)
        for each in re.split(r"[,;/+&|]|\band\b|\bor\b", text)
        if (part := squashed(each).removesuffix("only"))
    }
    if None in named or not named:
        raise InputError(f"{quoted(cell)} is not a list of grafts; choose from {', '.join(GRAFTS)}")
    return ", ".join(name for name in GRAFTS if name in named)


def _choice(cell: str, meanings: Mapping[str, str], what: str) -> str:
    if (found := meanings.get(squashed(cell))) is None:
        raise InputError(f"{quoted(cell)} is not {what}")
    return found
