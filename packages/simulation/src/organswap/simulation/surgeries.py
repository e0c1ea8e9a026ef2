"""From a match to its transplants: the delay, the last tests, and recourse."""

from __future__ import annotations

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import count
from typing import NamedTuple

import numpy as np

from organswap.pool import Exchange, Matching, Pool
from organswap.rules import grafts
from organswap.simulation.failures import failing_steps
from organswap.simulation.programme import Programme
from organswap.simulation.recourse import among, best_among
from organswap.simulation.scenario import Scenario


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


@dataclass(frozen=True)
class _Booking:
    month: int
    number: int
    exchange: Exchange
    pool: Pool
    grafts: Sequence[str]


class Surgeries:
    """The exchanges that await surgery, and the record of every step that was tried."""

    def __init__(self, programme: Programme, scenario: Scenario) -> None:
        self.steps: list[Step] = []
        self._programme, self._scenario = programme, scenario
        self._bookings: deque[_Booking] = deque()

    def book(self, pool: Pool, matching: Matching) -> None:
        """Take on this month's matching of a pool, whose arcs are all that recourse may use."""
        month, bookings = self._programme.month, self._bookings
        last = bookings[-1].number if bookings and bookings[-1].month == month else 0
        exchanges = zip(matching.exchanges, _grafts(pool, matching.exchanges), strict=True)
        for number, (exchange, names) in enumerate(exchanges, last + 1):
            self._programme.book(exchange, True)
            bookings.append(_Booking(month, number, exchange, pool, names))

    def carry_out(self) -> None:
        """Try the exchanges that are due."""
        chosen_in = self._programme.month - self._scenario.delay
        while self._bookings and self._bookings[0].month == chosen_in:
            self._try(self._bookings.popleft())

    def close(self) -> None:
        """Record the exchanges that the run did not live to see."""
        for each in self._bookings:
            self._record(each, 0, each.exchange, each.grafts, ["pending"] * len(each.exchange))

    def _try(self, booking: _Booking) -> None:
        programme, scenario, exchange = self._programme, self._scenario, booking.exchange
        programme.book(exchange, False)
        donors, candidates = programme.rows(exchange)
        present = programme.candidates.available(candidates)
        has_altruist = exchange.kind == "chain" and bool(programme.donors.available(donors[0]))
        missing = ~present
        missing[0] |= exchange.kind == "chain" and not has_altruist
        fails = failing_steps(booking.pool, exchange, scenario)
        in_steps = scenario.failure_unit == "arc" and not scenario.recourse
        rule = _in_steps if exchange.kind == "chain" and in_steps else _at_once
        outcomes = rule(missing.tolist(), fails)
        self._record(booking, 0, exchange, booking.grafts, outcomes)
        programme.settle(exchange, outcomes)
        if scenario.recourse and outcomes[0] != "transplanted":
            people = [name for name, here in zip(exchange.candidates, present, strict=True) if here]
            pool = among(booking.pool, people, exchange.donors[0] if has_altruist else None)
            self._repair(booking, pool, _failed(exchange, outcomes))

    def _repair(self, booking: _Booking, pool: Pool, failed: list[tuple[str, str]]) -> None:
        """Clear the people of a broken exchange again, until a matching passes every test."""
        attempts = count(1)
        while True:
            pool = pool.without(arcs=failed)
            exchanges = best_among(pool, self._scenario).exchanges
            tests = [failing_steps(pool, exchange, self._scenario) for exchange in exchanges]
            passed, failed = not any(map(any, tests)), []
            others = "transplanted" if passed else "cancelled"
            for exchange, names, fails in zip(
                exchanges, _grafts(pool, exchanges), tests, strict=True
            ):
                outcomes = ["failed" if each else others for each in fails]
                self._record(booking, next(attempts), exchange, names, outcomes)
                self._programme.settle(exchange, outcomes)
                failed += _failed(exchange, outcomes)
            if passed:
                return

    def _record(
        self,
        booking: _Booking,
        attempt: int,
        exchange: Exchange,
        names: Sequence[str],
        outcomes: list[str],
    ) -> None:
        place = (booking.month, booking.number, exchange.kind)
        due = booking.month + self._scenario.delay
        steps = zip(exchange.donors, exchange.candidates, names, outcomes, strict=True)
        self.steps += [
            Step(*place, position, donor, candidate, graft or None, outcome, due, attempt)
            for position, (donor, candidate, graft, outcome) in enumerate(steps, 1)
        ]


def _at_once(missing: list[bool], fails: list[bool]) -> list[str]:
    """Anyone missing cancels the exchange. Else every arc is tested, and any failure does."""
    for causes, outcome in ((missing, "unavailable"), (fails, "failed")):
        if any(causes):
            return [outcome if cause else "cancelled" for cause in causes]
    return ["transplanted"] * len(fails)


def _in_steps(missing: list[bool], fails: list[bool]) -> list[str]:
    """A chain runs up to the first person who is missing, or arc that fails."""
    for step, (is_missing, has_failed) in enumerate(zip(missing, fails, strict=True)):
        if is_missing or has_failed:
            cause = "unavailable" if is_missing else "failed"
            return ["transplanted"] * step + [cause] + ["cancelled"] * (len(fails) - step - 1)
    return ["transplanted"] * len(fails)


def _failed(exchange: Exchange, outcomes: list[str]) -> list[tuple[str, str]]:
    steps = zip(exchange.donors, exchange.candidates, outcomes, strict=True)
    return [(donor, candidate) for donor, candidate, outcome in steps if outcome == "failed"]


def _grafts(pool: Pool, exchanges: Sequence[Exchange]) -> list[list[str]]:
    """For each exchange, the graft of each step, or an empty text."""
    if not exchanges:
        return []
    donors = [pool.donors.rows[donor] for each in exchanges for donor in each.donors]
    candidates = [pool.candidates.rows[name] for each in exchanges for name in each.candidates]
    chosen = grafts(pool, np.array(donors, dtype=np.int64), np.array(candidates, dtype=np.int64))
    names = iter([""] * len(donors) if chosen is None else chosen.names)
    return [[next(names) for _ in each.donors] for each in exchanges]
