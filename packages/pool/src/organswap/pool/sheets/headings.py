"""The columns of a sheet, and the headings that stand for them."""

from __future__ import annotations

import re
from collections.abc import Callable
from typing import NamedTuple

from organswap.pool.sheets import quantities
from organswap.pool.sheets.quantities import Measure
from organswap.pool.sheets.words import squashed

MEASURES: dict[str, Measure] = {
    "candidate_weight_kg": quantities.CANDIDATE_WEIGHT,
    "candidate_height_cm": quantities.CANDIDATE_HEIGHT,
    "candidate_age": quantities.CANDIDATE_AGE,
    "candidate_cpra": quantities.SHARE,
    "donor_weight_kg": quantities.DONOR_WEIGHT,
    "donor_height_cm": quantities.DONOR_HEIGHT,
    "donor_age": quantities.DONOR_AGE,
    "donor_liver_ml": quantities.LIVER,
    "donor_right_lobe_ml": quantities.LIVER_PART,
    "donor_left_lobe_ml": quantities.LIVER_PART,
    "donor_segments_2_3_ml": quantities.LIVER_PART,
    "weight": quantities.SCORE,
    "success_probability": quantities.SHARE,
}
LISTS = ("candidate_unacceptable", "donor_hla")
"""Columns that may be spread over several headings."""
CONSENTS = ("donor_gives", "donor_grafts")
"""Columns where "none" and "unknown" must not pass for an empty cell, which means consent."""

_ID = "(?:id|no|nr|number|code)?"
_VOLUME = "(?:volume|vol)?"
_TYPE = "(?:type|group|grp)?"
_CLASS = "(?:class(?:i|ii|1|2))?"
_BOTH = {
    "blood_type": f"(?:(?:abo)?blood{_TYPE}(?:abo)?|abo{_TYPE})(?:(?:and)?rhd?)?|bt|bg",
    "weight_kg": "(?:body)?(?:weight|wt|mass)",
    "height_cm": "height|ht",
    "age": "age",
    "sex": "sex|gender",
}
_CANDIDATE = {
    "cpra": "c?pra",
    "unacceptable": f"(?:hla)?(?:unacceptables?|avoids?)(?:hla)?(?:antigens?)?{_CLASS}",
}
_DONOR = {
    "hla": f"hla(?:antigens?|typing|type)?{_CLASS}|antigens?|tissuetyp(?:e|ing)",
    "gives": "gives|offers|organs?(?:offered)?",
    "grafts": "(?:agreed|allowed)?grafts?(?:agreed|allowed)?",
    "liver_ml": f"(?:total|whole)?liver{_VOLUME}|tlv",
    "right_lobe_ml": f"rightlobe{_VOLUME}",
    "left_lobe_ml": f"leftlobe{_VOLUME}",
    "segments_2_3_ml": f"(?:segments?(?:2(?:and)?3|iiiii)|leftlateral(?:segment)?|lls){_VOLUME}",
}


def _of(role: str, *groups: dict[str, str]) -> dict[str, str]:
    return {f"{role}_{name}": form for group in groups for name, form in group.items()}


_FORMS = {
    "candidate": {"candidate": _ID, "organ": "organ", **_of("candidate", _BOTH, _CANDIDATE)},
    "donor": {"donor": _ID, "altruist": "altruist(?:ic)?", **_of("donor", _BOTH, _DONOR)},
    # Only one of the two can have these, so the heading need not say whose they are.
    "": {
        "pair": f"(?:pair|case){_ID}|pairname|id",
        "organ": "organ(?:needed|type)?",
        "altruist": "(?:is)?altruist(?:ic)?|ndd|nondirected",
        **_of("candidate", _CANDIDATE),
        **_of("donor", {name: form for name, form in _DONOR.items() if name != "gives"}),
    },
}
_ARC_FORMS = {
    "donor": f"(?:from)?donor{_ID}|from(?:pair)?",
    "candidate": f"(?:to)?(?:candidate|recipient|patient){_ID}|to(?:pair)?",
    "action": "action|rule",
    "weight": "weight|score",
    "success_probability": "(?:success)?probability(?:ofsuccess)?|success",
}
_ROLE = re.compile("(?:of(?:the)?)?(?:(candidate|recipient|patient|^recip|^cand|^pt)|donor)")
_ONE_LOCUS = re.compile("hla(a|b|bw|cw?|d[rqp]b1|d[qp]a1|d[rqp])[12]?")


class Heading(NamedTuple):
    """The column that a heading stands for, and the unit or the HLA locus that it names."""

    column: str
    unit: str = ""


Recogniser = Callable[[str], Heading | None]


def pair_heading(text: str) -> Heading | None:
    """What a heading means in a table of pairs."""
    word, role = _word(text), ""
    if found := _ROLE.search(word):
        role = "candidate" if found[1] else "donor"
        word = word[: found.start()] + word[found.end() :]
    if role != "candidate" and (locus := _ONE_LOCUS.fullmatch(word)):
        return Heading("donor_hla", f"{locus[1]} ")
    possessive = word.removeprefix("s") if role else word
    return _match(word, _FORMS[role]) or _match(possessive, _FORMS[role])


def arc_heading(text: str) -> Heading | None:
    """What a heading means in a table of arcs."""
    return _match(_word(text), _ARC_FORMS)


def _word(heading: str) -> str:
    text = heading[:200].strip()
    if text.startswith("%"):  # as in %PRA
        text = text[1:] + "%"
    return squashed(text.replace("%", "percent"))


def _match(word: str, forms: dict[str, str]) -> Heading | None:
    for column, form in forms.items():
        units = "|".join(MEASURES[column].units) if column in MEASURES else ""
        if found := re.fullmatch(f"(?:{form})(?:(?:in)?({units}))?", word):
            return Heading(column, found[1] or "")
    return None
