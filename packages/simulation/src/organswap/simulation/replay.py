"""When the people of a table or a register come and go, as their own columns say."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from organswap.pool import InputError, People, Pool
from organswap.pool.attributes import kind_of
from organswap.rules.rule import numbers
from organswap.simulation.clock import Clock

ARRIVALS = ("arrival_month", "joined_on", "date_listed")
"""The attributes that can say when someone arrives. The first that the people have counts."""
DEPARTURES = ("departure_month", "left_on")
"""The attributes that can say when someone leaves. No policy is shown them."""

Periods = NDArray[np.float64]


@dataclass(frozen=True)
class Replayed:
    """Those who arrive before the run ends, and when.

    ``departure`` is ``None`` if the candidates have no such column, and else infinite for anyone
    who stays. ``donor_departure`` is likewise.
    """

    pool: Pool
    arrival: NDArray[np.int64]
    donor_arrival: NDArray[np.int64]
    departure: Periods | None
    donor_departure: Periods | None


def replayed(pool: Pool, clock: Clock) -> Replayed:
    """Read the periods from a pool's people. The earliest date is the run's first day."""
    first_day = _first_day(pool)
    arrival = _periods(pool.candidates, ARRIVALS, first_day, clock)
    if arrival is None:
        raise InputError(
            f"to replay a pool, its candidates need one of {', '.join(ARRIVALS)}; for people who "
            "all wait at the start, use start_pool"
        )
    arrival = np.nan_to_num(arrival)
    stated = _periods(pool.donors, ARRIVALS, first_day, clock)
    with_candidate = np.append(arrival, 0)[pool.paired_with]
    donor_arrival = with_candidate if stated is None else np.fmax(stated, with_candidate)

    in_time = arrival <= clock.periods
    donor_in_time = donor_arrival <= clock.periods
    pool = pool.without(
        candidates=[pool.candidates.ids[row] for row in np.flatnonzero(~in_time)],
        donors=[
            pool.donors.ids[row]
            for row in np.flatnonzero(~donor_in_time & (with_candidate <= clock.periods))
        ],
    )
    arrival = arrival[in_time]
    donor_arrival = donor_arrival[donor_in_time]
    return Replayed(
        replace(pool, candidates=_unforeseen(pool.candidates), donors=_unforeseen(pool.donors)),
        arrival.astype(np.int64),
        donor_arrival.astype(np.int64),
        _departures(pool.candidates, arrival, first_day, clock),
        _departures(pool.donors, donor_arrival, first_day, clock),
    )


def _column(people: People, names: tuple[str, ...]) -> str | None:
    return next((name for name in names if name in people), None)


def _first_day(pool: Pool) -> np.datetime64:
    first = np.datetime64("NaT", "D")
    for people in (pool.candidates, pool.donors):
        name = _column(people, ARRIVALS)
        if name is not None and kind_of(people[name]) == "date":
            first = np.fmin.reduce(people[name].astype("datetime64[D]"), initial=first)
    return first


def _periods(
    people: People, names: tuple[str, ...], first_day: np.datetime64, clock: Clock
) -> Periods | None:
    """The period that a column gives each person, NaN if it gives none."""
    name = _column(people, names)
    if name is None:
        return None
    if name.endswith("_month"):
        months = numbers(people, name)
        if len(wrong := np.flatnonzero((months < 0) | (months % 1 > 0))):
            raise InputError(
                f"{name} of {people.ids[wrong[0]]!r} must be a whole number of 0 or more, not "
                f"{months[wrong[0]]:g}"
            )
        return np.where(months == 0, 0, clock.first_period(months))
    column = people[name]
    if kind_of(column) != "date":
        try:
            column = np.where(column != column, "", column.astype(str)).astype("datetime64[D]")
        except ValueError:
            raise InputError(f"{name} must hold dates, such as 2025-03-31") from None
    if np.isnat(first_day) and not np.isnat(column).all():
        raise InputError(f"{name} holds dates, so the arrivals must be dates as well")
    days = (column - first_day) / np.timedelta64(1, "D")
    return np.asarray(np.floor(days / clock.days) + 1)


def _departures(
    people: People, arrival: Periods, first_day: np.datetime64, clock: Clock
) -> Periods | None:
    periods = _periods(people, DEPARTURES, first_day, clock)
    if periods is None:
        return None
    if len(early := np.flatnonzero(periods < arrival)):
        raise InputError(f"{people.ids[early[0]]!r} of the replayed pool leaves before arriving")
    return np.where(np.isnan(periods), np.inf, np.maximum(periods, 1))


def _unforeseen(people: People) -> People:
    """The people, less what a programme could not yet know of them."""
    known = {name: each for name, each in people.attributes.items() if name not in DEPARTURES}
    return People(people.ids, known)
