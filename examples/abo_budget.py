"""What a budget of ABO-incompatible transplants buys.

Such a transplant needs treatment beforehand, so a programme can do only a few in one run. Here some
candidates would accept a donor of any blood type, and a policy caps how many do.

    python examples/abo_budget.py [--pairs 100] [--most 8]
"""

import argparse

import numpy as np

from organswap.generator import generate
from organswap.models import clear
from organswap.policy import Policy
from organswap.pool import Pool, Question

WILLING = 0.3
"""The share of candidates who would accept any blood type. It is made up for this example."""
BUDGET = """
[[limit]]
name = "ABO-incompatible transplants"
sum = "arc.abo_incompatible"
at_most = {budget}
"""


def willing_pool(pairs: int) -> Pool:
    """A UK pool, with the further arcs of the candidates who accept any blood type."""
    pool = generate("kidney", pairs=pairs, profile="uk-2022", seed=1)
    is_willing = np.random.default_rng(1).random(pairs) < WILLING
    return pool.with_candidates({"acceptable_blood_types": np.where(is_willing, "A B AB", "")})


def main() -> None:
    """Print the most transplants for each budget."""
    parser = argparse.ArgumentParser(description="A budget of ABO-incompatible transplants.")
    parser.add_argument("--pairs", type=int, default=100)
    parser.add_argument("--most", type=int, default=8, help="the largest budget")
    options = parser.parse_args()

    pool = willing_pool(options.pairs)
    print("budget  used  transplants")
    for budget in range(options.most + 1):
        result = clear(pool, question=Question(policy=Policy(BUDGET.format(budget=budget))))
        print(f"{budget:6}  {len(result.abo_incompatible):4}  {result.transplants:11}")


if __name__ == "__main__":
    main()
