"""What a compatibility rule is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from organswap.pool.people import People

Rows = NDArray[np.integer[Any]]
Test = Callable[[Rows, Rows], NDArray[np.bool_]]
"""Whether donors may give to candidates, given two arrays of rows that broadcast together."""


class Rule(ABC):
    """One condition for an arc. An arc needs the consent of every rule that applies.

    ``organ`` limits a rule to the candidates who need that organ. ``reason`` says why it refuses.
    """

    organ: ClassVar[str | None] = None
    reason: ClassVar[str] = "a rule of the user's own refuses"

    @abstractmethod
    def test(self, donors: People, candidates: People) -> Test:
        """Prepare to answer for any rows of these people."""

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        """Why each of some refused donors cannot give to the candidate in the same position."""
        return [self.reason] * len(donor_rows)

    def describe(self) -> str:
        """The rule in a sentence, for a pool's record."""
        return f"Refused where {self.reason}."


def joint_test(rules: Iterable[Rule], donors: People, candidates: People) -> Test:
    """The test that every rule consents, each for the candidates to whom it applies."""
    tests = []
    for rule in rules:
        exempt = np.zeros(len(candidates), dtype=np.bool_)
        if rule.organ is not None:
            # A candidate of unknown organ is held to every rule.
            exempt = ~np.isin(texts(candidates, "organ"), (rule.organ, ""))
        if not exempt.all():
            tests.append((rule.test(donors, candidates), exempt if exempt.any() else None))

    def allowed(donor_rows: Rows, candidate_rows: Rows) -> NDArray[np.bool_]:
        so_far = np.ones(np.broadcast_shapes(donor_rows.shape, candidate_rows.shape), np.bool_)
        for test, exempt in tests:
            passed = test(donor_rows, candidate_rows)
            so_far &= passed if exempt is None else passed | exempt[candidate_rows]
        return so_far

    return allowed


def numbers(people: People, attribute: str) -> NDArray[np.float64]:
    """A measurement, NaN wherever it is unknown."""
    if attribute not in people:
        return np.full(len(people), np.nan)
    return np.asarray(people[attribute], dtype=np.float64)


def texts(people: People, attribute: str) -> NDArray[Any]:
    """A text attribute, empty wherever it is unknown."""
    return people[attribute] if attribute in people else np.full(len(people), "")
