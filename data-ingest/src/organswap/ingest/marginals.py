"""What a chain of conditional distributions amounts to for the population as a whole."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.ingest.distribution import Distribution, Group
from organswap.ingest.vocabulary import AGE_ATTRIBUTES, ATTRIBUTES

Lookup = Callable[[str], Distribution]
Outcomes = tuple[NDArray[Any], NDArray[np.float64]]

# A continuous attribute is stood in for by this many evenly spaced quantiles of each group.
_QUANTILES = 400


def shares(lookup: Lookup, attribute: str) -> dict[str, float]:
    """The share of each value, as the tables write it, among everyone."""
    totals: dict[str, float] = defaultdict(float)
    for group, share in _group_shares(lookup, attribute):
        for value, probability in group.shares.items():
            totals[value] += share * probability
    return dict(totals)


def outcomes(lookup: Lookup, attribute: str) -> Outcomes:
    """Values that stand for an attribute among everyone, and the share that each stands for."""
    values, weights = [], []
    for group, share in _group_shares(lookup, attribute):
        value, weight = _group_outcomes(group, attribute)
        values.append(value)
        weights.append(share * weight)
    return np.concatenate(values), np.concatenate(weights)


def _group_shares(lookup: Lookup, attribute: str) -> Iterator[tuple[Group, float]]:
    """Each group of a distribution, with the share of the population that belongs to it."""
    needed = set(lookup(attribute).conditions)
    for name in reversed(ATTRIBUTES):
        if name in needed:
            needed.update(lookup(name).conditions)
    known: dict[str, NDArray[Any]] = {}
    weight = np.ones(1)
    for name in (name for name in ATTRIBUTES if name in needed):
        parents, values, weights = [], [], []
        for group, rows in lookup(name).members(known, weight.size):
            value, share = _group_outcomes(group, name)
            parents.append(rows.repeat(value.size))
            values.append(np.tile(value, rows.size))
            weights.append(np.outer(weight[rows], share).ravel())
        parent = np.concatenate(parents)
        known = {earlier: column[parent] for earlier, column in known.items()}
        known[name], weight = np.concatenate(values), np.concatenate(weights)
    for group, rows in lookup(attribute).members(known, weight.size):
        yield group, float(weight[rows].sum())


def _group_outcomes(group: Group, attribute: str) -> Outcomes:
    if ATTRIBUTES[attribute].categories:
        return np.array(group.values), np.array(group.probabilities)
    if attribute in AGE_ATTRIBUTES:
        return np.array(group.values, dtype=np.float64), np.array(group.probabilities)
    middles = (np.arange(_QUANTILES) + 0.5) / _QUANTILES
    return group.quantile(middles), np.full(_QUANTILES, 1 / _QUANTILES)
