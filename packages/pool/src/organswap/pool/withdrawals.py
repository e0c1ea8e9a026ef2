"""The people and arcs that a clearing does without."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from organswap.pool.pool import Pool


@dataclass(frozen=True)
class Withdrawals:
    """Who and what a clearing must do without.

    Attributes:
        candidates: Ids of the candidates who leave, with their donors.
        donors: Ids of the donors or altruists who leave.
        arcs: The failed arcs, each as a donor's id and a candidate's.
    """

    candidates: tuple[str, ...] = ()
    donors: tuple[str, ...] = ()
    arcs: tuple[tuple[str, str], ...] = ()

    @classmethod
    def from_dict(cls, noted: Mapping[str, Any]) -> Withdrawals:
        """The withdrawals that ``to_dict`` wrote.

        Args:
            noted: Lists under any of the keys ``candidates``, ``donors`` and ``arcs``.
        """
        return cls(
            tuple(map(str, noted.get("candidates", ()))),
            tuple(map(str, noted.get("donors", ()))),
            tuple((str(donor), str(candidate)) for donor, candidate in noted.get("arcs", ())),
        )

    def to_dict(self) -> dict[str, Any]:
        """The entry ``without`` of a clearing's details."""
        return {
            "candidates": list(self.candidates),
            "donors": list(self.donors),
            "arcs": [list(arc) for arc in self.arcs],
        }

    def apply(self, pool: Pool) -> Pool:
        """The pool that is left.

        Args:
            pool: A pool that has all these people and arcs.

        Raises:
            InputError: If it lacks one.
        """
        return pool.without(self.candidates, self.donors, self.arcs) if self else pool

    def within(self, pool: Pool) -> Withdrawals:
        """Those of the withdrawals that a pool still has to make.

        Args:
            pool: A pool from which some may have been taken already.
        """
        candidates, donors = pool.candidates.rows, pool.donors.rows
        return Withdrawals(
            tuple(each for each in self.candidates if each in candidates),
            tuple(each for each in self.donors if each in donors),
            tuple(
                (donor, candidate)
                for donor, candidate in self.arcs
                if donor in donors
                and candidate in candidates
                and pool.arcs.find(donors[donor], candidates[candidate]) is not None
            ),
        )

    def __bool__(self) -> bool:
        return bool(self.candidates or self.donors or self.arcs)

    def __str__(self) -> str:
        return ", ".join(
            [f"pair {candidate}" for candidate in self.candidates]
            + [f"donor {donor}" for donor in self.donors]
            + [f"the arc from {donor} to {candidate}" for donor, candidate in self.arcs]
        )
