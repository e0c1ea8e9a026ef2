"""What a matching is worth."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from organswap.pool import InputError


@dataclass(frozen=True)
class Objective:
    """Counts transplants or sums arc weights, with or without regard to failures."""

    name: str
    uses_weights: bool
    failure_aware: bool
    recourse: bool = False


OBJECTIVES = {
    objective.name: objective
    for objective in (
        Objective("transplants", uses_weights=False, failure_aware=False),
        Objective("weight", uses_weights=True, failure_aware=False),
        Objective("expected", uses_weights=True, failure_aware=True),
        Objective("expected-transplants", uses_weights=False, failure_aware=True),
        Objective("expected-recourse", uses_weights=False, failure_aware=True, recourse=True),
    )
}


def objective_named(name: str) -> Objective:
    """The objective of that name."""
    if name not in OBJECTIVES:
        raise InputError(f"unknown objective {name!r}; choose from {', '.join(OBJECTIVES)}")
    return OBJECTIVES[name]


def exchange_value(is_chain: bool, weights: Sequence[float], chances: Sequence[float]) -> float:
    """Expected weight: a cycle needs all its arcs, and a chain runs up to its first failure."""
    if not is_chain:
        return math.prod(chances) * math.fsum(weights)
    value = 0.0
    for weight, chance in zip(reversed(weights), reversed(chances), strict=True):
        value = chance * (weight + value)
    return value
