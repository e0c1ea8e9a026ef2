"""The people who are drawn for a run, and the period in which each arrives."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.generator import Population, sample
from organswap.generator.own_attributes import draw_own
from organswap.pool import InputError, People
from organswap.pool.pool import ALTRUIST
from organswap.rules import RandomFailure
from organswap.rules.chance import keys
from organswap.rules.record import record
from organswap.rules.rule import numbers
from organswap.simulation.own_parts import blamed
from organswap.simulation.scenario import Arrivals, Scenario, aim_mentions, clock_of, of_group
from organswap.simulation.settings import Rate
from organswap.simulation.start_pool import joined_people

STREAMS = {"arrivals": 1, "altruist_arrivals": 2, "deceased_donors": 3}
"""The settings that are rates of arrival, each with its own stream of random numbers."""
BEFORE = "before the first period"

Periods = NDArray[np.int64]


@dataclass(frozen=True)
class Drawn:
    """Some people, with the period in which each candidate and each donor arrives."""

    population: Population
    arrival: Periods
    donor_arrival: Periods


def draw_everyone(scenario: Scenario, given_pairs: int, given_altruists: int) -> Drawn:
    """All who are drawn, where a pool of so many pairs and altruists is given for the start."""
    if not scenario.groups:
        parts = [_living(scenario, given_pairs, given_altruists), *_deceased(scenario)]
        return parts[0] if len(parts) == 1 else _together(parts, parts[0].population)
    parts = []
    for name in scenario.groups:
        own = replace(of_group(scenario, name), seed=_derived_seed(scenario.seed, f"group {name}"))
        for part in (_living(own, 0, 0), *_deceased(own)):
            parts.append(_marked(part, f"{name}-", scenario.group_by, name))
    return _together(parts, sample_people(scenario, 0, 0))


def monthly_rates(scenario: Scenario, name: str) -> NDArray[np.float64]:
    """The mean number a month that a setting gives, in each period."""
    clock = clock_of(scenario)
    rate = _rate_by_period(getattr(scenario, name), clock.month)
    rates = np.zeros(clock.periods)
    for period in range(1, clock.periods + 1):
        with blamed(name, rate, clock.place(period)):
            rates[period - 1] = Rate.each.checked("what it returns", rate(period))
    return rates


def _rate_by_period(given: Arrivals, month_of: Callable[[int], int]) -> Callable[[int], float]:
    """A rate as the function of the period that a user could give in its place."""
    if callable(given):
        return given
    by_month = given if isinstance(given, Sequence) else [given]
    return lambda period: by_month[(month_of(period) - 1) % len(by_month)]


def _arrival_periods(scenario: Scenario, name: str, at_start: int) -> Periods:
    """The period in which each person arrives, in order. A longer run only adds to them."""
    clock = clock_of(scenario)
    means = monthly_rates(scenario, name) / clock.per_month
    idle = [0] if scenario.clear_at_start else []
    random = np.random.default_rng([scenario.seed, STREAMS[name]])
    counts = [at_start, *idle, *random.poisson(means[len(idle) :])]
    limits.check_size(candidates=sum(counts) if name == "arrivals" else 0, donors=sum(counts))
    return np.repeat(np.arange(clock.periods + 1), counts)


def _living(scenario: Scenario, given_pairs: int, given_altruists: int) -> Drawn:
    """The pairs and the altruists."""
    if scenario.replay is not None:
        nobody = np.zeros(0, dtype=np.int64)
        return Drawn(sample_people(scenario, 0, 0), nobody, nobody)
    start_pairs = scenario.start_pairs
    start_altruists = scenario.start_altruists
    if scenario.start_pool is not None:
        start_pairs = given_pairs
        start_altruists = given_altruists
    arrival = _arrival_periods(scenario, "arrivals", start_pairs)
    altruist_arrival = _arrival_periods(scenario, "altruist_arrivals", start_altruists)
    people = sample_people(scenario, len(arrival), len(altruist_arrival))
    paired = people.paired_with != ALTRUIST
    donor_arrival = np.zeros(len(paired), dtype=np.int64)
    donor_arrival[paired] = arrival[people.paired_with[paired]]
    donor_arrival[~paired] = altruist_arrival
    if scenario.start_pool is not None:
        # The pool may have been drawn with the run's own seed, and these would be its twins.
        return _after_the_start(Drawn(people, arrival, donor_arrival))
    sensitised = _sensitised(people.candidates, arrival == 0, scenario.start_cpra)
    return Drawn(replace(people, candidates=sensitised), arrival, donor_arrival)


def _deceased(scenario: Scenario) -> list[Drawn]:
    """The deceased donors, if there are any. They are drawn as altruists are."""
    if not scenario.deceased_donors:
        return []
    arrival = _arrival_periods(scenario, "deceased_donors", 0)
    own = replace(scenario, seed=_derived_seed(scenario.seed, "deceased"))
    drawn = Drawn(sample_people(own, 0, len(arrival)), arrival[:0], arrival)
    return [_marked(drawn, "deceased-", "deceased", True)]


def _derived_seed(seed: int, purpose: str) -> int:
    return int(keys(seed, "seed", [purpose])[0] >> np.uint64(32))


def sample_people(scenario: Scenario, pairs: int, altruists: int) -> Population:
    """So many of a scenario's people, by its own function or else by its profile."""
    if scenario.people is not None:
        with blamed("people", scenario.people, BEFORE):
            people = scenario.people(pairs, altruists, scenario.seed)
            _require_population(people, pairs, altruists)
        return _completed(people, scenario)
    return sample(
        organ=scenario.organ,
        pairs=pairs,
        seed=scenario.seed,
        profile=scenario.profile,
        failure_rate=scenario.failure_rate,
        altruists=altruists,
        donors=scenario.donors,
        liver_share=scenario.liver_share,
        liver_willingness=scenario.liver_willingness,
        liver_rule=scenario.liver_rule,
        rules=scenario.rules,
        max_donor_age=scenario.max_donor_age,
        max_donor_bmi=scenario.max_donor_bmi,
        relatives=scenario.relatives,
        meld=True if _needs_meld(scenario) else scenario.meld,
        compatible_share=scenario.compatible_share,
        attributes=scenario.attributes,
    )


def _needs_meld(scenario: Scenario) -> bool:
    """Drawing MELD changes nothing else, so it is drawn wherever it may be read."""
    is_read = scenario.meld_deaths or scenario.meld_rise > 0 or aim_mentions(scenario, "meld")
    return scenario.organ != "kidney" and scenario.meld is None and is_read


def _require_population(people: object, pairs: int, altruists: int) -> None:
    if not isinstance(people, Population):
        raise InputError(
            f"it must return a Population, as organswap.generator.sample does, not "
            f"{type(people).__name__}"
        )
    unpaired = int(np.sum(people.paired_with == ALTRUIST))
    if (len(people.candidates), unpaired) != (pairs, altruists):
        raise InputError(
            f"it was asked for {pairs:,} pairs and {altruists:,} altruists, and returned "
            f"{len(people.candidates):,} and {unpaired:,}"
        )
    people.pool(np.arange(min(pairs, 1)))  # which refuses parts that do not fit together


def _completed(people: Population, scenario: Scenario) -> Population:
    """A user's own people, with the scenario's attributes and its rate of arcs left out."""
    candidates, donors = with_attributes(people, scenario)
    rules = people.rules
    if scenario.failure_rate and not any(isinstance(rule, RandomFailure) for rule in rules):
        rules = (*rules, RandomFailure(scenario.failure_rate, scenario.seed))
    details = {"profile": None, **people.details, "rules": record(rules)}
    return replace(people, candidates=candidates, donors=donors, rules=rules, details=details)


def with_attributes(people: Any, scenario: Scenario) -> tuple[People, People]:
    """The candidates and donors of a pool or population, with any attribute that they lack."""
    shares = scenario.attributes or {}
    lacking = {name: shares[name] for name in shares if name not in people.candidates}
    of_pairs = draw_own(lacking, scenario.seed, "pair", people.candidates.ids)
    of_donors = draw_own(lacking, scenario.seed, "altruist", people.donors.ids)
    paired = people.paired_with != ALTRUIST
    for name, column in of_donors.items():
        column[paired] = of_pairs[name][people.paired_with[paired]]
    return (
        People(people.candidates.ids, people.candidates.attributes | of_pairs),
        People(people.donors.ids, of_donors | people.donors.attributes),
    )


def _after_the_start(drawn: Drawn) -> Drawn:
    """Only those who arrive during the run. They are the last of the candidates."""
    people = drawn.population
    candidates = drawn.arrival > 0
    donors = drawn.donor_arrival > 0
    own = people.paired_with[donors]
    later = replace(
        people,
        candidates=people.candidates.take(candidates),
        donors=people.donors.take(donors),
        paired_with=np.where(own == ALTRUIST, own, own - np.sum(~candidates)).astype(np.int32),
        direct=None if people.direct is None else people.direct[donors],
    )
    return Drawn(later, drawn.arrival[candidates], drawn.donor_arrival[donors])


def _sensitised(candidates: People, starting: NDArray[np.bool_], least: float) -> People:
    """The candidates, with the cpra of the starting kidney candidates raised to ``least``."""
    raised = starting & (numbers(candidates, "cpra") < least)
    if not raised.any():
        return candidates
    changed = {"cpra": np.where(raised, least, candidates["cpra"])}
    if "compatibility_chance" in candidates:  # it decides the crossmatch, where there is one
        chance = candidates["compatibility_chance"]
        changed["compatibility_chance"] = np.where(raised, np.minimum(chance, 1 - least), chance)
    return People(candidates.ids, candidates.attributes | changed)


def _marked(drawn: Drawn, prefix: str, attribute: str, value: object) -> Drawn:
    """The same people, with a prefix on each id and with one more attribute."""

    def mark(people: People) -> People:
        ids = [prefix + person for person in people.ids]
        return People(ids, people.attributes | {attribute: np.full(len(people), value)})

    people = drawn.population
    marked = replace(people, candidates=mark(people.candidates), donors=mark(people.donors))
    return replace(drawn, population=marked)


def _together(parts: Sequence[Drawn], ruling: Population) -> Drawn:
    """One part after another, who all meet by the rules of ``ruling``."""
    populations = [part.population for part in parts]
    paired_with = []
    direct = []
    before = 0
    for people in populations:
        own = people.paired_with
        paired_with.append(np.where(own == ALTRUIST, own, own + before))
        direct.append(np.zeros(len(own), np.bool_) if people.direct is None else people.direct)
        before += len(people.candidates)
    donors = joined_people([people.donors for people in populations])
    if "deceased" in donors:  # it is unknown for the living, who were not marked
        donors = People(donors.ids, donors.attributes | {"deceased": donors["deceased"] == 1})
    everyone = replace(
        ruling,
        candidates=joined_people([people.candidates for people in populations]),
        donors=donors,
        paired_with=np.concatenate(paired_with).astype(np.int32),
        direct=np.concatenate(direct) if any(each.any() for each in direct) else None,
    )
    return Drawn(
        everyone,
        np.concatenate([part.arrival for part in parts]),
        np.concatenate([part.donor_arrival for part in parts]),
    )
