"""Rules that come from a table of arcs."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from organswap.pool.people import People
from organswap.rules.rule import Rule, Test


@dataclass(frozen=True)
class ForbiddenArcs(Rule):
    """Refuses the arcs listed, each a donor's id and a candidate's."""

    arcs: Sequence[Sequence[str]]

    reason = "the arcs table forbids it"

    def test(self, donors: People, candidates: People) -> Test:
        listed = _listed(self.arcs, donors, candidates)
        return lambda donor, candidate: ~listed(donor, candidate)

    def describe(self) -> str:
        return f"The arcs table does not forbid the arc (it forbids {len(self.arcs):,})."


@dataclass(frozen=True)
class IncompatiblePairs(ForbiddenArcs):
    """Refuses the arcs listed, each from a donor to their own candidate."""

    reason = "the sheet says that the pair is incompatible"

    def describe(self) -> str:
        return "The sheet does not say that the pair is incompatible."


@dataclass(frozen=True)
class ListedCrossmatch(Rule):
    """Refuses every arc to a kidney candidate but those listed."""

    arcs: Sequence[Sequence[str]]

    organ = "kidney"
    reason = "the arcs table does not list the arc"

    def test(self, donors: People, candidates: People) -> Test:
        return _listed(self.arcs, donors, candidates)

    def describe(self) -> str:
        return "Kidney: the arcs table lists the arc."


def _listed(arcs: Sequence[Sequence[str]], donors: People, candidates: People) -> Test:
    width = np.int64(len(candidates))
    cells = [
        donors.rows[donor] * width + candidates.rows[candidate]
        for donor, candidate in arcs
        if donor in donors.rows and candidate in candidates.rows
    ]
    ordered = np.sort([*cells, len(donors) * width])  # the last ends every search

    return lambda donor, candidate: (
        ordered[np.searchsorted(ordered, donor * width + candidate)] == donor * width + candidate
    )
