"""A pool with its caps and objective: what every clearing method is given."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from functools import cached_property

import numpy as np

from organswap.models.stating.arrays import Floats
from organswap.models.stating.exchanges import Exchanges
from organswap.models.stating.network import Network, Steps, compact
from organswap.models.stating.objectives import Objective, objective_named
from organswap.models.stating.scores import Score
from organswap.pool import InputError, Matching, Pool, Settings

LARGEST_WEIGHT = 1e100
"""A weight up to this is so far from the largest float that no sum or product overflows."""
LONGEST_WITH_GRAIN = 12
"""With longer exchanges, the divisor of their expected values is too fine to be of use."""


class Problem:
    """Checked settings, and the value of each of the pool's arcs under the objective.

    ``max_cycle`` and ``max_chain`` are those of the ``network``. ``weights`` and ``chances`` follow
    ``pool.arcs``, and are ``None`` where the objective takes every arc's as 1.
    """

    def __init__(self, pool: Pool, settings: Settings, network: Network | None = None) -> None:
        self.network = network = network or Network(pool, settings)
        self.pool = pool
        self.settings = settings
        self.objective = objective_named(settings.objective)
        self.max_cycle = network.max_cycle
        self.max_chain = network.max_chain
        self.weights = pool.arcs.weights if self.objective.uses_weights else None
        self.score = objective_score(network, self.objective)
        self.precision = self.score.precision

    @cached_property
    def chances(self) -> Floats | None:
        """Each arc's chance of success, where the objective heeds failures."""
        if self.score.risky is None:
            return None
        return np.broadcast_to(self.network.chances, len(self.pool.arcs))

    @property
    def first_bound(self) -> float:
        """A bound that takes no search: every candidate receives along their best arc."""
        return self.score.ceiling

    def tolerance(self, value: float) -> float:
        """How far a bound may exceed a matching worth ``value`` that is called optimal."""
        return self.precision.tolerance(value)

    def value(self, matching: Matching) -> float:
        """The objective's value for a matching."""
        return self.score.total(self.network.exchanges_of(matching))

    def matching(self, exchanges: Iterable[Steps]) -> Matching:
        """The matching whose exchanges use these positions of ``pool.arcs``, each in step order."""
        return self.network.matching(self.network.exchanges(exchanges))


def objective_score(network: Network, objective: Objective) -> Score:
    """An objective as a score."""
    weights = compact(network.pool.arcs.weights if objective.uses_weights else None)
    if (largest := max(weights.max(), -weights.min())) > LARGEST_WEIGHT:
        raise InputError(
            f"an arc has a weight of size {largest:g}, "
            f"and the limit for clearing is {LARGEST_WEIGHT:g}"
        )
    if objective.recourse and network.can_fail:
        return _with_recourse(network)
    if objective.failure_aware and network.can_fail:
        return Score(network, risky=weights, grain=_grain(network, weights))
    return weighing(network, weights)


def _with_recourse(network: Network) -> Score:
    from organswap.models.stating import recourse

    chances = np.broadcast_to(network.chances, len(network.pool.arcs))
    facts = recourse.recourse_of(network.pool, chances, network.max_cycle, network.max_chain)
    width = max(network.max_cycle, network.max_chain + 1)

    def expected(exchanges: Exchanges) -> Floats:
        rows = np.full((exchanges.size, width), recourse.NOBODY, np.int64)
        rows[np.arange(width) < exchanges.lengths[:, None]] = exchanges.vertices
        return recourse.expected_transplants(facts, rows)

    return Score(network, receives=recourse.candidate_bounds(facts, width), oracle=expected)


def weighing(network: Network, weights: Floats) -> Score:
    """The score that sums the weights of arcs, by candidate if they depend on nobody else."""
    heads = network.pool.arcs.candidates
    by_head = np.full(network.candidates, weights[0])
    if len(weights) == 1:
        return Score(network, receives=by_head)
    for some in (slice(100_000), slice(None)):  # a few arcs usually show that they do
        by_head[heads[some]] = weights[some]
        if not np.array_equal(by_head[heads[some]], weights[some]):
            return Score(network, arcs=weights)
    return Score(network, receives=by_head)


def _grain(network: Network, weights: Floats) -> float:
    """Where all arcs are alike but can fail, a number that divides every value; else 0."""
    pool = network.pool
    longest = network.longest
    if len(weights) > 1 or len(network.chances) > 1 or longest > LONGEST_WITH_GRAIN:
        return 0.0
    chance = Fraction(repr(float(network.chances[0])))
    shortest = 1 if np.any(pool.paired_with[pool.arcs.donors] == pool.arcs.candidates) else 2
    parts = [length * chance**length for length in range(shortest, network.max_cycle + 1)]
    parts += [chance**step for step in range(1, network.max_chain + 1)]
    scale = chance.denominator**longest
    divisor: float = math.gcd(*(int(part * scale) for part in parts)) / scale
    return max(float(weights[0]), 0.0) * divisor
