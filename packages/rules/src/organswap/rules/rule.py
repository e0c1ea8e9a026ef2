"""What a compatibility rule is."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable
from typing import Any, ClassVar

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.pool.people import People

Rows = NDArray[np.integer[Any]]
Test = Callable[[Rows, Rows], NDArray[np.bool_]]
"""Whether donors may give to candidates, given two arrays of rows that broadcast together."""


class Rule(ABC):
    """One condition for an arc. An arc needs the consent of every rule that applies.

    A rule of your own needs only ``test`` and ``reason``.

    Attributes:
        organ: Limits the rule to the candidates who need that organ. ``None`` is everyone.
        reason: Why the rule refuses, as a clause.
    """

    organ: ClassVar[str | None] = None
    reason: ClassVar[str] = "a rule of the user's own refuses"

    @abstractmethod
    def test(self, donors: People, candidates: People) -> Test:
        """Prepare to answer for any rows of these people.

        Args:
            donors: Every donor.
            candidates: Every candidate.

        Returns:
            A function of donors' rows and candidates' rows, two arrays that broadcast together.
            Its result is true where the rule allows the arc.

        Raises:
            InputError: An attribute that the rule reads has a value that it cannot understand.
        """

    def reasons(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        """Why the rule refuses some arcs, in words that are the same for arcs of the same kind.

        Args:
            donors: Every donor.
            candidates: Every candidate.
            donor_rows: The donor of each refused arc.
            candidate_rows: The candidate of each.

        Returns:
            A clause for each arc.
        """
        return [self.reason] * len(donor_rows)

    def details(
        self, donors: People, candidates: People, donor_rows: Rows, candidate_rows: Rows
    ) -> list[str]:
        """Why the rule refuses some arcs, with each arc's own values.

        Args:
            donors: Every donor.
            candidates: Every candidate.
            donor_rows: The donor of each refused arc.
            candidate_rows: The candidate of each.

        Returns:
            A clause for each arc. By default, what ``reasons`` gives.
        """
        return self.reasons(donors, candidates, donor_rows, candidate_rows)

    def describe(self) -> str:
        """The rule in words, for a pool's record.

        Returns:
            A sentence that says what the rule allows or refuses, with its settings.
        """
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
    try:
        return np.asarray(people[attribute], dtype=np.float64)
    except (TypeError, ValueError):
        raise InputError(f"the attribute {attribute} must hold numbers") from None


def texts(people: People, attribute: str) -> NDArray[Any]:
    """A text attribute, empty wherever it is unknown."""
    column = people.attributes.get(attribute)
    # A frame's column that is wholly empty comes as numbers.
    if column is None or (column.dtype.kind == "f" and np.isnan(column).all()):
        return np.full(len(people), "")
    return column
