"""The measures by which a run keeps an earlier run's exchanges, and the locks that force it to."""

from __future__ import annotations

from collections.abc import Iterable

from organswap.pool.matching import Exchange, Matching, route
from organswap.pool.measures import Constraint, Measure, Priority
from organswap.pool.pool import Pool
from organswap.pool.withdrawals import Withdrawals

EXCHANGES_KEPT, TRANSPLANTS_KEPT = KEEPING = ("exchanges kept", "transplants kept")

Step = tuple[str, str]


def steps(exchange: Exchange) -> frozenset[Step]:
    """Who gives to whom: what makes two exchanges the same, wherever a cycle is taken to start."""
    return frozenset(zip(exchange.donors, exchange.candidates, strict=False))


def those_not_in(exchanges: Iterable[Exchange], others: Iterable[Exchange]) -> list[Exchange]:
    """The exchanges that are not among the others."""
    known = set(map(steps, others))
    return [exchange for exchange in exchanges if steps(exchange) not in known]


def who_changes(before: Matching, after: Matching) -> tuple[list[str], list[str]]:
    """The candidates whom only the second matching has, and those whom only the first has."""
    had, have = set(before.candidates), set(after.candidates)
    gained = [each for each in after.candidates if each not in had]
    return gained, [each for each in before.candidates if each not in have]


def keeping(
    pool: Pool, earlier: Iterable[Exchange], possible: Iterable[Exchange]
) -> list[Priority]:
    """The last priorities: keep whole exchanges, then the single transplants of the others.

    ``possible`` are those of the ``earlier`` exchanges that could still go ahead.
    """
    whole = dict.fromkeys(possible, 1.0)
    used = Withdrawals(arcs=[step for exchange in earlier for step in sorted(steps(exchange))])
    arcs = dict.fromkeys(used.within(pool).arcs, 1.0)
    priorities = [Priority(EXCHANGES_KEPT, Measure(exchanges=whole))] if whole else []
    return priorities + ([Priority(TRANSPLANTS_KEPT, Measure(arcs=arcs))] if arcs else [])


def lock_name(exchange: Exchange) -> str:
    """What results and messages call the constraint that locks an exchange."""
    return f"lock on {route(exchange)}"


def locks(exchanges: Iterable[Exchange]) -> list[Constraint]:
    """One constraint for each exchange that must be in the matching."""
    return [
        Constraint(lock_name(exchange), Measure(exchanges={exchange: 1.0}), at_least=1)
        for exchange in exchanges
    ]
