"""An exchange over time: each month arrivals, departures, a clearing and the surgeries due."""

from __future__ import annotations

import time
from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from organswap.formats import read_pool
from organswap.generator import load_profile
from organswap.policy import Policy
from organswap.pool import InputError, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.register.following.left_behind import warn_left_behind
from organswap.simulation import records
from organswap.simulation.cohort import Cohort
from organswap.simulation.keywords import Keywords, spelled_out
from organswap.simulation.match_runs import Chooser, MatchRuns
from organswap.simulation.programme import Programme
from organswap.simulation.run import Run
from organswap.simulation.scenario import Scenario
from organswap.simulation.surgeries import Surgeries
from organswap.store import Database


@spelled_out
def simulate(
    scenario: Scenario | None = None,
    *,
    preset: str | None = None,
    policy: Chooser | Policy | str | PathLike[str] | None = None,
    database: Database | None = None,
    threads: int = 2,
    progress: Callable[[int], None] | None = None,
    **settings: Unpack[Keywords],
) -> Run:
    """Follow an exchange month by month. Nothing is stored until ``Run.save``.

    Every attribute of ``Scenario`` is a keyword too. Those that are given replace the scenario's
    and the preset's.

    Args:
        scenario: The settings to start from; by default ``Scenario()``.
        preset: ``paper``, ``jair-2017`` or ``uk``, whose settings replace the scenario's.
        policy: A ``Policy``, a policy file or a bundled policy's name. Or a function of the pool
            and the month, which returns a ``Matching``, a ``Clearing`` or the solution of a Pyomo
            model that keeps to the pool and the scenario's caps.
        database: Where a profile that is not bundled, or a stored starting pool, is read.
        threads: How many threads a clearing may use.
        progress: Hears the number of each month as it starts.
        **settings: The attributes of ``Scenario``.

    Returns:
        The run's settings and its history.

    Raises:
        InputError: If a setting is unknown or not allowed, the run would pass a limit on size, or a
            policy does not fit the people, has limits that some month cannot meet, or returns a
            matching that is not allowed.
    """
    started = time.perf_counter()
    if scenario is not None:
        expect(scenario, Scenario, "scenario", "name a preset with preset=")
    if progress is not None and not callable(progress):
        raise wrong_type("progress", "a function", progress)
    chooser = policy if callable(policy) else None
    changes: dict[str, Any] = {"preset": preset, **settings}
    if policy is not None:  # a function, too, takes the place of the scenario's own aim
        changes |= {"policy": policy} if chooser is None else {"policy": None, "priorities": None}
    scenario = with_profile((scenario or Scenario()).changed(changes), database)
    programme = Programme(Cohort.draw(scenario), scenario)
    match_runs, surgeries = MatchRuns(scenario, chooser, threads), Surgeries(programme, scenario)
    months, clearings = [], []
    for month in range(1, scenario.months + 1):
        if progress is not None:
            progress(month)
        carried_over, first_step, matched = programme.candidates.waiting, len(surgeries.steps), []
        programme.open_month(month)
        for name in _pools_cleared(scenario, month):
            pool = programme.match_run(name)
            wall, cpu = time.perf_counter(), time.process_time()
            choice = match_runs.choose(pool, month)
            times = (time.perf_counter() - wall, time.process_time() - cpu)
            surgeries.book(choice.allowed, choice.matching)
            matched += choice.matching.candidates
            clearings.append(
                records.clearing_row(month, pool, choice.clearing or choice.matching, *times)
            )
        surgeries.carry_out()
        tried = surgeries.steps[first_step:]
        months += records.month_rows(programme, scenario, carried_over, matched, tried)
    surgeries.close()
    return Run(
        settings=scenario.to_dict(),
        provenance=_provenance(programme, scenario, chooser),
        **records.tables(programme, surgeries.steps, months, clearings),
        seconds=time.perf_counter() - started,
    )


def with_profile(scenario: Scenario, database: Database | None) -> Scenario:
    """The scenario with its profile and starting pool loaded, to run far from the database."""
    if database is not None:
        expect(database, Database, "database")
    loaded: dict[str, Any] = {}
    if isinstance(scenario.profile, str):
        loaded["profile"] = load_profile(scenario.profile, database)
    if isinstance(scenario.start_pool, str | PathLike):
        loaded["start_pool"] = _start_pool(scenario.start_pool, database)
    return scenario.changed(loaded)


def _start_pool(source: str | PathLike[str], database: Database | None) -> Pool:
    """The stored pool of that name if there is one, else the pool file."""
    if isinstance(source, str):
        is_file = Path(source).exists() or Path(source).suffix != ""
        if database is not None and (database.has_pool(source) or not is_file):
            warn_left_behind(database, pool := database.load_pool(source))
            return pool
        if not is_file:
            raise InputError(f"there is no pool file {source!r}; for a stored pool, give database=")
    return read_pool(source)


def _pools_cleared(scenario: Scenario, month: int) -> tuple[str, ...]:
    if month not in scenario.clearing_months():
        return ()
    if scenario.organ == "both" and scenario.pools == "joint":
        return ("joint",)
    return records.organs(scenario)


def _provenance(
    programme: Programme, scenario: Scenario, chooser: Chooser | None
) -> dict[str, Any]:
    details, fingerprints = programme.people.details, scenario.fingerprints()
    policy = scenario.policy if isinstance(scenario.policy, Policy) else None
    function = None if chooser is None else getattr(chooser, "__name__", repr(chooser))
    return {
        "profile": details["profile"],
        "rules": details["rules"],
        "policy": function or (policy and policy.name),
        "policy_text": policy and policy.text,
        "policy_fingerprint": fingerprints["policy"],
        "start_pool_fingerprint": fingerprints["start_pool"],
    }
