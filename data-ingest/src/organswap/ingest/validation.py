"""A distribution must be complete, non-negative and sum to one."""

from __future__ import annotations

import math
from collections.abc import Iterable
from itertools import pairwise, product

import numpy as np

from organswap.ingest.bands import Band, age_band, uncovered
from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.given import Given
from organswap.ingest.profile import Profile
from organswap.ingest.vocabulary import (
    AGE_ATTRIBUTES,
    ANY,
    ATTRIBUTES,
    BODY_ATTRIBUTES,
    OLDEST_AGE,
    ORGAN_MIX,
    ORGANS,
    POPULATION_AGE,
    SEXES,
    SPARSE_ATTRIBUTES,
    YOUNGEST_AGE,
    Key,
)
from organswap.pool import InputError
from organswap.pool.people import BLOOD_TYPES

_TOLERANCE = 1e-8


def check_profile(profile: Profile) -> None:
    """Every required attribute is there, and every person falls in exactly one group."""
    for name, attribute in ATTRIBUTES.items():
        if not attribute.optional:
            for role, organ in product(attribute.roles, attribute.organs):
                profile.distribution(role, organ, name)
    for distribution in profile.distributions.values():
        check_groups(distribution, whole=True)


def check_key(key: Key) -> None:
    if key.attribute not in ATTRIBUTES:
        raise InputError(f"unknown attribute {key.attribute!r}; choose from {_list(ATTRIBUTES)}")
    if key.role not in (roles := ATTRIBUTES[key.attribute].roles):
        raise InputError(f"the role for {key.attribute} is {' or '.join(roles)}, not {key.role!r}")
    organs: tuple[str, ...] = (*ORGANS, ANY)
    if ATTRIBUTES[key.attribute].organs != ORGANS:
        organs = ATTRIBUTES[key.attribute].organs
    elif key.attribute in (ORGAN_MIX.attribute, POPULATION_AGE.attribute):
        organs = (ANY,)
    if key.organ not in organs:
        wanted = " or ".join(organs)
        raise InputError(f"the organ for {key.attribute} is {wanted}, not {key.organ!r}")


def check_groups(distribution: Distribution, whole: bool = False) -> None:
    """Unless ``whole``, weights and heights may leave some people to another table."""
    key = distribution.key
    allowed = ATTRIBUTES[key.attribute].conditions
    for name in distribution.conditions:
        if name not in allowed:
            others = f", only on {_list(allowed)}" if allowed else ""
            raise InputError(f"{key} cannot depend on {name}{others}")
    for group in distribution.groups:
        _check_group(key, group)
    _check_coverage(distribution, whole or key.attribute not in BODY_ATTRIBUTES)


def _check_group(key: Key, group: Group) -> None:
    name = f"{key} given {group.given}" if group.given.conditions else str(key)
    attribute = ATTRIBUTES[key.attribute]
    if not all(probability >= 0 for probability in group.probabilities):
        raise InputError(f"{name} has a negative probability")
    if abs((total := math.fsum(group.probabilities)) - 1) > _TOLERANCE:
        raise InputError(f"{name} sums to {total:.9g}, not 1")
    if attribute.categories:
        missing = [value for value in attribute.categories if value not in group.values]
        if missing and key.attribute not in SPARSE_ATTRIBUTES:
            raise InputError(f"{name} lacks {_list(missing)}; list each value, even with 0")
    elif key.attribute in AGE_ATTRIBUTES:
        _check_ages(name, key, group)
    else:
        low, high = attribute.limits
        for value, quantity in zip(group.values, group.quantities, strict=True):
            if quantity.low < low or quantity.high > high:
                raise InputError(f"{name} has the value {value}, outside {low:g} to {high:g}")
        classes = sorted(each for each in group.quantities if not each.deviation)
        for first, second in pairwise(classes):
            if second.low < first.high:
                raise InputError(f"{name} has the classes {first} and {second}, which overlap")


def _check_ages(name: str, key: Key, group: Group) -> None:
    shares = {band: share for value, share in group.shares.items() if (band := age_band(value))}
    bands = sorted(shares)
    for first, second in pairwise(bands):
        if second.low < first.high:
            both = f"{first.as_ages()} and {second.as_ages()}"
            raise InputError(f"{name} has the bands {both}, which overlap")
    if bands[-1].low > OLDEST_AGE:
        raise InputError(f"{name} goes past {OLDEST_AGE}; end it with {OLDEST_AGE}+")
    whole = Band(0, OLDEST_AGE + 1) if key == POPULATION_AGE else Band(bands[0].low, bands[-1].low)
    if gaps := uncovered(whole, bands):
        raise InputError(f"{name} lacks the ages {gaps[0].as_ages()}; list each, even with 0")
    if not any(share for band, share in shares.items() if band.high > YOUNGEST_AGE[key.role]):
        raise InputError(f"{name} has no adults")


def _check_coverage(distribution: Distribution, everyone: bool) -> None:
    """Count the groups that hold each kind of person."""
    key, conditions = distribution.key, distribution.conditions
    for sex, blood_type in product(
        SEXES if "sex" in conditions else [None],
        BLOOD_TYPES if "blood_type" in conditions else [None],
    ):
        weights: dict[int, list[Band]] = {
            age: [] for age in range(YOUNGEST_AGE[key.role], OLDEST_AGE + 1)
        }
        for given in (group.given for group in distribution.groups):
            if given.sex in (None, sex) and given.blood_type in (None, blood_type):
                ages = np.array(list(weights))
                for age in ages[Given(age=given.age).holds({"age": ages}, ages.size)]:
                    weights[age].append(given.weight_kg or given.cpra or Band(0, math.inf))
        for age, bands in weights.items():
            who = Given(sex, Band(age, age + 1) if "age" in conditions else None, blood_type)
            if any(second.low < first.high for first, second in pairwise(sorted(bands))):
                raise InputError(f"{key} is given twice for {str(who) or 'everyone'}")
            if (gaps := uncovered(Band(0, math.inf), bands)) and (bands or everyone):
                gap = gaps[0] if bands else None
                lacking = Given(cpra=gap) if "cpra" in conditions else who._replace(weight_kg=gap)
                raise InputError(f"{key} is incomplete: it lacks {lacking}")


def _list(words: Iterable[str]) -> str:
    return ", ".join(words)
