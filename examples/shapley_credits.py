"""Shares a joint exchange's transplants among countries, by Shapley values with credits.

In each round a country's target is its Shapley value plus its credit. Of the largest matchings, the
one that misses any target by least is chosen, and what a country missed becomes its new credit.
This follows Benedek, Biró, Paulusma and Ye, who go on to make the second largest miss least too.

    python examples/shapley_credits.py [--rounds 8] [--pairs 100]
"""

import argparse
from itertools import combinations, permutations

import numpy as np

from organswap.generator import generate
from organswap.models import clear
from organswap.pool import Measure, Pool, Priority, Question

COUNTRIES = ("north", "south", "west")
SHARES = (0.5, 0.3, 0.2)


def shapley_values(pool: Pool) -> np.ndarray:
    """What each country adds to those before it, averaged over all orders of joining."""
    worth = {frozenset(): 0}
    for size in range(1, len(COUNTRIES) + 1):
        for coalition in combinations(COUNTRIES, size):
            together = pool.subset(np.isin(pool.candidates["country"], coalition))
            worth[frozenset(coalition)] = clear(together).transplants
    gains = []
    for order in permutations(COUNTRIES):
        before = [frozenset(order[: order.index(country)]) for country in COUNTRIES]
        gains.append([worth[b | {c}] - worth[b] for b, c in zip(before, COUNTRIES, strict=True)])
    return np.mean(gains, axis=0)


def nearest(pool: Pool, targets: np.ndarray) -> np.ndarray:
    """Each country's transplants, in the largest matching that misses any target by least."""
    total = clear(pool).transplants
    misses = {}
    for country, target in zip(COUNTRIES, targets, strict=True):
        # Each of the matching's transplants bears an equal part of the target. Three countries'
        # targets are sixths, so this multiple of the miss is a whole number, which proves fastest.
        miss = 6 * total * (pool.candidates["country"] == country) - round(6 * target)
        misses[f"{country} over"] = Measure(candidates=miss)
        misses[f"{country} under"] = Measure(candidates=-miss)
    aims = ["transplants", Priority("largest miss", misses, minimise=True)]
    matched = clear(pool, question=Question(aims=aims)).matching.candidates
    countries = [pool.candidates["country"][pool.candidate_row(each)] for each in matched]
    return np.array([countries.count(country) for country in COUNTRIES])


def round_pool(pairs: int, seed: int) -> Pool:
    """The pairs of one round, each from a country drawn at random."""
    pool = generate("kidney", pairs=pairs, profile="uk-2022", seed=seed)
    countries = np.random.default_rng(seed).choice(COUNTRIES, pairs, p=SHARES)
    return pool.with_candidates({"country": countries})


def main() -> None:
    """Print each round's Shapley values, transplants and credits. Each round has new pairs."""
    parser = argparse.ArgumentParser(description="Shapley values with credits.")
    parser.add_argument("--rounds", type=int, default=8)
    parser.add_argument("--pairs", type=int, default=100)
    options = parser.parse_args()

    credits = np.zeros(len(COUNTRIES))
    print("Countries:", ", ".join(COUNTRIES))
    for number in range(1, options.rounds + 1):
        pool = round_pool(options.pairs, number)
        values = shapley_values(pool)
        transplants = nearest(pool, values + credits)
        credits += values - transplants
        print(f"{number}: Shapley {values.round(2)}, got {transplants}, owed {credits.round(2)}")


if __name__ == "__main__":
    main()
