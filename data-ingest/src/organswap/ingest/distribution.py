"""The distribution of one attribute, as groups of probabilities that each sum to one."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from organswap.ingest.given import Given, Known
from organswap.ingest.quantity import Quantity
from organswap.ingest.vocabulary import ATTRIBUTES, Key
from organswap.pool import InputError

DECIMALS = 10


@dataclass(frozen=True)
class Group:
    """The probability of each value among the people whom ``given`` describes."""

    given: Given
    values: tuple[str, ...]
    probabilities: tuple[float, ...]

    @classmethod
    def from_amounts(cls, given: Given, amounts: Mapping[str, float]) -> Group:
        """Shares of counts or weights, rounded so that they read the same on every machine."""
        total = math.fsum(amounts.values())
        shares = [round(amount / total, DECIMALS) for amount in amounts.values()]
        largest = shares.index(max(shares))
        shares[largest] = round(shares[largest] + 1 - math.fsum(shares), DECIMALS)
        return cls(given, tuple(amounts), tuple(shares))

    @cached_property
    def shares(self) -> dict[str, float]:
        return dict(zip(self.values, self.probabilities, strict=True))

    @cached_property
    def quantities(self) -> tuple[Quantity, ...]:
        return tuple(map(Quantity.parse, self.values))

    @cached_property
    def _quantity_columns(self) -> NDArray[np.float64]:
        return np.array(self.quantities).T

    def pick(self, uniform: NDArray[np.float64]) -> tuple[NDArray[np.intp], NDArray[np.float64]]:
        """The position of the value that each number selects, and how far into it it falls."""
        probabilities = np.array(self.probabilities)
        ends = probabilities.cumsum()
        last = np.flatnonzero(probabilities)[-1]
        chosen = np.minimum(np.searchsorted(ends, uniform, side="right"), last)
        return chosen, (1 - (ends[chosen] - uniform) / probabilities[chosen]).clip(0, 1)

    def quantile(self, uniform: NDArray[np.float64]) -> NDArray[np.float64]:
        chosen, within = self.pick(uniform)
        low, high, _, deviation = self._quantity_columns
        numbers: NDArray[np.float64] = low[chosen] + within * (high - low)[chosen]
        for position in np.flatnonzero(deviation):
            here = chosen == position
            if here.any():
                numbers[here] = self.quantities[position].quantile(within[here])
        return numbers


@dataclass(frozen=True)
class Distribution:
    """One attribute of candidates or donors. Each person belongs to exactly one group."""

    key: Key
    groups: tuple[Group, ...]

    @cached_property
    def conditions(self) -> tuple[str, ...]:
        """The attributes on which this one depends, in drawing order."""
        used = {name for group in self.groups for name in group.given.conditions}
        return tuple(name for name in ATTRIBUTES if name in used)

    def members(self, known: Known, size: int) -> Iterator[tuple[Group, NDArray[np.intp]]]:
        """Each group that some of the people belong to, with their positions."""
        if missing := [name for name in self.conditions if name not in known]:
            raise InputError(f"{self.key} depends on {' and '.join(missing)}, which is not given")
        if not size:
            return
        placed = 0
        coarse, rows = None, np.arange(0)
        for group in self.groups:
            # Weight classes are many, so they are looked for within their sex and age only.
            if coarse != (wider := group.given._replace(weight_kg=None)):
                coarse, rows = wider, np.flatnonzero(wider.holds(known, size))
            members = rows
            if group.given.weight_kg and rows.size:
                weights = {"weight_kg": known["weight_kg"][rows]}
                members = rows[Given(weight_kg=group.given.weight_kg).holds(weights, rows.size)]
            placed += members.size
            if members.size:
                yield group, members
        if placed != size:
            conditions = " or ".join(self.conditions)
            raise InputError(f"{self.key} does not cover the {conditions} of everyone given")

    def draw(self, uniform: ArrayLike, known: Known | None = None) -> NDArray[Any]:
        """A value for each person, from one uniform number each and what is known of them.

        Categories come back as text and everything else as floats.
        """
        numbers = np.asarray(uniform, dtype=np.float64)
        categories = ATTRIBUTES[self.key.attribute].categories
        drawn = np.empty(numbers.size, np.array(categories).dtype if categories else np.float64)
        for group, rows in self.members(known or {}, numbers.size):
            if categories:
                drawn[rows] = np.array(group.values)[group.pick(numbers[rows])[0]]
            else:
                drawn[rows] = group.quantile(numbers[rows])
        return drawn

    def rows(self) -> Iterator[tuple[str, str, str, str, str, float]]:
        """Role, organ, attribute, given, value and probability, as in SQL."""
        for group in self.groups:
            given = str(group.given)
            for value, probability in group.shares.items():
                yield (*self.key, given, value, probability)
