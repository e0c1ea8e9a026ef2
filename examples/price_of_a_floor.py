"""What a floor for highly sensitised candidates costs everyone, as a curve.

Each pool is cleared again and again, and must match one more such candidate each time. Counted in
matches the floor costs little. It costs more in expected transplants, as these candidates' arcs
fail most often (the rates are from Dickerson, Procaccia and Sandholm, 2019).

    python examples/price_of_a_floor.py [--figure floor.png] [--small]
"""

import argparse

import numpy as np
from matplotlib.figure import Figure

from organswap.generator import generate
from organswap.models import clear
from organswap.pool import Constraint, Measure, Pool, Priority, Question, Search

SENSITISED = 0.85
OBJECTIVES = {"transplants": "Matches", "expected-transplants": "Expected transplants"}


def pool_with_failures(pairs: int, seed: int) -> Pool:
    """A UK pool whose arcs fail more often as the candidate's cPRA rises."""
    pool = generate("kidney", pairs=pairs, profile="uk-2022", seed=seed)
    band = np.digitize(pool.candidates["cpra"], [0.25, 0.5, 0.75])
    failure = 0.08 + np.array([0.05, 0.2, 0.35, 0.5])[band]
    return pool.with_arcs(success_probabilities=1 - failure[pool.arcs.candidates])


def curve(pool: Pool, objective: str) -> list[float]:
    """The objective's best value for each floor, from 0 to the highest that can be met."""
    favoured = Measure(candidates=pool.candidates["cpra"] >= SENSITISED)
    search = Search(time_limit=None)
    first = clear(pool, question=Question(aims=Priority("sensitised", favoured)), search=search)
    values, reached = [], -1
    for floor in range(first.stages[0].value + 1):
        if floor > reached:  # else the last matching meets this floor too
            kept = Constraint("floor", favoured, at_least=floor)
            best = clear(pool, question=Question(aims=objective, limits=kept), search=search)
            reached = best.constraints[0].value
        values.append(best.objective)
    return values


def main() -> None:
    """Print the price of the highest floor, and draw each pool's curves."""
    parser = argparse.ArgumentParser(description="The price of a floor for sensitised candidates.")
    parser.add_argument("--small", action="store_true", help="one pool of 100 pairs")
    parser.add_argument("--figure", default="floor.png")
    options = parser.parse_args()
    pairs, pools = (100, 1) if options.small else (200, 5)

    figure = Figure(figsize=(9, 3.8), layout="constrained")
    panels = dict(zip(OBJECTIVES, figure.subplots(1, 2, sharey=True), strict=True))
    print("pool  highest floor  per cent of matches lost  of expected transplants")
    for seed in range(1, pools + 1):
        pool, prices = pool_with_failures(pairs, seed), []
        for objective, axes in panels.items():
            values = np.array(curve(pool, objective))
            prices.append(100 * (1 - values / values[0]))
            axes.plot(prices[-1], marker="o", markevery=[-1], label=f"pool {seed}")
            axes.set(
                title=OBJECTIVES[objective], xlabel="Floor on candidates with a cPRA of 85% or more"
            )
        print(f"{seed:4}  {len(values) - 1:13}  {prices[0][-1]:24.1f}  {prices[1][-1]:23.1f}")
    panels["transplants"].set_ylabel("Lost to the floor (%)")
    panels["transplants"].legend(frameon=False)
    figure.savefig(options.figure, dpi=150)


if __name__ == "__main__":
    main()
