"""Drawing candidates with their donors until none of the donors can give to their own."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.generator.attributes import Columns, Drawer, join, take
from organswap.ingest.vocabulary import ADULT_AGE
from organswap.pool import InputError, People
from organswap.pool.rules import Rule
from organswap.pool.rules.rule import joint_test

_ROUND = 1024
"""Few places left are each tried several times at once, as a round has a fixed cost."""
_MOST_TRIES = 5_000


class Pairs(NamedTuple):
    """Candidates and their donors, with the place in the pool that each belongs to."""

    candidates: Columns
    places: NDArray[np.intp]
    donors: Columns
    donor_places: NDArray[np.intp]


def incompatible_pairs(
    drawer: Drawer, organs: NDArray[Any], donor_counts: NDArray[np.intp], rules: Sequence[Rule]
) -> Pairs:
    """For each place, whose organ and number of donors are given, its first incompatible draw."""
    # Places are filled in batches, so that rules which refuse nobody are found out quickly.
    batches = np.split(np.arange(len(organs)), [16] if len(organs) > _ROUND else [])
    found = [
        each for batch in batches for each in _fill(batch, drawer, organs, donor_counts, rules)
    ]
    places = np.concatenate([each.places for each in found])
    donor_places = np.concatenate([each.donor_places for each in found])
    order, donor_order = np.argsort(places), np.argsort(donor_places, kind="stable")
    return Pairs(
        take(join([each.candidates for each in found]), order),
        places[order],
        take(join([each.donors for each in found]), donor_order),
        donor_places[donor_order],
    )


def position_in_group(groups: NDArray[np.intp]) -> NDArray[np.intp]:
    """0, 1, 2 and so on within each run of an ascending array."""
    return np.arange(len(groups)) - np.searchsorted(groups, groups)


def _fill(
    waiting: NDArray[np.intp],
    drawer: Drawer,
    organs: NDArray[Any],
    donor_counts: NDArray[np.intp],
    rules: Sequence[Rule],
) -> list[Pairs]:
    found: list[Pairs] = []
    tried = 0
    while len(waiting) or not found:
        if tried > _MOST_TRIES:
            raise InputError(
                f"no incompatible {organs[waiting[0]]} pair was found in {tried:,} draws: under "
                "this profile and these rules, nearly every candidate has a compatible donor"
            )
        tries = max(1, min(_ROUND // max(len(waiting), 1), 8 + tried))
        places = np.repeat(waiting, tries)
        attempts = tried + position_in_group(places)
        found.append(_round(places, attempts, drawer, organs[places], donor_counts[places], rules))
        waiting = np.setdiff1d(waiting, found[-1].places)
        tried += tries
    return found


def _round(
    places: NDArray[np.intp],
    attempts: NDArray[np.intp],
    drawer: Drawer,
    organs: NDArray[Any],
    donor_counts: NDArray[np.intp],
    rules: Sequence[Rule],
) -> Pairs:
    """Make the given attempts, and keep the first at each place that is incompatible."""
    names = [f"{p}/{a}" for p, a in zip(places.tolist(), attempts.tolist(), strict=True)]
    own = np.repeat(np.arange(len(places)), donor_counts)
    numbered = zip(own.tolist(), position_in_group(own).tolist(), strict=True)
    donor_names = [f"{names[row]}/{number}" for row, number in numbered]
    candidates, donors = drawer.candidates(names, organs), drawer.donors(donor_names, organs[own])

    spouse = _one_spouse_at_most(donors["relation"], own, candidates["age"])
    facing = take(candidates, own)  # each donor's candidate, as that donor meets them
    facing["spouse_effect"] = np.where(spouse, facing["spouse_effect"], 1.0)
    married = np.bincount(own, spouse, len(places)) > 0
    candidates["spouse_effect"] = np.where(married, candidates["spouse_effect"], 1.0)

    rows = np.arange(len(own))
    test = joint_test(rules, People(donor_names, donors), People(donor_names, facing))
    incompatible = np.flatnonzero(np.bincount(own, test(rows, rows), len(places)) == 0)
    kept = incompatible[position_in_group(places[incompatible]) == 0]
    kept_donors = np.isin(own, kept)
    return Pairs(
        take(candidates, kept), places[kept], take(donors, kept_donors), places[own[kept_donors]]
    )


def _one_spouse_at_most(
    relations: NDArray[Any], own: NDArray[np.intp], candidate_ages: NDArray[np.float64]
) -> NDArray[np.bool_]:
    """Make ``other`` of a child's spouse and of any spouse but the first; mark those left."""
    drawn = np.flatnonzero(relations == "spouse")
    impossible = (position_in_group(own[drawn]) > 0) | (candidate_ages[own[drawn]] < ADULT_AGE)
    relations[drawn[impossible]] = "other"
    return np.asarray(relations == "spouse")
