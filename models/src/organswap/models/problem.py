"""A pool with its caps and objective: what every clearing method is given."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import cached_property
from numbers import Integral

import numpy as np
from numpy.typing import NDArray

from organswap.models.arrays import Floats
from organswap.models.objectives import exchange_value, objective_named
from organswap.models.precision import RELATIVE_TOLERANCE, Precision, Summands
from organswap.pool import Exchange, InputError, Matching, Pool, Settings
from organswap.pool.pool import ALTRUIST

LARGEST_WEIGHT = 1e100
"""Far enough from the largest float that no sum or product overflows."""
_LONGEST_WITH_GRAIN = 12


class Problem(Precision):
    """Checked settings, and the value of each of the pool's arcs under the objective.

    ``max_cycle`` and ``max_chain`` are whole numbers here, at most the number of candidates;
    ``max_chain`` is 0 in a pool without altruists. ``weights`` and ``chances`` follow
    ``pool.arcs``, and are ``None`` where the objective takes every arc's as 1.
    """

    def __init__(self, pool: Pool, settings: Settings) -> None:
        if not isinstance(pool, Pool):
            kind = type(pool).__name__
            raise InputError(f"expected a Pool, not a {kind}; read a file with read_pool first")
        self.pool = pool
        self.settings = settings
        self.objective = objective_named(settings.objective)
        size = len(pool.candidates)
        self.max_cycle = _cap("cycle", settings.max_cycle, 2, max(size, 2))
        self.max_chain = _cap("chain", settings.max_chain, 0, size if len(pool.altruists) else 0)
        self.weights = pool.arcs.weights if self.objective.uses_weights else None
        self.chances = self._chances()
        if self.largest > LARGEST_WEIGHT:
            raise InputError(
                f"an arc has a weight of size {self.largest:g}, "
                f"and the limit for clearing is {LARGEST_WEIGHT:g}"
            )

    def _chances(self) -> Floats | None:
        chance = self.settings.success_probability
        if chance is not None and not 0 <= chance <= 1:
            raise InputError(f"the success probability must be from 0 to 1, not {chance}")
        if not self.objective.failure_aware or chance == 1:
            return None
        if chance is None:
            return self.pool.arcs.success_probabilities
        return np.full(len(self.pool.arcs), float(chance))

    @property
    def summands(self) -> Summands:
        """One arc's weight for each candidate."""
        weights = 1.0 if self.weights is None else self.weights
        return Summands((weights,), len(self.pool.candidates), self.chances is not None)

    @cached_property
    def _grain(self) -> float:
        """Where all arcs are alike but can fail, a number that divides every value; else 0."""
        pool, chances, longest = self.pool, self.chances, max(self.max_cycle, self.max_chain)
        weights = np.ones(1) if self.weights is None else self.weights
        if chances is None or not len(chances) or longest > _LONGEST_WITH_GRAIN:
            return 0.0
        if np.ptp(chances) or np.ptp(weights):
            return 0.0
        chance = Fraction(repr(float(chances[0])))
        shortest = 1 if np.any(pool.paired_with[pool.arcs.donors] == pool.arcs.candidates) else 2
        parts = [length * chance**length for length in range(shortest, self.max_cycle + 1)]
        parts += [chance**step for step in range(1, self.max_chain + 1)]
        scale = chance.denominator**longest
        grain = float(weights[0]) * (math.gcd(*(int(part * scale) for part in parts)) / scale)
        return grain if grain > 100 * self.tolerance(self.largest * len(pool.candidates)) else 0.0

    def rounded(self, bound: float) -> float:
        """A valid bound, rounded down to a value that a matching could have."""
        if not self._grain or not math.isfinite(bound):
            return super().rounded(bound)
        multiple = math.floor((bound + self.tolerance(bound)) / self._grain) * self._grain
        return min(bound, multiple + RELATIVE_TOLERANCE / 10 * abs(multiple))

    def above(self, value: float) -> float:
        """The least bound that leaves room for a matching better than one worth ``value``."""
        if self.whole:
            return value + self.step
        if self._grain:
            return value + self._grain - 3 * self.tolerance(value + self._grain)
        return math.nextafter(value + self.tolerance(value) / 2, math.inf)

    @cached_property
    def first_bound(self) -> float:
        """A bound that takes no search: every candidate receives along their best arc."""
        arcs = self.pool.arcs
        best = np.zeros(len(self.pool.candidates))
        if self.weights is None and self.chances is None:
            best[arcs.candidates] = 1.0
        else:
            columns = (column for column in (self.weights, self.chances) if column is not None)
            np.maximum.at(best, arcs.candidates, math.prod(columns))
        return self.rounded(math.fsum(best))

    def value(self, matching: Matching) -> float:
        """The objective's value for a matching."""
        values = []
        for exchange in matching.exchanges:
            arcs, ones = exchange.arcs(self.pool), [1.0] * len(exchange)
            weights = ones if self.weights is None else self.weights[arcs].tolist()
            chances = ones if self.chances is None else self.chances[arcs].tolist()
            values.append(exchange_value(exchange.kind == "chain", weights, chances))
        total = math.fsum(values)
        return round(total) if self.whole else total

    def matching(self, exchanges: Iterable[Sequence[int] | NDArray[np.integer]]) -> Matching:
        """The matching whose exchanges use these positions of ``pool.arcs``, each in step order.

        Cycles start at their first candidate in the pool's order, and exchanges are sorted, so
        equal matchings compare equal.
        """
        pool, keyed = self.pool, []
        for positions in exchanges:
            arcs = np.asarray(positions, dtype=np.int64)
            donors = (np.searchsorted(pool.arcs.offsets, arcs, "right") - 1).tolist()
            candidates = pool.arcs.candidates[arcs].tolist()
            is_chain = bool(pool.paired_with[donors[0]] == ALTRUIST)
            first = 0 if is_chain else candidates.index(min(candidates))
            exchange = Exchange(
                "chain" if is_chain else "cycle",
                tuple(pool.donors.ids[row] for row in donors[first:] + donors[:first]),
                tuple(pool.candidates.ids[row] for row in candidates[first:] + candidates[:first]),
            )
            keyed.append(((is_chain, donors[0] if is_chain else candidates[first]), exchange))
        return Matching(tuple(exchange for _, exchange in sorted(keyed, key=lambda item: item[0])))


def _cap(kind: str, cap: int | None, least: int, most: int) -> int:
    if cap is None:
        return most
    if not isinstance(cap, Integral) or cap < least:
        raise InputError(f"the {kind} cap must be a whole number of at least {least}, not {cap}")
    return min(int(cap), most)
