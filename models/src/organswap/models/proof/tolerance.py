"""When two values of a sum count as equal: see "When a result is optimal" in docs/models.md."""

from __future__ import annotations

import math
from fractions import Fraction
from functools import cached_property

import numpy as np

from organswap.models.proof.checker.question import EXACT, Question, Sum
from organswap.models.proof.checker.rounding import divides

ABSOLUTE_GAP = 1e-6
"""The gap that counts as none between values of 1 or more. It shrinks with smaller values."""
RELATIVE_GAP = 1e-13
"""The further share of a value that counts as rounding."""
LIMIT_SHARE = 1 / 8
"""The share of that gap by which a matching may miss a limit."""
RANGE = 1e12
"""Beyond this many of a sum's units, rounding could hide one, and so nothing counts as proven."""
DECIMAL_GRAINS = (0.5, 0.25, 0.1, 0.05, 0.01, 0.001)
"""The divisors that are tried for numbers with a few decimals."""
LONGEST_WITH_GRAIN = 12
"""Expected values of longer exchanges have no divisor that is large enough to matter."""


class Tolerance:
    """The values that one sum can have, and how near they must be to count as equal."""

    def __init__(self, graph: Question, of: Sum) -> None:
        self._graph = graph
        self._sum = of
        self._parts = [*of.sure, *([] if of.risky is None else [of.risky])]
        if of.oracle is not None:
            self._parts = [np.ones(1)]  # a candidate counts as one transplant at the most
        self._gain = max([0.0, *(float(part.max(initial=0.0)) for part in self._parts)])
        self._loss = max([0.0, *(-float(part.min(initial=0.0)) for part in self._parts)])
        terms = max(len(self._parts) * graph.candidates, 1)
        self._largest_total = max(self._gain, self._loss) * terms
        chance = 1.0 if of.risky is None else float(graph.chances.max()) or 1.0
        self._cancelled = min(self._gain, self._loss) * len(self._parts) * chance * terms

    @cached_property
    def is_exact(self) -> bool:
        """Whether every total is a whole number that a float holds."""
        return bool(self._sum.step) and self._largest_total < EXACT

    def gap(self, value: float) -> float:
        """How far another number may be from a value, and still count as the same."""
        if self.is_exact:
            return 0.0
        scale = min(1.0, self._gain or self._loss or 1.0, abs(value))
        return ABSOLUTE_GAP * scale + RELATIVE_GAP * max(abs(value), self._cancelled)

    def keeps(self, value: float, lower: float, upper: float) -> bool:
        """Whether a value lies between two limits, either of which may be infinite."""
        shortfall = lower - value
        excess = value - upper
        return (shortfall <= 0 or self._is_slight(shortfall, lower)) and (
            excess <= 0 or self._is_slight(excess, upper)
        )

    def meets(self, bound: float, value: float) -> bool:
        """Whether a bound is as low as a value."""
        return bound <= value + self.gap(value)

    def proves(self, bound: float, value: float) -> bool:
        """Whether a bound that is known to hold shows that a value is the best."""
        return self.meets(bound, value) and self._is_in_range(value)

    def rounded_down(self, bound: float) -> float:
        """A bound, lowered to a value that a matching could have."""
        if not math.isfinite(bound):
            return bound
        if self.is_exact:
            return math.floor(bound) // self._sum.step * self._sum.step
        if not self._grain:
            return bound
        multiple = math.floor((bound + self.gap(bound)) / self._grain) * self._grain
        return min(bound, multiple + abs(multiple) * RELATIVE_GAP / 10)

    def _is_slight(self, miss: float, limit: float) -> bool:
        is_rounding = math.isfinite(limit) and miss <= LIMIT_SHARE * self.gap(limit)
        return is_rounding and self._is_in_range(limit)

    def _is_in_range(self, value: float) -> bool:
        size = max(abs(value), self._cancelled)
        return self.is_exact or size <= RANGE or size <= RANGE * self._unit

    @cached_property
    def _unit(self) -> float:
        """The divisor of its numbers if they are whole, or else the least gap between them."""
        numbers = np.unique(np.concatenate([[0.0], *self._parts]))
        if np.all((numbers == np.floor(numbers)) & (np.abs(numbers) < EXACT)):
            return float(np.gcd.reduce(numbers.astype(np.int64)))
        return float(np.diff(numbers).min())

    @cached_property
    def _grain(self) -> float:
        """A number that divides every value but for rounding, and is far above that; or 0."""
        guesses = DECIMAL_GRAINS if self._sum.risky is None else (self._grain_of_chances(),)
        least = 100 * self.gap(self._largest_total)
        fitting = (g for g in guesses if g > least and divides(g, self._graph, self._sum))
        return next(fitting, 0.0)

    def _grain_of_chances(self) -> float:
        """The divisor of expected values, if all arcs were like the first."""
        graph = self._graph
        if graph.longest > LONGEST_WITH_GRAIN:
            return 0.0
        chance = Fraction(str(graph.chances[0]))
        cycles = range(1 if len(graph.direct) else 2, graph.max_cycle + 1)
        values = [length * chance**length for length in cycles]
        values += [chance**step for step in range(1, graph.max_chain + 1)]
        denominator = chance.denominator**graph.longest
        divisor = math.gcd(*(int(value * denominator) for value in values))
        return self._gain * float(Fraction(divisor, denominator))
