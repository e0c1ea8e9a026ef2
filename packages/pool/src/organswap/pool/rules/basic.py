"""Blood type, the weight rule for livers, and which organs a donor will give."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import People
from organswap.pool.rules.rule import Rule, Test, numbers, texts

_ANTIGENS = {"O": 0b00, "A": 0b01, "B": 0b10, "AB": 0b11}
_ORGANS = {"liver": 0b01, "kidney": 0b10, "both": 0b11}


@dataclass(frozen=True)
class BloodType(Rule):
    """The donor has no ABO antigen that the candidate lacks. An unknown type is the worst case."""

    reason = "the blood types do not match"

    def test(self, donors: People, candidates: People) -> Test:
        carried = _bits(donors, "blood_type", _ANTIGENS, unknown=_ANTIGENS["AB"])
        foreign = ~_bits(candidates, "blood_type", _ANTIGENS, unknown=_ANTIGENS["O"])
        return lambda donor, candidate: (carried[donor] & foreign[candidate]) == 0

    def describe(self) -> str:
        return "The donor's ABO blood type suits the candidate's."


@dataclass(frozen=True)
class DonorWeight(Rule):
    """A liver donor weighs at least as much as the candidate (Dickerson and Sandholm)."""

    organ = "liver"
    reason = "the donor weighs less than the candidate"

    def test(self, donors: People, candidates: People) -> Test:
        has, needs = numbers(donors, "weight_kg"), numbers(candidates, "weight_kg")
        return lambda donor, candidate: has[donor] >= needs[candidate]

    def describe(self) -> str:
        return "Liver: the donor weighs at least as much as the candidate."


@dataclass(frozen=True)
class Willingness(Rule):
    """The donor ``gives`` the organ needed: ``liver``, ``kidney`` or ``both`` (the default)."""

    reason = "the donor does not offer the organ that the candidate needs"

    def test(self, donors: People, candidates: People) -> Test:
        withheld = ~_bits(donors, "gives", _ORGANS, unknown=_ORGANS["both"])
        needed = _bits(candidates, "organ", _ORGANS, unknown=_ORGANS["both"])
        return lambda donor, candidate: (withheld[donor] & needed[candidate]) == 0

    def describe(self) -> str:
        return "The donor offers the organ that the candidate needs."


def _bits(
    people: People, attribute: str, codes: Mapping[str, int], unknown: int
) -> NDArray[np.uint8]:
    column = texts(people, attribute)
    bits = np.full(len(people), unknown, dtype=np.uint8)
    for value, code in codes.items():
        bits[column == value] = code
    return bits
