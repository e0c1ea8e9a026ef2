"""The state of an exchange programme: who is waiting, who has left, and which arcs failed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Arcs, Exchange, People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.rules.chance import keys, uniforms
from organswap.rules.rule import numbers, texts
from organswap.simulation.cohort import DAYS_A_MONTH, Cohort
from organswap.simulation.failures import with_chances
from organswap.simulation.scenario import Scenario

EXPECTED, WAITING, SERVED, DEPARTED, RELEASED = range(5)
"""A person's state. ``SERVED`` is a candidate transplanted, or a donor who has given."""
NEVER = -1


class Roll:
    """The state of each candidate, or of each donor, and the month in which they left.

    One who is waiting may be ``absent`` this month, and may be ``booked`` for a surgery.
    """

    def __init__(self, arrival: NDArray[np.int64]) -> None:
        self.arrival = arrival
        self.state = np.where(arrival == 0, WAITING, EXPECTED)
        self.exit_month = np.full(len(arrival), NEVER)
        self.absent, self.booked = np.zeros((2, len(arrival)), dtype=np.bool_)

    @property
    def waiting(self) -> NDArray[np.bool_]:
        """Who is in the programme now."""
        return np.asarray(self.state == WAITING)

    def available(self, rows: Any = slice(None)) -> NDArray[np.bool_]:
        """Who could have surgery now."""
        return np.asarray((self.state[rows] == WAITING) & ~self.absent[rows])

    def leave(self, rows: Any, state: int, month: int) -> None:
        """Record that these people have left."""
        self.state[rows] = state
        self.exit_month[rows] = month


class Programme:
    """Takes a cohort through the events of each month. People are rows of the cohort."""

    def __init__(self, cohort: Cohort, scenario: Scenario) -> None:
        self.people = people = cohort.population
        self.month = 0
        self.candidates, self.donors = Roll(cohort.arrival), Roll(cohort.donor_arrival)
        self.bridge_month = np.full(len(people.donors), NEVER)
        self.months_absent, self._match_runs = np.zeros((2, len(people.candidates)), dtype=np.int64)
        self._cohort, self._scenario = cohort, scenario
        self._failed: list[tuple[int, int]] = []
        self._dropout = cohort.dropout.copy()
        self._own = people.paired_with.copy()  # a bridge donor's becomes ALTRUIST
        liver = (texts(people.donors, "gives") == "liver") | (scenario.organ == "liver")
        self._home = np.where(liver, "liver", "kidney")
        paired = self._own != ALTRUIST
        self._home[paired] = people.candidates["organ"][self._own[paired]]
        self._absence_keys = (
            keys(scenario.seed, "absent candidate", people.candidates.ids),
            keys(scenario.seed, "absent donor", people.donors.ids),
        )

    def open_month(self, month: int) -> None:
        """Admit the month's arrivals, let the departures go, and see who is absent."""
        self.month = month
        candidates, donors = self.candidates, self.donors
        for roll in (candidates, donors):
            roll.state[roll.arrival == month] = WAITING
        died = candidates.waiting & (self._cohort.death == month)
        candidates.leave(died, DEPARTED, month)
        left = self._of_donors(died, self._dropout == month)
        donors.leave(donors.waiting & left, DEPARTED, month)
        now = keys(self._scenario.seed, "month", [month])
        away = [uniforms(each, now) < self._scenario.absence for each in self._absence_keys]
        candidates.absent = candidates.waiting & away[0]
        donors.absent = donors.waiting & self._of_donors(*away)
        self.months_absent += candidates.absent

    def _of_donors(
        self, candidates: NDArray[np.bool_], unpaired: NDArray[np.bool_]
    ) -> NDArray[np.bool_]:
        """For each donor, what holds for their candidate; or, if they have none, for them."""
        return np.where(self._own == ALTRUIST, unpaired, np.append(candidates, False)[self._own])

    def match_run(self, name: str) -> Pool:
        """The ``joint``, ``liver`` or ``kidney`` pool as it stands, less the arcs that failed."""
        joint = name == "joint"
        candidates = self.candidates.available() & ~self.candidates.booked
        candidates &= joint | (self.people.candidates["organ"] == name)
        donors = self.donors.available() & ~self.donors.booked & (joint | (self._home == name))
        donors &= self._of_donors(candidates, donors)
        rows = np.flatnonzero(candidates)
        pool = self.people.pool(rows, np.flatnonzero(donors), name)
        self._failed = [
            arc
            for arc in self._failed
            if self.donors.state[arc[0]] == WAITING and self.candidates.state[arc[1]] == WAITING
        ]
        tails, heads = np.array(self._failed, dtype=np.int64).reshape(-1, 2).T
        here = donors[tails] & candidates[heads]
        tails, heads = np.cumsum(donors)[tails[here]] - 1, np.cumsum(candidates)[heads[here]] - 1
        pool = replace(
            pool,
            candidates=self._with_waits(pool.candidates, rows),
            arcs=_without(pool, tails, heads),
        )
        self._match_runs[rows] += 1
        return with_chances(pool, self._scenario)

    def _with_waits(self, candidates: People, rows: NDArray[np.int64]) -> People:
        """What a policy may know of waiting. It adds to what a starting pool states."""
        arrival = self.candidates.arrival[rows]
        months = self.month - np.maximum(arrival, 1)
        waits = {
            "months_waited": months,
            "days_waited": months * DAYS_A_MONTH,
            "match_runs": self._match_runs[rows],
        }
        added = {
            name: wait
            + np.where((arrival == 0) & (name in candidates), numbers(candidates, name), 0)
            for name, wait in waits.items()
        }
        added["arrival_month"] = arrival.astype(np.float64)
        return People(candidates.ids, candidates.attributes | added)

    def rows(self, exchange: Exchange) -> tuple[list[int], list[int]]:
        """The rows of an exchange's donors, and of its candidates."""
        return (
            [self.people.donors.rows[donor] for donor in exchange.donors],
            [self.people.candidates.rows[candidate] for candidate in exchange.candidates],
        )

    def book(self, exchange: Exchange, booked: bool) -> None:
        """Keep an exchange's people out of match runs, or let them back in."""
        donors, candidates = self.rows(exchange)
        self.donors.booked[donors] = self.candidates.booked[candidates] = booked

    def settle(self, exchange: Exchange, outcomes: list[str]) -> None:
        """Record each step's outcome. Donors who are no longer needed leave, or become bridges."""
        received = []
        for tail, head, outcome in zip(*self.rows(exchange), outcomes, strict=True):
            if outcome == "failed":
                self._failed.append((tail, head))
            elif outcome == "transplanted":
                self.donors.leave(tail, SERVED, self.month)
                self.candidates.leave(head, SERVED, self.month)
                received.append(head)
        for head in received:
            spare = np.flatnonzero((self._own == head) & self.donors.waiting)
            if exchange.kind == "chain" and head == received[-1] and self._scenario.bridge_donors:
                bridge, spare = spare[:1], spare[1:]
                self._own[bridge] = ALTRUIST
                self.bridge_month[bridge] = self.month
                self._dropout[bridge] = self.month + 1 + self._cohort.patience[bridge]
            self.donors.leave(spare, RELEASED, self.month)


def _without(pool: Pool, donors: NDArray[np.int64], candidates: NDArray[np.int64]) -> Arcs:
    """A pool's arcs less some that it has, given by row. Quick for thousands."""
    arcs, width = pool.arcs, len(pool.candidates)
    cells = arcs.donors * np.int64(width) + arcs.candidates
    gone = np.sort(np.searchsorted(cells, donors * width + candidates))
    weights, chances = (
        None if column is None else np.delete(column, gone)
        for column in (arcs.weights, arcs.success_probabilities)
    )
    offsets = arcs.offsets - np.searchsorted(gone, arcs.offsets)
    return Arcs(offsets, np.delete(arcs.candidates, gone), weights, chances)
