"""The virtual crossmatch for kidneys."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import People
from organswap.pool.rules.hla import overlapping, parse_antigens
from organswap.pool.rules.rule import Rows, Rule, Test, texts


@dataclass(frozen=True)
class VirtualCrossmatch(Rule):
    """None of the donor's ``hla`` antigens is among the candidate's ``unacceptable`` ones.

    A broad antigen and its splits count as the same. A donor who has no typing at all gives only
    to candidates who have no unacceptable antigens.
    """

    organ = "kidney"
    reason = "the donor has an HLA antigen that is unacceptable to the candidate"

    def test(self, donors: People, candidates: People) -> Test:
        carried = antigens(donors, "hla")
        refused = [
            {other for antigen in listed for other in overlapping(antigen)}
            for listed in antigens(candidates, "unacceptable")
        ]
        relevant = sorted(set().union(*refused))
        has = _bitsets([own or set(relevant) for own in carried], relevant)
        refuses = _bitsets(refused, relevant)

        def negative(donor: Rows, candidate: Rows) -> NDArray[np.bool_]:
            clear = np.ones(np.broadcast_shapes(donor.shape, candidate.shape), dtype=np.bool_)
            for donor_word, candidate_word in zip(has, refuses, strict=True):
                clear &= (donor_word[donor] & candidate_word[candidate]) == 0
            return clear

        return negative

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        untyped = "the donor has no HLA typing, and the candidate has unacceptable antigens"
        carried = antigens(donors, "hla")
        return [self.reason if carried[row] else untyped for row in donor_rows.tolist()]

    def describe(self) -> str:
        return "Kidney: the donor has no HLA antigen that is listed as unacceptable."


def antigens(people: People, attribute: str) -> list[set[str]]:
    """The antigens that an attribute lists for each person."""
    return [set(parse_antigens(text)) for text in texts(people, attribute).tolist()]


def _bitsets(sets: list[set[str]], universe: list[str]) -> NDArray[np.uint64]:
    """One column for each set, with a bit for each member of the universe."""
    position = {antigen: index for index, antigen in enumerate(universe)}
    bits = np.zeros((len(sets), -(-len(universe) // 64) * 64), dtype=np.bool_)
    for row, members in enumerate(sets):
        bits[row, [position[antigen] for antigen in members if antigen in position]] = True
    return np.packbits(bits, axis=1).view(np.uint64).T.copy()
