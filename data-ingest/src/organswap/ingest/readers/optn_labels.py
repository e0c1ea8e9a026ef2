"""What the labels along one axis of an OPTN table mean."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from dataclasses import dataclass

from organswap.ingest.bands import Band, age_band, open_top, whole_numbers
from organswap.ingest.meld import meld_class
from organswap.ingest.quantity import Quantity
from organswap.ingest.readers.cells import plain, sex_of
from organswap.ingest.vocabulary import HIGHEST_MELD, ORGANS
from organswap.pool import InputError
from organswap.pool.people import BLOOD_TYPES

DECEASED, LIVING = "deceased", "living"
# Donors who did not come forward for a candidate of their own.
UNDIRECTED = "undirected"

_TOTAL = re.compile(r"all( (?!others?\b).+)?|to date|total")
_UNKNOWN = re.compile(r"unk(nown)?|n/?a|not (reported|available|applicable)|missing|pending")
_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_ORGAN = re.compile(r"(kidney|liver|pancreas|heart|lung|intestine)( ?[/-] ?\w+)?")
_MELD = re.compile(r"\b[mp]eld")
_SCORE_WORDS = re.compile(r"liver|status|scores?|[mp]eld(-na| 3\.0)?|\bor\b(?= [mp]eld)|[/()]")
_STATUS_1 = re.compile(r"(liver\W*)?status 1[ab]?")
# In order of testing. OPTN cuts labels at 40 characters, so only their beginnings count.
_RELATIONS = {
    "deceased": DECEASED,
    "paired|anonymous|domino|exchange|living/deceased": UNDIRECTED,
    "spouse|partner": "spouse",
    "parent": "parent",
    "child": "child",
    "sibling|twin": "sibling",
    "relative": "relative",
    "unrel|non-biol": "other",
}


@dataclass(frozen=True)
class Axis:
    """One variable of a table: its kind, the label of its total, and what the others mean.

    A label for people whose value is unknown means ``None``.
    """

    kind: str
    total: str | None
    meanings: dict[str, str | None]

    @property
    def values(self) -> list[str]:
        return list(dict.fromkeys(filter(None, self.meanings.values())))

    def labels(self, *values: str | None) -> list[str]:
        return [label for label, meaning in self.meanings.items() if meaning in values]

    def mentions(self, word: str) -> bool:
        return word in (self.total or "")


def is_total(label: str) -> bool:
    return bool(_TOTAL.fullmatch(plain(label)))


def is_value(label: str) -> bool:
    """Whether a label belongs to a known variable, rather than naming one."""
    text = plain(label)
    return is_total(text) or any(read(text) for _, read in _VARIABLES.values())


def undated(label: str) -> str:
    """The range, such as ``1-19``, that a spreadsheet turned into the date ``19-Jan``."""
    text = plain(label)
    if found := re.fullmatch(r"\d\d(\d\d)-(\d\d)-(\d\d)", text):
        year, month, day = map(int, found.groups())
        ends = (month, year if day == 1 else day)
    elif found := re.fullmatch(r"(\d\d?)[-. ]+([a-z]{3})\.?|([a-z]{3})[-. ]+(\d\d?)", text):
        name = found[2] or found[3]
        if name not in _MONTHS:
            return label
        ends = (_MONTHS.index(name) + 1, int(found[1] or found[4]))
    else:
        return label
    return f"{min(ends)}-{max(ends)}"


def read_axis(labels: Sequence[str]) -> Axis:
    """Recognise a variable by the name of its total, or else by its labels."""
    totals = [label for label in labels if is_total(label)]
    if len(totals) > 1:
        raise InputError(f"one variable has two totals, {totals[0]!r} and {totals[1]!r}")
    total = totals[0] if totals else None
    parts = [label for label in labels if label != total]
    known = [label for label in parts if not _UNKNOWN.fullmatch(label)]
    kind = _kind(total or "", known)
    if kind == "meld":
        return Axis(kind, total, _meld_classes(parts))
    read = _VARIABLES[kind][1] if kind in _VARIABLES else str
    meanings = {label: read(label) if label in known else None for label in parts}
    for label in known:
        if meanings[label] is None:
            if kind != "organ":
                raise InputError(f"cannot read {label!r} as a label of {kind.replace('_', ' ')}")
            meanings[label] = label
    tops = _open_tops(kind, list(filter(None, meanings.values())))
    return Axis(
        kind, total, {label: each and tops.get(each, each) for label, each in meanings.items()}
    )


def _open_tops(kind: str, values: Sequence[str]) -> dict[str, str]:
    """What the top class of ages or CPRA means, if it has lost its plus sign."""
    if kind == "age":
        tops = open_top(filter(None, map(age_band, values)))
        return {said.as_ages(): meant.as_ages() for said, meant in tops.items()}
    if kind == "cpra":
        classes = map(Quantity.parse, values)
        tops = open_top(Band(round(100 * each.low), round(100 * each.high) + 1) for each in classes)
        return {f"{top.low / 100:g}": str(Quantity(top.low / 100, 1)) for top in tops}
    return {}


def _meld_classes(labels: Sequence[str]) -> dict[str, str | None]:
    """The scores of each medical status. Status 1 comes before any score, so counts as the top."""
    classes: dict[str, str | None] = dict.fromkeys(labels)
    bands = {}
    for label in labels:
        scores = _SCORE_WORDS.sub("", label).strip(" :/,-")
        if _STATUS_1.fullmatch(label):
            classes[label] = str(HIGHEST_MELD)
        elif "status" in label and not _MELD.search(label):
            continue  # The number of another status is no score.
        elif band := whole_numbers(undated(scores)):
            bands[label] = band
        elif _MELD.search(label) and not _UNKNOWN.fullmatch(scores):
            raise InputError(f"cannot read {label!r} as a class of MELD")
    tops = open_top(bands.values())
    return classes | {
        label: meld_class(tops.get(band, band).as_ages()) for label, band in bands.items()
    }


def _kind(total: str, known: Sequence[str]) -> str:
    if any(label in ("adult", "pediatric") for label in known):
        return "other"  # Too coarse to be a distribution of ages.
    if any(_MELD.search(label) and re.search(r"\d", label) for label in known) or (
        _MELD.search(total) and any(map(whole_numbers, known))
    ):
        return "meld"
    for kind, (name, _) in _VARIABLES.items():
        # "All Donors" heads organs, but other variables too.
        if re.search(name, total) and (kind != "organ" or any(map(_organ, known))):
            return kind
    # Bare ranges could be ages, CPRA, scores or days, so they need the total's word.
    in_years = total in ("", "all", "total") and "year" in " ".join(known)
    for kind, (_, read) in _VARIABLES.items():
        if known and all(map(read, known)) and kind != "cpra" and (kind != "age" or in_years):
            return kind
    if any(label in ORGANS for label in known):
        return "organ"
    return "status" if any("inactive" in label for label in known) else "other"


def _year(label: str) -> str | None:
    return label if re.fullmatch(r"(19|20)\d\d(\.0)?", label) else None


def _blood_type(label: str) -> str | None:
    """Subtypes such as A2B count with their type."""
    text = re.sub(r"(?<=A)[12]|^TYPE ", "", label.upper())
    return text if text in BLOOD_TYPES else None


def _age(label: str) -> str | None:
    band = age_band(undated(label))
    return band.as_ages() if band else None


def _cpra(label: str) -> str | None:
    text = re.sub(r"c?pra|[%\s]", "", undated(label)).replace("to", "-")
    number = r"(\d{1,3}(?:\.\d+)?)"
    if found := re.fullmatch(rf"{number}(?:-{number})?", text):
        low, high = float(found[1]), float(found[2] or found[1])
    elif found := re.fullmatch(rf"{number}\+|(?:>=|≥){number}", text):
        low, high = float(found[1] or found[2]), 100
    else:
        return None
    return str(Quantity(low / 100, high / 100)) if low <= high <= 100 else None


def _organ(label: str) -> str | None:
    return label if _ORGAN.fullmatch(label) else None


def _donor_type(label: str) -> str | None:
    found = re.fullmatch(r"(deceased|living)( donors?)?", label)
    return found[1] if found else None


def _relation(label: str) -> str | None:
    return next((value for words, value in _RELATIONS.items() if re.search(words, label)), None)


# Each kind of variable: the words in the label of its total, and how its other labels read.
_VARIABLES: dict[str, tuple[str, Callable[[str], str | None]]] = {
    "year": (r"^to date$|^all years$", _year),
    "donor_type": (r"donor types?$", _donor_type),
    "relation": (r"relation", _relation),
    "sex": (r"\b(genders?|sex(es)?)$", sex_of),
    "blood_type": (r"\babo\b|blood (type|group)", _blood_type),
    "age": (r"\bages?\b", _age),
    "cpra": (r"\bc?pra", _cpra),
    "organ": (r"\b(organs|donors)$", _organ),
}
