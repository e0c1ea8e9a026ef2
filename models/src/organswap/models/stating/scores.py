"""What an exchange counts, under an objective, a priority or a side constraint."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from organswap.models.stating.arrays import Flags, Floats, Integers
from organswap.models.stating.exchanges import NO_ARC, Exchanges
from organswap.models.stating.network import Network, along
from organswap.models.stating.precision import Precision

CYCLE = 0
CHAIN = 1
"""These are the two kinds of exchange, as the first index of ``Score.shapes``."""
MOST_BACK_ARCS = 3
"""Back-arcs count only in a three-way exchange, which can have this many."""
PARTS = 6
"""One transplant adds at most this many terms to a score."""


@dataclass(frozen=True, eq=False)
class Score:
    """A sum over an exchange, of the parts that are given.

    Attributes:
        network: The pool and its caps.
        receives: By candidate, earned if they receive.
        gives: By donor, earned if they give.
        arcs: By arc, earned if it is used. With ``positions``, for those ascending arcs alone.
        risky: By arc or one for all, earned if the exchange gets that far: a cycle needs all its
            arcs to succeed, and a chain runs up to its first failure.
        shapes: Earned once, at ``[CYCLE or CHAIN, transplants, back-arcs]``.
        named: Particular exchanges, and what each of them earns.
        oracle: A value oracle, for a value that is no sum over arcs but depends only on who is in
            the exchange. It replaces the other parts, and is from 0 to what ``receives`` earns.
        grain: A number that divides every exchange's value but for rounding, or 0.
    """

    network: Network
    receives: Floats | None = None
    gives: Floats | None = None
    arcs: Floats | None = None
    positions: Integers | None = None
    risky: Floats | None = None
    shapes: Floats | None = None
    named: tuple[Exchanges, Floats] | None = None
    oracle: Callable[[Exchanges], Floats] | None = None
    grain: float = 0.0

    @cached_property
    def precision(self) -> Precision:
        """When a bound on this score counts as a proof."""
        bonuses = None if self.named is None else self.named[1]
        parts = self.receives, self.gives, self.arcs, self.risky, self.shapes, bonuses
        summands = [part.ravel() for part in parts if part is not None]
        is_sure = self.risky is None and self.oracle is None
        chance = None if is_sure else float(self.network.chances.max())
        return Precision(summands, len(summands) * self.network.candidates, chance, self.grain)

    @cached_property
    def typical(self) -> float:
        """About what a transplant earns or loses, of those that make any difference."""
        bonuses = None if self.named is None else self.named[1]
        risky = None if self.risky is None else self.risky * self.network.chances.mean() ** 2
        parts = self.receives, self.gives, self.arcs, risky, self.shapes, bonuses
        sample = np.concatenate(
            [[0.0], *(p.ravel()[:: 1 + p.size // 10**5] for p in parts if p is not None)]
        )
        if np.any(sample > 0):
            return float(sample[sample > 0].mean())
        return -float(np.median(sample[sample < 0])) if sample.any() else self.precision.largest

    @cached_property
    def counts_back_arcs(self) -> bool:
        """Whether back-arcs make a difference."""
        return self.shapes is not None and bool(np.ptp(self.shapes, axis=2).any())

    @cached_property
    def tells_donors_apart(self) -> bool:
        """Whether it can matter which of a candidate's donors gives."""
        risks = self.risky is not None and len(self.risky) * len(self.network.chances) > 1
        return risks or any(p is not None for p in (self.gives, self.arcs, self.named))

    @cached_property
    def tells_orders_apart(self) -> bool:
        """Whether two exchanges among the same vertices can differ."""
        return self.tells_donors_apart or self.counts_back_arcs

    def times(self, factor: float) -> Score:
        """A multiple of this score, which must have no oracle."""
        parts = {
            name: factor * part
            for name in ("receives", "gives", "arcs", "risky", "shapes")
            if (part := getattr(self, name)) is not None
        }
        named = None if self.named is None else (self.named[0], factor * self.named[1])
        return replace(self, **parts, named=named, grain=abs(factor) * self.grain)

    def of(self, exchanges: Exchanges) -> Floats:
        """What each exchange earns."""
        if self.oracle is not None:
            return self.oracle(exchanges)
        arcs = exchanges.arcs
        if not exchanges.size:
            return np.zeros(0)
        earned = np.zeros(len(arcs))
        if self.receives is not None:
            earned += self.receives.take(exchanges.vertices, mode="clip")
        if self.gives is not None:
            earned += self.gives[self.network.donors_of(arcs)]
        if self.arcs is not None and self.positions is None:
            earned += self.arcs[arcs]
        elif self.arcs is not None and self.positions is not None:
            earned += _looked_up(self.positions, self.arcs, arcs)
        if self.risky is not None:
            earned += along(self.risky, arcs) * self._reached(exchanges)
        earned[arcs == NO_ARC] = 0
        values = exchanges.sums(earned)
        if self.shapes is not None:
            kinds = exchanges.are_chains.astype(np.int64)
            back = back_arcs(self.network, exchanges) if self.counts_back_arcs else 0
            values += self.shapes[kinds, exchanges.lengths - kinds, back]
        if self.named is not None:
            keys = self.named[0].fingerprints(by_arcs=True)
            order = np.argsort(keys)
            values += _looked_up(keys[order], self.named[1][order], exchanges.fingerprints(True))
        return values

    def total(self, exchanges: Exchanges) -> float:
        """What a matching earns."""
        total = math.fsum(self.of(exchanges))
        return round(total) if self.precision.whole else total

    def _reached(self, exchanges: Exchanges) -> Floats:
        """The chance that each step is carried out."""
        reached = np.where(exchanges.arcs == NO_ARC, 1, along(self.network.chances, exchanges.arcs))
        entries = exchanges.offsets[:-1] + 1
        ends = exchanges.offsets[1:]
        # Each pass multiplies in one more step of every exchange that is long enough.
        while (is_within := entries < ends).any():
            entries = entries[is_within]
            ends = ends[is_within]
            reached[entries] *= reached[entries - 1]
            entries = entries + 1
        owners = exchanges.owners
        # A chain runs up to its first failure, and a cycle goes ahead only whole.
        whole = reached[exchanges.offsets[1:] - 1]
        return np.where(exchanges.are_chains[owners], reached, whole[owners])

    def by_arc(self) -> Floats:
        """What each of ``pool.arcs`` earns for sure: its own part, its donor's and its head's."""
        arcs = self.network.pool.arcs
        earned = np.zeros(len(arcs))
        if self.arcs is not None:
            earned[slice(None) if self.positions is None else self.positions] = self.arcs
        if self.receives is not None:
            earned += self.receives[arcs.candidates]
        if self.gives is not None:
            earned += np.repeat(self.gives, np.diff(arcs.offsets))
        return earned

    @cached_property
    def ceilings(self) -> Floats:
        """By vertex, duals that take no search: each candidate earns all that an arc in can."""
        network = self.network
        heads = network.pool.arcs.candidates
        best = np.zeros(network.size)
        # Any one candidate may be charged with all that the exchange earns for its shape.
        once = 0.0 if self.shapes is None else max(float(self.shapes.max()), 0.0)
        if not self.tells_donors_apart:
            best[heads] = 1.0
            best[: network.candidates] *= once + (0 if self.receives is None else self.receives)
            if self.risky is not None:
                best[heads] += max(self.risky[0], 0.0) * network.chances[0]
            return np.maximum(best, 0.0)
        earned = self.by_arc() + once
        if self.risky is not None:
            earned += np.maximum(self.risky, 0.0) * network.chances
        np.maximum.at(best, heads, earned)
        if self.named is not None:
            named, bonuses = self.named
            np.add.at(best, named.vertices[named.offsets[:-1]], np.maximum(bonuses, 0.0))
        return best

    @cached_property
    def ceiling(self) -> float:
        """A bound that takes no search."""
        total = math.fsum(self.ceilings)
        if not self.precision.whole:
            total += min(self.precision.tolerance(total) / 2, 1e-12 * total)
        return self.precision.rounded(total)


def shape_table(network: Network) -> Floats:
    """Zeros, to be filled as a score's ``shapes``."""
    return np.zeros((2, network.longest + 1, MOST_BACK_ARCS + 1))


def counting(network: Network, candidates: Flags) -> Score:
    """The score that counts the marked candidates."""
    return Score(network, receives=candidates.astype(np.float64))


def back_arcs(network: Network, exchanges: Exchanges) -> Integers:
    """The arcs that run against each three-way exchange. One into an altruist is always there."""
    counts = np.zeros(exchanges.size, np.int64)
    three_way = exchanges.lengths == 3
    corners = [exchanges.vertices[exchanges.offsets[:-1][three_way] + step] for step in range(3)]
    counts[three_way] = sum(network.linked[corners[k], corners[k - 1]] * 1 for k in range(3))
    return counts


def _looked_up(keys: np.ndarray, values: Floats, wanted: np.ndarray) -> Floats:
    """The values of some ascending keys, and 0 for any other."""
    if not len(keys):
        return np.zeros(len(wanted))
    places = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
    return np.where(keys[places] == wanted, values[places], 0.0)
