"""What a lottery does for the candidates whom a tie decides.

The solver's own choice among the best matchings changes with its seed, but it does not give each
candidate a fair chance. This sets the chances that it gives beside those of the leximin lottery.

    python examples/lottery.py [--pairs 100] [--seeds 50]
"""

import argparse
from collections import Counter

from organswap.generator import generate
from organswap.models import clear, lottery
from organswap.pool import Search


def main() -> None:
    """Print each tied candidate's chance, by the lottery and by clearing with many seeds."""
    parser = argparse.ArgumentParser(description="A lottery over the best matchings.")
    parser.add_argument("--pairs", type=int, default=100)
    parser.add_argument("--seeds", type=int, default=50)
    options = parser.parse_args()

    pool = generate("kidney", pairs=options.pairs, profile="uk-2022", seed=1)
    drawn = lottery(pool, search=Search(seed=2026))
    ties = drawn.ties
    print(
        f"{drawn.transplants} transplants; {len(ties.every)} candidates are in every best matching"
    )

    matched = Counter()
    for seed in range(options.seeds):
        matched.update(clear(pool, search=Search(seed=seed)).matching.candidates)
    print("candidate  by lottery  by the solver's seed")
    for candidate in sorted(ties.some, key=drawn.lottery.chances.get):
        share = matched[candidate] / options.seeds
        print(f"{candidate:>9}  {drawn.lottery.chances[candidate]:10.2f}  {share:20.2f}")
    print("Drawn:", drawn.cycles)


if __name__ == "__main__":
    main()
