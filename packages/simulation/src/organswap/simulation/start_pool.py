"""A given pool as the start of a run, with drawn people who arrive after it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from hashlib import blake2b
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.generator import Population
from organswap.pool import Arcs, InputError, People, Pool
from organswap.pool.attributes import cells, column_of, kind_of, kinds
from organswap.pool.pool import ALTRUIST
from organswap.rules.rule import Rule, numbers, texts

_NEW = "new-"
"""Goes before the id of a drawn person, where someone in the starting pool has that id."""


def fingerprint(pool: Pool) -> str:
    """A digest of a pool's people and arcs."""
    arcs, digest = pool.arcs, blake2b(digest_size=8)
    for people in (pool.candidates, pool.donors):
        columns = sorted((name, column.tolist()) for name, column in people.attributes.items())
        digest.update(ascii((people.ids, columns)).encode())
    values = (arcs.weights, arcs.success_probabilities)
    for name in sorted(arcs.attributes):
        digest.update(ascii((name, arcs.attributes[name].tolist())).encode())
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
        """Join a pool and those who arrive later."""
        known = {
            "organ": organs_needed(start.candidates, organ, "the starting pool"),
            **_days_waited(start),
        }
        people = People(start.candidates.ids, start.candidates.attributes | known)
        start = replace(start, candidates=people)
        _require_attributes(start, len(drawn.candidates) > 0, len(drawn.donors) > 0)
        candidates = joined_people([start.candidates, drawn.candidates])
        donors = joined_people([start.donors, drawn.donors])
        shifted = drawn.paired_with + len(start.candidates)
        own = np.append(start.paired_with, np.where(drawn.paired_with < 0, ALTRUIST, shifted))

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
            direct=None if drawn.direct is None else np.append(no_own_arcs, drawn.direct),
        )
        return cls(start, candidates, donors, own, drawn.details, by_rules, success)

    @property
    def rules(self) -> tuple[Rule, ...]:
        """The rules by which a drawn person meets anyone."""
        return self.by_rules.rules

    def are_given(
        self, pool: Pool, candidate_rows: NDArray[Any], donor_rows: NDArray[Any]
    ) -> NDArray[np.bool_]:
        """Which arcs of the pool of these rows are the starting pool's own."""
        from_given = (donor_rows < len(self.start.donors))[pool.arcs.donors]
        to_given = (candidate_rows < len(self.start.candidates))[pool.arcs.candidates]
        return np.asarray(from_given & to_given)

    def pool(self, candidate_rows: NDArray[Any], donor_rows: NDArray[Any], name: str) -> Pool:
        """The pool of some of the people."""
        given = self.start.arcs
        head_of = _new_rows(candidate_rows, len(self.candidates))
        # Only the arcs of these donors are looked at, as a replayed pool may be far larger.
        given_tails = np.flatnonzero(donor_rows < len(self.start.donors))
        starts = given.offsets[donor_rows[given_tails]]
        counts = given.offsets[donor_rows[given_tails] + 1] - starts
        kept = np.repeat(starts - (counts.cumsum() - counts), counts) + np.arange(counts.sum())
        heads = head_of[given.candidates[kept]]
        tails = np.repeat(given_tails, counts)[heads >= 0]
        kept = kept[heads >= 0]
        heads = heads[heads >= 0]
        details = self.start.details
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

        def in_order(column: NDArray[Any], of_new_arcs: Any) -> NDArray[Any]:
            rest = np.full(len(order) - len(kept), of_new_arcs)
            return np.append(column[kept], rest)[order] if len(rest) else column[kept][order]

        weights = None if given.weights is None else in_order(given.weights, 1.0)
        chances = given.success_probabilities
        chances = None if chances is None else in_order(chances, self.success)
        attributes = {
            name: in_order(column, column_of([None], kind_of(column))[0])
            for name, column in given.attributes.items()
        }
        offsets = np.searchsorted(tails[order], np.arange(len(donor_rows) + 1))
        return Pool(
            self.candidates.take(candidate_rows),
            self.donors.take(donor_rows),
            head_of[self.paired_with[donor_rows]],
            Arcs(offsets, heads[order], weights, chances, attributes),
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


def organs_needed(candidates: People, organ: str, source: str) -> NDArray[Any]:
    """What each candidate needs, which must be an organ of the run."""
    stated = texts(candidates, "organ")
    organs = np.where(stated == "", _usual_organ(organ), stated)
    allowed = ("liver", "kidney") if organ == "both" else (organ,)
    if len(others := np.flatnonzero(~np.isin(organs, allowed))):
        raise InputError(
            f"candidate {candidates.ids[others[0]]!r} of {source} needs a "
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


def joined_people(groups: Sequence[People]) -> People:
    """One group after another. An attribute that a group lacks is unknown there."""
    found = kinds(groups[0].attributes)
    for people in filter(len, groups):
        found |= kinds(people.attributes)
    columns = {}
    for name, kind in found.items():
        values: list[Any] = []
        for people in filter(len, groups):
            if name in people and kind_of(people[name]) != kind:
                raise InputError(
                    f"the attribute {name!r} must hold {kind} values for everyone, in the starting "
                    "pool and in every group"
                )
            values += cells({name: people[name]})[name] if name in people else [None] * len(people)
        columns[name] = column_of(values, kind)
    return People(_free_ids(person for people in groups for person in people.ids), columns)


def _free_ids(wanted: Iterable[str]) -> list[str]:
    taken: dict[str, None] = {}
    for person in wanted:
        free = person
        while free in taken:
            free = _NEW + free
        taken[free] = None
    return list(taken)
