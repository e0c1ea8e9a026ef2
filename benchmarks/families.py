"""Families of pools that the benchmarks draw afresh from a seed."""

from __future__ import annotations

import numpy as np

from organswap.generator import generate
from organswap.models import Constraint, Measure, clear
from organswap.pool import Pool

HOSPITALS = 20


def kidney(pairs: int, seed: int, altruists: int = 0) -> Pool:
    """A pool after Saidman et al."""
    return generate("kidney", pairs, seed, profile="saidman", altruists=altruists)


def liver(pairs: int, seed: int) -> Pool:
    """A pool of the paper's liver pairs."""
    return generate("liver", pairs, seed)


def uk(pairs: int, seed: int, altruists: int) -> Pool:
    """A pool like those of the UK's scheme, with one donor each."""
    return generate("kidney", pairs, seed, profile="uk-2022", altruists=altruists, donors=1)


def screened_liver(pairs: int, seed: int) -> Pool:
    """A pool of liver pairs whose donors have been screened, under the graft rule."""
    return generate("liver", pairs, seed, profile="us-screened", liver_rule="graft")


def by_uk_score(pool: Pool, seed: int) -> Pool:
    """Each arc has its own score, from 1 to 91."""
    scores = np.random.default_rng(seed).integers(1, 92, len(pool.arcs))
    return pool.with_arcs(weights=scores.astype(np.float64))


def with_chances(pool: Pool, seed: int) -> Pool:
    """Each arc has such a score, and its own chance of success, from 0.1 to 1."""
    chances = np.random.default_rng([seed, 1]).uniform(0.1, 1, len(pool.arcs))
    return by_uk_score(pool, seed).with_arcs(success_probabilities=chances)


def by_candidate(pool: Pool, seed: int) -> Pool:
    """Every arc into a candidate has that candidate's score, from 6 to 40."""
    scores = np.random.default_rng(seed).integers(6, 41, len(pool.candidates))
    return pool.with_arcs(weights=scores.astype(np.float64)[pool.arcs.candidates])


def by_arc(pool: Pool, seed: int) -> Pool:
    """Each arc has its own score, from 1 to 100."""
    scores = np.random.default_rng(seed).integers(1, 101, len(pool.arcs), dtype=np.uint8)
    return pool.with_arcs(weights=scores.astype(np.float64))


def heterogeneous(pairs: int, seed: int) -> Pool:
    """After Ashlagi, Jaillet and Manshadi: an arc into one half exists with probability 0.5, and
    into the other with one in ``pairs``."""
    rng, chances = np.random.default_rng(seed), np.where(np.arange(pairs) % 2, 0.5, 1 / pairs)
    exists = np.array([rng.random(pairs) < chances for _ in range(pairs)])
    np.fill_diagonal(exists, False)
    return Pool.from_sparse(exists)


def five_constraints(pool: Pool, seed: int) -> list[Constraint]:
    """Five limits, each of which the best matching without any breaks."""
    rng, count = np.random.default_rng(seed), len(pool.candidates)
    hospital, blood_type = rng.integers(HOSPITALS, size=count), pool.candidates["blood_type"]
    scores = np.zeros(count)
    scores[pool.arcs.candidates] = pool.arcs.weights
    free = clear(pool, objective="weight").matching
    matched = np.isin(pool.candidates.ids, free.candidates)

    def share(group: np.ndarray, factor: float) -> int:
        return round(factor * np.count_nonzero(group & matched))

    first, second, is_o = hospital < 2, hospital == 2, blood_type == "O"
    sensitised = is_o & (pool.candidates["cpra"] >= 0.85)
    low = scores < 15
    three_way = sum(len(cycle) == 3 for cycle in free.cycles)
    return [
        Constraint("theatres of two hospitals", Measure(first), at_most=share(first, 0.8)),
        Constraint("theatres of a third", Measure(second), at_most=share(second, 0.7)),
        Constraint("sensitised of type O", Measure(sensitised), at_least=share(sensitised, 1.25)),
        Constraint("low scores", Measure(low), at_least=share(low, 1.15)),
        Constraint("cycles of three", Measure(cycles={3: 1}), at_most=three_way // 5),
    ]
