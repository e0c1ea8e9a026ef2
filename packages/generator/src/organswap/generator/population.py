"""People who have been drawn, and the pools that any of them form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool import People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.pool.rules import Rule, connect


@dataclass(frozen=True, eq=False, repr=False)
class Population:
    """A pool without its arcs, and the rules that give them."""

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    rules: tuple[Rule, ...]
    details: Mapping[str, Any]

    def pool(
        self,
        candidate_rows: ArrayLike | None = None,
        donor_rows: ArrayLike | None = None,
        name: str = "",
    ) -> Pool:
        """The pool of some of the people, in the order given. Any two meet alike in every pool.

        By default it has every candidate, the donors of its candidates, and every altruist. A
        donor who is named without their candidate is an altruist in it, as a bridge donor is.
        """
        everyone = np.arange(len(self.candidates))
        chosen = np.asarray(everyone if candidate_rows is None else candidate_rows, dtype=np.int64)
        new_row = np.full(len(everyone) + 1, ALTRUIST, dtype=np.int32)  # last: ALTRUIST
        new_row[chosen] = np.arange(len(chosen))
        own = new_row[self.paired_with]
        if donor_rows is None:
            donor_rows = np.flatnonzero((own != ALTRUIST) | (self.paired_with == ALTRUIST))
        own = own[np.asarray(donor_rows, dtype=np.int64)]
        candidates, donors = self.candidates.take(chosen), self.donors.take(donor_rows)
        arcs = connect(donors, candidates, own, self.rules)
        return Pool(candidates, donors, own, arcs, name, self.details)

    def __repr__(self) -> str:
        return f"Population({len(self.candidates):,} candidates, {len(self.donors):,} donors)"
