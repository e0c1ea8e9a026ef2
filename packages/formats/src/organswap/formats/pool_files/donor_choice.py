"""Which donors give, in an exchange that is stated by its candidates alone."""

from __future__ import annotations

from itertools import pairwise
from typing import NamedTuple

import numpy as np

from organswap.files.errors import InputError
from organswap.pool.clearing import Settings
from organswap.pool.matching import Exchange, InvalidMatchingError
from organswap.pool.pool import Pool

_MOST_CHOICES = 10_000


class _Choice(NamedTuple):
    weight: float
    chance: float
    donors: tuple[str, ...]


def cycle_of(pool: Pool, candidates: list[str], settings: Settings) -> Exchange:
    """The most valuable cycle through some candidates."""
    best = [_Choice(0.0, 1.0, ())]
    for giver, receiver in pairwise([candidates[-1], *candidates]):
        steps = _steps(pool, giver, receiver, settings)
        best = _undominated(
            [
                _Choice(a.weight + b.weight, a.chance * b.chance, a.donors + b.donors)
                for a in best
                for b in steps
            ]
        )
    return Exchange("cycle", max(best, key=lambda c: c.weight * c.chance).donors, tuple(candidates))


def chain_of(pool: Pool, ids: list[str], settings: Settings) -> Exchange:
    """The most valuable chain from an altruist through some candidates."""
    altruist, *candidates = ids
    donors: list[str] = []
    rest = 0.0
    for giver, receiver in reversed(list(pairwise(candidates))):
        steps = _steps(pool, giver, receiver, settings)
        values = [step.chance * (step.weight + rest) for step in steps]
        rest = max(values)
        donors += steps[values.index(rest)].donors
    return Exchange("chain", (altruist, *reversed(donors)), tuple(candidates))


def _steps(pool: Pool, giver: str, receiver: str, settings: Settings) -> list[_Choice]:
    """The arcs from the donors of one candidate to another, as the objective sees them."""
    for person in (giver, receiver):
        if person not in pool.candidates.rows:
            raise InvalidMatchingError(f"there is no candidate {person!r} in the pool")
    weights = None if settings.objective.endswith("transplants") else pool.arcs.weights
    chances, shared = pool.arcs.success_probabilities, settings.success_probability
    if not settings.objective.startswith("expected"):
        shared = 1.0
    steps = []
    for donor in np.flatnonzero(pool.paired_with == pool.candidates.rows[giver]).tolist():
        if (arc := pool.arcs.find(donor, pool.candidates.rows[receiver])) is not None:
            weight = 1.0 if weights is None else float(weights[arc])
            own = 1.0 if chances is None else float(chances[arc])
            steps.append(
                _Choice(weight, own if shared is None else shared, (pool.donors.ids[donor],))
            )
    if not steps:
        raise InvalidMatchingError(
            f"no donor of candidate {giver!r} can give to candidate {receiver!r}"
        )
    return steps


def _undominated(choices: list[_Choice]) -> list[_Choice]:
    """For each weight or more, the likeliest choice, and the least likely in case of a loss."""
    kept: list[_Choice] = []
    low, high = 2.0, -1.0
    for choice in sorted(choices, key=lambda choice: -choice.weight):
        if not low <= choice.chance <= high:
            kept.append(choice)
            low, high = min(low, choice.chance), max(high, choice.chance)
    if len(kept) > _MOST_CHOICES:
        raise InputError("a cycle has too many choices of donors; state them under 'exchanges'")
    return kept
