"""Checking that each person has what the rules will ask of them."""

from __future__ import annotations

from collections.abc import Sequence

from organswap.files import limits
from organswap.pool.sheets.entries import DonorEntry, Entries, Entry
from organswap.pool.sheets.grid import Grid

_LOBES_TOLERANCE = 0.15
"""How far the two lobes may miss the whole liver: neither need include the caudate lobe."""


def complete(grid: Grid, entries: Entries, cross_organ: bool, needs_cpra: bool) -> None:
    """Settle which organs each donor gives, and record every value that is needed but missing."""
    organs = {each.values.get("organ") for each in entries.candidates.values()} - {None}
    if "liver" in organs:
        grid.require(["candidate_weight_kg", "donor_weight_kg"])
    for candidate in entries.candidates.values():
        organ = candidate.values.get("organ")
        _need(grid, candidate, "organ", "the candidate's organ is missing")
        _need(grid, candidate, "candidate_blood_type", "the candidate's blood type is missing")
        if organ == "both":
            grid.fault(candidate.row, "organ", "a candidate needs one organ: liver or kidney")
        elif organ == "liver":
            _need(grid, candidate, "candidate_weight_kg", "a liver candidate needs a weight")
        elif organ and needs_cpra and "candidate_unacceptable" not in candidate.values:
            grid.require(["candidate_cpra"])
            _need(grid, candidate, "candidate_cpra", "a random crossmatch needs the cPRA")

    for donor in entries.donors:
        _need(grid, donor, "donor_blood_type", "the donor's blood type is missing")
        gives = _gives(grid, donor, organs, cross_organ)
        donor.values["donor_gives"] = gives
        donor.values.pop("organ", None)
        if "liver" in organs and gives in ("liver", "both"):
            _need(grid, donor, "donor_weight_kg", "a liver donor needs a weight")
        _check_volumes(grid, donor)
    _check_size(grid, list(entries.candidates.values()), "candidate_unacceptable")
    _check_size(grid, entries.donors, "donor_hla")


def _check_size(grid: Grid, people: Sequence[Entry], column: str) -> None:
    """Everyone's text takes the room of the longest, at four bytes a character."""
    longest = max((len(person.values.get(column, "")) for person in people), default=0)
    size = 4 * longest * len(people)
    limits.check(size, limits.ATTRIBUTE_BYTES, f"bytes for {column}", grid.table.file)


def _need(grid: Grid, person: Entry, column: str, cause: str) -> None:
    if column not in person.values:
        grid.fault(person.row, column, cause)


def _gives(grid: Grid, donor: DonorEntry, organs: set[str | None], cross_organ: bool) -> str:
    """What the donor's own row says; else what their candidate needs."""
    if stated := donor.values.get("donor_gives", donor.values.get("organ")):
        return str(stated)
    if donor.candidate is not None:
        return "both" if cross_organ else str(donor.candidate.values.get("organ", ""))
    if len(organs) > 1:
        grid.fault(donor.row, "organ", "say which organ the altruist gives: liver, kidney or both")
    return str(next(iter(organs))) if len(organs) == 1 else ""


def _check_volumes(grid: Grid, donor: DonorEntry) -> None:
    whole, right, left = "donor_liver_ml", "donor_right_lobe_ml", "donor_left_lobe_ml"
    segments = "donor_segments_2_3_ml"
    volume = donor.values
    for part, within in ((right, whole), (left, whole), (segments, whole), (segments, left)):
        if part in volume and within in volume and volume[part] >= volume[within]:
            name = "whole liver" if within == whole else "left lobe"
            cause = f"{volume[part]:g} mL is not less than the {name}'s {volume[within]:g} mL"
            grid.fault(donor.row, part, cause)
    if all(column in volume for column in (whole, right, left)):
        lobes = volume[right] + volume[left]
        if abs(lobes / volume[whole] - 1) > _LOBES_TOLERANCE:
            cause = f"{volume[whole]:g} mL is far from the two lobes together, {lobes:g} mL"
            grid.fault(donor.row, whole, cause)
