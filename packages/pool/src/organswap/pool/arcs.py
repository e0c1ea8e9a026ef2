"""Who can give to whom, as compressed sparse rows."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool.errors import InputError


@dataclass(frozen=True, eq=False, repr=False)
class Arcs:
    """Arcs from donors to candidates, both given by their row in the pool.

    Donor ``d`` can give to ``candidates[offsets[d]:offsets[d + 1]]``, which ascend. Where
    ``weights`` or ``success_probabilities`` is ``None``, every arc has the value 1.
    """

    offsets: NDArray[np.int64]
    candidates: NDArray[np.int32]
    weights: NDArray[np.float64] | None = None
    success_probabilities: NDArray[np.float64] | None = None

    @classmethod
    def from_rows(
        cls,
        donor_count: int,
        donors: ArrayLike,
        candidates: ArrayLike,
        weights: ArrayLike | None = None,
        success_probabilities: ArrayLike | None = None,
    ) -> Arcs:
        """Arcs from parallel columns in any order."""
        tails = np.asarray(donors, dtype=np.int64)
        heads = np.asarray(candidates, dtype=np.int32)
        if tails.size and not 0 <= tails.min() <= tails.max() < donor_count:
            raise InputError("an arc starts at a donor who is not in the pool")
        order = np.argsort(tails << 32 | heads, kind="stable")

        def sorted_unless_ones(values: ArrayLike | None) -> NDArray[np.float64] | None:
            if values is None:
                return None
            column = np.asarray(values, dtype=np.float64)
            return None if np.all(column == 1) else column[order]

        offsets = np.zeros(donor_count + 1, dtype=np.int64)
        np.cumsum(np.bincount(tails, minlength=donor_count), out=offsets[1:])
        return cls(
            offsets,
            heads[order],
            sorted_unless_ones(weights),
            sorted_unless_ones(success_probabilities),
        )

    @property
    def donors(self) -> NDArray[np.int32]:
        """The donor of each arc. Built at each use."""
        return np.repeat(np.arange(len(self.offsets) - 1, dtype=np.int32), np.diff(self.offsets))

    def find(self, donor: int, candidate: int) -> int | None:
        """The position of an arc, or ``None`` if there is none."""
        start, stop = self.offsets[donor : donor + 2]
        position = int(start + np.searchsorted(self.candidates[start:stop], candidate))
        return position if position < stop and self.candidates[position] == candidate else None

    def __len__(self) -> int:
        return len(self.candidates)

    def __repr__(self) -> str:
        return f"Arcs({len(self):,})"
