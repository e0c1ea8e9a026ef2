"""The arcs that a register has put to the test, as a table to learn from."""

from __future__ import annotations

from datetime import date

import polars as pl

from organswap.pool import People
from organswap.pool.attributes import cells
from organswap.register import pools
from organswap.register.state import State
from organswap.store import Database

_TESTED = """
SELECT donor, candidate,
    bool_and(kind = 'transplant' OR coalesce(fact ->> 'result', '') = 'negative') AS succeeded,
    min(happened_on) AS happened_on
FROM register_events
WHERE kind IN ('crossmatch', 'refusal', 'transplant') AND corrected_by IS NULL
    AND candidate IS NOT NULL
GROUP BY donor, candidate ORDER BY min(happened_on), donor, candidate
"""


def offers(database: Database, state: State, day: date) -> pl.DataFrame:
    """Each arc that was tested, refused or used, with its two people's columns."""
    frame = database.query(_TESTED)
    for role in ("candidate", "donor"):
        people = pools.columns_of(state, role, day)
        frame = frame.join(_frame(people, role), on=role, how="left", maintain_order="left")
    return frame


def _frame(people: People, role: str) -> pl.DataFrame:
    columns = {f"{role}_{name}": values for name, values in cells(people.attributes).items()}
    return pl.DataFrame({role: pl.Series(people.ids, dtype=pl.String), **columns})
