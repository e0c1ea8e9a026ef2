"""Drawing candidates with their donors until each place has the kind of pair that it asks for."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.generator.attributes import Columns, Drawer, join, take
from organswap.generator.couples import draw_couples, position_in_group
from organswap.pool import InputError, People
from organswap.rules import Rule
from organswap.rules.rule import joint_test

INCOMPATIBLE, COMPATIBLE, EITHER, AS_LISTED = range(4)
"""What a place asks for. A pair ``AS_LISTED`` counts as incompatible without a test, as its
tables are those of pairs who are in a programme's pool already."""

_ROUND = 1024
"""Few places left are each tried several times at once, as a round has a fixed cost."""
_MOST_TRIES = 5_000


class Places(NamedTuple):
    """For each place in a pool: the organ, the number of donors and the kind of pair."""

    organs: NDArray[Any]
    donor_counts: NDArray[np.intp]
    kinds: NDArray[np.intp]


class Pairs(NamedTuple):
    """Candidates and their donors, with the place in the pool that each belongs to.

    ``direct`` marks the donors who can give to their own candidate.
    """

    candidates: Columns
    places: NDArray[np.intp]
    donors: Columns
    donor_places: NDArray[np.intp]
    direct: NDArray[np.bool_]


def draw_pairs(drawer: Drawer, wanted: Places, rules: Sequence[Rule], settled: Columns) -> Pairs:
    """For each place, its first draw that is of the kind wanted.

    ``settled`` has the attributes of each place, which its candidate and their donors both take.
    """
    # Places are filled in batches, so that rules which refuse nobody are found out quickly.
    size = len(wanted.organs)
    batches = np.split(np.arange(size), [16] if size > _ROUND else [])
    found = [each for batch in batches for each in _fill(batch, drawer, wanted, rules, settled)]
    places = np.concatenate([each.places for each in found])
    donor_places = np.concatenate([each.donor_places for each in found])
    order, donor_order = np.argsort(places), np.argsort(donor_places, kind="stable")
    return Pairs(
        take(join([each.candidates for each in found]), order),
        places[order],
        take(join([each.donors for each in found]), donor_order),
        donor_places[donor_order],
        np.concatenate([each.direct for each in found])[donor_order],
    )


def _fill(
    waiting: NDArray[np.intp],
    drawer: Drawer,
    wanted: Places,
    rules: Sequence[Rule],
    settled: Columns,
) -> list[Pairs]:
    found: list[Pairs] = []
    tried = 0
    while len(waiting) or not found:
        if tried > _MOST_TRIES:
            compatible = wanted.kinds[waiting[0]] == COMPATIBLE
            kind, who = ("compatible", "no") if compatible else ("incompatible", "every")
            raise InputError(
                f"no {kind} {wanted.organs[waiting[0]]} pair was found in {tried:,} draws: under "
                f"this profile and these rules, nearly {who} candidate has a compatible donor"
            )
        tries = max(1, min(_ROUND // max(len(waiting), 1), 8 + tried))
        places = np.repeat(waiting, tries)
        attempts = tried + position_in_group(places)
        found.append(_round(places, attempts, drawer, wanted, rules, settled))
        waiting = np.setdiff1d(waiting, found[-1].places)
        tried += tries
    return found


def _round(
    places: NDArray[np.intp],
    attempts: NDArray[np.intp],
    drawer: Drawer,
    wanted: Places,
    rules: Sequence[Rule],
    settled: Columns,
) -> Pairs:
    """Make the given attempts, and keep the first at each place that is of its kind."""
    organs, donor_counts, kinds = (column[places] for column in wanted)
    names = [f"{p}/{a}" for p, a in zip(places.tolist(), attempts.tolist(), strict=True)]
    own = np.repeat(np.arange(len(places)), donor_counts)
    numbered = zip(own.tolist(), position_in_group(own).tolist(), strict=True)
    donor_names = [f"{names[row]}/{number}" for row, number in numbered]
    candidates, _, donors, _, _ = draw_couples(
        drawer,
        drawer.identify("candidate", names),
        organs,
        drawer.identify("donor", donor_names),
        own,
    )
    candidates |= take(settled, places)
    donors |= take(settled, places[own])

    spouse = donors["relation"] == "spouse"
    facing = take(candidates, own)  # each donor's candidate, as that donor meets them
    facing["spouse_effect"] = np.where(spouse, facing["spouse_effect"], 1.0)
    married = np.bincount(own, spouse, len(places)) > 0
    candidates["spouse_effect"] = np.where(married, candidates["spouse_effect"], 1.0)

    rows = np.arange(len(own))
    test = joint_test(rules, People(donor_names, donors), People(donor_names, facing))
    direct = test(rows, rows) & (kinds[own] != AS_LISTED)
    compatible = np.bincount(own, direct, len(places)) > 0
    fitting = np.flatnonzero((kinds == EITHER) | (compatible == (kinds == COMPATIBLE)))
    kept = fitting[position_in_group(places[fitting]) == 0]
    kept_donors = np.isin(own, kept)
    return Pairs(
        take(candidates, kept),
        places[kept],
        take(donors, kept_donors),
        places[own[kept_donors]],
        direct[kept_donors],
    )
