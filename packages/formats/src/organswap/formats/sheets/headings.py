"""What one heading means: what its column holds, whose that is, and in which unit."""

from __future__ import annotations

import re
import unicodedata
from dataclasses import dataclass, replace
from functools import lru_cache

from organswap.formats.sheets import quantities
from organswap.formats.sheets.quantities import Measure
from organswap.formats.sheets.words import squashed
from organswap.rules.hla.headings import heading_locus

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
ROLES = ("candidate", "donor")
ANTIGENS = ("hla", "unacceptable")
STATUSES = ("status", "include", "exclude")
IGNORE = "ignore"

_ID = "(?:id|no|nr|num|number|code|identifier|ref)"
_VOLUME = "(?:volume|vol)?"
_BLOOD = "(?:(?:abo)?(?:blood|bld)(?:type|group|grp|gp)?s?(?:abo)?|abo(?:type|group|grp)?s?|bt|bg)"
_CLASS = "(?:class(?:ii|i|1|2))?"
_RUN = "(?:(?:in|for|from|to)?(?:the|this|next)?(?:match+(?:ing)?|run|pool|kpd|kep|exchange){1,2})?"
_CROSSMATCH = "(?:flow|cdc|actual|physical)?(?:crossmatch|xmatch|f?c?xm)(?:result)?"
_ASSAY = (
    "[tb](?:cells?)?(?=.)|(?<=..)[tb](?:cells?)?|[tb]cells?|flow(?:cytometr(?:y|ic))?|cdc|ahg"
    "|cytotoxic(?:ity)?|actual|physical|crossmatch|xmatch|f?c?xm"
)
"""The words of a heading for one of a laboratory's results, as in T-cell flow or CDC XM."""

PERSONAL = {
    "blood_type": f"{_BLOOD}(?:(?:and)?rhd?)?",
    "weight_kg": "(?:body)?(?:weight|wt|wgt|mass)|bw(?=kg|lb)",
    "height_cm": "(?:body)?(?:height|ht|hgt)",
    "age": "age",
    "date_of_birth": "(?:dob|dateofbirth|birthdate|birthday|born)(?:[dmy]{6,8})?",
    "sex": "(?:sex|gender)(?:mf|fm)?",
}
"""What a candidate and a donor both have, so that a heading must say whose it is."""
_OF_EITHER = {
    "id": f"(?:person|participant|subject|study|record|kpd|kep)?{_ID}",
    "status": "(?:pair|current|(?:wait(?:ing)?)?list(?:ing)?|regist(?:ry|ration)|kpd|kep|match"
    "|program(?:me)?|enroll?ment|pool)?status",
    "include": "(?:is|pair|medically)?(?:included?|active|eligible|eligibility|available|approved"
    f"|cleared|ready|consent(?:ed)?|participat(?:es|ing)|enrolled|inpool){_RUN}(?:flag|yn|yesno)?",
    "exclude": "(?:is|pair|already)?(?:excluded?|inactive|ineligible|(?:on)?hold|suspended|skip"
    f"|withdrawn|removed|transplanted|deceased|ignore){_RUN}(?:flag|yn|yesno)?",
}
_OF_CANDIDATES = {
    "cpra": "(?:current)?(?:(?:calculated|c|v)?pra|crf)(?:atmatchrun|value)?",
    "acceptable_blood_types": f"(?:further|other|also)?accept(?:able|ed|s)?(?:donor)?{_BLOOD}",
    "mfi_cutoff": "(?:own)?(?:(?:mfi|antibody|dsa)(?:cutoff|threshold)(?:mfi)?"
    "|(?:cutoff|threshold)mfi)",
}
_OF_DONORS = {
    "gives": "gives|offers|organs?offered",
    "grafts": "(?:agreed|allowed)?grafts?(?:agreed|allowed)?",
    "liver_ml": f"(?:total|whole)?liver{_VOLUME}|tlv",
    "right_lobe_ml": f"right(?:liver)?lobe{_VOLUME}|rlv",
    "left_lobe_ml": f"left(?:liver)?lobe{_VOLUME}|llv",
    "segments_2_3_ml": f"(?:segments?(?:2(?:and)?3|iiiii)|leftlateral(?:segment)?|lls){_VOLUME}",
    "crossmatch": f"(?:own|pair)?{_CROSSMATCH}",
    "compatible": "(?:is|pair)?compatible(?:pair)?(?:yn|yesno)?",
    "incompatibility": "(?:(?:reason|cause|type)(?:for|of))?incompatib(?:le|ility)(?:reason|type)?",
}
OF_PAIRS = {
    "pair": f"(?:pair|case|couple){_ID}?|pairname",
    "organ": "organ(?:needed|required|type)?",
    "altruist": "(?:is)?(?:altruist(?:ic)?|ndd|nondirected)(?:donor)?(?:yn|yesno)?",
    "role": "role",
    "partner": f"(?:(?:paired|linked)(?:with|to)|partner|donatingfor|donorfor){_ID}?",
}
OF_BOTH = ("crossmatch", "compatible", "incompatibility")
"""What is said of a donor and their own candidate, and so may stand with either."""
_FORMS = OF_PAIRS | PERSONAL | _OF_CANDIDATES | _OF_DONORS | _OF_EITHER
SOLE_ROLE = dict.fromkeys((*_OF_CANDIDATES, "unacceptable"), "candidate")
SOLE_ROLE |= dict.fromkeys(_OF_DONORS, "donor")
"""What only one of the two can have, so that a heading need not say whose it is."""
THINGS = (*_FORMS, *ANTIGENS)

_ARC_FORMS = {
    "donor": f"(?:from)?donor{_ID}?|from(?:pair)?",
    "candidate": f"(?:to)?(?:candidate|recipient|patient){_ID}?|to(?:pair)?",
    "action": "action|rule",
    "crossmatch": f"(?:{_ASSAY}){{1,5}}(?:results?|interpretation)?|(?:final|overall)?result",
    "tested_on": "(?:(?:crossmatch|xm|test|sample|serum|result|report)?date)"
    "(?:tested|oftest|ofcrossmatch)?(?:[dmy]{6,8})?|tested(?:on)?",
    "method": "(?:crossmatch|xm|test)?(?:method|technique|assay)|(?:crossmatch|xm|test)type",
    "weight": "weight|score",
    "success_probability": "(?:success)?probability(?:ofsuccess)?|success",
}
_ORDINALS = {"first": 1, "1st": 1, "second": 2, "2nd": 2, "third": 3, "3rd": 3}
_ORDINALS |= {"primary": 1, "backup": 2, "alternate": 2, "alternative": 2, "additional": 2}
_ROLE = re.compile(
    f"(?:of(?:the)?)?({'|'.join(_ORDINALS)})?(?:living|live|paired|intended|potential)?"
    "(?:candidate|recipient|patient|receiver|^recip|^cand|^pt|(donor)(?:no(?=[1-9]))?([1-9])?)"
)
_ROLE_WORD = re.compile(
    "(?:(?:candidate|recipient|patient)s?|recip|rec|cand|can|pat|pt|r)|(donors?|don|d)([1-9])?"
)
_LETTERED = re.compile(r"(?i:donor)[ _]([A-E])[ _:]+(?=(?i:abo|blood|id|age|sex|w|height|hla|dob))")
"""As in Donor B ABO. A bare Donor B is a locus."""
_TYPING = "hla|antigens?|ags?|alleles?|typing|typi[sz]ation|tissuetyp(?:e|ing)|(?<=hla)type|locus"
_REFUSED = (
    "unacceptables?|unacc|avoids?|forbidden(?=hla|antigen)|antibod(?:y|ies)|anti(?=hla)|uas?|uags?"
)
_ANTIGENS = re.compile(
    f"((?:hla)?(?:{_REFUSED})(?:{_REFUSED}|specificit(?:y|ies)|list)*)?((?:{_TYPING})*)"
    f"{_CLASS}(.*?)(?:{_TYPING})?({_REFUSED})?"
)


@dataclass(frozen=True)
class Heading:
    """A column, as its heading describes it.

    ``thing`` is what it holds, or empty if that is not known. ``role`` is whose the heading says
    it is, and ``number`` which of the donors side by side. ``unit`` is a unit or an HLA locus.
    ``label`` is the heading's words less the role. ``stated`` is true if the user named the column.
    """

    text: str
    thing: str = ""
    role: str = ""
    number: int = 0
    unit: str = ""
    label: str = ""
    position: int = 0
    stated: bool = False

    @property
    def owner(self) -> str:
        """Whose it is, if that is said or goes without saying."""
        return "" if self.thing in OF_PAIRS else SOLE_ROLE.get(self.thing, self.role)

    @property
    def name(self) -> str:
        """The column's name in the manual, such as ``donor_blood_type``; empty if it has none."""
        if self.thing == "id":
            return self.role or "pair"
        return f"{self.owner}_{self.thing}" if self.owner and self.thing else self.thing

    @property
    def measure(self) -> Measure | None:
        """What its numbers measure, if it holds any."""
        return MEASURES.get(self.name) or _measure(self.thing)


def column_names() -> list[str]:
    """The names that ``SheetOptions.columns`` can give to a column that a rule uses.

    Any other name keeps the column as an attribute, and ``ignore`` sets it aside.
    """
    names = [*OF_PAIRS, *STATUSES]
    for role in ROLES:
        own = [thing for thing, owner in SOLE_ROLE.items() if owner == role]
        names.append(role)
        names += [f"{role}_{thing}" for thing in (*PERSONAL, "hla", *own, *STATUSES)]
    return names


@lru_cache(maxsize=4096)
def pair_heading(text: str) -> Heading:
    """What a heading means in a table of people."""
    words = words_of(_LETTERED.sub(lambda found: f"donor {ord(found[1]) - ord('@')} ", text))
    role, number, rest = _split_role(words)
    plain = Heading(text, label="_".join(words))
    unknown = replace(plain, role=role, number=number, label="_".join(rest))
    word = "".join(words)
    readings = [(plain, word)]
    if found := _ROLE.search(word):
        number = int(found[3] or _ORDINALS.get(found[1], 0))
        named = replace(unknown, role="donor" if found[2] else "candidate", number=number)
        word = word[: found.start()] + word[found.end() :]
        readings[:0] = [(named, word or "id"), (named, word.removeprefix("s") or "id")]
    if role:
        readings.append((unknown, "".join(rest) or "id" * (len(word) > 2)))
    elif word[:1] in ("r", "d") and _may_follow_a_role(word[1:]):
        readings.append((replace(plain, role=ROLES[word[0] == "d"]), word[1:]))
    for heading, word in readings:
        thing, unit = _thing(word)
        if not thing and heading.role == "donor" and word[-1:].isdigit():  # Donor ABO 2
            (thing, unit), heading = _thing(word[:-1]), replace(heading, number=int(word[-1]))
        if thing == "organ" and heading.role == "donor":
            thing = "gives"
        if thing and (thing in OF_BOTH or heading.role in ("", SOLE_ROLE.get(thing, heading.role))):
            return replace(heading, thing=thing, unit=unit)
    return unknown


@lru_cache(maxsize=4096)
def arc_heading(text: str) -> Heading:
    """What a heading means in a table of arcs."""
    words = words_of(text)
    thing, unit = _match("".join(words), _ARC_FORMS)
    return Heading(text, thing, unit=unit, label="_".join(words))


def words_of(heading: str) -> list[str]:
    """The words of a heading, in lower case."""
    text = unicodedata.normalize("NFKC", heading[:200]).strip()
    if text.startswith("%"):  # as in %PRA
        text = text[1:] + "%"
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<=^[rd])(?=[A-Z])|['\u2019]s\b", " ", text)
    return list(filter(None, map(squashed, re.split(r"[\W_]+", text.replace("%", " percent ")))))


def _split_role(words: list[str]) -> tuple[str, int, list[str]]:
    """The role that starts or ends some words, the donor's number, and the other words."""
    if words and (found := _ROLE_WORD.fullmatch(words[0])):
        rest = words[1:]
    elif len(words) > 1 and words[-2] != "to" and (found := _ROLE_WORD.fullmatch(words[-1])):
        rest = words[: -2 if words[-2] == "of" else -1]
    else:
        return "", 0, words
    if found[1] and rest and rest[0] == words[1] and re.fullmatch("[1-9]", rest[0]):
        return "donor", int(rest[0]), rest[1:]
    return "donor" if found[1] else "candidate", int(found[2] or 0), rest


def _may_follow_a_role(word: str) -> bool:
    """Whether a heading may be this after R or D: as in RAGE and DSEX, or DA1, DDR2 and DBW4."""
    thing, locus = _thing(word)
    return thing in (*PERSONAL, "id") or (thing == "hla" and bool(locus) and word[-1].isdigit())


def _thing(word: str) -> tuple[str, str]:
    """What a heading without its role stands for, and the unit or the locus that it names."""
    if (known := _match(word, _FORMS))[0] or not (found := _ANTIGENS.fullmatch(word)):
        return known
    typing, rest, refused = found[2], found[3], found[1] or found[4]
    locus = heading_locus(rest) if rest and not rest.isdigit() else ""
    if locus is None or not (refused or typing or locus):
        return "", ""
    return "unacceptable" if refused else "hla", locus


def _match(word: str, forms: dict[str, str]) -> tuple[str, str]:
    for thing, form in forms.items():
        if not (measure := _measure(thing)):
            if re.fullmatch(form, word):
                return thing, ""
        elif re.match(form, word) and (
            found := re.fullmatch(f"(?:{form})(?:(?:in)?({'|'.join(measure.units)}))?", word)
        ):
            return thing, found[1] or ""
    return "", ""


def _measure(thing: str) -> Measure | None:
    return next(
        filter(None, (MEASURES.get(f"{p}{thing}") for p in ("", "candidate_", "donor_"))), None
    )
