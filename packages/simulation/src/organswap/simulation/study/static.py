"""The experiments on single pools. Each job returns rows that JSON can hold."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.generator import generate, sample
from organswap.models.answering.clearer import clear
from organswap.pool import Pool, Search
from organswap.simulation.study.design import DEGREE_FAILURE_RATES, Design
from organswap.simulation.study.donors import donors

Rows = list[dict[str, Any]]

POPULATIONS = {
    "liver": ("liver", "paper"),
    "saidman": ("kidney", "saidman"),
    "recent-liver": ("liver", "us-recent"),
    "recent-kidney": ("kidney", "us-recent"),
}
"""The organ and the profile of each kind of pool."""
DEGREE_STEPS = 200
PRA_CLASSES = (0.2, 0.8)


def jobs(design: Design) -> dict[str, Callable[[], Rows]]:
    """Every job by name. A name starts with the table that the job's rows belong to."""
    planned: dict[str, Callable[[], Rows]] = {}

    def plan(function: Callable[..., Rows], *place: Any, **options: Any) -> None:
        name = "_".join(map(str, (function.__name__, *place)))
        planned[name] = partial(function, *place, **options)

    limit, largest = design.time_limit, design.sizes[-1]
    for population, pairs in (
        ("liver", design.national_liver),
        ("saidman", design.national_kidney),
    ):
        for seed in range(1, design.national_graphs + 1):
            plan(national, population, pairs, seed, limit=3 * limit)
    plan(combined, largest, graphs=design.compared_graphs, limit=limit)
    for pairs in reversed(design.sizes):
        for rate in design.failure_rates:
            plan(clearings, pairs, rate, graphs=design.cleared_graphs, limit=limit)
        for population in ("liver", "saidman", "recent-liver"):
            plan(arcs, population, pairs, graphs=design.arc_graphs)
    for times in design.further_arc_sizes:
        for population in ("liver", "saidman"):
            plan(arcs, population, times * largest, graphs=design.arc_graphs)
    for pairs in design.sizes[::-2][:3]:
        for rate in DEGREE_FAILURE_RATES:
            plan(degrees, "liver", pairs, rate, graphs=design.degree_graphs)
        for population in ("saidman", "recent-kidney"):
            plan(degrees, population, pairs, 0.0, graphs=design.degree_graphs)
    for population in ("saidman", "recent-kidney"):
        plan(causes, population, largest, graphs=design.degree_graphs)
    plan(donors, samples=design.donor_samples)
    return planned


def arcs(population: str, pairs: int, *, graphs: int) -> Rows:
    """The number of arcs in each graph."""
    return [
        {
            "population": population,
            "pairs": pairs,
            "seed": seed,
            "arcs": len(_pool(population, pairs, seed).arcs),
        }
        for seed in range(1, graphs + 1)
    ]


def degrees(population: str, pairs: int, failure_rate: float, *, graphs: int) -> Rows:
    """In each graph, the share of pairs with at most so many arcs out, and so many in."""
    steps = np.unique(np.linspace(0, pairs, DEGREE_STEPS + 1).round()).astype(np.int64)
    place = {"population": population, "pairs": pairs, "failure_rate": failure_rate}
    return [
        {
            **place,
            "seed": seed,
            "direction": direction,
            "degree": steps.tolist(),
            "share": (np.searchsorted(np.sort(counts), steps, "right") / pairs).tolist(),
        }
        for seed in range(1, graphs + 1)
        for direction, counts in _degrees(_pool(population, pairs, seed, failure_rate)).items()
    ]


def causes(population: str, pairs: int, *, graphs: int) -> Rows:
    """In each kidney graph, the share of the variance of degrees that an attribute explains."""
    rows = []
    for seed in range(1, graphs + 1):
        pool = _pool(population, pairs, seed)
        classes = {
            "candidate_pra": np.digitize(pool.candidates["cpra"], PRA_CLASSES),
            "candidate_blood_type": pool.candidates["blood_type"],
            "donor_blood_type": pool.donors["blood_type"],
        }
        for direction, counts in _degrees(pool).items():
            shares = {name: _explained(counts, groups) for name, groups in classes.items()}
            rows.append({"population": population, "seed": seed, "direction": direction, **shares})
    return rows


def clearings(pairs: int, failure_rate: float, *, graphs: int, limit: float) -> Rows:
    """Liver pools, each cleared once."""
    return [
        {"pairs": pairs, "failure_rate": failure_rate, "seed": seed}
        | _cleared(_pool("liver", pairs, seed, failure_rate), limit)
        for seed in range(1, graphs + 1)
    ]


def national(population: str, pairs: int, seed: int, *, limit: float) -> Rows:
    """One pool of national size, cleared."""
    place = {"population": population, "pairs": pairs, "seed": seed}
    return [place | _cleared(_pool(population, pairs, seed), limit)]


def combined(pairs: int, *, graphs: int, limit: float) -> Rows:
    """The same people cleared once in a joint pool, and once in a pool for each organ."""
    rows = []
    for seed in range(1, graphs + 1):
        people = sample("both", pairs, seed)
        for organ in ("both", "kidney", "liver"):
            members = np.flatnonzero((people.candidates["organ"] == organ) | (organ == "both"))
            place = {"pools": "joint" if organ == "both" else "separate", "organ": organ}
            rows.append({**place, "seed": seed} | _cleared(people.pool(members), limit))
    return rows


def _pool(population: str, pairs: int, seed: int, failure_rate: float = 0.0) -> Pool:
    organ, profile = POPULATIONS[population]
    return generate(organ, pairs, seed, profile=profile, failure_rate=failure_rate)


def _degrees(pool: Pool) -> dict[str, NDArray[np.int64]]:
    received = np.bincount(pool.arcs.candidates, minlength=len(pool.candidates))
    return {"out": np.diff(pool.arcs.offsets), "in": received}


def _explained(values: NDArray[np.int64], groups: NDArray[Any]) -> float:
    _, group, sizes = np.unique(groups, return_inverse=True, return_counts=True)
    return float(np.var((np.bincount(group, values) / sizes)[group]) / np.var(values))


def _cleared(pool: Pool, limit: float) -> dict[str, Any]:
    _load_clearer()
    started = time.process_time()
    result = clear(pool, search=Search(limit, threads=1, prices="none"))
    return {
        "candidates": len(pool.candidates),
        "matched": result.transplants,
        "bound": float(result.bound),
        "status": result.status,
        "cpu_seconds": time.process_time() - started,
    }


@cache
def _load_clearer() -> None:
    """Keep a worker's imports and its loading of kernels out of its first processor time."""
    clear(_pool("liver", 256, seed=0), search=Search(threads=1))
