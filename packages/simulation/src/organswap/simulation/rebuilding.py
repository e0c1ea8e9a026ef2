"""A period's pool, from the record of its run.

Arcs are not stored, as a run can have hundreds of millions. The people are drawn again from the
settings, and then taken through the recorded departures, tests and surgeries.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby
from numbers import Integral
from operator import itemgetter
from typing import Any, NamedTuple

import numpy as np
import polars as pl

from organswap.pool import Exchange, InputError, Pool
from organswap.register import life
from organswap.rules.record import LIVER_RULES, recorded_rules
from organswap.simulation import sources
from organswap.simulation.cohort import Cohort
from organswap.simulation.failures import TYPICAL_LENGTH, Failures
from organswap.simulation.laboratory import Laboratory, Result
from organswap.simulation.programme import MatchRun, Part, Programme
from organswap.simulation.scenario import Scenario, clock_of
from organswap.store import Database

_OF_THE_CHOICE = ("policy", "priorities", "objective", "learn_by", "lifetimes")
"""The settings whose effect is all in the record, so that they are not needed again."""


class Record(NamedTuple):
    """What a run says of itself."""

    settings: Mapping[str, Any]
    provenance: Mapping[str, Any]
    candidates: pl.DataFrame
    matches: pl.DataFrame
    clearings: pl.DataFrame
    tests: pl.DataFrame


class _Tried(NamedTuple):
    exchange: Exchange
    outcomes: list[life.Outcome]


def rebuilt_pool(
    record: Record, period: int, name: str | None, database: Database | None, parts: dict[str, Any]
) -> Pool:
    """The pool of that name as it came to a period's clearing, or that of everyone."""
    scenario = _scenario(record, database, parts)
    last = clock_of(scenario).periods
    if not isinstance(period, Integral) or not 1 <= period <= last:
        raise InputError(f"the period must be a whole number from 1 to {last:,}, not {period!r}")
    programme = Programme(_cohort(record, scenario), scenario)
    laboratory = Laboratory(programme)
    chosen, tried = _exchanges(record.matches)
    tests = record.tests.partition_by("period", as_dict=True)
    for now in range(1, period):
        programme.open(now)
        for result in tests.get((now,), record.tests.clear()).select(Result._fields).rows():
            laboratory.note(Result(*result))
        for exchange in chosen[now]:
            programme.book(exchange, True)
        for exchange, outcomes in tried[now]:
            programme.book(exchange, False)
            programme.settle(exchange, outcomes)
        programme.close()
    programme.open(int(period))

    run = programme.match_run(Part("joint" if scenario.organ == "both" else scenario.organ))
    found: dict[str | None, MatchRun] = {None: run}
    exchanges = iter(chosen[period])
    recorded = record.clearings.filter(period=period).iter_rows(named=True)
    for part, clearing in zip(programme.parts(), recorded, strict=True):
        found[part.name] = run = programme.match_run(part)
        _require_same(run.pool, clearing, record.provenance, exact=record.tests.is_empty())
        booked = 0
        while booked < clearing["matched"]:  # a later part is without those whom this one matched
            exchange = next(exchanges)
            programme.book(exchange, True)
            booked += len(exchange)
    if name not in found:
        known = ", ".join(filter(None, found)) or "none"
        raise InputError(f"no pool {name!r} was cleared in period {period}; there were {known}")
    failures = Failures.of(found[name], programme.people, scenario, period)
    return laboratory.with_results(failures.with_chances(1 - failures.usual_rate(TYPICAL_LENGTH)))


def _scenario(record: Record, database: Database | None, parts: dict[str, Any]) -> Scenario:
    """The scenario that draws the run's people again."""
    provenance = record.provenance
    settings = {
        name: np.inf if value == "inf" else value
        for name, value in record.settings.items()
        if name not in _OF_THE_CHOICE
    }
    settings |= provenance.get("files", {})
    for name, rates in provenance.get("rates", {}).items():
        settings[name] = lambda period, rates=rates: rates[period - 1]
    if record.candidates["meld"].is_not_null().any():
        settings["meld"] = True
    own = [name for name in ("people", "rules", "failure") if settings.get(name) is not None]
    if settings["liver_rule"] not in LIVER_RULES:
        with_rules = replace(Pool.from_arcs({}, []), details={"rules": provenance["rules"]})
        of_livers = [rule for rule in recorded_rules(with_rules) if rule.organ == "liver"]
        settings["liver_rule"] = of_livers[0] if of_livers else "weight"
        if not of_livers and settings["organ"] != "kidney":
            own.append("liver_rule")
    own += [name for name in sources.POOLS if settings.get(name) == ""]
    if lacking := [name for name in own if name not in parts]:
        raise InputError(
            f"the run had {lacking[0]} of your own, which it could not store; give the same again "
            f"as {lacking[0]}="
        )
    scenario = sources.loaded(Scenario().changed(settings | parts), database)
    stored = provenance.get(
        "fingerprints", {"start_pool": provenance.get("start_pool_fingerprint")}
    )
    for name, fingerprint in scenario.fingerprints().items():
        if name in sources.POOLS and stored.get(name) != fingerprint:
            raise InputError(f"the run's {name} has changed since; give the old one as {name}=")
    return scenario


def _cohort(record: Record, scenario: Scenario) -> Cohort:
    """The run's people, who die when the record says."""
    cohort = Cohort.draw(scenario)
    people = cohort.population.candidates
    stored = record.candidates
    is_same = (
        people.ids == tuple(stored["id"])
        and np.array_equal(cohort.arrival, stored["arrival_period"])
        and all(
            people[name].tolist() == stored[name].fill_null("").to_list()
            for name in ("organ", "blood_type")
            if name in people and people[name].dtype.kind == "U"
        )
    )
    if not is_same:
        raise _changed(record.provenance, "other people")
    died = stored.select(pl.when(outcome="departed").then("exit_period").otherwise(np.inf))
    return replace(cohort, death=died.to_series().to_numpy())


def _exchanges(matches: pl.DataFrame) -> tuple[dict[int, list[Exchange]], dict[int, list[_Tried]]]:
    """By period, the exchanges that its clearings chose, and those that were tried in it."""
    chosen = defaultdict(list)
    tried = defaultdict(list)
    order = ("period", "exchange", "attempt")
    steps = matches.sort(*order, "position").iter_rows(named=True)
    for (period, _, attempt), group in groupby(steps, itemgetter(*order)):
        rows = list(group)
        exchange = Exchange(
            rows[0]["kind"],
            tuple(row["donor"] for row in rows),
            tuple(row["candidate"] for row in rows),
        )
        if attempt == 0:
            chosen[period].append(exchange)
        tried[rows[0]["due_period"]].append(_Tried(exchange, [row["outcome"] for row in rows]))
    return chosen, tried


def _require_same(
    pool: Pool, clearing: Mapping[str, Any], provenance: Mapping[str, Any], exact: bool
) -> None:
    """Compare with the recorded size. A test within the period may have taken away an arc."""
    people = (len(pool.candidates), len(pool.altruists))
    if people != (clearing["candidates"], clearing["altruists"]):
        raise _changed(provenance, "other people")
    if len(pool.arcs) < clearing["arcs"] or (exact and len(pool.arcs) > clearing["arcs"]):
        raise _changed(provenance, "other arcs")


def _changed(provenance: Mapping[str, Any], what: str) -> InputError:
    version = provenance.get("version", "0.1.0")
    return InputError(
        f"the run's settings now give {what} than it had, so its pools cannot be rebuilt: a "
        f"profile or a function has changed since it was made, by organswap {version}"
    )
