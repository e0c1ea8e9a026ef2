"""How two profiles differ, as seen over the whole population."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from organswap.ingest.marginals import Outcomes, outcomes
from organswap.ingest.profile import Profile
from organswap.ingest.vocabulary import (
    ANY,
    ATTRIBUTES,
    KIDNEY_ATTRIBUTES,
    ORGANS,
    POPULATION_AGE,
    ROLES,
    Key,
)


class Shift(NamedTuple):
    """A distribution that differs.

    ``size`` is the share of people who would have to change their value, or for a numeric
    attribute the widest gap between the cumulative shares. ``before`` and ``after`` are the
    shares of the ``value`` that moved most, or the means if ``value`` is ``mean``.
    """

    role: str
    organ: str
    attribute: str
    value: str
    before: float
    after: float
    size: float


def compare_profiles(before: Profile, after: Profile) -> list[Shift]:
    """Each distribution whose table differs between two profiles, largest shift first."""
    shifts = []
    for role, attribute in product(ROLES, ATTRIBUTES):
        each = [
            _shift(before, after, key)
            for key in _drawn(role, attribute)
            if before.distribution(*key).groups != after.distribution(*key).groups
        ]
        if len(each) == 2 and each[0][2:] == each[1][2:]:
            each = [each[0]._replace(organ=ANY)]
        shifts += each
    return sorted(shifts, key=lambda shift: -round(shift.size, 9))


def summaries(profile: Profile) -> Iterator[tuple[Key, dict[str, float]]]:
    """The shares of each distribution, or its mean and its 5th and 95th percentiles."""
    for role, attribute in product(ROLES, ATTRIBUTES):
        each = {key: _summary(profile, key) for key in _drawn(role, attribute)}
        tables = {profile.distribution(*key).key for key in each}
        if len(each) == 2 and len(tables) == 1:
            first, second = each.values()
            if first == second:
                each = {tables.pop(): first}
        yield from each.items()


def _drawn(role: str, attribute: str) -> list[Key]:
    """The organs for which the generator draws an attribute."""
    if role not in ATTRIBUTES[attribute].roles or attribute == POPULATION_AGE.attribute:
        return []
    organs = ("kidney",) if attribute in KIDNEY_ATTRIBUTES else ORGANS
    return [Key(role, organ, attribute) for organ in organs]


def _outcomes(profile: Profile, key: Key) -> Outcomes:
    """In rising order of value."""
    values, shares = outcomes(partial(profile.distribution, key.role, key.organ), key.attribute)
    order = values.argsort(kind="stable")
    return values[order], shares[order]


def _summary(profile: Profile, key: Key) -> dict[str, float]:
    if categories := ATTRIBUTES[key.attribute].categories:
        shares = profile.shares(*key)
        return {value: shares[value] for value in categories if value in shares}
    values, weights = _outcomes(profile, key)
    low, high = values[np.searchsorted(weights.cumsum(), (0.05, 0.95))].tolist()
    return {"mean": float(values @ weights), "5th percentile": low, "95th percentile": high}


def _shift(before: Profile, after: Profile, key: Key) -> Shift:
    if categories := ATTRIBUTES[key.attribute].categories:
        old, new = before.shares(*key), after.shares(*key)
        moves = {value: abs(new.get(value, 0.0) - old.get(value, 0.0)) for value in categories}
        most = max(categories, key=lambda value: round(moves[value], 9))
        return Shift(*key, most, old.get(most, 0.0), new.get(most, 0.0), sum(moves.values()) / 2)
    both = _outcomes(before, key), _outcomes(after, key)
    points = np.concatenate([values for values, _ in both])
    first, second = (
        np.append(0, shares.cumsum())[np.searchsorted(values, points, side="right")]
        for values, shares in both
    )
    old_mean, new_mean = (float(values @ shares) for values, shares in both)
    return Shift(*key, "mean", old_mean, new_mean, float(np.abs(first - second).max()))
