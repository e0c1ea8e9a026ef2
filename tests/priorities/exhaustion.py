"""Priorities by exhaustion, from their definitions, and small pools to try them on."""

from dataclasses import replace
from fractions import Fraction
from functools import cache

import numpy as np
from hypothesis import strategies as st

from organswap.pool import People
from organswap.rules import grafts
from tests.brute_force import all_exchanges, members, pools, worth

PLAIN = [
    "transplants",
    "weight",
    "expected",
    "expected-transplants",
    "sensitised",
    "children",
    "fewest-long-exchanges",
    "effective-two-way",
    "back-arcs",
]


def size(exchange):
    return len(exchange) + (exchange.kind == "chain")


def back_arcs(pool, exchange):
    def gives(giver, candidate):
        return any(
            pool.arcs.find(donor, pool.candidate_row(candidate)) is not None
            for donor in np.flatnonzero(pool.paired_with == pool.candidate_row(giver))
        )

    if size(exchange) != 3:
        return 0
    people = exchange.candidates
    if exchange.kind == "cycle":
        return sum(gives(people[k], people[k - 1]) for k in range(3))
    skip = pool.arcs.find(pool.donor_row(exchange.donors[0]), pool.candidate_row(people[1]))
    return 1 + (skip is not None) + gives(people[1], people[0])


def earnings(pool, exchange, priority, largest, chance):
    """What an exchange earns at each stage of a priority. More is better."""
    rows = [pool.candidate_row(candidate) for candidate in exchange.candidates]
    match priority:
        case "sensitised":
            return [sum(pool.candidates["cpra"][row] >= 0.85 for row in rows)]
        case "children":
            return [sum(pool.candidates["age"][row] < 18 for row in rows)]
        case "fewest-long-exchanges":
            return [-(size(exchange) == ways) for ways in range(largest, 2, -1)]
        case "fewest-right-lobes":
            donors = [pool.donor_row(donor) for donor in exchange.donors]
            return [-grafts(pool, donors, rows).names.count("right lobe")]
        case "effective-two-way":
            return [int(size(exchange) == 2 or back_arcs(pool, exchange) > 0)]
        case "back-arcs":
            return [back_arcs(pool, exchange)]
    return [worth(pool, exchange, priority, chance)]


class Exhaustion:
    """Matchings as vectors, one entry a stage, which compare in order."""

    def __init__(self, pool, priorities, max_cycle, max_chain, chance=None):
        self.pool, self.priorities, self.chance = pool, priorities, chance
        self.exchanges = all_exchanges(pool, max_cycle, max_chain)
        count = len(pool.candidates)
        chain = min(count if max_chain is None else max_chain, count) if len(pool.altruists) else 0
        self.largest = max(min(max_cycle or count, count), chain + 1, 3)
        long = priorities.count("fewest-long-exchanges")
        self.stages = len(priorities) + long * (self.largest - 3)

    def vector(self, exchanges):
        rows = [
            [
                Fraction(int(value) if isinstance(value, np.integer) else value)
                for priority in self.priorities
                for value in earnings(self.pool, exchange, priority, self.largest, self.chance)
            ]
            for exchange in exchanges
        ]
        return tuple(sum(row[stage] for row in rows) for stage in range(self.stages))

    def best(self, stages=None, forced=None):
        """The best vector over the first stages, and the most transplants that it allows.

        With ``forced``, among the matchings of that candidate; ``None`` if there is none.
        """
        stages = self.stages if stages is None else stages
        values = {}
        for exchange in self.exchanges:
            value = (
                forced in exchange.candidates,
                *self.vector([exchange])[:stages],
                len(exchange),
            )
            values[members(exchange)] = max(value, values.get(members(exchange), value))

        @cache
        def best(free):
            if not free:
                return (0,) * (stages + 2)
            first = min(free)
            with_first = (
                tuple(map(sum, zip(value, best(free - people), strict=True)))
                for people, value in values.items()
                if first in people and people <= free
            )
            return max([best(free - {first}), *with_first])

        included, *vector, transplants = best(frozenset().union(*values))
        return (tuple(vector), transplants) if included or forced is None else None


@st.composite
def programmes(draw, max_candidates=7):
    """Pools with ages and cPRA. Weights and chances are binary fractions, so ties are exact."""
    pool = draw(pools(max_candidates).filter(lambda pool: len(pool.candidates)))
    rng = np.random.default_rng(draw(st.integers(0, 2**32)))
    count, arcs = len(pool.candidates), len(pool.arcs)
    weights = draw(
        st.sampled_from(
            [
                None,
                rng.integers(0, 4, arcs) * 1.0,
                rng.integers(-3, 6, arcs) * 1.0,
                rng.integers(1, 640, arcs) / 64,
                1e9 + rng.integers(0, 4, arcs),
                1e6 + rng.integers(0, 10, arcs) / 1024,
            ]
        )
    )
    chances = draw(st.sampled_from([None, rng.choice([0, 0.25, 0.5, 0.75, 1], arcs)]))
    people = {
        "age": rng.choice([5, 17.9, 18, 50], count),
        "cpra": rng.choice([0, 0.84, 0.85], count),
    }
    return replace(
        pool,
        candidates=People(pool.candidates.ids, people),
        arcs=replace(pool.arcs, weights=weights, success_probabilities=chances),
    )


ORDERS = st.lists(st.sampled_from(PLAIN), min_size=1, max_size=4, unique=True)
CYCLE_CAPS = st.sampled_from([2, 3, 3, 4, 7, None])
CHAIN_CAPS = st.sampled_from([0, 1, 2, 3, None])
