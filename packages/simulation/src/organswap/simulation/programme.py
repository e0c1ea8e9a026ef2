"""The state of an exchange programme: who is waiting, who has left, and which arcs failed."""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Arcs, Exchange, Matching, Pool
from organswap.pool.rules import grafts, luck
from organswap.simulation.cohort import Cohort
from organswap.simulation.scenario import Scenario

EXPECTED, WAITING, SERVED, DEPARTED, RELEASED = range(5)
"""A person's state. ``SERVED`` is a candidate transplanted, or a donor who has given."""
NEVER = -1


class Roll:
    """The state of each candidate, or of each donor, and the month in which they left."""

    def __init__(self, arrival: NDArray[np.int64]) -> None:
        self.arrival = arrival
        self.state = np.where(arrival == 0, WAITING, EXPECTED)
        self.exit_month = np.full(len(arrival), NEVER)

    @property
    def waiting(self) -> NDArray[np.bool_]:
        """Who is in the programme now."""
        return np.asarray(self.state == WAITING)

    def leave(self, rows: Any, state: int, month: int) -> None:
        """Record that these people have left."""
        self.state[rows] = state
        self.exit_month[rows] = month


class Programme:
    """Takes a cohort through the events of each month. People are rows of the cohort."""

    def __init__(self, cohort: Cohort, scenario: Scenario) -> None:
        self.cohort = cohort
        self._scenario = scenario
        people = cohort.population
        pairs = len(people.candidates)
        self.candidates = Roll(cohort.arrival[:pairs])
        self.donors = Roll(cohort.arrival)
        self.bridge_month = np.full(len(people.donors), NEVER)
        self.matches: list[tuple[int, int, str, int, str, str, str | None, str]] = []
        self._exchanges = 0
        self._failed: list[tuple[int, int]] = []
        self._dropout = np.maximum(cohort.arrival, 1) + cohort.patience
        self._dropout[:pairs] = np.inf  # a paired donor stays as long as their candidate
        altruists_give = "liver" if scenario.organ == "liver" else "kidney"
        self._home = np.concatenate(
            (people.candidates["organ"], np.full(len(people.donors) - pairs, altruists_give))
        )

    def open_month(self, month: int) -> None:
        """Admit the month's arrivals, then let the departures go."""
        self._exchanges = 0
        for roll in (self.candidates, self.donors):
            roll.state[roll.arrival == month] = WAITING
        died = np.flatnonzero(self.candidates.waiting & (self.cohort.death == month))
        self.candidates.leave(died, DEPARTED, month)
        self.donors.leave(died, DEPARTED, month)
        self.donors.leave(self.donors.waiting & (self._dropout == month), DEPARTED, month)

    def pool(self, name: str) -> Pool:
        """The ``joint``, ``liver`` or ``kidney`` pool as it stands, less the arcs that failed."""
        belongs = (self._home == name) | (name == "joint")
        candidates = self.candidates.waiting & belongs[: len(self.candidates.state)]
        donors = self.donors.waiting & belongs
        rows = (np.flatnonzero(candidates), np.flatnonzero(donors))
        pool = self.cohort.population.pool(*rows, name)
        self._failed = [
            arc
            for arc in self._failed
            if self.donors.state[arc[0]] == WAITING and self.candidates.state[arc[1]] == WAITING
        ]
        tails, heads = np.array(self._failed, dtype=np.int64).reshape(-1, 2).T
        here = donors[tails] & candidates[heads]
        tails, heads = np.cumsum(donors)[tails[here]] - 1, np.cumsum(candidates)[heads[here]] - 1
        return replace(pool, arcs=_without(pool, tails, heads))

    def carry_out(self, pool: Pool, matching: Matching, month: int) -> None:
        """Try each exchange. An arc's luck belongs to its two people, in any pool and month."""
        donors = [donor for exchange in matching.exchanges for donor in exchange.donors]
        candidates = matching.candidates
        fails = (
            luck(self._scenario.seed, "match", donors, candidates) < self._scenario.match_failure
        )
        chosen = grafts(
            pool,
            np.array([pool.donors.rows[donor] for donor in donors], dtype=np.int64),
            np.array([pool.candidates.rows[each] for each in candidates], dtype=np.int64),
        )
        names = [""] * len(donors) if chosen is None else chosen.names
        start = 0
        for exchange in matching.exchanges:
            stop = start + len(exchange)
            outcomes = _outcomes(exchange.kind, fails[start:stop].tolist())
            self._exchanges += 1
            for step, outcome in enumerate(outcomes):
                arc = (exchange.donors[step], exchange.candidates[step])
                place = (month, self._exchanges, exchange.kind, step + 1)
                self.matches.append((*place, *arc, names[start + step] or None, outcome))
            self._settle(exchange, outcomes, month)
            start = stop

    def _settle(self, exchange: Exchange, outcomes: list[str], month: int) -> None:
        people, last = self.cohort.population, None
        for donor, candidate, outcome in zip(
            exchange.donors, exchange.candidates, outcomes, strict=True
        ):
            tail, head = people.donors.rows[donor], people.candidates.rows[candidate]
            if outcome == "failed":
                self._failed.append((tail, head))
            elif outcome == "transplanted":
                self.donors.leave(tail, SERVED, month)
                self.candidates.leave(head, SERVED, month)
                last = head
        if exchange.kind == "cycle" or last is None:
            return
        if self._scenario.bridge_donors:
            self.bridge_month[last] = month
            self._dropout[last] = month + 1 + self.cohort.patience[last]
        else:
            self.donors.leave(last, RELEASED, month)


def _outcomes(kind: str, fails: list[bool]) -> list[str]:
    """Every arc of a cycle is tested, and any failure cancels it. A chain stops at its first."""
    if not any(fails):
        return ["transplanted"] * len(fails)
    if kind == "cycle":
        return ["failed" if failed else "cancelled" for failed in fails]
    first = fails.index(True)
    return ["transplanted"] * first + ["failed"] + ["cancelled"] * (len(fails) - first - 1)


def _without(pool: Pool, donors: NDArray[np.int64], candidates: NDArray[np.int64]) -> Arcs:
    """A generated pool's arcs less some that it has, given by row. Quick for thousands."""
    arcs, width = pool.arcs, len(pool.candidates)
    keys = arcs.donors * np.int64(width) + arcs.candidates
    gone = np.sort(np.searchsorted(keys, donors * width + candidates))
    return Arcs(
        arcs.offsets - np.searchsorted(gone, arcs.offsets), np.delete(arcs.candidates, gone)
    )
