"""What a matching is worth."""

from __future__ import annotations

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
