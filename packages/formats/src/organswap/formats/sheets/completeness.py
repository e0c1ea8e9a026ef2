"""Checking that each person has what the rules will ask of them."""

from __future__ import annotations

from organswap.files.errors import setting
from organswap.formats.sheets.entries import DonorEntry, Entries, Entry

_LOBES_TOLERANCE = 0.15
"""How far the two lobes may miss the whole liver: neither need include the caudate lobe."""
_ONE_ORGAN = (
    f"if everyone needs the same organ, use {setting('organ', 'kidney')} or "
    f"{setting('organ', 'liver')}; "
)


def complete(entries: Entries, organ: str | None, cross_organ: bool, needs_cpra: bool) -> None:
    """Settle the organs that are needed and given, and record every value that is missing."""
    candidates = entries.candidates.values()
    if organ:
        for candidate in candidates:
            candidate.values.setdefault("organ", organ)
    organs = {each.values.get("organ") for each in candidates} - {None}
    for candidate in candidates:
        grid, needed = candidate.row.grid, candidate.values.get("organ")
        if not organs:
            grid.require(["organ"], _ONE_ORGAN)
        if needed is None:
            candidate.row.fault("organ", "the candidate's organ is missing")
        _need(candidate, "candidate_blood_type", "the candidate's blood type is missing")
        if needed == "both":
            candidate.row.fault("organ", "a candidate needs one organ: liver or kidney")
        elif needed == "liver":
            _need(candidate, "candidate_weight_kg", "a liver candidate needs a weight")
        elif needed and needs_cpra and not candidate.values.keys() & {"unacceptable", "antibodies"}:
            _need(candidate, "candidate_cpra", "a random crossmatch needs the cPRA")

    for donor in entries.donors:
        _need(donor, "donor_blood_type", "the donor's blood type is missing")
        if "gives" not in donor.values:
            donor.values["gives"] = _gives(donor, organs, cross_organ)
        if "liver" in organs and donor.values["gives"] in ("liver", "both"):
            _need(donor, "donor_weight_kg", "a liver donor needs a weight")
        _check_volumes(donor)


def _need(person: Entry, column: str, cause: str) -> None:
    if column.partition("_")[2] not in person.values:
        person.row.grid.require([column])
        person.row.fault(column, cause)


def _gives(donor: DonorEntry, organs: set[str | None], cross_organ: bool) -> str:
    """What a donor gives whose own row does not say."""
    if donor.candidate is not None:
        return "both" if cross_organ else str(donor.candidate.values.get("organ", ""))
    if len(organs) > 1:
        donor.row.fault("organ", "say which organ the altruist gives: liver, kidney or both")
    return str(next(iter(organs))) if len(organs) == 1 else ""


def _check_volumes(donor: DonorEntry) -> None:
    whole, right, left, segments = "liver_ml", "right_lobe_ml", "left_lobe_ml", "segments_2_3_ml"
    volume = donor.values
    for part, within in ((right, whole), (left, whole), (segments, whole), (segments, left)):
        if part in volume and within in volume and volume[part] >= volume[within]:
            name = "whole liver" if within == whole else "left lobe"
            cause = f"{volume[part]:g} mL is not less than the {name}'s {volume[within]:g} mL"
            donor.row.fault(f"donor_{part}", cause)
    if all(column in volume for column in (whole, right, left)):
        lobes = volume[right] + volume[left]
        if abs(lobes / volume[whole] - 1) > _LOBES_TOLERANCE:
            cause = f"{volume[whole]:g} mL is far from the two lobes together, {lobes:g} mL"
            donor.row.fault(f"donor_{whole}", cause)
