"""A pool: candidates, donors and the arcs between them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool.arcs import Arcs
from organswap.pool.arguments import IdPairs, Ids, expect, id_pairs, ids
from organswap.pool.convert.arc_values import changed_arcs
from organswap.pool.convert.listed import from_listed
from organswap.pool.details import OF_POOLS, check_details
from organswap.pool.display import pool_html
from organswap.pool.notices import noted
from organswap.pool.parts import ALTRUIST as ALTRUIST
from organswap.pool.parts import Parts, row_of
from organswap.pool.people import People

if TYPE_CHECKING:
    import polars as pl
    from scipy import sparse


@dataclass(frozen=True, eq=False, repr=False)
class Pool:
    """Two tables and a graph. A pool is never changed: its methods give a new one.

    A candidate may have several donors, of whom at most one gives, or none. An arc from a donor to
    their own candidate is a direct transplant: a cycle of one.

    Attributes:
        candidates: Those who need an organ.
        donors: Those who offer one, altruists included.
        paired_with: For each donor, the row of their candidate, or -1 for an altruist.
        arcs: Who can give to whom, by row.
        name: What results and reports call the pool.
        details: How the pool was made. It holds only what JSON can.

    Raises:
        InputError: If the parts do not fit together.
    """

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    arcs: Arcs
    name: str = ""
    details: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        advice = "Pool.from_arcs and its like take plain values"
        for name, kind in (("candidates", People), ("donors", People), ("arcs", Arcs)):
            expect(getattr(self, name), kind, name, advice)
        paired = np.asarray(self.paired_with)
        Parts(self.candidates, self.donors, paired, self.arcs).check()
        object.__setattr__(self, "paired_with", paired.astype(np.int32, copy=False))
        check_details(self.details, OF_POOLS)

    @property
    def _parts(self) -> Parts:
        return Parts(self.candidates, self.donors, self.paired_with, self.arcs)

    @property
    def altruists(self) -> NDArray[np.int64]:
        """The rows of the donors who have no candidate."""
        return np.flatnonzero(self.paired_with == ALTRUIST)

    def candidate_row(self, candidate: object) -> int:
        """Where a candidate is in the pool's arrays.

        Args:
            candidate: Their id.

        Returns:
            Their row, from 0.

        Raises:
            InputError: If the pool has no such candidate.
        """
        return row_of(self.candidates, candidate)

    def donor_row(self, donor: object) -> int:
        """Where a donor is in the pool's arrays.

        Args:
            donor: Their id.

        Returns:
            Their row, from 0.

        Raises:
            InputError: If the pool has no such donor.
        """
        return row_of(self.donors, donor, "donor")

    def without(self, candidates: Ids = (), donors: Ids = (), arcs: IdPairs = ()) -> Pool:
        """The pool less some people and arcs. Each argument is one of them, or many.

        Args:
            candidates: Ids of the candidates who leave, with their donors.
            donors: Ids of the donors or altruists who leave.
            arcs: The arcs to drop, each as ``(donor, candidate)``.

        Returns:
            A pool of the others, in the same order, with the same name and details.

        Raises:
            InputError: If the pool has no such person or arc.
        """
        gone = ids(candidates, "candidates"), ids(donors, "donors"), id_pairs(arcs, "arcs")
        return replace(self, **self._parts.without(*gone)._asdict())

    def with_arcs(
        self,
        *,
        keep: ArrayLike | None = None,
        weights: ArrayLike | Mapping[Any, float] | None = None,
        success_probabilities: ArrayLike | Mapping[Any, float] | None = None,
    ) -> Pool:
        """The same people, with new values on the arcs or with only some of them.

        Each argument is one value for all arcs, an array in the order of this pool's ``arcs``, or
        a matrix of donors by candidates. A matrix of one row gives a value for each candidate, and
        one of one column a value for each donor. What is not given stays as it is.

        Args:
            keep: True for each arc that stays.
            weights: The new weights. A mapping from ``(donor, candidate)`` changes only those arcs.
            success_probabilities: The new probabilities, from 0 to 1, given likewise.

        Returns:
            A pool with the same rows, name and details.

        Raises:
            InputError: If the values do not fit the arcs, a weight is not finite, or a probability
                is outside 0 to 1.
        """
        return replace(self, arcs=changed_arcs(self._parts, keep, weights, success_probabilities))

    @classmethod
    def from_arcs(
        cls,
        donors: Mapping[Any, Any],
        arcs: Iterable[tuple[Any, ...]],
        candidates: Ids = (),
        name: str = "",
    ) -> Pool:
        """A small pool written out by id.

        Args:
            donors: Each donor's candidate, or ``None`` for an altruist.
            arcs: Each as ``(donor, candidate[, weight[, success probability]])``.
            candidates: Any who have no donor. The others need not be named.
            name: The pool's name.

        Returns:
            The pool.

        Raises:
            InputError: If an arc names someone unknown, is listed twice or has a bad value.
        """
        return cls(*from_listed(donors, arcs, candidates), name)

    def to_frames(self) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
        """The candidates, the donors and the arcs in polars, with the columns of the SQL views."""
        from organswap.pool.convert.frames import to_frames

        return to_frames(self._parts)

    @staticmethod
    def from_frames(
        candidates: pl.DataFrame, donors: pl.DataFrame, arcs: pl.DataFrame, name: str = ""
    ) -> Pool:
        """A pool from frames such as ``to_frames`` gives.

        ``candidates`` needs ``id``; ``donors`` needs ``id`` and ``candidate``, null for an
        altruist; their other columns are attributes. ``arcs`` needs ``donor`` and ``candidate``,
        and may have ``weight`` and ``success_probability``.
        """
        from organswap.pool.convert.frames import from_frames

        return Pool(*from_frames(candidates, donors, arcs), name)

    def to_sparse(self) -> sparse.csr_array:
        """The arcs as a SciPy matrix.

        Returns:
            The weights, by donor's row and candidate's row. An arc of weight 0 is a stored zero.
        """
        from organswap.pool.convert.sparse import to_sparse

        return to_sparse(self._parts)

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
        from organswap.pool.convert.sparse import from_sparse

        return Pool(*from_sparse(matrix, paired_with, donors, candidates), name)

    def _repr_html_(self) -> str:
        return pool_html(self._parts, self.name, noted(self.details))

    def __repr__(self) -> str:
        return (
            f"Pool({self.name!r}: {len(self.candidates):,} candidates, {len(self.donors):,} donors "
            f"of whom {len(self.altruists):,} altruists, {len(self.arcs):,} arcs)"
        )
