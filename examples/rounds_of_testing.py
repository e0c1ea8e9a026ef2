"""What a few rounds of crossmatches before the match are worth, after Blum et al. (2020).

"Ignorance Is Almost Bliss", Operations Research 68(1). Half of all arcs would fail. Each round
tests the exchanges of the best failure-aware matching, and bars them from later rounds. The final
matching knows the results, and is set against one that knows every arc's.

    python examples/rounds_of_testing.py [--small]
"""

import argparse

import numpy as np

from organswap.generator import generate
from organswap.models import clear, cycle_model, solve_model
from organswap.pool import Pool, Question

CHANCE = 0.5
ROUNDS = (0, 1, 5)
EXPECTED = "expected-transplants"
PUBLISHED = {(2, 0): 29.8, (2, 1): 50.6, (2, 5): 84.0, (3, 0): 22.2, (3, 5): 69.3}
"""Per cent of the all-knowing optimum among 250 pairs, by cycle cap and rounds."""


def rounds_tested(pool: Pool, max_cycle: int) -> np.ndarray:
    """The round in which each arc is first tested, or infinity. No round heeds a result."""
    untested = cycle_model(pool, max_cycle, objective=EXPECTED, success_probability=CHANCE)
    first = np.full(len(pool.arcs), np.inf)
    for this_round in range(1, max(ROUNDS) + 1):
        solve_model(untested, time_limit=None)
        for number, chosen in untested.chosen.items():
            if chosen.value:
                arcs = untested.exchange[number].arcs(pool)
                first[arcs] = np.minimum(first[arcs], this_round)
                chosen.fix(0)
    return first


def share(pool: Pool, max_cycle: int, works: np.ndarray, tested: np.ndarray) -> float:
    """The per cent of the all-knowing optimum that is transplanted after some arcs are tested."""
    known = pool.with_arcs(success_probabilities=np.where(tested, works, CHANCE))
    final = clear(known, question=Question(max_cycle, aims=EXPECTED)).matching
    carried_out = [each for each in final.exchanges if works[each.arcs(pool)].all()]
    most = clear(pool.with_arcs(keep=works), question=Question(max_cycle)).transplants
    return 100 * sum(map(len, carried_out)) / most


def study(pairs: int, max_cycle: int, pools: int, draws: int) -> np.ndarray:
    """For each pool, its mean share after each of ``ROUNDS``, over draws of which arcs work."""
    means = []
    for seed in range(1, pools + 1):
        pool = generate("kidney", pairs=pairs, profile="saidman", seed=seed)
        first = rounds_tested(pool, max_cycle)
        lucks = np.random.default_rng(seed).random((draws, len(pool.arcs))) < CHANCE
        shares = [[share(pool, max_cycle, works, first <= n) for n in ROUNDS] for works in lucks]
        means.append(np.mean(shares, axis=0))
    return np.array(means)


def main() -> None:
    """Print our shares beside the published ones."""
    parser = argparse.ArgumentParser(description="Rounds of testing, after Blum et al. (2020).")
    parser.add_argument("--small", action="store_true", help="a few pools of 40 pairs")
    small = parser.parse_args().small
    print("cycle cap  rounds  per cent  standard error  published")
    for max_cycle, pools, draws in ((2, 30, 5), (3, 4, 8)):
        means = study(40, max_cycle, 2, 2) if small else study(250, max_cycle, pools, draws)
        for rounds, column in zip(ROUNDS, means.T, strict=True):
            error = column.std(ddof=1) / np.sqrt(len(column))
            published = PUBLISHED.get((max_cycle, rounds), "")
            print(f"{max_cycle:9}  {rounds:6}  {column.mean():8.1f}  {error:14.1f}  {published:>9}")


if __name__ == "__main__":
    main()
