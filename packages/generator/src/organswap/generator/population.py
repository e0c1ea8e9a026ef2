"""People who have been drawn, and the pools that any of them form."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.pool import Arcs, InputError, People, Pool
from organswap.pool.arguments import expect
from organswap.pool.pool import ALTRUIST
from organswap.rules import Rule, connect


@dataclass(frozen=True, eq=False, repr=False)
class Population:
    """A pool without its arcs, and the rules that give them. ``sample`` makes one.

    Attributes:
        candidates: The candidates, with their attributes.
        donors: The donors, with their attributes.
        paired_with: For each donor, the row of their candidate, or -1 for an altruist.
        rules: The rules that decide each arc between two pairs.
        details: The options, the rules and the profile, as each pool will record them.
        direct: For each donor, whether they can give to their own candidate. ``None`` if no
            compatible pairs were asked for.
    """

    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    rules: tuple[Rule, ...]
    details: Mapping[str, Any]
    direct: NDArray[np.bool_] | None = None

    def pool(
        self,
        candidate_rows: ArrayLike | None = None,
        donor_rows: ArrayLike | None = None,
        name: str = "",
    ) -> Pool:
        """The pool of some of the people. Any two meet alike in every pool.

        Args:
            candidate_rows: The candidates' rows, in the order wanted, or a mask of them. By
                default everyone.
            donor_rows: The donors, likewise. By default those of the candidates, and every
                altruist. A donor who is named without their candidate is an altruist in the
                pool, as a bridge donor is.
            name: The pool's name.

        Returns:
            The pool, with every arc that the rules allow.

        Raises:
            InputError: If the rows are not rows of these people, or the pool is over the size
                limits.
        """
        expect(name, str, "name")
        everyone = np.arange(len(self.candidates))
        chosen = _rows(everyone if candidate_rows is None else candidate_rows, self.candidates)
        new_row = np.full(len(everyone) + 1, ALTRUIST, dtype=np.int32)  # last: ALTRUIST
        new_row[chosen] = np.arange(len(chosen))
        own = new_row[self.paired_with]
        if donor_rows is None:
            donor_rows = (own != ALTRUIST) | (self.paired_with == ALTRUIST)
        giving = _rows(donor_rows, self.donors)
        own = own[giving]
        candidates, donors = self.candidates.take(chosen), self.donors.take(giving)
        arcs = connect(donors, candidates, own, self.rules)
        if self.direct is not None:
            arcs = _with_own_arcs(arcs, own, self.direct[giving] & (own != ALTRUIST))
        return Pool(candidates, donors, own, arcs, name, self.details)

    def __repr__(self) -> str:
        return f"Population({len(self.candidates):,} candidates, {len(self.donors):,} donors)"


def _rows(given: ArrayLike, people: People) -> NDArray[np.int64]:
    rows = np.atleast_1d(given)
    if rows.dtype == np.bool_ and rows.shape == (len(people),):
        return np.flatnonzero(rows)
    whole = rows.dtype.kind in "iuf" and rows.ndim == 1 and np.all(rows == rows.round())
    if rows.size and not (whole and -len(people) <= rows.min() <= rows.max() < len(people)):
        raise InputError(
            f"rows are whole numbers below {len(people):,}, or a mask of that length; "
            "the row of an id is in People.rows"
        )
    return rows.astype(np.int64) % max(len(people), 1)


def _with_own_arcs(arcs: Arcs, own: NDArray[np.int32], direct: NDArray[np.bool_]) -> Arcs:
    places = [
        start + np.searchsorted(arcs.candidates[start:stop], candidate)
        for start, stop, candidate in zip(
            arcs.offsets[:-1][direct], arcs.offsets[1:][direct], own[direct], strict=True
        )
    ]
    heads = np.insert(arcs.candidates, np.array(places, dtype=np.int64), own[direct])
    return Arcs(arcs.offsets + np.append(0, direct.cumsum()), heads)
