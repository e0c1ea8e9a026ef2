"""A profile takes what it lacks from its base."""

from __future__ import annotations

from dataclasses import replace

from organswap.ingest.bands import EVERY_AGE, Band, uncovered
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.profile import BodyMeasure, Profile, Source
from organswap.ingest.vocabulary import (
    ANY,
    ATTRIBUTES,
    BODY_ATTRIBUTES,
    ORGANS,
    SEXES,
    YOUNGEST_AGE,
    Key,
)


def inherit(own: Profile, base: Profile) -> Profile:
    """The whole profile: its own distributions, and the base's for everything else.

    An own distribution for any organ replaces the base's for each organ. Tables of weight and
    height may leave out some ages or a sex, and the base then serves those.
    """
    distributions = dict(own.distributions)
    sources = dict(own.sources)
    for key, distribution in own.distributions.items():
        if key.attribute in BODY_ATTRIBUTES and gaps(distribution):
            fallback = distributions.get(key.for_organ(ANY))
            if key.organ != ANY and fallback:
                distributions[key] = distribution = fill(distribution, fallback)
                sources[key] += own.sources[fallback.key]
            if gaps(distribution):
                fallback = base.distribution(*key)
                distributions[key] = fill(distribution, fallback)
                sources[key] += _inherited(base, fallback.key, own.name)
    for key, distribution in base.distributions.items():
        # A table for any organ is of no use once each organ has its own.
        spent = key.attribute not in BODY_ATTRIBUTES and all(
            own.has(*key.for_organ(organ)) for organ in ORGANS
        )
        refined = ATTRIBUTES[key.attribute].refines
        outdated = refined is not None and own.has(refined[0], key.organ, refined[1])
        if not own.has(*key) and not spent and not outdated:
            distributions[key], sources[key] = distribution, _inherited(base, key, own.name)
    order = sorted(distributions, key=Key.position)
    return Profile(
        own.name,
        base.base if base.name == own.name else base.name,
        {key: distributions[key] for key in order},
        {key: sources[key] for key in order},
        own.body_measures + _inherited_measures(own, base),
    )


def gaps(distribution: Distribution) -> list[tuple[str, Band]]:
    """Each sex and band of ages for which a distribution has no group."""
    ages = Band(YOUNGEST_AGE[distribution.key.role], EVERY_AGE.high)
    return [
        (sex, gap)
        for sex in SEXES
        for gap in uncovered(ages, (_ages(group) for group in _groups_of(distribution, sex)))
    ]


def fill(distribution: Distribution, fallback: Distribution) -> Distribution:
    """A distribution with its gaps served by the groups of another."""
    groups = list(distribution.groups)
    for sex, gap in gaps(distribution):
        for group in _groups_of(fallback, sex):
            ages = Band(max(gap.low, _ages(group).low), min(gap.high, _ages(group).high))
            if ages.low < ages.high:
                groups.append(replace(group, given=group.given._replace(sex=sex, age=ages)))
    groups.sort(key=lambda group: (group.given.sex or "", _ages(group)))
    return Distribution(distribution.key, tuple(groups))


def _groups_of(distribution: Distribution, sex: str) -> list[Group]:
    return [group for group in distribution.groups if group.given.sex in (None, sex)]


def _ages(group: Group) -> Band:
    return group.given.age or EVERY_AGE


def _inherited(base: Profile, key: Key, heir: str) -> tuple[Source, ...]:
    if base.name == heir:
        return base.sources[key]
    return tuple(
        source._replace(inherited_from=source.inherited_from or base.name)
        for source in base.sources[key]
    )


def _inherited_measures(own: Profile, base: Profile) -> tuple[BodyMeasure, ...]:
    replaced = {key.attribute for key in own.distributions}
    return tuple(each for each in base.body_measures if each.measure not in replaced)
