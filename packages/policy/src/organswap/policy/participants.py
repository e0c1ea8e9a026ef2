"""The people and arcs of a pool that can still take part."""

from __future__ import annotations

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Pool, Withdrawals
from organswap.pool.pool import ALTRUIST

Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Participants:
    """Marks on a pool's candidates, donors and arcs. An arc that is marked is *live*."""

    pool: Pool
    candidates: Flags
    donors: Flags
    arcs: Flags

    @classmethod
    def of(cls, pool: Pool, without: Withdrawals) -> Participants:
        """Everyone and everything but the withdrawals, which are resolved."""
        candidates = np.ones(len(pool.candidates), np.bool_)
        candidates[[pool.candidate_row(each) for each in without.candidates]] = False
        donors = np.append(candidates, True)[pool.paired_with]
        donors[[pool.donor_row(each) for each in without.donors]] = False
        arcs = np.repeat(donors, np.diff(pool.arcs.offsets)) & candidates[pool.arcs.candidates]
        for donor, candidate in without.arcs:
            arcs[pool.arcs.find(pool.donor_row(donor), pool.candidate_row(candidate))] = False
        return cls(pool, candidates, donors, arcs)

    @cached_property
    def positions(self) -> NDArray[np.int32]:
        """The place in ``pool.arcs`` of each live arc."""
        return np.arange(len(self.arcs), dtype=np.int32)[self.arcs]

    @cached_property
    def tails(self) -> NDArray[np.int32]:
        """The donor of each live arc."""
        return self.pool.arcs.donors[self.arcs]

    @cached_property
    def heads(self) -> NDArray[np.int32]:
        """The candidate of each live arc."""
        return self.pool.arcs.candidates[self.arcs]

    @cached_property
    def own(self) -> NDArray[np.int32]:
        """Each donor's own candidate. An altruist's is the row after the last."""
        paired = self.pool.paired_with
        return np.where(paired == ALTRUIST, np.int32(len(self.candidates)), paired)

    @cached_property
    def owners(self) -> NDArray[np.int32]:
        """The own candidate of each live arc's donor."""
        return self.own[self.tails]

    @cached_property
    def donors_by_candidate(self) -> tuple[NDArray[np.int32], NDArray[np.int64]]:
        """Donors in order of their candidates, and where each candidate's start.

        A candidate who has no donor is given the row after the last donor.
        """
        count = len(self.candidates)
        donors = np.flatnonzero(self.donors & (self.own < count))
        lone = np.setdiff1d(np.arange(count), self.own[donors])
        owners = np.concatenate([self.own[donors], lone])
        order = np.argsort(owners, kind="stable")
        donors = np.concatenate([donors, np.full(len(lone), len(self.donors))])
        return donors[order].astype(np.int32), np.searchsorted(owners[order], np.arange(count + 1))

    def places(self, side: str) -> dict[str, NDArray[Any]]:
        """For each scope, its row for each candidate, each donor or each live arc."""
        if side == "arc":
            people = {"donor": self.tails, "candidate": self.heads, "own": self.owners}
            return people | {"arc": self.positions}
        if side == "donor":
            return {"donor": np.arange(len(self.donors)), "own": self.own}
        return {"candidate": np.arange(len(self.candidates))} if side == "candidate" else {}

    def matters(self, side: str) -> Flags | bool:
        """Which rows of a side are in some live arc."""
        return self._linked.get(side, True)

    @cached_property
    def _linked(self) -> dict[str, Flags]:
        candidates, donors = np.zeros_like(self.candidates), np.zeros_like(self.donors)
        candidates[self.heads] = donors[self.tails] = True
        return {"candidate": candidates, "donor": donors}

    def along_arcs(self, side: str, values: NDArray[Any]) -> NDArray[Any]:
        """The values of a side, for each live arc."""
        if side in ("candidate", "donor"):
            return values[self.heads if side == "candidate" else self.tails]
        return np.broadcast_to(values, self.heads.shape)

    def spread(self, values: NDArray[Any]) -> NDArray[Any]:
        """The values of the live arcs, in the order of ``pool.arcs``, with 0 for the others."""
        if len(values) == len(self.arcs):
            return values
        whole = np.zeros(len(self.arcs), values.dtype)
        whole[self.arcs] = values
        return whole

    def among(self, kept: Flags) -> Participants:
        """The same pool, in which only these of the live arcs are still live."""
        return replace(self, arcs=self.spread(kept))

    def keeping(self, kept: Flags) -> Participants:
        """The same people, in a pool that has only these of the arcs."""
        return replace(self, pool=self.pool.with_arcs(keep=kept), arcs=self.arcs[kept])


def spans(starts: NDArray[Any], stops: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
    """Every place in some ranges: the number of its range, and the place."""
    sizes = stops - starts
    ranges = np.repeat(np.arange(len(sizes)), sizes)
    return ranges, np.arange(len(ranges)) + (stops - np.cumsum(sizes))[ranges]
