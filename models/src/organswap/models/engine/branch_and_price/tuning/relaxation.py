"""The parameters of the duals that a result states. The package explains the units."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class RelaxationParams:
    """When the linear relaxation is solved to its optimum without being asked."""

    most_vertices: int = 600
    """It is solved in a pool with no more candidates and altruists than this."""
    longest: int = 6
    """An exchange must have no more transplants than this, since longer ones are slow to price."""
    few_vertices: int = 40
    """In a pool with no more vertices than this, exchanges may have any length."""
    most_effort: int = 1_000_000_000
    """Column generation for one aim is given up after this much effort."""
    accuracy: float = 1e-6
    """Duals are exact if their bound is within this many typical transplants of the optimum."""
