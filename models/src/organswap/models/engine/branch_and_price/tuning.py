"""The settings that choose among the clearer's routes. None of them can change an optimum."""

from __future__ import annotations

from dataclasses import dataclass


@dataclass(frozen=True)
class Tuning:
    """What a search tries, and how hard. Effort is in steps of an inner loop.

    Attributes:
        seeding: The first columns: ``none``, ``inverse-degree`` or ``uniform``.
        seed: For every random choice.
        threads: With two or more, local search runs beside the tree.
        polynomial: Whether the cases that are a matching or an assignment are solved as such.
        sieved_degree: Heuristic pricing keeps about this many promising arcs for each vertex.
        patience: The steps after which pricing from one start settles for an overestimate.
        dear_pricing: Vertices times arcs, above which long cycles are first bracketed between
            cycles of three and no cap.
        long_cap: A higher cap is likewise bracketed, whatever the size of the pool.
        local_search: Whether simulated annealing looks for matchings.
        dives: How many times the root dives, where the columns are too many to list.
        far: The gap, in typical transplants, from which a dive does better than local search.
        few_exchanges: A dive hands over to local search once so few short exchanges are left.
        listed_at_once: A pool with no more exchanges than this has them all listed at the start.
        most_listed: A node lists its columns once no more than these pass reduced-cost fixing.
        first_order_attempts: Runs of the first-order method at a listed node, before simplex.
        simplex_rows: With more vertices than this, a master that is still being priced is too slow
            for simplex, and the first-order method goes on instead.
        cut_rounds: The most rounds of cuts at the root of a tree. Other nodes get one.
    """

    seeding: str = "none"
    seed: int = 1
    threads: int = 2
    polynomial: bool = True
    sieved_degree: float = 48
    patience: int = 200_000
    dear_pricing: int = 10**9
    long_cap: int = 16
    local_search: bool = True
    dives: int = 3
    far: float = 20
    few_exchanges: int = 60
    listed_at_once: int = 30_000
    most_listed: int = 300_000
    first_order_attempts: int = 8
    simplex_rows: int = 2500
    cut_rounds: int = 30
