"""The time and memory to evaluate policies on a national pool: ``python -m benchmarks.policy``.

It counts from a pool in memory to the arrays that the clearer takes. Memory is the peak of the
whole process, the pool included.
"""

from __future__ import annotations

import argparse
import resource
import sys
import time
from dataclasses import replace

import numpy as np

from benchmarks.process import print_header, print_row
from organswap.generator import generate
from organswap.policy import Policy, read_policy
from organswap.pool import People, Pool

HOSPITALS = 100
NATIONAL = """
as_of = 2026-01-01
allow = "abs(donor.age - candidate.age) <= 25"

[[priority]]
maximise = "candidate.cpra >= 0.85"

[[priority]]
maximise = "candidate.days_waited + 100 * (donor.blood_type = candidate.blood_type)::int"

[[limit]]
name = "theatres"
sum = "1"
per = "candidate.hospital"
at_most = 60

[[limit]]
name = "imports"
sum = "donor.hospital <> candidate.hospital"
per = "candidate.hospital"
at_most = 40
"""


def national_pool(pairs: int) -> Pool:
    """Saidman's kidney pairs, with ages, hospitals and dates of listing drawn evenly."""
    pool, rng = generate("kidney", pairs=pairs, profile="saidman", seed=1), np.random.default_rng(1)
    hospitals = np.char.add("hospital ", rng.integers(HOSPITALS, size=pairs).astype(str))
    listed = np.datetime64("2026-01-01") - rng.integers(2000, size=pairs)

    def described(people: People, **more: np.ndarray) -> People:
        ages = rng.integers(18, 70, len(people)).astype(float)
        return People(people.ids, people.attributes | {"age": ages} | more)

    return replace(
        pool,
        candidates=described(pool.candidates, hospital=hospitals, date_listed=listed),
        donors=described(pool.donors, hospital=hospitals[pool.paired_with]),
    )


def main() -> None:
    """Print a row for each policy."""
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--pairs", type=int, default=10_000)
    pool = national_pool(parser.parse_args().pairs)
    print(pool)
    print_header("Policy", "Arcs allowed", "Seconds", "Processor seconds", "Peak GB so far")
    for policy in (read_policy("optn"), read_policy("uk"), Policy(NATIONAL, "rules and limits")):
        wall, processor = time.perf_counter(), time.process_time()
        allowed = len(policy.apply(pool).pool.arcs)
        wall, processor = time.perf_counter() - wall, time.process_time() - processor
        peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
        gigabytes = peak / (1e9 if sys.platform == "darwin" else 1e9 / 1024)
        print_row(
            policy.name, f"{allowed:,}", f"{wall:.1f}", f"{processor:.1f}", f"{gigabytes:.2f}"
        )


if __name__ == "__main__":
    main()
