"""The people and arcs that a clearing does without."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from organswap.files.errors import InputError
from organswap.pool.arguments import IdPairs, Ids, expect, id_pairs, ids
from organswap.pool.pool import Pool


@dataclass(frozen=True, init=False)
class Withdrawals:
    """Who and what a clearing must do without.

    ``a | b`` has the withdrawals of both, and ``a - b`` those that only the first has.

    Args:
        candidates: The id, or the ids, of candidates who leave with their donors.
        donors: The id, or the ids, of donors or altruists who leave.
        arcs: The failed arcs, each as ``(donor, candidate)``. In place of the donor, the id of a
            pair stands for all its donors, unless a donor has that id too.

    Attributes:
        candidates: The candidates' ids, each once.
        donors: The donors' ids, each once.
        arcs: The failed arcs, each once.

    Raises:
        InputError: If an id is neither text nor a whole number, or an arc is not two ids.
    """

    candidates: tuple[str, ...]
    donors: tuple[str, ...]
    arcs: tuple[tuple[str, str], ...]

    def __init__(self, candidates: Ids = (), donors: Ids = (), arcs: IdPairs = ()) -> None:
        object.__setattr__(self, "candidates", tuple(dict.fromkeys(ids(candidates, "candidates"))))
        object.__setattr__(self, "donors", tuple(dict.fromkeys(ids(donors, "donors"))))
        object.__setattr__(self, "arcs", tuple(dict.fromkeys(id_pairs(arcs, "arcs"))))

    @classmethod
    def from_dict(cls, noted: Mapping[str, Any]) -> Withdrawals:
        """The withdrawals that ``to_dict`` wrote.

        Args:
            noted: Lists under any of the keys ``candidates``, ``donors`` and ``arcs``.

        Returns:
            The withdrawals.

        Raises:
            InputError: If ``noted`` has another shape.
        """
        if not isinstance(noted, Mapping):
            raise InputError("expected lists of candidates, donors and arcs")
        return cls(noted.get("candidates", ()), noted.get("donors", ()), noted.get("arcs", ()))

    def to_dict(self) -> dict[str, Any]:
        """The entry ``without`` of a clearing's details.

        Returns:
            Lists under the keys ``candidates``, ``donors`` and ``arcs``.
        """
        return {
            "candidates": list(self.candidates),
            "donors": list(self.donors),
            "arcs": [list(arc) for arc in self.arcs],
        }

    def resolved(self, pool: Pool) -> Withdrawals:
        """The withdrawals as a clearing records them, with each failed arc named by its donor.

        Args:
            pool: A pool that has all these people and arcs.

        Returns:
            Withdrawals in which an arc from a pair has become those from its donors.

        Raises:
            InputError: If the pool lacks one of the people or arcs.
        """
        expect(pool, Pool, "pool")
        for candidate in self.candidates:
            pool.candidate_row(candidate)
        for donor in self.donors:
            pool.donor_row(donor)
        arcs = []
        for giver, candidate in self.arcs:
            donors = donors_named(pool, giver)
            pool.candidate_row(candidate)
            found = [(donor, candidate) for donor in donors if _has_arc(pool, donor, candidate)]
            if not found:
                role = "donor" if giver in pool.donors.rows else "pair"
                raise InputError(
                    f"there is no arc from {role} {giver!r} to candidate {candidate!r}"
                )
            arcs += found
        return Withdrawals(self.candidates, self.donors, arcs)

    def apply(self, pool: Pool) -> Pool:
        """Make the withdrawals.

        Args:
            pool: A pool that has all these people and arcs.

        Returns:
            The pool that is left.

        Raises:
            InputError: If the pool lacks one of the people or arcs.
        """
        if not self:
            return pool
        return pool.without(self.candidates, self.donors, self.resolved(pool).arcs)

    def within(self, pool: Pool) -> Withdrawals:
        """Those of some recorded withdrawals that a pool still has to make.

        Args:
            pool: A pool from which some may have been taken already.

        Returns:
            The people and arcs that the pool has. An arc must be named by its donor.

        Raises:
            InputError: If ``pool`` is not a ``Pool``.
        """
        expect(pool, Pool, "pool")
        return Withdrawals(
            [each for each in self.candidates if each in pool.candidates.rows],
            [each for each in self.donors if each in pool.donors.rows],
            [arc for arc in self.arcs if _has_arc(pool, *arc)],
        )

    def __or__(self, other: Withdrawals) -> Withdrawals:
        if not isinstance(other, Withdrawals):
            return NotImplemented
        return Withdrawals(
            self.candidates + other.candidates, self.donors + other.donors, self.arcs + other.arcs
        )

    def __sub__(self, other: Withdrawals) -> Withdrawals:
        if not isinstance(other, Withdrawals):
            return NotImplemented
        candidates, donors, arcs = set(other.candidates), set(other.donors), set(other.arcs)
        return Withdrawals(
            [each for each in self.candidates if each not in candidates],
            [each for each in self.donors if each not in donors],
            [each for each in self.arcs if each not in arcs],
        )

    def __bool__(self) -> bool:
        return bool(self.candidates or self.donors or self.arcs)

    def __str__(self) -> str:
        return ", ".join(
            [f"pair {candidate}" for candidate in self.candidates]
            + [f"donor {donor}" for donor in self.donors]
            + [f"the arc from {donor} to {candidate}" for donor, candidate in self.arcs]
        )


def donors_named(pool: Pool, name: str) -> list[str]:
    """The donor who has an id, or else all the donors of the pair that has it."""
    if name in pool.donors.rows:
        return [name]
    if name not in pool.candidates.rows:
        raise InputError(f"there is no donor {name!r} in the pool, and no pair of that id")
    rows = np.flatnonzero(pool.paired_with == pool.candidates.rows[name])
    return [pool.donors.ids[row] for row in rows]


def _has_arc(pool: Pool, donor: str, candidate: str) -> bool:
    tail, head = pool.donors.rows.get(donor), pool.candidates.rows.get(candidate)
    return tail is not None and head is not None and pool.arcs.find(tail, head) is not None
