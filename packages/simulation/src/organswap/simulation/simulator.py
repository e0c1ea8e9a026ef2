"""An exchange over time: each month arrivals, departures, a clearing and its failures."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import partial
from typing import Any

from organswap.generator import load_profile
from organswap.models.clearer import clear
from organswap.pool import Clearing, InputError, InvalidMatchingError, Matching, Pool
from organswap.simulation import records
from organswap.simulation.cohort import Cohort
from organswap.simulation.programme import Programme
from organswap.simulation.run import Run
from organswap.simulation.scenario import Scenario
from organswap.store import Database

Policy = Callable[[Pool, int], Matching | Clearing]
"""Chooses the matching of a pool in a month."""


def simulate(
    scenario: Scenario | None = None,
    *,
    policy: Policy | None = None,
    database: Database | None = None,
    threads: int = 2,
    progress: Callable[[int], None] | None = None,
    **settings: Any,
) -> Run:
    """Run a scenario. ``settings`` are any of ``Scenario``'s, and replace its own.

    ``policy(pool, month)`` takes the place of the clearer; its matching must keep to the pool
    and the scenario's caps. ``database`` is only read, for a profile that is not bundled.
    ``progress`` hears of each month as it starts.
    """
    started = time.perf_counter()
    scenario = with_profile((scenario or Scenario()).changed(settings), database)
    programme = Programme(Cohort.draw(scenario), scenario)
    choose = policy or partial(_clear, scenario, threads)
    months, clearings = [], []
    for month in range(1, scenario.months + 1):
        if progress is not None:
            progress(month)
        carried_over, first_match = programme.candidates.waiting, len(programme.matches)
        programme.open_month(month)
        for name in _pool_names(scenario) if month % scenario.match_interval == 0 else ():
            pool = programme.pool(name)
            wall, cpu = time.perf_counter(), time.process_time()
            choice = choose(pool, month)
            times = (time.perf_counter() - wall, time.process_time() - cpu)
            matching = _checked(choice, pool, scenario, month)
            programme.carry_out(pool, matching, month)
            clearings.append(records.clearing_row(month, pool, choice, *times))
        months += records.month_rows(programme, scenario, month, carried_over, first_match)
    details = programme.cohort.population.details
    return Run(
        settings=scenario.to_dict(),
        provenance={
            "profile": details["profile"],
            "rules": details["rules"],
            "policy": None if policy is None else getattr(policy, "__name__", repr(policy)),
        },
        **records.tables(programme, scenario, months, clearings),
        seconds=time.perf_counter() - started,
    )


def with_profile(scenario: Scenario, database: Database | None) -> Scenario:
    """The scenario with its profile loaded, so that it can run far from the database."""
    if not isinstance(scenario.profile, str):
        return scenario
    return scenario.changed({"profile": load_profile(scenario.profile, database)})


def _pool_names(scenario: Scenario) -> tuple[str, ...]:
    if scenario.organ == "both" and scenario.pools == "joint":
        return ("joint",)
    return records.organs(scenario)


def _clear(scenario: Scenario, threads: int, pool: Pool, month: int) -> Clearing:
    return clear(
        pool,
        scenario.max_cycle,
        scenario.max_chain,
        objective=scenario.objective,
        time_limit=scenario.time_limit,
        success_probability=1 - scenario.match_failure,
        seed=month,
        threads=threads,
    )


def _checked(choice: object, pool: Pool, scenario: Scenario, month: int) -> Matching:
    if isinstance(choice, Clearing):
        if choice.status == "interrupted":
            raise KeyboardInterrupt
        choice = choice.matching
    place = f"month {month}, {pool.name} pool"
    if not isinstance(choice, Matching):
        cause = f"a policy must return a Matching or a Clearing, not {type(choice).__name__}"
        raise InputError(cause, place=place)
    try:
        choice.check(pool, scenario.max_cycle, scenario.max_chain)
    except InvalidMatchingError as error:
        raise InputError(f"the policy's matching is not allowed: {error}", place=place) from None
    return choice
