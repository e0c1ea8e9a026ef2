"""A programme's history as tables. The store's schema says what each column means."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from organswap.generator.own_attributes import GENERATED
from organswap.pool import Clearing, Matching, People, Pool
from organswap.pool.attributes import cells, kind_of
from organswap.pool.pool import ALTRUIST
from organswap.rules.rule import numbers, texts
from organswap.simulation.clock import Clock
from organswap.simulation.laboratory import Result
from organswap.simulation.programme import DEPARTED, NEVER, SERVED, Programme, Roll
from organswap.simulation.scenario import Scenario
from organswap.simulation.surgeries import Step
from organswap.simulation.values import RESERVED

Row = tuple[Any, ...]

_CLEARINGS = {
    "month": int,
    "pool": str,
    **dict.fromkeys(("candidates", "altruists", "arcs", "matched"), int),
    "status": str,
    **dict.fromkeys(("objective", "bound", "seconds", "cpu_seconds"), float),
    "period": int,
}
_MATCHES = {
    "month": int,
    "exchange": int,
    "kind": str,
    "position": int,
    **dict.fromkeys(("donor", "candidate", "graft", "outcome"), str),
    **dict.fromkeys(("due_month", "attempt", "period", "due_period"), int),
    "succeeded": bool,
}
_TESTS = {"period": int, "donor": str, "candidate": str, "succeeded": bool}
_BODY = ("sex", "age", "blood_type", "weight_kg", "height_cm")
_TEXTS = ("organ", "sex", "blood_type")
_TYPES = {"text": pl.String, "number": pl.Float64, "boolean": pl.Boolean, "date": pl.Date}
_NOT_FURTHER = GENERATED | {"id", "candidate"} | (RESERVED - {"deceased"})
"""The attributes that a run's tables have no further column for."""


def organs(scenario: Scenario) -> tuple[str, ...]:
    """The organs that a scenario's candidates may need."""
    return ("kidney", "liver") if scenario.organ == "both" else (scenario.organ,)


def clearing_row(
    programme: Programme, pool: Pool, choice: Matching | Clearing, seconds: float, cpu: float
) -> Row:
    """A row of ``clearings``."""
    proof: Row = ("policy", None, None)
    if isinstance(choice, Clearing):
        proof = (choice.status, float(choice.objective), float(choice.bound))
    size = (len(pool.candidates), len(pool.altruists), len(pool.arcs))
    times = (seconds, cpu, programme.period)
    return (programme.month, pool.name, *size, choice.transplants, *proof, *times)


def absent_and_pending(programme: Programme) -> list[Row]:
    """For each organ, how many of those who are waiting now are absent, and how many booked."""
    roll = programme.candidates
    waiting = roll.waiting
    needs = programme.people.candidates["organ"][waiting]
    groups = [waiting[needs == organ] for organ in organs(programme.scenario)]
    return [(int(roll.absent[rows].sum()), int(roll.booked[rows].sum())) for rows in groups]


def matches_frame(steps: Sequence[Step]) -> pl.DataFrame:
    """The table ``matches``."""
    return pl.DataFrame([tuple(step) for step in steps], schema=_MATCHES, orient="row")


def tests_frame(results: Sequence[Result]) -> pl.DataFrame:
    """The table ``tests``."""
    return pl.DataFrame([tuple(result) for result in results], schema=_TESTS, orient="row")


def attributes_frame(people: People, names: Iterable[str]) -> pl.DataFrame:
    """Some attributes, null where they are unknown."""
    columns = {name: people[name] for name in names}
    return pl.DataFrame(cells(columns), {name: _TYPES[kind_of(columns[name])] for name in columns})


def tables(
    programme: Programme,
    steps: list[Step],
    results: list[Result],
    month_ends: list[Row],
    clearings: list[Row],
) -> dict[str, pl.DataFrame]:
    """The tables of a finished run. ``month_ends`` has each month's ``absent_and_pending``."""
    return {
        "candidates": _candidates(programme, steps),
        "donors": _donors(programme),
        "matches": matches_frame(steps),
        "months": _months(programme, steps, month_ends),
        "clearings": pl.DataFrame(clearings, schema=_CLEARINGS, orient="row"),
        "tests": tests_frame(results),
    }


def _candidates(programme: Programme, steps: list[Step]) -> pl.DataFrame:
    people = programme.people.candidates
    roll = programme.candidates
    clock = programme.clock
    matched = [people.rows[step.candidate] for step in steps if step.attempt == 0]
    last_month = np.where(roll.exit == NEVER, clock.months + 1, clock.month(roll.exit))
    columns = _person_columns(people, ("organ", *_BODY, "cpra"), roll, clock, "transplanted") | {
        "months_waited": last_month - np.maximum(clock.month(roll.arrival), 1),
        "times_matched": np.bincount(matched, minlength=len(people)),
        "meld": _column(people, "meld"),
        "months_absent": programme.months_absent,
    }
    return _with_the_rest(columns, people, roll)


def _donors(programme: Programme) -> pl.DataFrame:
    population = programme.people
    ids = population.candidates.ids
    own = [None if row == ALTRUIST else ids[row] for row in population.paired_with.tolist()]
    clock = programme.clock
    columns = _person_columns(population.donors, _BODY, programme.donors, clock, "donated") | {
        "candidate": pl.Series(own, dtype=pl.String),
        "bridge_month": _if_ever(programme.bridge_period, clock.month(programme.bridge_period)),
    }
    return _with_the_rest(columns, population.donors, programme.donors)


def _person_columns(
    people: People, attributes: tuple[str, ...], roll: Roll, clock: Clock, served: str
) -> dict[str, Any]:
    outcomes = np.array(["expected", "waiting", served, "departed", "released"])
    return {
        "id": pl.Series(people.ids, dtype=pl.String),
        **{name: _column(people, name) for name in attributes},
        "arrival_month": clock.month(roll.arrival),
        "exit_month": _if_ever(roll.exit, clock.month(roll.exit)),
        "outcome": pl.Series(outcomes[roll.state].tolist(), dtype=pl.String),
    }


def _with_the_rest(columns: dict[str, Any], people: People, roll: Roll) -> pl.DataFrame:
    """A table of people that ends with their periods, and any attributes of the user's own."""
    periods = {"arrival_period": roll.arrival, "exit_period": _if_ever(roll.exit, roll.exit)}
    further = [name for name in people.attributes if name.lower() not in _NOT_FURTHER]
    return pl.DataFrame(columns | periods).hstack(attributes_frame(people, further).get_columns())


def _months(programme: Programme, steps: list[Step], month_ends: list[Row]) -> pl.DataFrame:
    people = programme.people.candidates
    roll = programme.candidates
    clock = programme.clock
    names = organs(programme.scenario)
    organ_of = np.searchsorted(names, people["organ"])

    def counted(rows: Any, months: Any) -> NDArray[np.int64]:
        """How many of some candidates fall to each month, from 0, and each organ."""
        counts = np.zeros((clock.months + 1, len(names)), dtype=np.int64)
        np.add.at(counts, (np.asarray(months, dtype=np.int64), organ_of[rows]), 1)
        return counts

    def leaving(state: int) -> NDArray[np.int64]:
        rows = np.flatnonzero(roll.state == state)
        return counted(rows, clock.month(roll.exit[rows]))

    chosen = [step for step in steps if step.attempt == 0]
    # Under recourse a candidate's arcs can fail several times in one period, which counts once.
    failed = list({(s.candidate, s.due_period): s for s in steps if s.outcome == "failed"}.values())
    arrived = counted(slice(None), clock.month(roll.arrival))
    waiting = np.cumsum(arrived - leaving(DEPARTED) - leaving(SERVED), axis=0)
    counts = {
        "arrived": arrived,
        "departed": leaving(DEPARTED),
        "matched": counted([people.rows[s.candidate] for s in chosen], [s.month for s in chosen]),
        "failed": counted(
            [people.rows[s.candidate] for s in failed], [s.due_month for s in failed]
        ),
        "transplanted": leaving(SERVED),
        "waiting": waiting,
    }
    absent, pending = np.array(month_ends, dtype=np.int64).T
    return pl.DataFrame(
        {
            "month": np.repeat(np.arange(1, clock.months + 1), len(names)),
            "organ": list(names) * clock.months,
            "carried_over": waiting[:-1].ravel(),
            **{name: column[1:].ravel() for name, column in counts.items()},
            "absent": absent.copy(),
            "pending": pending.copy(),
        }
    )


def _column(people: People, name: str) -> pl.Series:
    """An attribute, null where it is unknown."""
    if name in _TEXTS:
        return pl.Series([text or None for text in texts(people, name).tolist()], dtype=pl.String)
    return pl.Series(numbers(people, name), nan_to_null=True)


def _if_ever(periods: NDArray[np.int64], shown: NDArray[np.int64]) -> pl.Series:
    """What is shown for each period, or null for one that never came."""
    values = np.where(periods == NEVER, np.nan, shown)
    return pl.Series(values, nan_to_null=True).cast(pl.Int64)
