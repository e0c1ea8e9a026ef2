"""The leximin lottery on UK-like pools: ``python -m benchmarks.lottery [PAIRS]``."""

from __future__ import annotations

import argparse

from benchmarks.process import print_header, print_row
from organswap.generator import generate
from organswap.models import lottery
from organswap.pool import Question, Search

QUESTIONS = {
    "Swaps": Question(max_cycle=2, max_chain=0),
    "Cycles and chains of 3": Question(),
    "The UK's first four priorities": Question(
        max_chain=2, aims="effective-two-way,transplants,fewest-long-exchanges,back-arcs"
    ),
}
SEEDS = (1, 2, 3)


def main() -> None:
    """Print a row for each question and pool. The times leave out compiling."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("pairs", nargs="?", type=int, default=200)
    pairs = parser.parse_args().pairs
    print_header("Question", "Pool", "Transplants", "Tied", "Least chance", "Status", "Seconds")
    for name, question in QUESTIONS.items():
        for seed in SEEDS:
            pool = generate("kidney", pairs, altruists=pairs // 20, profile="uk-2022", seed=seed)
            result = lottery(pool, question=question, search=Search(time_limit=60))
            assert result.lottery is not None
            assert result.ties is not None
            least = min((result.lottery.chances[each] for each in result.ties.some), default=1.0)
            cells = (seed, result.transplants, len(result.ties.some), f"{least:.3f}")
            print_row(name, *map(str, cells), result.status, f"{result.seconds:.1f}")


if __name__ == "__main__":
    main()
