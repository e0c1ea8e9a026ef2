"""An exchange over time: in each period arrivals, departures, clearings and the surgeries due."""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from organswap.files.errors import setting, warn
from organswap.files.version import VERSION
from organswap.pool import Notice, Pool
from organswap.pool.arguments import expect, wrong_type
from organswap.simulation import records, sources
from organswap.simulation.arrivals import STREAMS, monthly_rates
from organswap.simulation.cohort import Cohort
from organswap.simulation.failures import Failures
from organswap.simulation.history import Ledger
from organswap.simulation.laboratory import Laboratory
from organswap.simulation.match_runs import MatchRuns
from organswap.simulation.programme import Programme
from organswap.simulation.run import Run
from organswap.simulation.scenario import Scenario, aim_mentions, written_policy
from organswap.simulation.settings import spelled_out
from organswap.simulation.surgeries import Surgeries
from organswap.store import Database


@spelled_out(Scenario)
def simulate(
    scenario: Scenario | None = None,
    *,
    preset: str | None = None,
    database: Database | None = None,
    threads: int = 2,
    progress: Callable[[int], None] | None = None,
    **settings: Any,
) -> Run:
    """Follow an exchange period by period. Nothing is stored until ``Run.save``.

    Every attribute of ``Scenario`` is a keyword too. Those that are given replace the scenario's
    and the preset's.

    Args:
        scenario: The settings to start from; by default ``Scenario()``.
        preset: ``paper``, ``jair-2017`` or ``uk``, whose settings replace the scenario's.
        database: Where a profile that is not bundled, or a stored pool, is read.
        threads: How many threads a clearing may use.
        progress: Hears the number of each month as it starts.
        **settings: The attributes of ``Scenario``.

    Returns:
        The run's settings and its history.

    Raises:
        InputError: If a setting is unknown or not allowed, or the run would pass a limit on size.
            If a policy does not fit the people, or has limits that some period cannot meet. If a
            function of your own raises, or returns what is not allowed; the error names it and
            the period.
    """
    started = time.perf_counter()
    if scenario is not None:
        expect(scenario, Scenario, "scenario", "name a preset with preset=")
    if progress is not None and not callable(progress):
        raise wrong_type("progress", "a function", progress)
    if settings.get("policy", ...) is None:  # as a keyword, it leaves the scenario's own
        del settings["policy"]
    asked = (scenario or Scenario()).changed({"preset": preset, **settings})
    scenario = sources.loaded(asked, database)
    for notice in _notices(scenario):
        warn(notice)
    programme = Programme(Cohort.draw(scenario), scenario)
    tables = _play(programme, threads, progress or (lambda month: None))
    return Run(
        settings=scenario.to_dict(),
        provenance=_provenance(programme) | {"files": sources.pool_files(asked)},
        seconds=time.perf_counter() - started,
        **tables,
    )


def _play(programme: Programme, threads: int, progress: Callable[[int], None]) -> dict[str, Any]:
    """Go through every period, and give the tables of what happened."""
    clock = programme.clock
    surgeries = Surgeries(programme)
    laboratory = Laboratory(programme)
    match_runs = MatchRuns(Ledger(programme, surgeries, laboratory), threads)
    month_ends: list[records.Row] = []
    clearings: list[records.Row] = []
    for period in range(1, clock.periods + 1):
        if clock.month(period) > programme.month:
            progress(clock.month(period))
        programme.open(period)
        laboratory.open(period)
        for part in programme.parts():
            run = programme.match_run(part)
            failures = Failures.of(run, programme.people, programme.scenario, period)
            wall = time.perf_counter()
            cpu = time.process_time()
            choice = match_runs.choose(failures)
            times = (time.perf_counter() - wall, time.process_time() - cpu)
            surgeries.book(choice.matching, choice.allowed, failures)
            result = choice.clearing or choice.matching
            clearings.append(records.clearing_row(programme, run.pool, result, *times))
        surgeries.carry_out()
        programme.close()
        if clock.month(period + 1) > programme.month:
            month_ends += records.absent_and_pending(programme)
    steps = surgeries.steps + surgeries.pending()
    return records.tables(programme, steps, laboratory.results, month_ends, clearings)


def _notices(scenario: Scenario) -> list[Notice]:
    """Where a setting does less than one might think."""
    notices = []
    given = scenario.start_pool or scenario.replay
    if isinstance(given, Pool) and scenario.failure is None and scenario.match_failure > 0:
        own = given.arcs.success_probabilities
        if own is None:
            text = (
                "The pool states no success probabilities, so its arcs fail as those of drawn "
                f"people do. For arcs that never fail, give {setting('match_failure', 0)}."
            )
            notices.append(Notice("no-probabilities", "routine", text))
        elif len(own) and own.min() == 1:
            text = (
                "The pool states that each of its arcs is certain, so none of them fails. "
                f"{setting('match_failure')} holds only for arcs with people who are drawn."
            )
            notices.append(Notice("certain-arcs", "routine", text))
    reads_chances = any(aim_mentions(scenario, word) for word in ("expected", "success_probab"))
    if scenario.learn_by is not None and not (reads_chances or callable(scenario.policy)):
        text = (
            "What is learned changes nothing, as the aim does not allow for failures. Give "
            f"{setting('objective', 'expected-transplants')}."
        )
        notices.append(Notice("unused-estimates", "look", text))
    return notices


def _provenance(programme: Programme) -> dict[str, Any]:
    scenario = programme.scenario
    details = programme.people.details
    policy = written_policy(scenario)
    fingerprints = scenario.fingerprints()
    functions = [name for name, value in vars(scenario).items() if callable(value)]
    return {
        "version": VERSION,
        "profile": details["profile"],
        "rules": details["rules"],
        "policy": scenario.to_dict()["policy"],
        "policy_text": policy and policy.text,
        "policy_fingerprint": fingerprints["policy"],
        "start_pool_fingerprint": fingerprints["start_pool"],
        "fingerprints": fingerprints,
        "functions": functions,
        # With these, a period's pool can be rebuilt without the functions that gave them.
        "rates": {
            name: monthly_rates(scenario, name).tolist() for name in STREAMS if name in functions
        },
    }
