"""What do swaps add when some liver donors will give their right lobe, and others only the left?

Repeats the simulation of Ergin, Sönmez and Ünver, "Efficient and Incentive-Compatible Liver
Exchange", Econometrica 88(3), 2020, and prints its results beside the published ones.

    python examples/liver_lobes.py [--runs N] [--small]
"""

import argparse
from pathlib import Path

import numpy as np
import polars as pl

from organswap.generator import sample
from organswap.ingest import ingest
from organswap.models import clear
from organswap.pool import People, Pool, Question, Search
from organswap.rules import BloodType

PAIRS = 100
LEFT_LOBE, RIGHT_LOBE, NEEDED = 0.35, 0.65, 0.40  # of the donor's liver; of the patient's
# By the share of donors who would give a right lobe: transplants without and with swaps.
PUBLISHED = {
    0.0: (12.50, 18.00),
    0.2: (21.59, 33.04),
    0.4: (30.69, 46.83),
    0.6: (39.77, 58.99),
    0.8: (48.90, 69.60),
    1.0: (58.06, 78.64),
}


def liver_ml(people: People) -> np.ndarray:
    """The paper's liver volume, from a weight that follows from sex and height."""
    metres = people["height_cm"] / 100
    kg = np.where(people["sex"] == "female", 32.79 * metres**1.45, 26.58 * metres**1.92)
    return np.asarray(893.485 * np.sqrt(metres * kg) / 6 - 439.169)


def transplants(pool: Pool, willing: np.ndarray) -> tuple[int, int]:
    """Transplants without and with swaps, given a pool whose arcs follow blood type alone."""
    size = liver_ml(pool.donors)[:, None] / liver_ml(pool.candidates)
    suits = pool.to_sparse().toarray() > 0
    left = suits & (LEFT_LOBE * size >= NEEDED)
    either = left | (suits & willing[:, None] & (RIGHT_LOBE * size >= NEEDED))
    direct = either.diagonal()
    # A pair whose left lobe suits stays out. One that needs its right lobe swaps only to give less.
    swapping = ~left.diagonal()
    arcs = np.where(direct[:, None], left, either) & swapping & swapping[:, None]
    np.fill_diagonal(arcs, direct)
    swaps = Question(max_cycle=2, max_chain=0)
    best = clear(pool.with_arcs(keep=arcs), question=swaps, search=Search(time_limit=None))
    return int(direct.sum()), best.transplants


def table(runs: int, seed: int = 1) -> pl.DataFrame:
    """Mean transplants among 100 pairs, with standard errors, beside the published means."""
    profile = ingest(Path(__file__).parent / "data/liver_lobes.csv", "lobes").profile
    people = sample(
        "liver",
        PAIRS * runs,
        seed,
        profile=profile,
        rules=[BloodType()],
        compatible_share="natural",
    )
    reluctance = np.random.default_rng(seed).random((runs, PAIRS))
    pools = [people.pool(rows) for rows in np.arange(PAIRS * runs).reshape(runs, PAIRS)]
    rows = []
    for share, published in PUBLISHED.items():
        found = np.array(list(map(transplants, pools, reluctance < share)))
        for kind, ours, theirs in zip(("none", "swaps"), found.T, published, strict=True):
            rows.append((kind, share, theirs, ours.mean(), ours.std(ddof=1) / np.sqrt(runs)))
    columns = ["exchange", "willing", "published", "ours", "standard_error"]
    return pl.DataFrame(rows, columns, orient="row").sort("exchange", "willing")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=int, default=1000, help="pools of 100 pairs")
    parser.add_argument("--small", action="store_true", help="only 20 runs")
    options = parser.parse_args()
    with pl.Config(tbl_rows=-1, float_precision=2):
        print(table(20 if options.small else options.runs))
