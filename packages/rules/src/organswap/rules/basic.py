"""Blood type, the weight rule for livers, and which organs a donor will give."""

from __future__ import annotations

import re
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError, quoted
from organswap.pool.people import People
from organswap.rules.graft import GraftSize, speaks_of_grafts
from organswap.rules.phrases import apart
from organswap.rules.rule import Rows, Rule, Test, numbers, texts

ANTIGENS = {"O": 0b00, "A": 0b01, "B": 0b10, "AB": 0b11}
"""A bit for each ABO antigen that a blood type has."""
_ORGANS = {"liver": 0b01, "kidney": 0b10, "both": 0b11}


@dataclass(frozen=True)
class BloodType(Rule):
    """The donor has no ABO antigen that the candidate lacks. An unknown type is the worst case.

    A candidate's ``acceptable_blood_types``, text such as ``A B``, lets donors of exactly those
    types give as well.
    """

    reason = "the blood types do not match"

    def test(self, donors: People, candidates: People) -> Test:
        carried = bits_of(donors, "blood_type", ANTIGENS, unknown=ANTIGENS["AB"])
        foreign = ~bits_of(candidates, "blood_type", ANTIGENS, unknown=ANTIGENS["O"])
        further = _further_types(candidates)
        if not any(further):
            return lambda donor, candidate: (carried[donor] & foreign[candidate]) == 0
        # A bit for each type. A donor of unknown type has all four, and needs all to be accepted.
        one_each = {name: 1 << code for name, code in ANTIGENS.items()}
        types = bits_of(donors, "blood_type", one_each, unknown=0b1111)
        refused = np.zeros(len(candidates), dtype=np.uint8)
        for name, code in ANTIGENS.items():
            unlisted = np.array([name not in each for each in further])
            refused[((code & foreign) != 0) & unlisted] |= one_each[name]
        return lambda donor, candidate: (types[donor] & refused[candidate]) == 0

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        has, needs = texts(donors, "blood_type"), texts(candidates, "blood_type")
        further = _further_types(candidates)
        return [
            f"the donor's blood type is {has[donor] or 'unknown'} and the candidate's is "
            f"{needs[candidate] or 'unknown'}"
            + (f" (also accepted: {', '.join(further[candidate])})" if further[candidate] else "")
            for donor, candidate in zip(donor_rows, candidate_rows, strict=True)
        ]

    def describe(self) -> str:
        return "The donor's ABO blood type suits the candidate's."


@dataclass(frozen=True)
class DonorWeight(Rule):
    """A liver donor weighs at least as much as the candidate (Dickerson and Sandholm).

    It reads each person's ``weight_kg``, and refuses where either is unknown. A donor who states
    a volume of their liver, or agrees to only some grafts, must also have a graft for the
    candidate by the default limits of ``GraftSize``.
    """

    organ = "liver"
    reason = "the donor weighs less than the candidate"

    def test(self, donors: People, candidates: People) -> Test:
        has, needs = numbers(donors, "weight_kg"), numbers(candidates, "weight_kg")
        is_silent = ~speaks_of_grafts(donors)
        if is_silent.all():
            return lambda donor, candidate: has[donor] >= needs[candidate]
        has_graft = GraftSize().test(donors, candidates)

        def allowed(donor: Rows, candidate: Rows) -> NDArray[np.bool_]:
            is_heavy_enough = has[donor] >= needs[candidate]
            return is_heavy_enough & (is_silent[donor] | has_graft(donor, candidate))

        return allowed

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        has = numbers(donors, "weight_kg")[donor_rows]
        needs = numbers(candidates, "weight_kg")[candidate_rows]
        if not (has >= needs).any():
            return [self.reason] * len(donor_rows)
        of_grafts = GraftSize().reasons(donors, candidates, donor_rows, candidate_rows)
        return [
            reason if is_heavy_enough else self.reason
            for reason, is_heavy_enough in zip(of_grafts, has >= needs, strict=True)
        ]

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        has = numbers(donors, "weight_kg")[donor_rows]
        needs = numbers(candidates, "weight_kg")[candidate_rows]
        found = []
        for own, other in zip(has, needs, strict=True):
            if own < other:
                text = "the donor weighs {} kg, less than the candidate's {} kg"
                found.append(text.format(*apart(own, other)))
            else:
                found.append(
                    f"the {'donor' if np.isnan(own) else 'candidate'}'s weight is not known"
                )
        heavy = np.flatnonzero(has >= needs)
        of_grafts = GraftSize().details(
            donors, candidates, donor_rows[heavy], candidate_rows[heavy]
        )
        for position, detail in zip(heavy, of_grafts, strict=True):
            found[position] = detail
        return found

    def describe(self) -> str:
        return "Liver: the donor weighs at least as much as the candidate."


@dataclass(frozen=True)
class Willingness(Rule):
    """The donor ``gives`` the organ needed: ``liver``, ``kidney`` or ``both`` (the default)."""

    reason = "the donor does not offer the organ that the candidate needs"

    def test(self, donors: People, candidates: People) -> Test:
        withheld = ~bits_of(donors, "gives", _ORGANS, unknown=_ORGANS["both"])
        needed = bits_of(candidates, "organ", _ORGANS, unknown=_ORGANS["both"])
        return lambda donor, candidate: (withheld[donor] & needed[candidate]) == 0

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        gives, needs = texts(donors, "gives")[donor_rows], texts(candidates, "organ")
        return [
            f"the donor offers only a {offered}, and the candidate needs "
            + (f"a {needed}" if needed else "an organ that is not known")
            for offered, needed in zip(gives, needs[candidate_rows], strict=True)
        ]

    def describe(self) -> str:
        return "The donor offers the organ that the candidate needs."


def _further_types(candidates: People) -> list[list[str]]:
    """Each candidate's ``acceptable_blood_types``."""
    attribute = "acceptable_blood_types"
    if attribute not in candidates:
        return [[]] * len(candidates)
    listed = [re.findall(r"[^\s,;/]+", str(text).upper()) for text in texts(candidates, attribute)]
    for candidate, types in zip(candidates.ids, listed, strict=True):
        if wrong := [each for each in types if each not in ANTIGENS]:
            raise InputError(
                f"{attribute} of {quoted(candidate)}: {quoted(wrong[0])} is not O, A, B or AB"
            )
    return listed


def bits_of(
    people: People, attribute: str, codes: Mapping[str, int], unknown: int
) -> NDArray[np.uint8]:
    """A text attribute as the code of each value."""
    column = texts(people, attribute)
    bits = np.full(len(people), unknown, dtype=np.uint8)
    for value, code in codes.items():
        bits[column == value] = code
    return bits
