"""The state of an exchange programme: who is waiting, who has left, and what is known of arcs."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.pool import Exchange, InputError, People, Pool
from organswap.pool.arcs import arcs_where, positions_of
from organswap.pool.attributes import cells
from organswap.pool.pool import ALTRUIST
from organswap.register import life
from organswap.rules.chance import keys, uniforms
from organswap.rules.rule import numbers, texts
from organswap.simulation.cohort import Cohort
from organswap.simulation.lifetimes import risen_meld
from organswap.simulation.own_rules import guarded
from organswap.simulation.scenario import Scenario, clock_of

EXPECTED, WAITING, SERVED, DEPARTED, RELEASED = range(5)
"""A person's state. ``SERVED`` is a candidate transplanted, or a donor who has given."""
NEVER = -1

Rows = NDArray[np.int64]


class Roll:
    """The state of each candidate, or of each donor, and the period in which they left.

    One who is waiting may be ``absent`` this month, and may be ``booked`` for a surgery. A
    period's work looks only at those who are waiting, so it does not grow with the run's length.
    """

    def __init__(self, arrival: Rows) -> None:
        self.arrival = arrival
        self.state = np.where(arrival == 0, WAITING, EXPECTED)
        self.exit = np.full(len(arrival), NEVER)
        self.absent = np.zeros(len(arrival), dtype=np.bool_)
        self.booked = np.zeros(len(arrival), dtype=np.bool_)
        self._by_arrival = np.argsort(arrival, kind="stable")
        self._arrivals_in_order = arrival[self._by_arrival]
        self._present = np.flatnonzero(arrival == 0)

    def admit(self, period: int) -> None:
        """Let in those who arrive in a period."""
        first, last = np.searchsorted(self._arrivals_in_order, [period, period + 1])
        arriving = self._by_arrival[first:last]
        self.state[arriving] = WAITING
        self._present = np.sort(np.append(self.waiting, arriving))

    @property
    def waiting(self) -> Rows:
        """The rows of those who are in the programme now, in order."""
        return np.compress(self.state[self._present] == WAITING, self._present)

    @property
    def free(self) -> Rows:
        """The rows of those who could be matched now."""
        rows = self.waiting
        return rows[~self.absent[rows] & ~self.booked[rows]]

    def available(self, rows: Any) -> NDArray[np.bool_]:
        """Whether each could have surgery now."""
        return np.asarray((self.state[rows] == WAITING) & ~self.absent[rows])

    def leave(self, rows: Any, state: int, period: int) -> None:
        """Record that these people have left."""
        self.state[rows] = state
        self.exit[rows] = period


class Part(NamedTuple):
    """Those who are cleared together: of one organ or ``joint``, and of one group or of all."""

    organ: str
    group: str | None = None

    @property
    def name(self) -> str:
        """What their pool is called."""
        return self.organ if self.group is None else f"{self.organ}/{self.group}"


class MatchRun(NamedTuple):
    """A pool, with the cohort's row of each of its people."""

    pool: Pool
    candidate_rows: Rows
    donor_rows: Rows


class KnownArcs:
    """Some arcs, by the cohort's rows."""

    def __init__(self) -> None:
        self._donors_of: dict[int, set[int]] = defaultdict(set)

    def add(self, donor: int, candidate: int) -> None:
        """Take note of an arc."""
        self._donors_of[candidate].add(donor)

    def has(self, donor: int, candidate: int) -> bool:
        """Whether an arc is among them."""
        return donor in self._donors_of.get(candidate, ())

    def positions(self, run: MatchRun) -> Rows:
        """Where they are among a pool's arcs."""
        found = [
            (donor, head)
            for head, candidate in enumerate(run.candidate_rows.tolist())
            for donor in self._donors_of.get(candidate, ())
        ]
        donors, heads = np.array(found, dtype=np.int64).reshape(-1, 2).T
        here = np.isin(donors, run.donor_rows)
        order = np.argsort(run.donor_rows)
        tails = order[np.searchsorted(run.donor_rows, donors[here], sorter=order)]
        positions = positions_of(run.pool.arcs, tails, heads[here])
        return positions[positions >= 0]


class Programme:
    """Takes a cohort through the events of each period. People are rows of the cohort.

    ``failed`` has the arcs that have failed, and ``passed`` those that have passed a test before
    a clearing.
    """

    def __init__(self, cohort: Cohort, scenario: Scenario) -> None:
        people = cohort.population
        self.people = people
        self.scenario = scenario
        self.clock = clock_of(scenario)
        self.period = 0
        self.candidates = Roll(cohort.arrival)
        self.donors = Roll(cohort.donor_arrival)
        self.deceased = cohort.deceased
        self.failed = KnownArcs()
        self.passed = KnownArcs()
        self.bridge_period = np.full(len(people.donors), NEVER)
        self.months_absent = np.zeros(len(people.candidates), dtype=np.int64)
        self._cohort = cohort
        self._match_runs = np.zeros(len(people.candidates), dtype=np.int64)
        self._last_absence = np.zeros(len(people.candidates), dtype=np.int64)
        self._dropout = cohort.dropout.copy()
        self._own = people.paired_with.copy()  # a bridge donor's becomes ALTRUIST
        self._donors_of: dict[int, list[int]] = defaultdict(list)
        for donor, candidate in enumerate(self._own.tolist()):
            self._donors_of[candidate].append(donor)
        gives_liver = (texts(people.donors, "gives") == "liver") | (scenario.organ == "liver")
        self._donor_organs = self._as_their_candidates(
            people.candidates["organ"], np.where(gives_liver, "liver", "kidney")
        )
        self._groups = _group_names(people.candidates, scenario)
        self._donor_groups = self._as_their_candidates(
            self._groups, _group_names(people.donors, scenario)
        )
        self._absence_keys = (
            keys(scenario.seed, "absent candidate", people.candidates.ids),
            keys(scenario.seed, "absent donor", people.donors.ids),
        )
        self._parts = self._parts_to_clear()
        self._taking_part = np.zeros(0, dtype=np.int64)

    def _as_their_candidates(self, of_candidates: Any, of_donors: Any) -> NDArray[Any]:
        """For each donor, what holds for their candidate; or, if they have none, for them."""
        return np.where(self._own == ALTRUIST, of_donors, np.append(of_candidates, "")[self._own])

    def _parts_to_clear(self) -> list[Part]:
        scenario = self.scenario
        organs = [scenario.organ]
        if scenario.organ == "both":
            organs = ["joint"] if scenario.pools == "joint" else ["kidney", "liver"]
        groups: list[str | None] = []
        if scenario.cooperation != "joint":
            if scenario.group_by not in self.people.candidates:
                raise InputError(
                    f"to clear groups alone, people need the attribute {scenario.group_by!r}: "
                    "give groups, or name another attribute as group_by"
                )
            groups += np.unique(self._groups).tolist()
        if scenario.cooperation != "alone":
            groups.append(None)
        return [Part(organ, group) for group in groups for organ in organs]

    @property
    def month(self) -> int:
        """The month of the present period."""
        return int(self.clock.month(self.period))

    def open(self, period: int) -> None:
        """Admit the period's arrivals, let the departures go, and see who is absent."""
        self.period = period
        self.candidates.admit(period)
        self.donors.admit(period)
        waiting = self.candidates.waiting
        self.candidates.leave(waiting[self._cohort.death[waiting] <= period], DEPARTED, period)
        donors = self.donors.waiting
        leaves = (self._dropout[donors] <= period) & ~self.deceased[donors]
        paired = self._own[donors] != ALTRUIST
        leaves[paired] |= self.candidates.state[self._own[donors[paired]]] != WAITING
        self.donors.leave(donors[leaves], DEPARTED, period)
        if self.scenario.absence:
            self._draw_absences()
        self._taking_part = self.candidates.free if self.parts() else waiting[:0]

    def _draw_absences(self) -> None:
        """An absence lasts its whole month, whatever the length of a period."""
        now = keys(self.scenario.seed, "month", [self.month])
        candidate_keys, donor_keys = self._absence_keys
        candidates = self.candidates.waiting
        away = uniforms(candidate_keys[candidates], now) < self.scenario.absence
        self.candidates.absent[candidates] = away
        absent = candidates[away]
        self.months_absent[absent] += self._last_absence[absent] != self.month
        self._last_absence[absent] = self.month

        donors = self.donors.waiting
        away = (uniforms(donor_keys[donors], now) < self.scenario.absence) & ~self.deceased[donors]
        paired = self._own[donors] != ALTRUIST
        away[paired] = self.candidates.absent[self._own[donors[paired]]]
        self.donors.absent[donors] = away

    def parts(self) -> list[Part]:
        """Those who are cleared in this period, one part after another."""
        return self._parts if self.period in self.scenario.clearing_months() else []

    def close(self) -> None:
        """End the period. A deceased donor's organ cannot wait for the next."""
        self._match_runs[self._taking_part] += 1
        donors = self.donors.waiting
        self.donors.leave(donors[self.deceased[donors]], RELEASED, self.period)

    def match_run(self, part: Part) -> MatchRun:
        """The pool of a part as it stands, less the arcs that have failed."""
        candidates = self.candidates.free
        donors = self.donors.free
        if part.organ != "joint":
            candidates = candidates[self.people.candidates["organ"][candidates] == part.organ]
            donors = donors[self._donor_organs[donors] == part.organ]
        if part.group is not None:
            candidates = candidates[self._groups[candidates] == part.group]
            donors = donors[self._donor_groups[donors] == part.group]
        own = self._own[donors]
        donors = donors[(own == ALTRUIST) | np.isin(own, candidates)]
        with guarded(self.people.rules, place=self.clock.place(self.period)):
            pool = self.people.pool(candidates, donors, part.name)
        kept = np.ones(len(pool.arcs), dtype=np.bool_)
        failed = self.failed.positions(MatchRun(pool, candidates, donors))
        kept[failed] = False
        arcs = arcs_where(pool.arcs, kept) if len(failed) else pool.arcs
        pool = replace(pool, candidates=self._as_of_now(pool.candidates, candidates), arcs=arcs)
        return MatchRun(pool, candidates, donors)

    def _as_of_now(self, candidates: People, rows: Rows) -> People:
        """What waiting has changed. It adds to the waits that a starting pool states."""
        arrival = self.candidates.arrival[rows]
        periods = self.period - np.maximum(arrival, 1)
        months = periods / self.clock.per_month
        waits = {
            "months_waited": months,
            "days_waited": periods * self.clock.days,
            "match_runs": self._match_runs[rows],
        }
        now = {
            name: wait
            + np.where((arrival == 0) & (name in candidates), numbers(candidates, name), 0)
            for name, wait in waits.items()
        }
        now["arrival_month"] = self.clock.month(arrival).astype(np.float64)
        if self.scenario.meld_rise and "meld" in candidates:
            now["meld"] = risen_meld(numbers(candidates, "meld"), self.scenario.meld_rise, months)
        return People(candidates.ids, candidates.attributes | now)

    def rows(self, exchange: Exchange) -> tuple[list[int], list[int]]:
        """The rows of an exchange's donors, and of its candidates."""
        return (
            [self.people.donors.rows[donor] for donor in exchange.donors],
            [self.people.candidates.rows[candidate] for candidate in exchange.candidates],
        )

    def book(self, exchange: Exchange, booked: bool) -> None:
        """Keep an exchange's people out of match runs, or let them back in."""
        donors, candidates = self.rows(exchange)
        self.donors.booked[donors] = booked
        self.candidates.booked[candidates] = booked

    def missing(self, exchange: Exchange) -> list[bool]:
        """For each step, whether its candidate is absent or gone, or its donor is on their own."""
        donors, candidates = self.rows(exchange)
        missing = ~self.candidates.available(candidates)
        with_candidate = np.roll(missing, 1)  # each donor came with the candidate before
        with_candidate[0] &= exchange.kind == "cycle"
        return list((missing | (~self.donors.available(donors) & ~with_candidate)).tolist())

    def settle(self, exchange: Exchange, outcomes: Sequence[life.Outcome]) -> None:
        """Record each step's outcome. Donors who are no longer needed leave, or become bridges."""
        donors, candidates = self.rows(exchange)
        for donor, candidate, outcome in zip(donors, candidates, outcomes, strict=True):
            if outcome == "failed":
                self.failed.add(donor, candidate)
            elif outcome == "transplanted":
                self.donors.leave(donor, SERVED, self.period)
                self.candidates.leave(candidate, SERVED, self.period)
        bridging = life.bridging_steps(exchange.kind, outcomes)
        for position, candidate in enumerate(candidates):
            if outcomes[position] != "transplanted":
                continue
            spare = [row for row in self._donors_of[candidate] if self.donors.state[row] == WAITING]
            bridges = self.scenario.bridge_donors and position in bridging
            bridge, released = life.bridge_and_released(spare, bridges)
            self.donors.leave(released, RELEASED, self.period)
            for donor in bridge:
                self._own[donor] = ALTRUIST
                self.bridge_period[donor] = self.period
                drops_out = self.period + 1 + self._cohort.stay[donor]
                self._dropout[donor] = min(self._dropout[donor], drops_out)


def _group_names(people: People, scenario: Scenario) -> NDArray[Any]:
    """Each person's group as text. Those of no known group form one with an empty name."""
    if scenario.cooperation == "joint" or scenario.group_by not in people:
        return np.full(len(people), "")
    (values,) = cells({scenario.group_by: people[scenario.group_by]}).values()
    names = [f"{each:.15g}" if isinstance(each, float) else str(each or "") for each in values]
    return np.array(names, dtype=np.str_)
