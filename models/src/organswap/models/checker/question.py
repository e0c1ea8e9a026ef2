"""What a certificate is about: a pool, its caps, its objectives and its side constraints."""

from __future__ import annotations

import hashlib
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Pool

Floats = NDArray[np.float64]
Array = NDArray[Any]

GRAIN_ERROR = 4e-15
"""How far, as a share of itself, a value may be from the multiple of a grain that it stands for."""


class Sum(NamedTuple):
    """What an exchange counts: the total of the parts that are not ``None``.

    It earns ``receives`` by candidate, ``gives`` by donor and ``arcs`` by arc (at ``positions``,
    if those are given). It earns ``risky`` by arc, or one for all, times the chance that the arc
    is carried out. It earns ``shapes[is a chain, transplants, back-arcs]`` once, and what ``named``
    holds for its set of arcs. ``opaque`` gives values from offsets and vertices, and replaces all.
    """

    receives: Floats | None = None
    gives: Floats | None = None
    arcs: Floats | None = None
    positions: Array | None = None
    risky: Floats | None = None
    shapes: Floats | None = None
    named: dict[tuple[int, ...], float] | None = None
    opaque: Callable[[Array, Array], Floats] | None = None


class Row(NamedTuple):
    """A sum that every matching must keep from ``lower`` to ``upper``."""

    sum: Sum
    lower: float
    upper: float


def up(terms: Any, operations: int) -> Any:
    """The terms, raised by more than so many roundings can take from them."""
    return terms + np.abs(terms) * (operations * 2.0**-53)


@dataclass(frozen=True, eq=False)
class Question:
    """Vertices are the candidates in the pool's order, and then the altruists in theirs.

    ``chances`` holds each arc's chance of success, or one for all.
    """

    pool: Pool
    max_cycle: int
    max_chain: int
    chances: Floats
    objectives: Sequence[Sum]
    constraints: Sequence[Row]

    @cached_property
    def size(self) -> int:
        """The number of vertices."""
        return len(self.pool.candidates) + len(self.pool.altruists)

    @cached_property
    def donors(self) -> Array:
        """The donor of each arc."""
        return self.pool.arcs.donors

    @cached_property
    def tails(self) -> Array:
        """The vertex that each arc leaves."""
        vertex = self.pool.paired_with.copy()
        vertex[self.pool.altruists] = np.arange(len(self.pool.candidates), self.size)
        return vertex[self.donors]

    @property
    def heads(self) -> Array:
        """The vertex that each arc enters."""
        return self.pool.arcs.candidates

    @cached_property
    def linked(self) -> Array:
        """Whether a back-arc leads from one vertex to another. One always enters an altruist."""
        linked = np.zeros((self.size, self.size), np.bool_)
        linked[self.tails, self.heads] = linked[:, len(self.pool.candidates) :] = True
        return linked

    def usable(self) -> Array:
        """The arcs that matter. If one risky sum is all that counts, those that must fail do not:
        without them a chain is cut short or a cycle dropped, and neither loses anything."""
        first, *others = self.objectives
        is_only_risky = [part is not None for part in first] == [k == 4 for k in range(len(first))]
        is_plain = is_only_risky and not others and not self.constraints
        return np.broadcast_to((self.chances > 0) | (not is_plain), len(self.heads))

    def sure(self, of: Sum, arcs: Array | slice) -> list[Floats]:
        """The parts of a sum that some arcs earn whether or not anything fails."""
        own = of.arcs
        if own is not None and of.positions is not None:
            own = np.zeros(len(self.heads))
            own[of.positions] = of.arcs
        parts = [] if own is None else [own[arcs]]
        parts += [] if of.receives is None else [of.receives[self.heads[arcs]]]
        return parts + ([] if of.gives is None else [of.gives[self.donors[arcs]]])

    def target(self, of: Sum, bound: float, grain: float) -> float:
        """A number that every matching worth more than ``bound`` must reach."""
        named = np.array(list((of.named or {}).values()))
        parts = [
            p.ravel() for p in (of.receives, of.gives, of.arcs, of.shapes, named) if p is not None
        ]
        least = math.nextafter(bound, math.inf)
        if of.opaque is not None:
            return least
        if of.risky is None and all(np.all((p == np.floor(p)) & (abs(p) < 2**53)) for p in parts):
            step = 0
            for part in parts:
                step = 1 if step == 1 else math.gcd(step, int(np.gcd.reduce(part.astype(np.int64))))
            multiple = (math.floor(bound) // (step or 1) + 1) * (step or 1)
            return float(multiple) if abs(multiple) < 2**53 else least
        if of.risky is not None and len(of.risky) * len(self.chances) == 1 and grain > 0:
            weight, chance = Fraction(of.risky[0]), Fraction(self.chances[0])
            shortest = 1 if np.any(self.tails == self.heads) else 2
            values = [k * weight * chance**k for k in range(shortest, self.max_cycle + 1)]
            values += [weight * chance**k for k in range(1, self.max_chain + 1)]
            parts.append(np.array([float(value) for value in values]))
        elif of.risky is not None or grain <= 0:
            return least
        errors = (np.abs(p - np.round(p / grain) * grain) <= GRAIN_ERROR / 2 * p for p in parts)
        if not all(map(np.all, errors)):
            return least
        multiple = math.floor(Fraction(bound) / (Fraction(grain) * Fraction(1 + GRAIN_ERROR))) + 1
        return max(least, multiple * grain * (1 - 2 * GRAIN_ERROR))

    def fingerprints(self) -> dict[str, str]:
        """Hashes of the graph and of the rest. They only make for a plain refusal."""
        arcs, sums = self.pool.arcs, [*self.objectives, *(row.sum for row in self.constraints)]
        ends = [
            self.max_cycle,
            self.max_chain,
            *(end for row in self.constraints for end in row[1:]),
        ]
        numbers = [
            part for each in sums if not each.opaque for part in each[:6] if part is not None
        ]
        return {
            "pool": _digest([self.pool.paired_with, arcs.offsets, arcs.candidates]),
            "question": _digest([np.array(ends, np.float64), *numbers]),
        }


def _digest(arrays: Sequence[Array]) -> str:
    digest = hashlib.sha256()
    for array in arrays:
        digest.update(np.ascontiguousarray(array, array.dtype.newbyteorder("<")).data)
    return digest.hexdigest()
