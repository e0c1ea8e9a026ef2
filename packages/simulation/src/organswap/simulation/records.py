"""A programme's history as tables. The store's schema says what each column means."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from organswap.pool import Clearing, Matching, People, Pool
from organswap.pool.pool import ALTRUIST
from organswap.rules.rule import numbers, texts
from organswap.simulation.programme import DEPARTED, NEVER, SERVED, Programme, Roll
from organswap.simulation.scenario import Scenario
from organswap.simulation.surgeries import Step

Row = tuple[Any, ...]

_COUNTS = ("carried_over", "arrived", "departed", "matched", "failed", "transplanted", "waiting")
_MONTHS = {"month": int, "organ": str, **dict.fromkeys((*_COUNTS, "absent", "pending"), int)}
_CLEARINGS = {
    "month": int,
    "pool": str,
    **dict.fromkeys(("candidates", "altruists", "arcs", "matched"), int),
    "status": str,
    **dict.fromkeys(("objective", "bound", "seconds", "cpu_seconds"), float),
}
_MATCHES = {
    "month": int,
    "exchange": int,
    "kind": str,
    "position": int,
    **dict.fromkeys(("donor", "candidate", "graft", "outcome"), str),
    "due_month": int,
    "attempt": int,
}
_BODY = ("sex", "age", "blood_type", "weight_kg", "height_cm")
_TEXTS = ("organ", "sex", "blood_type")


def organs(scenario: Scenario) -> tuple[str, ...]:
    """The organs that a scenario's candidates may need."""
    return ("kidney", "liver") if scenario.organ == "both" else (scenario.organ,)


def clearing_row(
    month: int, pool: Pool, choice: Matching | Clearing, seconds: float, cpu_seconds: float
) -> Row:
    """A row of ``clearings``."""
    proof: Row = ("policy", None, None)
    if isinstance(choice, Clearing):
        proof = (choice.status, float(choice.objective), float(choice.bound))
    size = (len(pool.candidates), len(pool.altruists), len(pool.arcs))
    return (month, pool.name, *size, choice.transplants, *proof, seconds, cpu_seconds)


def month_rows(
    programme: Programme,
    scenario: Scenario,
    carried_over: NDArray[np.bool_],
    matched: list[str],
    tried: list[Step],
) -> list[Row]:
    """The rows of ``months`` for the month that has just ended."""
    people, roll, month = programme.people.candidates, programme.candidates, programme.month
    left = roll.exit_month == month
    groups = (
        carried_over,
        roll.arrival == month,
        left & (roll.state == DEPARTED),
        _marked(people, matched),
        _marked(people, [step.candidate for step in tried if step.outcome == "failed"]),
        left & (roll.state == SERVED),
        roll.waiting,
        roll.absent,
        roll.waiting & roll.booked,
    )
    needs = {organ: people["organ"] == organ for organ in organs(scenario)}
    return [(month, organ, *(int(each[needs[organ]].sum()) for each in groups)) for organ in needs]


def _marked(people: People, ids: list[str]) -> NDArray[np.bool_]:
    marks = np.zeros(len(people), dtype=np.bool_)
    marks[[people.rows[person] for person in ids]] = True
    return marks


def tables(
    programme: Programme, steps: list[Step], months: list[Row], clearings: list[Row]
) -> dict[str, pl.DataFrame]:
    """The five tables of a finished run."""
    population = programme.people
    times_matched = np.bincount(
        [population.candidates.rows[step.candidate] for step in steps if step.attempt == 0],
        minlength=len(population.candidates),
    )
    candidates = _people(
        population.candidates, ("organ", *_BODY, "cpra"), programme.candidates, "transplanted"
    ).with_columns(
        months_waited=pl.col("exit_month").fill_null(programme.month + 1)
        - pl.col("arrival_month").clip(lower_bound=1),
        times_matched=pl.Series(times_matched),
        meld=_column(population.candidates, "meld"),
        months_absent=pl.Series(programme.months_absent),
    )
    ids = population.candidates.ids
    own = [None if row == ALTRUIST else ids[row] for row in population.paired_with.tolist()]
    donors = _people(population.donors, _BODY, programme.donors, "donated").with_columns(
        candidate=pl.Series(own, dtype=pl.String), bridge_month=_month(programme.bridge_month)
    )
    return {
        "candidates": candidates,
        "donors": donors,
        "matches": pl.DataFrame([tuple(step) for step in steps], schema=_MATCHES, orient="row"),
        "months": pl.DataFrame(months, schema=_MONTHS, orient="row"),
        "clearings": pl.DataFrame(clearings, schema=_CLEARINGS, orient="row"),
    }


def _people(people: People, attributes: tuple[str, ...], roll: Roll, served: str) -> pl.DataFrame:
    outcomes = np.array(["expected", "waiting", served, "departed", "released"])
    return pl.DataFrame(
        {
            "id": pl.Series(people.ids, dtype=pl.String),
            **{name: _column(people, name) for name in attributes},
            "arrival_month": roll.arrival,
            "exit_month": _month(roll.exit_month),
            "outcome": outcomes[roll.state],
        }
    )


def _column(people: People, name: str) -> pl.Series:
    """An attribute, null where it is unknown."""
    if name in _TEXTS:
        return pl.Series([text or None for text in texts(people, name).tolist()], dtype=pl.String)
    return pl.Series(numbers(people, name), nan_to_null=True)


def _month(months: NDArray[np.int64]) -> pl.Series:
    return pl.Series(months).replace(NEVER, None)
