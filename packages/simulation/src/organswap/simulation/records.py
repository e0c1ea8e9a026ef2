"""A programme's history as tables. The store's schema says what each column means."""

from __future__ import annotations

from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from organswap.pool import Clearing, Matching, People, Pool
from organswap.simulation.programme import DEPARTED, NEVER, SERVED, Programme, Roll
from organswap.simulation.scenario import Scenario

Row = tuple[Any, ...]

_COUNTS = ("carried_over", "arrived", "departed", "matched", "failed", "transplanted", "waiting")
_MONTHS = {"month": int, "organ": str, **dict.fromkeys(_COUNTS, int)}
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
}
_BODY = ("sex", "age", "blood_type", "weight_kg", "height_cm")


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
    month: int,
    carried_over: NDArray[np.bool_],
    first_match: int,
) -> list[Row]:
    """The rows of ``months`` for the month that has just ended."""
    people, roll = programme.cohort.population.candidates, programme.candidates
    matched, failed = np.zeros((2, len(people)), dtype=np.bool_)
    for *_, candidate, _graft, outcome in programme.matches[first_match:]:
        matched[people.rows[candidate]] = True
        failed[people.rows[candidate]] = outcome == "failed"
    left = roll.exit_month == month
    groups = (
        carried_over,
        roll.arrival == month,
        left & (roll.state == DEPARTED),
        matched,
        failed,
        left & (roll.state == SERVED),
        roll.waiting,
    )
    return [
        (month, organ, *(int(group[people["organ"] == organ].sum()) for group in groups))
        for organ in organs(scenario)
    ]


def tables(
    programme: Programme, scenario: Scenario, months: list[Row], clearings: list[Row]
) -> dict[str, pl.DataFrame]:
    """The five tables of a finished run."""
    population = programme.cohort.population
    matches = pl.DataFrame(programme.matches, schema=_MATCHES, orient="row")
    times_matched = np.bincount(
        [population.candidates.rows[candidate] for candidate in matches["candidate"]],
        minlength=len(population.candidates),
    )
    candidates = _people(
        population.candidates, ("organ", *_BODY, "cpra"), programme.candidates, "transplanted"
    ).with_columns(
        months_waited=pl.col("exit_month").fill_null(scenario.months + 1)
        - pl.col("arrival_month").clip(lower_bound=1),
        times_matched=pl.Series(times_matched),
    )
    own = [*population.candidates.ids, *[None] * (len(population.donors) - len(candidates))]
    donors = _people(population.donors, _BODY, programme.donors, "donated").with_columns(
        candidate=pl.Series(own, dtype=pl.String), bridge_month=_month(programme.bridge_month)
    )
    return {
        "candidates": candidates,
        "donors": donors,
        "matches": matches,
        "months": pl.DataFrame(months, schema=_MONTHS, orient="row"),
        "clearings": pl.DataFrame(clearings, schema=_CLEARINGS, orient="row"),
    }


def _people(people: People, attributes: tuple[str, ...], roll: Roll, served: str) -> pl.DataFrame:
    unknown = np.full(len(people), np.nan)
    outcomes = np.array(["expected", "waiting", served, "departed", "released"])
    return pl.DataFrame(
        {
            "id": pl.Series(people.ids, dtype=pl.String),
            **{name: people.attributes.get(name, unknown) for name in attributes},
            "arrival_month": roll.arrival,
            "exit_month": _month(roll.exit_month),
            "outcome": outcomes[roll.state],
        },
        nan_to_null=True,
    )


def _month(months: NDArray[np.int64]) -> pl.Series:
    return pl.Series(months).replace(NEVER, None)
