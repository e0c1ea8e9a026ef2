"""How two profiles differ, as seen over the whole population."""

from __future__ import annotations

import math
from collections.abc import Iterator
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from organswap.ingest.as_surveyed import WEIGHT, as_surveyed, has_papers_weights
from organswap.ingest.distribution import Group
from organswap.ingest.marginals import Outcomes, outcomes
from organswap.ingest.profile import Profile
from organswap.ingest.vocabulary import ANY, ATTRIBUTES, POPULATION_AGE, ROLES, Key
from organswap.pool.arguments import expect


class Shift(NamedTuple):
    """A distribution that differs between two profiles.

    Attributes:
        role: ``candidate`` or ``donor``.
        organ: ``liver``, ``kidney``, or ``any`` where both shift alike.
        attribute: What is drawn, such as ``blood_type``.
        value: The category that moved most, or ``mean`` for a numeric attribute.
        before: That category's share, or the mean, in the first profile. NaN if it has no
            such distribution.
        after: The same in the second profile.
        size: The share of people who would have to change their category, or for a numeric
            attribute the widest gap between the cumulative shares. NaN if only one profile has
            the distribution.
    """

    role: str
    organ: str
    attribute: str
    value: str
    before: float
    after: float
    size: float

    @property
    def distribution(self) -> str:
        """The distribution's name, from its role, organ and attribute."""
        return str(Key(self.role, self.organ, self.attribute))


def compare_profiles(before: Profile, after: Profile) -> list[Shift]:
    """Compare two profiles over the whole population.

    The profile ``paper`` draws heavier people than its survey found. Where either profile has its
    weights, those of both are compared by their sources' means and deviations.

    Args:
        before: The profile to compare from, as ``load_profile`` gives it.
        after: The profile to compare to.

    Returns:
        Each distribution whose table differs, largest shift first, and then those that only one
        of the profiles has.

    Raises:
        InputError: If either is not a ``Profile``.
    """
    for name, profile in (("before", before), ("after", after)):
        expect(profile, Profile, name, "load one with load_profile(name)")
    weighed = (before, after)
    if has_papers_weights(before) or has_papers_weights(after):
        weighed = (as_surveyed(before), as_surveyed(after))
    shifts = []
    for role, attribute in product(ROLES, ATTRIBUTES):
        first, second = weighed if attribute == WEIGHT else (before, after)
        each = [
            _shift(first, second, key)
            for key in _drawn(role, attribute, before, after)
            if _groups(before, key) != _groups(after, key)
        ]
        if len(each) == 2 and each[0][2:] == each[1][2:]:
            each = [each[0]._replace(organ=ANY)]
        shifts += each
    return sorted(shifts, key=lambda shift: 1 if math.isnan(shift.size) else -round(shift.size, 9))


def summarise_profile(profile: Profile) -> dict[Key, dict[str, float]]:
    """A few figures for each distribution of a profile, over everyone.

    Args:
        profile: The profile.

    Returns:
        For each named tuple of ``role``, ``organ`` and ``attribute``: the share of each category,
        or a number's mean and its 5th and 95th percentiles.
    """
    return dict(summaries(expect(profile, Profile, "profile")))


def summaries(profile: Profile) -> Iterator[tuple[Key, dict[str, float]]]:
    """The shares of each distribution, or its mean and its 5th and 95th percentiles."""
    for role, attribute in product(ROLES, ATTRIBUTES):
        each = {key: _summary(profile, key) for key in _drawn(role, attribute, profile)}
        tables = {profile.distribution(*key).key for key in each}
        if len(each) == 2 and len(tables) == 1:
            first, second = each.values()
            if first == second:
                each = {tables.pop(): first}
        yield from each.items()


def _drawn(role: str, attribute: str, *profiles: Profile) -> list[Key]:
    """The organs for which the generator draws an attribute under any of the profiles."""
    if role not in ATTRIBUTES[attribute].roles or attribute == POPULATION_AGE.attribute:
        return []
    keys = [Key(role, organ, attribute) for organ in ATTRIBUTES[attribute].organs]
    return [key for key in keys if any(profile.has(*key) for profile in profiles)]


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


def _groups(profile: Profile, key: Key) -> tuple[Group, ...]:
    return profile.distribution(*key).groups if profile.has(*key) else ()


def _shift(before: Profile, after: Profile, key: Key) -> Shift:
    if not (before.has(*key) and after.has(*key)):
        added = after.has(*key)
        figures = _summary(after if added else before, key)
        value = "mean" if "mean" in figures else max(figures, key=figures.__getitem__)
        ends = (math.nan, figures[value]) if added else (figures[value], math.nan)
        return Shift(*key, value, *ends, math.nan)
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
