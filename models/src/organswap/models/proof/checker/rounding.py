"""Floats, kept on the safe side; and the values that a matching can have.

A sum that is worked out in floats is the exact sum of its terms, each changed by a share of at most
about ``ROUNDOFF`` for every operation that it went through. So each term is first raised by a
larger share of its own size. What comes out is at least the exact sum, however much of it cancels.
Rounding keeps order, so the same holds where a greater number takes the place of a partial sum.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from fractions import Fraction
from typing import Any

import numpy as np

from organswap.models.proof.checker.question import EXACT, Floats, Question, Row, Sum

ROUNDOFF = 2.0**-53
"""The largest relative error of one operation, unless it underflows."""
SPARE = 16
"""Operations allowed for besides those that grow with an exchange or with the rows."""
GRAIN_ERROR = 4e-15
"""How far, as a share of itself, a value may be from the multiple of a grain that it stands for."""


def up(terms: Any, operations: int) -> Any:
    """The terms, raised by more than so many roundings can take from them."""
    return terms + np.abs(terms) * (operations * ROUNDOFF)


def total(terms: Floats) -> float:
    """An upper bound on a sum of terms that were each rounded once. It is never NaN."""
    if not np.all(np.abs(terms) < 1e290):
        return math.inf
    nearest = math.fsum(up(terms[terms != 0], 4).tolist())
    return nearest + abs(nearest) * 2 * ROUNDOFF


def underflow(question: Question, sums: Sequence[tuple[float, Sum]]) -> float:
    """What a bound must add for products that are too small to be held to a share of their size.

    Each is off by less than 1e-300, which a weight and a factor may then multiply, and a matching
    has fewer than 1e20 of them. It is 0 if no product comes near that, so that a bound can be 0.
    """
    smallest, largest = 1.0, 1.0
    for factor, of in sums:
        least, most = of.sizes
        if of.risky is not None:
            least *= question.least_chance**question.longest
        smallest = min(smallest, min(abs(factor), 1.0) * least)
        largest += (1 + abs(factor)) * most
    return 0.0 if smallest > 1e-250 else 1e-280 * largest


def narrowed(row: Row) -> Row:
    """The row with its ends moved in to the nearest values that its sum can have."""
    of, lower, upper = row
    if of.step and abs(lower) < EXACT / 2 and of.step < EXACT / 2:
        lower = -(math.floor(-lower) // of.step * of.step)
    if of.step and abs(upper) < EXACT / 2 and of.step < EXACT / 2:
        upper = math.floor(upper) // of.step * of.step
    return Row(of, lower, upper)


def target(question: Question, of: Sum, bound: float, grain: float) -> float:
    """A number that every matching worth more than ``bound`` must reach, or else ``bound``.

    It is above ``bound`` if values are whole, or are all near multiples of the ``grain``.
    """
    if of.step:
        multiple = (math.floor(bound) // of.step + 1) * of.step
        return float(multiple) if abs(multiple) < EXACT else bound
    if grain < 1e-250 or not divides(grain, question, of):
        return bound
    # A matching is worth some whole number of grains, give or take a share GRAIN_ERROR of that.
    exact, error = Fraction(grain), Fraction(GRAIN_ERROR)
    grains = math.floor(Fraction(bound) / (exact * (1 + error))) + 1
    return max(bound, float(grains * exact * (1 - 2 * error)))


def group_target(question: Question, of: Sum, bound: float, grain: float) -> float:
    """The same for one of several groups, whose own least positive number may be a grain too."""
    numbers = np.concatenate([np.zeros(0), *of.sure])
    own = float(numbers[numbers > 0].min()) if np.any(numbers > 0) else 0.0
    return max(target(question, of, bound, each) for each in (grain, own))


def divides(grain: float, question: Question, of: Sum) -> bool:
    """Whether all that an exchange can earn is 0 or more, and near a multiple of the grain."""
    parts = list(of.sure)
    if of.oracle is not None:
        return False
    if of.risky is not None:
        if len(of.risky) > 1 or len(question.chances) > 1 or question.longest > 100:
            return False
        weight, chance = Fraction(of.risky[0]), Fraction(question.chances[0])
        shortest = 1 if len(question.direct) else 2
        values = [k * weight * chance**k for k in range(shortest, question.max_cycle + 1)]
        values += [weight * chance**k for k in range(1, question.max_chain + 1)]
        if any(0 < abs(value) < 1e-250 for value in values):
            return False
        parts.append(np.array([float(value) for value in values]))
    with np.errstate(over="ignore"):  # an infinite error fails the test
        errors = ((np.abs(part - np.round(part / grain) * grain), part) for part in parts)
        return all(np.all(error <= GRAIN_ERROR / 2 * part) for error, part in errors)
