"""The values that the rules use, from each person's cells."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from organswap.files.errors import quoted, setting
from organswap.formats.sheets import dates, words
from organswap.formats.sheets.entries import DonorEntry, Entries, Entry
from organswap.formats.sheets.grid import Row
from organswap.formats.sheets.headings import ANTIGENS, MEASURES

_WORDS: dict[str, Callable[[str], str | float]] = {
    "blood_type": words.blood_type,
    "sex": words.sex,
    "acceptable_blood_types": words.blood_types,
    "gives": words.organ,
    "grafts": words.grafts,
    "mfi_cutoff": words.cutoff,
}
_MEASURED = dict.fromkeys(name.partition("_")[2] for name in MEASURES)
_THINGS = (*_WORDS, *_MEASURED, *ANTIGENS, "date_of_birth")


def read_values(entries: Entries) -> None:
    """Fill in everyone's values. A candidate's further rows may repeat cells, or leave them out."""
    for candidate in entries.candidates.values():
        for row in candidate.rows:
            _merge(candidate, row, _organ(row) | _values(row, "candidate"))
        _settle_age(candidate, "candidate")
        if "pair" in candidate.row.grid and (own := candidate.row.identifier("candidate")):
            candidate.values["person_id"] = own
    for donor in entries.donors:
        donor.values = _values(donor.row, "donor")
        _settle_age(donor, "donor")
        # In a row of the donor's own, the organ is what they give, and by default what is needed.
        if (
            organ := _organ(donor.row).get("organ")
        ) and "candidate_blood_type" not in donor.row.grid:
            needed = donor.candidate and donor.candidate.values.setdefault("organ", organ)
            if organ != needed:
                donor.values.setdefault("gives", organ)
        elif organ and donor.candidate is None:
            donor.values.setdefault("gives", organ)


def is_incompatible(donor: DonorEntry) -> bool:
    """Whether the sheet says that a donor cannot give to their own candidate."""
    own = donor.candidate.row if donor.candidate else donor.row
    apart = "donor_blood_type" not in own.grid
    return any([_says_incompatible(donor.row), apart and _says_incompatible(own)])


def _says_incompatible(row: Row) -> bool:
    reason = row.text("donor_incompatibility")
    return any(
        [
            *(row.parse(each, words.is_positive) for each in row.grid.named("donor_crossmatch")),
            row.read("donor_compatible", words.is_compatible) is False,
            not words.is_blank(reason) and not words.denies_incompatibility(reason),
        ]
    )


def _organ(row: Row) -> dict[str, Any]:
    organ, stated = row.read("organ", words.organ), row.grid.reading.organ
    if stated and organ not in (None, stated, "both"):
        cause = f"the organ is {organ} here, against {setting('organ', stated)}; leave that out"
        raise row.grid.table.error(cause, row.index, row.grid.named("organ")[0].position)
    return {"organ": organ} if organ else {}


def _values(row: Row, role: str) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for thing in _THINGS:
        if (name := f"{role}_{thing}") not in row.grid:
            continue
        if thing in _WORDS:
            values[thing] = row.read(name, _WORDS[thing])
        elif thing in ANTIGENS:
            values[thing] = row.antigens(name)
        else:
            values[thing] = row.number(name) if thing in _MEASURED else row.birth(name)
    return {thing: value for thing, value in values.items() if value is not None}


def _merge(candidate: Entry, row: Row, values: dict[str, Any]) -> None:
    for thing, value in values.items():
        if candidate.values.setdefault(thing, value) != value:
            name = thing if thing == "organ" else f"candidate_{thing}"
            row.fault(
                name,
                f"{quoted(row.text(name))} differs from an earlier row of pair "
                f"{quoted(candidate.id)} (it starts in row {candidate.row.index + 1}), and a pair "
                "has one candidate",
            )


def _settle_age(person: Entry, role: str) -> None:
    """An age that the sheet gives holds. Otherwise it comes from the date of birth."""
    reading, born = person.row.grid.reading, person.values.get("date_of_birth")
    if born is None or "age" in person.values:
        return
    measure = MEASURES[f"{role}_age"]
    age = dates.age_on(reading.as_of, born) if born <= reading.as_of else -1
    if not measure.low <= age <= measure.high:
        person.row.fault(
            f"{role}_date_of_birth",
            f"born on {born}, this {role} is not {measure.low:g} to {measure.high:g} years old on "
            f"{reading.as_of}",
        )
    person.values["age"] = age
    reading.uses_date = True
    fix = "" if reading.states_date else f"; {setting('as_of')} states another day"
    reading.note(
        "day-of-ages", "routine", f"Ages from dates of birth are as of {reading.as_of}{fix}."
    )
