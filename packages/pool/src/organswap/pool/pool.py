"""A pool: candidates, donors and the arcs between them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.files.errors import InputError
from organswap.pool.arcs import Arcs
from organswap.pool.details import OF_POOLS, check_details
from organswap.pool.display import pool_html
from organswap.pool.people import People

if TYPE_CHECKING:
    import polars as pl
    from scipy import sparse

ALTRUIST = -1
"""In ``Pool.paired_with``, marks a donor who has no candidate."""


@dataclass(frozen=True, eq=False, repr=False)
class Pool:
    """Two tables and a graph.

    ``paired_with`` holds, for each donor, the row of their candidate or -1 for an altruist. A
    candidate may have several donors, of whom at most one gives, or none. An arc from a donor to
    their own candidate is a direct transplant: a cycle of one. ``details`` says how the pool was
    made, and holds only what JSON can.
    """

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    arcs: Arcs
    name: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        paired = np.asarray(self.paired_with)
        if (
            paired.shape != (len(self.donors),)
            or (paired.size and paired.dtype.kind not in "iu")
            or not _within(paired, ALTRUIST, len(self.candidates) - 1)
        ):
            raise InputError("each donor must be paired with one candidate of the pool, or none")
        object.__setattr__(self, "paired_with", paired.astype(np.int32, copy=False))
        self._check_arcs()
        check_details(self.details, OF_POOLS)

    def _check_arcs(self) -> None:
        # Compiled kernels index with these arrays unchecked.
        offsets, heads = self.arcs.offsets, self.arcs.candidates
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

    def _require(self, sound: NDArray[np.bool_], fault: str) -> None:
        if not sound.all():
            arc = int(np.argmin(sound))
            donor = self.donors.ids[int(np.searchsorted(self.arcs.offsets, arc, "right")) - 1]
            candidate = self.candidates.ids[self.arcs.candidates[arc]]
            raise InputError(f"the arc from donor {donor!r} to candidate {candidate!r} {fault}")

    @classmethod
    def from_arcs(
        cls,
        donors: Mapping[Any, Any],
        arcs: Iterable[tuple[Any, ...]],
        candidates: Iterable[Any] = (),
        name: str = "",
    ) -> Pool:
        """A small pool written out by id.

        ``donors`` maps each donor to their candidate, or to ``None`` for an altruist. An arc is
        ``(donor, candidate[, weight[, success probability]])``. ``candidates`` need name only
        those who have no donor.
        """
        paired = [None if own is None else str(own) for own in donors.values()]
        named = [*map(str, candidates), *(own for own in paired if own is not None)]
        bare = cls(
            People(dict.fromkeys(named)),
            People(donors),
            np.full(len(donors), ALTRUIST, dtype=np.int32),
            Arcs.from_rows(len(donors), [], []),
            name,
        )
        listed = [(*arc, 1.0, 1.0)[:4] for arc in arcs]
        return replace(
            bare,
            paired_with=np.array(
                [ALTRUIST if own is None else bare.candidate_row(own) for own in paired], np.int32
            ),
            arcs=Arcs.from_rows(
                len(donors),
                [bare.donor_row(arc[0]) for arc in listed],
                [bare.candidate_row(arc[1]) for arc in listed],
                [arc[2] for arc in listed],
                [arc[3] for arc in listed],
            ),
        )

    @property
    def altruists(self) -> NDArray[np.int64]:
        """The rows of the donors who have no candidate."""
        return np.flatnonzero(self.paired_with == ALTRUIST)

    def candidate_row(self, candidate: object) -> int:
        """The row of a candidate's id."""
        return _row(self.candidates, candidate, "candidate")

    def donor_row(self, donor: object) -> int:
        """The row of a donor's id."""
        return _row(self.donors, donor, "donor")

    def without(
        self,
        candidates: Iterable[object] = (),
        donors: Iterable[object] = (),
        arcs: Iterable[tuple[object, object]] = (),
    ) -> Pool:
        """The pool less some candidates with their donors, some donors, and some arcs, by id."""
        has_candidate = np.ones(len(self.candidates) + 1, dtype=np.bool_)  # last: ALTRUIST
        has_candidate[[self.candidate_row(candidate) for candidate in candidates]] = False
        has_donor = has_candidate[self.paired_with]
        has_donor[[self.donor_row(donor) for donor in donors]] = False
        tails = self.arcs.donors
        has_arc = has_donor[tails] & has_candidate[self.arcs.candidates]
        for donor, candidate in arcs:
            position = self.arcs.find(self.donor_row(donor), self.candidate_row(candidate))
            if position is None:
                raise InputError(f"there is no arc from donor {donor!r} to candidate {candidate!r}")
            has_arc[position] = False

        new_row = np.cumsum(has_candidate, dtype=np.int32) - 1
        new_row[ALTRUIST] = ALTRUIST
        degrees = np.bincount(tails[has_arc], minlength=len(self.donors))[has_donor]
        weights, chances = self.arcs.weights, self.arcs.success_probabilities
        return replace(
            self,
            candidates=self.candidates.take(np.flatnonzero(has_candidate[:-1])),
            donors=self.donors.take(np.flatnonzero(has_donor)),
            paired_with=new_row[self.paired_with[has_donor]],
            arcs=Arcs(
                np.concatenate(([0], np.cumsum(degrees))),
                new_row[self.arcs.candidates[has_arc]],
                None if weights is None else weights[has_arc],
                None if chances is None else chances[has_arc],
            ),
        )

    def to_frames(self) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
        """The candidates, the donors and the arcs in polars, with the columns of the SQL views."""
        from organswap.pool.formats.frames import to_frames

        return to_frames(self)

    @staticmethod
    def from_frames(
        candidates: pl.DataFrame, donors: pl.DataFrame, arcs: pl.DataFrame, name: str = ""
    ) -> Pool:
        """A pool from frames such as ``to_frames`` gives.

        ``candidates`` needs ``id``; ``donors`` needs ``id`` and ``candidate``, null for an
        altruist; their other columns are attributes. ``arcs`` needs ``donor`` and ``candidate``,
        and may have ``weight`` and ``success_probability``.
        """
        from organswap.pool.formats.frames import from_frames

        return from_frames(candidates, donors, arcs, name)

    def to_sparse(self) -> sparse.csr_array:
        """The weights, by donor's row and candidate's row. An arc of weight 0 is a stored zero."""
        from organswap.pool.formats.sparse import to_sparse

        return to_sparse(self)

    @staticmethod
    def from_sparse(
        matrix: sparse.sparray | ArrayLike,
        paired_with: ArrayLike | None = None,
        *,
        donors: People | Iterable[object] | None = None,
        candidates: People | Iterable[object] | None = None,
        name: str = "",
    ) -> Pool:
        """A pool with an arc for each stored entry of a matrix of donors by candidates.

        Without ``paired_with``, the matrix is square and row ``k`` is the donor of column ``k``.
        ``donors`` and ``candidates`` are ids, by default from 0, or another pool's people.
        """
        from organswap.pool.formats.sparse import from_sparse

        return from_sparse(matrix, paired_with, donors, candidates, name)

    def _repr_html_(self) -> str:
        return pool_html(self)

    def __repr__(self) -> str:
        return (
            f"Pool({self.name!r}: {len(self.candidates):,} candidates, {len(self.donors):,} donors "
            f"of whom {len(self.altruists):,} altruists, {len(self.arcs):,} arcs)"
        )


def _within(values: NDArray[np.int32], low: int, high: int) -> bool:
    return values.size == 0 or bool(low <= values.min() and values.max() <= high)


def _row(people: People, person: object, role: str) -> int:
    try:
        return people.rows[str(person)]
    except KeyError:
        raise InputError(f"there is no {role} {str(person)!r} in the pool") from None
