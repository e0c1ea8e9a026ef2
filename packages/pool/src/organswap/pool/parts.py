"""The people and arcs of a pool, and the checks that they fit together."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import InputError
from organswap.pool.arcs import Arcs, arcs_where
from organswap.pool.arguments import by_label, ids, several, wrong_type
from organswap.pool.people import People

ALTRUIST = -1
"""In ``Pool.paired_with``, marks a donor who has no candidate."""
ARC_COLUMNS = ("pool", "donor", "candidate", "weight", "success_probability")
"""The columns of a table of arcs, whose names an attribute of the arcs cannot have."""


class Parts(NamedTuple):
    """The first four fields of a ``Pool``. Code that its methods call works on these."""

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    arcs: Arcs

    def check(self) -> None:
        """Refuse parts that do not fit. Compiled kernels index with these arrays unchecked."""
        paired, offsets, heads = self.paired_with, self.arcs.offsets, self.arcs.candidates
        if (
            paired.shape != (len(self.donors),)
            or (paired.size and paired.dtype.kind not in "iu")
            or not _within(paired, ALTRUIST, len(self.candidates) - 1)
        ):
            raise InputError("each donor must be paired with one candidate of the pool, or none")
        if (
            len(offsets) != len(self.donors) + 1
            or (offsets[0], offsets[-1]) != (0, len(heads))
            or np.any(np.diff(offsets) < 0)
        ):
            raise InputError("the arcs do not have one row for each donor")
        if not _within(heads, 0, len(self.candidates) - 1):
            raise InputError("an arc ends at a candidate who is not in the pool")
        in_order = np.ones(len(heads) + 1, dtype=np.bool_)
        np.greater(heads[1:], heads[:-1], out=in_order[1:-1])
        in_order[offsets] = True
        self._require(in_order, "is listed twice, or out of order")
        weights, chances = self.arcs.weights, self.arcs.success_probabilities
        if any(column is not None and column.shape != heads.shape for column in (weights, chances)):
            raise InputError("weights and success probabilities need one value for each arc")
        if weights is not None:
            self._require(np.isfinite(weights), "has a weight that is not a finite number")
        if chances is not None:
            self._require((chances >= 0) & (chances <= 1), "has a probability outside 0 to 1")
        for name, column in self.arcs.attributes.items():
            if not isinstance(name, str) or name.lower() in ARC_COLUMNS:
                raise InputError(f"an attribute of the arcs cannot be named {name!r}")
            if column.shape != heads.shape:
                raise InputError(
                    f"attribute {name!r} has {column.size:,} values for {len(heads):,} arcs"
                )

    def paired_ids(self) -> list[str | None]:
        """The id of each donor's candidate, or ``None`` for an altruist."""
        named = [*self.candidates.ids, None]
        return [named[own] for own in self.paired_with.tolist()]

    def position(self, donor: object, candidate: object) -> int:
        """The position of an arc, given by ids."""
        tail, head = row_of(self.donors, donor, "donor"), row_of(self.candidates, candidate)
        if (position := self.arcs.find(tail, head)) is None:
            raise InputError(f"there is no arc from donor {donor!r} to candidate {candidate!r}")
        return position

    def without(
        self, candidates: list[str], donors: list[str], arcs: list[tuple[str, str]]
    ) -> Parts:
        """The parts less some candidates with their donors, some donors, and some arcs."""
        has_candidate = np.ones(len(self.candidates) + 1, dtype=np.bool_)  # last: ALTRUIST
        has_candidate[[row_of(self.candidates, candidate) for candidate in candidates]] = False
        has_donor = has_candidate[self.paired_with]
        has_donor[[row_of(self.donors, donor, "donor") for donor in donors]] = False
        has_arc = np.repeat(has_donor, np.diff(self.arcs.offsets))
        has_arc &= has_candidate[self.arcs.candidates]
        has_arc[[self.position(*arc) for arc in arcs]] = False

        new_row = np.cumsum(has_candidate, dtype=np.int32) - 1
        new_row[ALTRUIST] = ALTRUIST
        kept = arcs_where(self.arcs, has_arc)
        return Parts(
            self.candidates.take(np.flatnonzero(has_candidate[:-1])),
            self.donors.take(np.flatnonzero(has_donor)),
            new_row[self.paired_with[has_donor]],
            replace(
                kept,
                offsets=kept.offsets[np.append(has_donor, True)],
                candidates=new_row[kept.candidates],
            ),
        )

    def _require(self, sound: NDArray[np.bool_], fault: str) -> None:
        if not sound.all():
            arc = int(np.argmin(sound))
            donor = self.donors.ids[int(np.searchsorted(self.arcs.offsets, arc, "right")) - 1]
            candidate = self.candidates.ids[self.arcs.candidates[arc]]
            raise InputError(f"the arc from donor {donor!r} to candidate {candidate!r} {fault}")


def row_of(people: People, person: object, role: str = "candidate") -> int:
    """The row of an id."""
    try:
        return people.rows[str(person)]
    except KeyError:
        raise InputError(f"there is no {role} {str(person)!r} in the pool") from None


def not_chosen(people: People, chosen: Any, role: str) -> list[str]:
    """The ids of those whom a mask or a list of ids leaves out. ``None`` chooses everyone."""
    if chosen is None:
        return []
    if hasattr(chosen, "columns"):
        raise wrong_type(f"{role}s", "ids or a mask, such as one column of a frame", chosen)
    listed = several(chosen)
    if listed and all(isinstance(each, bool | np.bool_) for each in listed):
        labelled = by_label(chosen, f"{role}s")
        if isinstance(labelled, Mapping):
            listed = [person for person, stays in labelled.items() if stays]
        elif len(listed) != len(people):
            raise InputError(f"the mask has {len(listed):,} values for {len(people):,} {role}s")
        else:
            return [person for person, stays in zip(people.ids, listed, strict=True) if not stays]
    rows = {row_of(people, person, role) for person in ids(listed, f"{role}s")}
    return [person for row, person in enumerate(people.ids) if row not in rows]


def _within(values: NDArray[np.int32], low: int, high: int) -> bool:
    return values.size == 0 or bool(low <= values.min() and values.max() <= high)
