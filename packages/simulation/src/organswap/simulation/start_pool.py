"""A given pool as the start of a run, with drawn people who arrive after it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.generator import Population
from organswap.pool import Arcs, InputError, People, Pool
from organswap.pool.attributes import cells, column_of, kind_of, kinds
from organswap.pool.pool import ALTRUIST
from organswap.rules.rule import numbers, texts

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

    Two people of the starting pool meet as that pool says. Any other two meet as in ``by_rules``,
    along an arc of weight 1 that succeeds with probability ``success``.
    """

    start: Pool
    candidates: People
    donors: People
    paired_with: NDArray[np.int32]
    details: Mapping[str, Any]
    by_rules: Population
    success: float

    @classmethod
    def of(cls, start: Pool, drawn: Population, organ: str, success: float) -> JoinedPopulation:
        """Join them, less as many drawn pairs and altruists as the pool has.

        The pool may have been drawn with the run's own seed, and those would be its twins.
        """
        pairs = np.arange(len(start.candidates), len(drawn.candidates))
        altruists = np.flatnonzero(drawn.paired_with == ALTRUIST)[len(start.altruists) :]
        rows = np.append(np.flatnonzero(drawn.paired_with >= len(start.candidates)), altruists)
        known = {"organ": _organs(start, organ), **_days_waited(start)}
        people = People(start.candidates.ids, start.candidates.attributes | known)
        start = replace(start, candidates=people)
        _require_attributes(start, new_candidates=len(pairs) > 0, new_donors=len(rows) > 0)
        candidates = _joined(start.candidates, drawn.candidates.take(pairs))
        donors = _joined(start.donors, drawn.donors.take(rows))
        own = np.append(start.paired_with, drawn.paired_with[rows])

        # Drawn donors have no HLA typing, so a listed antigen must not excuse the crossmatch.
        untyped = {k: v for k, v in candidates.attributes.items() if k != "unacceptable"}
        came_for = np.append(candidates["organ"], _usual_organ(organ))[own]
        gives = np.where(texts(donors, "gives") == "", came_for, texts(donors, "gives"))
        no_own_arcs = np.zeros(len(start.donors), dtype=np.bool_)
        by_rules = replace(
            drawn,
            candidates=People(candidates.ids, untyped),
            donors=People(donors.ids, donors.attributes | {"gives": gives}),
            paired_with=own,
            direct=None if drawn.direct is None else np.append(no_own_arcs, drawn.direct[rows]),
        )
        return cls(start, candidates, donors, own, drawn.details, by_rules, success)

    def pool(self, candidate_rows: NDArray[Any], donor_rows: NDArray[Any], name: str) -> Pool:
        """The pool of some of the people."""
        given = self.start.arcs
        head_of = _new_rows(candidate_rows, len(self.candidates))
        tails = _new_rows(donor_rows, len(self.donors))[given.donors]
        heads = head_of[given.candidates]
        kept = np.flatnonzero((tails >= 0) & (heads >= 0))
        tails, heads, details = tails[kept], heads[kept], self.start.details
        new_heads = candidate_rows >= len(self.start.candidates)
        new_tails = donor_rows >= len(self.start.donors)
        if new_heads.any() or new_tails.any():
            made, details = self.by_rules.pool(candidate_rows, donor_rows).arcs, self.details
            new = new_tails[made.donors] | new_heads[made.candidates]
            tails, heads = (
                np.append(tails, made.donors[new]),
                np.append(heads, made.candidates[new]),
            )
        order = np.lexsort((heads, tails))
        weights, chances = (
            None
            if each is None
            else np.append(each[kept], [rest] * (len(order) - len(kept)))[order]
            for each, rest in ((given.weights, 1.0), (given.success_probabilities, self.success))
        )
        offsets = np.searchsorted(tails[order], np.arange(len(donor_rows) + 1))
        return Pool(
            self.candidates.take(candidate_rows),
            self.donors.take(donor_rows),
            head_of[self.paired_with[donor_rows]],
            Arcs(offsets, heads[order], weights, chances),
            name,
            details,
        )


def _usual_organ(organ: str) -> str:
    """What is needed or offered, in a run of this organ, by one of whom nothing is said."""
    return "liver" if organ == "liver" else "kidney"


def _new_rows(chosen: NDArray[Any], count: int) -> NDArray[np.int32]:
    rows = np.full(count + 1, ALTRUIST, dtype=np.int32)  # last: ALTRUIST
    rows[chosen] = np.arange(len(chosen))
    return rows


def _organs(start: Pool, organ: str) -> NDArray[Any]:
    """What each candidate needs, which must be an organ of the run."""
    stated = texts(start.candidates, "organ")
    organs = np.where(stated == "", _usual_organ(organ), stated)
    allowed = ("liver", "kidney") if organ == "both" else (organ,)
    if len(others := np.flatnonzero(~np.isin(organs, allowed))):
        raise InputError(
            f"candidate {start.candidates.ids[others[0]]!r} of the starting pool needs a "
            f"{organs[others[0]]}, but the run's organ is {organ}"
        )
    return organs


def _days_waited(start: Pool) -> dict[str, NDArray[np.float64]]:
    """The wait from ``date_listed`` to the date of the pool's sheet, or to its newest listing."""
    listed = start.candidates.attributes.get("date_listed")
    if listed is None or kind_of(listed) != "date" or "days_waited" in start.candidates:
        return {}
    as_of = start.details.get("sheet", {}).get("as_of")
    today = np.datetime64(as_of) if as_of else np.fmax.reduce(listed, initial=np.datetime64("NaT"))
    return {"days_waited": np.asarray((today - listed) / np.timedelta64(1, "D"))}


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
    columns, added = {}, kinds(second.attributes) if len(second) else {}
    for name, kind in (kinds(first.attributes) | added).items():
        values: list[Any] = []
        for people in filter(len, (first, second)):
            if name in people and kind_of(people[name]) != kind:
                raise InputError(f"the starting pool's attribute {name!r} must hold {kind} values")
            values += cells({name: people[name]})[name] if name in people else [None] * len(people)
        columns[name] = column_of(values, kind)
    return People([*first.ids, *_free_ids(second.ids, first)], columns)


def _free_ids(ids: Iterable[str], others: People) -> Iterable[str]:
    for wanted in ids:
        free = wanted
        while free in others.rows:
            free = _NEW + free
        yield free
