"""What a certificate is about: a pool, its caps, its objectives and its side constraints."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Pool

Floats = NDArray[np.float64]
Array = NDArray[Any]

CYCLE, CHAIN = 0, 1
EXACT = 2**53
"""Floats hold every whole number below this."""


@dataclass(frozen=True, eq=False)
class Sum:
    """What an exchange counts: the total of the parts that are given.

    Attributes:
        receives: By candidate, earned if they receive.
        gives: By donor, earned if they give.
        arcs: By arc, earned if it is used. With ``positions``, for those ascending arcs alone.
        risky: By arc or one for all, earned times the chance that the arc is carried out. A cycle
            needs all its arcs to succeed, and a chain runs up to its first failure.
        shapes: Earned once, at ``[CYCLE or CHAIN, transplants, back-arcs]``.
        named: What some exchanges, each given as its arcs in order, earn besides.
        oracle: The values of exchanges, from their offsets and vertices. It replaces all else.
        groups: Only in an objective, and in place of all else: a matching is worth the least of
            its totals by these sums.
    """

    receives: Floats | None = None
    gives: Floats | None = None
    arcs: Floats | None = None
    positions: Array | None = None
    risky: Floats | None = None
    shapes: Floats | None = None
    named: dict[tuple[int, ...], float] = field(default_factory=dict)
    oracle: Callable[[Array, Array], Floats] | None = None
    groups: tuple[Sum, ...] = ()

    @cached_property
    def sure(self) -> list[Floats]:
        """All the numbers that are earned whether or not anything fails."""
        if self.groups:
            return [
                np.concatenate([np.zeros(0), *(part for of in self.groups for part in of.sure)])
            ]
        named = np.array(list(self.named.values())) if self.named else None
        parts = self.receives, self.gives, self.arcs, self.shapes, named
        return [part.ravel() for part in parts if part is not None]

    @cached_property
    def step(self) -> int:
        """A whole number that divides every value; or 0, if values need not be whole."""
        if self.risky is not None or self.oracle is not None:
            return 0
        if not all(np.all((part == np.floor(part)) & (abs(part) < EXACT)) for part in self.sure):
            return 0
        step = 0
        for part in self.sure:
            step = math.gcd(step, int(np.gcd.reduce(part.astype(np.int64))))
        return step or 1

    @cached_property
    def sizes(self) -> tuple[float, float]:
        """The least size other than 0 among its numbers and 1, and the greatest."""
        least, most = 1.0, 1.0
        for part in map(np.abs, self.sure if self.risky is None else [*self.sure, self.risky]):
            least, most = part.min(initial=least, where=part > 0), part.max(initial=most)
        return float(least), float(most)


class Row(NamedTuple):
    """A sum that a matching must keep from ``lower`` to ``upper``."""

    sum: Sum
    lower: float = -math.inf
    upper: float = math.inf


@dataclass(frozen=True, eq=False)
class Question:
    """Vertices are the candidates in the pool's order, and then the altruists in theirs.

    Arcs are positions in ``pool.arcs``. ``chances`` holds each one's chance of success, or one for
    all. The caps count transplants.
    """

    pool: Pool
    max_cycle: int
    max_chain: int
    chances: Floats
    objectives: Sequence[Sum]
    constraints: Sequence[Row]

    @property
    def candidates(self) -> int:
        """The number of candidates."""
        return len(self.pool.candidates)

    @cached_property
    def size(self) -> int:
        """The number of vertices."""
        return self.candidates + len(self.pool.altruists)

    @property
    def longest(self) -> int:
        """The most transplants in one exchange."""
        return max(self.max_cycle, self.max_chain)

    @cached_property
    def without_chains(self) -> Question:
        """The same question about cycles alone."""
        return replace(self, max_chain=0)

    @cached_property
    def least_chance(self) -> float:
        """The least chance of success other than 0."""
        return float(self.chances.min(initial=1.0, where=self.chances > 0))

    @cached_property
    def donors(self) -> Array:
        """The donor of each arc."""
        return self.pool.arcs.donors

    @cached_property
    def tails(self) -> Array:
        """The vertex that each arc leaves."""
        vertex = self.pool.paired_with.astype(np.int32)
        vertex[self.pool.altruists] = np.arange(self.candidates, self.size)
        return np.repeat(vertex, np.diff(self.pool.arcs.offsets))

    @property
    def heads(self) -> Array:
        """The vertex that each arc enters."""
        return self.pool.arcs.candidates

    @cached_property
    def direct(self) -> Array:
        """The arcs from a donor to their own candidate. Each is a cycle of one."""
        return np.flatnonzero(self.tails == self.heads)

    @cached_property
    def linked(self) -> Array:
        """Whether one vertex has an arc to another. For back-arcs, an altruist takes any."""
        linked = np.zeros((self.size, self.size), np.bool_)
        linked[self.tails, self.heads] = True
        linked[:, self.candidates :] = True
        return linked

    def earned(self, of: Sum, arcs: Array | slice) -> list[Floats]:
        """The parts of a sum that some arcs earn whether or not anything fails."""
        parts: list[Array] = []
        if of.arcs is not None and of.positions is not None:
            wanted = np.arange(len(self.heads))[arcs] if isinstance(arcs, slice) else arcs
            places = np.searchsorted(of.positions, wanted)
            is_listed = np.append(of.positions, -1)[places] == wanted
            parts.append(np.where(is_listed, np.append(of.arcs, 0.0)[places], 0.0))
        elif of.arcs is not None:
            parts.append(of.arcs[arcs])
        if of.receives is not None:
            parts.append(of.receives[self.heads[arcs]])
        if of.gives is not None:
            parts.append(of.gives[self.donors[arcs]])
        return parts
