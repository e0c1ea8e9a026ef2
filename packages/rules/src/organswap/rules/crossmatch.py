"""The virtual crossmatch for kidneys."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import People
from organswap.rules.hla.profiles import antibodies, conflicts, typings
from organswap.rules.rule import Rows, Rule, Test

Bitsets = NDArray[np.uint64]
_UNTYPED = "the donor has no HLA typing, and the candidate has unacceptable antigens"


@dataclass(frozen=True)
class VirtualCrossmatch(Rule):
    """Nothing in the donor's ``hla`` is, or may be, among the candidate's ``unacceptable``.

    Both attributes are text, such as ``A2 B*50:02 DR15``. Alleles count as their antigens, and
    DPB1 alleles as their P groups. Bw4, Bw6, DR51, DR52 and DR53 are inferred. A donor who has no
    typing at all gives only to candidates who have no unacceptable antigens.
    """

    organ = "kidney"
    reason = "the donor has an HLA antigen that is unacceptable to the candidate"

    def test(self, donors: People, candidates: People) -> Test:
        carried = tuple(each.antigens if each.typed else None for each in typings(donors))
        has, refuses = _encoded(carried, tuple(each.ruled_out for each in antibodies(candidates)))

        def negative(donor: Rows, candidate: Rows) -> NDArray[np.bool_]:
            clear = np.ones(np.broadcast_shapes(donor.shape, candidate.shape), dtype=np.bool_)
            for donor_word, candidate_word in zip(has, refuses, strict=True):
                clear &= (donor_word[donor] & candidate_word[candidate]) == 0
            return clear

        return negative

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        typed = typings(donors)
        return [self.reason if typed[row].typed else _UNTYPED for row in donor_rows.tolist()]

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        typed, listed = typings(donors), antibodies(candidates)
        return [
            "; ".join(conflicts(typed[donor], listed[candidate])) or _UNTYPED
            for donor, candidate in zip(donor_rows.tolist(), candidate_rows.tolist(), strict=True)
        ]

    def describe(self) -> str:
        return "Kidney: the donor has no HLA antigen that is listed as unacceptable."


@lru_cache(maxsize=2)  # explaining a pool prepares the same test once for each candidate
def _encoded(
    carried: tuple[frozenset[str] | None, ...], refused: tuple[frozenset[str], ...]
) -> tuple[Bitsets, Bitsets]:
    """Bits for what each donor has and each candidate refuses. ``None`` is an untyped donor."""
    shared = set[str]().union(*refused) & set[str]().union(*filter(None, carried))
    universe = [_UNTYPED, *sorted(shared)]
    has = _bitsets([{_UNTYPED} if own is None else own for own in carried], universe)
    return has, _bitsets([each and {_UNTYPED, *each} for each in refused], universe)


def _bitsets(sets: Sequence[Collection[str]], universe: list[str]) -> Bitsets:
    """One column for each set, with a bit for each member of the universe."""
    position = {antigen: index for index, antigen in enumerate(universe)}
    bits = np.zeros((len(sets), -(-len(universe) // 64) * 64), dtype=np.bool_)
    for row, members in enumerate(sets):
        bits[row, [position[antigen] for antigen in members if antigen in position]] = True
    return np.packbits(bits, axis=1).view(np.uint64).T.copy()
