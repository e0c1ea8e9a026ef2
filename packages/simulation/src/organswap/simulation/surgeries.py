"""From a match to its transplants: the delay, the last tests, and recourse.

What becomes of each step is decided by the register's rules of an exchange's life.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

from organswap.pool import Exchange, Matching, Pool
from organswap.register import life
from organswap.rules.pool_grafts import grafts_by_candidate
from organswap.simulation.failures import Failures
from organswap.simulation.programme import Programme
from organswap.simulation.recourse import among, best_among


class Step(NamedTuple):
    """A row of ``matches``."""

    month: int
    exchange: int
    kind: str
    position: int
    donor: str
    candidate: str
    graft: str | None
    outcome: str
    due_month: int
    attempt: int
    period: int
    due_period: int
    succeeded: bool | None


@dataclass(frozen=True)
class _Booking:
    """An exchange that awaits surgery. Recourse may use the arcs of ``allowed``."""

    period: int
    due: int
    number: int
    exchange: Exchange
    grafts: Sequence[str | None]
    allowed: Pool
    failures: Failures


class Surgeries:
    """The exchanges that await surgery, and the record of every step that was tried."""

    def __init__(self, programme: Programme) -> None:
        self.steps: list[Step] = []
        self._programme = programme
        self._scenario = programme.scenario
        self._due: dict[int, list[_Booking]] = defaultdict(list)
        self._booked_in_month = Counter[int]()

    def book(self, matching: Matching, allowed: Pool, failures: Failures) -> None:
        """Take on a matching of this period."""
        programme = self._programme
        names = _grafts(allowed, matching.exchanges)
        for exchange, its_grafts in zip(matching.exchanges, names, strict=True):
            programme.book(exchange, True)
            self._booked_in_month[programme.month] += 1
            number = self._booked_in_month[programme.month]
            # A deceased donor's organ cannot wait, so their chain is due at once.
            is_urgent = programme.deceased[programme.people.donors.rows[exchange.donors[0]]]
            due = programme.period + (0 if is_urgent else self._scenario.delay)
            self._due[due].append(
                _Booking(programme.period, due, number, exchange, its_grafts, allowed, failures)
            )

    def carry_out(self) -> None:
        """Try the exchanges that are due."""
        for booking in self._due.pop(self._programme.period, ()):
            self._try(booking)

    def pending(self) -> list[Step]:
        """The steps of the exchanges that are not yet due."""
        steps = []
        for booking in (each for due in sorted(self._due) for each in self._due[due]):
            exchange = booking.exchange
            waiting: list[life.Outcome] = ["pending"] * len(exchange)
            untested = [None] * len(exchange)
            steps += self._steps(booking, 0, exchange, booking.grafts, waiting, untested)
        return steps

    def _try(self, booking: _Booking) -> None:
        programme = self._programme
        scenario = self._scenario
        exchange = booking.exchange
        programme.book(exchange, False)
        missing = programme.missing(exchange)
        fails = self._fails(booking, exchange)
        in_steps = scenario.failure_unit == "arc" and not scenario.recourse
        whole = exchange.kind == "cycle" or not in_steps
        outcomes = life.carried_out(exchange.kind, missing, fails, whole)

        # An exchange that goes whole has every arc tested, unless someone is missing. A chain
        # that goes step by step is tested only as far as it comes.
        all_tested = whole and not any(missing)
        results = [
            not fault if all_tested or outcome in ("transplanted", "failed") else None
            for fault, outcome in zip(fails, outcomes, strict=True)
        ]
        self.steps += self._steps(booking, 0, exchange, booking.grafts, outcomes, results)
        programme.settle(exchange, outcomes)
        if scenario.recourse and (lost := life.steps_to_repair(outcomes)):
            self._repair(booking, self._still_here(booking, lost), _failed(exchange, outcomes))

    def _fails(self, booking: _Booking, exchange: Exchange) -> list[bool]:
        """Whether each arc would fail. One that was tested before its clearing keeps its result."""
        programme = self._programme
        arcs = zip(*programme.rows(exchange), strict=True)
        return [
            programme.failed.has(*arc) or (fault and not programme.passed.has(*arc))
            for fault, arc in zip(booking.failures.of_steps(exchange), arcs, strict=True)
        ]

    def _still_here(self, booking: _Booking, lost: list[int]) -> Pool:
        """The pool of those people of some lost steps who could have surgery now."""
        programme = self._programme
        exchange = booking.exchange
        rows = programme.rows(exchange)[1]
        candidates = [
            exchange.candidates[step] for step in lost if programme.candidates.available(rows[step])
        ]
        return among(
            booking.allowed,
            candidates,
            exchange.donors[0] if exchange.kind == "chain" else None,
            lambda donor: bool(programme.donors.available(programme.people.donors.rows[donor])),
        )

    def _repair(self, booking: _Booking, pool: Pool, failed: list[tuple[str, str]]) -> None:
        """Clear the people of a broken exchange again, until a matching passes every test."""
        attempts = count(1)
        while True:
            pool = pool.without(arcs=failed) if failed else pool
            exchanges = best_among(pool, self._scenario, self._programme.period).exchanges
            tests = [self._fails(booking, exchange) for exchange in exchanges]
            passed = not any(map(any, tests))
            others: life.Outcome = "transplanted" if passed else "cancelled"
            failed = []
            for exchange, names, fails in zip(
                exchanges, _grafts(pool, exchanges), tests, strict=True
            ):
                outcomes: list[life.Outcome] = ["failed" if fault else others for fault in fails]
                results = [not fault for fault in fails]
                attempt = next(attempts)
                self.steps += self._steps(booking, attempt, exchange, names, outcomes, results)
                self._programme.settle(exchange, outcomes)
                failed += _failed(exchange, outcomes)
            if passed:
                return

    def _steps(
        self,
        booking: _Booking,
        attempt: int,
        exchange: Exchange,
        names: Sequence[str | None],
        outcomes: Sequence[life.Outcome],
        results: Sequence[bool | None],
    ) -> list[Step]:
        clock = self._programme.clock
        return [
            Step(
                month=clock.month(booking.period),
                exchange=booking.number,
                kind=exchange.kind,
                position=step + 1,
                donor=exchange.donors[step],
                candidate=exchange.candidates[step],
                graft=names[step],
                outcome=outcomes[step],
                due_month=clock.month(booking.due),
                attempt=attempt,
                period=booking.period,
                due_period=booking.due,
                succeeded=results[step],
            )
            for step in range(len(exchange))
        ]


def _failed(exchange: Exchange, outcomes: Sequence[life.Outcome]) -> list[tuple[str, str]]:
    steps = zip(exchange.donors, exchange.candidates, outcomes, strict=True)
    return [(donor, candidate) for donor, candidate, outcome in steps if outcome == "failed"]


def _grafts(pool: Pool, exchanges: Sequence[Exchange]) -> list[list[str | None]]:
    """For each exchange, the graft of each step, where the liver rule chooses one."""
    chosen = grafts_by_candidate(pool, Matching(tuple(exchanges)))
    return [[chosen.get(candidate) for candidate in each.candidates] for each in exchanges]
