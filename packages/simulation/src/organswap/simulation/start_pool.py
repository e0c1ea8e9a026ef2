"""A given pool as the start of a run, with drawn people who arrive after it."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.generator import Population
from organswap.pool import Arcs, InputError, People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.pool.rules import connect
from organswap.pool.rules.rule import numbers, texts

_NEW = "new-"
"""Goes before the id of a drawn person, where someone in the starting pool has that id."""


def fingerprint(pool: Pool) -> str:
    """A digest of a pool's people and arcs."""
    arcs, digest = pool.arcs, blake2b(digest_size=8)
    for people in (pool.candidates, pool.donors):
        columns = sorted((name, column.tolist()) for name, column in people.attributes.items())
        digest.update(ascii((people.ids, columns)).encode())
    values = (arcs.weights, arcs.success_probabilities)
    for column in (pool.paired_with, arcs.offsets, arcs.candidates, *values):
        digest.update(b"none" if column is None else np.ascontiguousarray(column).data)
    return digest.hexdigest()


@dataclass(frozen=True, eq=False, repr=False)
class JoinedPopulation:
    """The people of a starting pool, then the drawn ones.

    Two people of the starting pool meet as that pool says. Any other two meet by the rules of the
    drawn people, along an arc of weight 1 that succeeds with probability ``success``.
    """

    start: Pool
    drawn: Population
    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    success: float

    @classmethod
    def of(
        cls, start: Pool, drawn: Population, organ: str, success: float, skipped: tuple[int, int]
    ) -> JoinedPopulation:
        """Join them, less the first ``skipped`` pairs and altruists of those drawn.

        A stored pool may have been drawn with the run's own seed, and those would be its twins.
        """
        pairs = np.arange(skipped[0], len(drawn.candidates))
        altruists = np.flatnonzero(drawn.paired_with == ALTRUIST)[skipped[1] :]
        donors = np.concatenate((np.flatnonzero(drawn.paired_with >= skipped[0]), altruists))
        own = drawn.paired_with[donors]
        own = np.where(own == ALTRUIST, ALTRUIST, own - skipped[0] + len(start.candidates))
        start = replace(start, candidates=_with_organs(start, organ))
        _require_attributes(start, new_candidates=len(pairs) > 0, new_donors=len(donors) > 0)
        return cls(
            start,
            drawn,
            _joined(start.candidates, drawn.candidates.take(pairs)),
            _joined(start.donors, drawn.donors.take(donors)),
            np.concatenate((start.paired_with, own)).astype(np.int32),
            success,
        )

    @property
    def details(self) -> dict[str, Any]:
        """How the drawn people were made."""
        return dict(self.drawn.details)

    def pool(self, candidate_rows: ArrayLike, donor_rows: ArrayLike, name: str) -> Pool:
        """The pool of some of the people, given by ascending rows."""
        heads, tails = np.asarray(candidate_rows), np.asarray(donor_rows)
        candidates, donors = self.candidates.take(heads), self.donors.take(tails)
        head_of = _new_rows(heads, len(self.candidates))
        tail_of = _new_rows(tails, len(self.donors))
        own = head_of[self.paired_with[tails]]
        old_heads, old_tails = heads < len(self.start.candidates), tails < len(self.start.donors)

        given = self.start.arcs
        ends = (tail_of[given.donors], head_of[given.candidates])
        kept = (ends[0] >= 0) & (ends[1] >= 0)
        made = self._arcs_by_rules(candidates, donors, own, old_heads, old_tails)
        weights, chances = (
            None if column is None else np.concatenate((column[kept], np.full(len(made[0]), rest)))
            for column, rest in ((given.weights, 1.0), (given.success_probabilities, self.success))
        )
        rows = (np.concatenate((ends[side][kept], made[side])) for side in (0, 1))
        arcs = Arcs.from_rows(len(donors), next(rows), next(rows), weights, chances)
        if chances is not None and arcs.success_probabilities is None:  # all are 1, and must stay
            arcs = replace(arcs, success_probabilities=chances)
        only_given = old_heads.all() and old_tails.all()
        details = self.start.details if only_given else self.details
        return Pool(candidates, donors, own, arcs, name, details)

    def _arcs_by_rules(
        self,
        candidates: People,
        donors: People,
        own: NDArray[np.int32],
        old_heads: NDArray[np.bool_],
        old_tails: NDArray[np.bool_],
    ) -> tuple[NDArray[Any], NDArray[Any]]:
        if old_heads.all() and old_tails.all():
            return own[:0], own[:0]
        # Drawn donors have no HLA typing, so a listed antigen must not excuse the crossmatch.
        untyped = {k: v for k, v in candidates.attributes.items() if k != "unacceptable"}
        arcs = connect(donors, People(candidates.ids, untyped), own, self.drawn.rules)
        tails, heads = arcs.donors, arcs.candidates
        new = ~(old_tails[tails] & old_heads[heads])
        return tails[new], heads[new]


def _new_rows(chosen: NDArray[Any], count: int) -> NDArray[np.int32]:
    rows = np.full(count + 1, ALTRUIST, dtype=np.int32)  # last: ALTRUIST
    rows[chosen] = np.arange(len(chosen))
    return rows


def _with_organs(start: Pool, organ: str) -> People:
    """The candidates, each with an organ that the run has."""
    stated = texts(start.candidates, "organ")
    organs = np.where(stated == "", "liver" if organ == "liver" else "kidney", stated)
    allowed = ("liver", "kidney") if organ == "both" else (organ,)
    if len(others := np.flatnonzero(~np.isin(organs, allowed))):
        raise InputError(
            f"candidate {start.candidates.ids[others[0]]!r} of the starting pool needs a "
            f"{organs[others[0]]}, but the run's organ is {organ}"
        )
    return People(start.candidates.ids, {**start.candidates.attributes, "organ": organs})


def _require_attributes(start: Pool, new_candidates: bool, new_donors: bool) -> None:
    """Refuse to guess how the pool's people would meet those who arrive."""
    candidates, donors = start.candidates, start.donors
    liver = candidates["organ"] == "liver"
    lacking = [
        (new_donors, candidates, "blood_type", texts(candidates, "blood_type") == ""),
        (new_donors, candidates, "cpra", np.isnan(numbers(candidates, "cpra")) & ~liver),
        (new_donors, candidates, "weight_kg", np.isnan(numbers(candidates, "weight_kg")) & liver),
        (new_candidates, donors, "blood_type", texts(donors, "blood_type") == ""),
    ]
    for needed, people, attribute, unknown in lacking:
        if needed and unknown.any():
            role = "donor" if people is donors else "candidate"
            raise InputError(
                f"{role} {people.ids[int(np.argmax(unknown))]!r} of the starting pool has no "
                f"{attribute}, so their arcs with people who arrive later cannot be drawn; supply "
                "it, or set arrivals and altruist_arrivals to 0"
            )


def _joined(first: People, second: People) -> People:
    """One group after the other. An attribute that a group lacks is unknown there."""
    columns = {}
    for name, column in (second.attributes | first.attributes).items():
        is_text = column.dtype.kind in "UTO"
        columns[name] = np.concatenate(
            [
                people[name]
                if name in people and (people[name].dtype.kind in "UTO") == is_text
                else np.full(len(people), "" if is_text else np.nan)
                for people in (first, second)
            ]
        )
    return People([*first.ids, *_free_ids(second.ids, first)], columns)


def _free_ids(ids: Iterable[str], others: People) -> Iterable[str]:
    for wanted in ids:
        free = wanted
        while free in others.rows:
            free = _NEW + free
        yield free
