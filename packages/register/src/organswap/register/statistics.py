"""A year's figures: transplants, waiting, and offers with why they failed."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from statistics import median

from organswap.register.facts.effects import KNOCK_ON, SUPERSEDED
from organswap.register.facts.exchanges import CANCELLED
from organswap.register.records import Person, Record, Step
from organswap.register.state import State

HIGH_CPRA = 0.85
"""From this cPRA a candidate counts as highly sensitised, as on the meeting's page."""
ADULT_AGE = 18


@dataclass(frozen=True)
class Figures(Record):
    """A year's figures for some candidates.

    Attributes:
        by: What the group is by: ``all``, ``centre``, ``organ``, ``blood type``, ``cPRA``, ``age``.
        group: The group's name.
        joined: How many were added in the year.
        transplanted: How many were transplanted in this programme.
        left: How many withdrew, died waiting, or were transplanted elsewhere.
        waiting: How many were active or inactive at the year's end.
        median_days_to_transplant: Of those transplanted, from their listing.
        median_days_waiting: Of those waiting, from their listing to the year's end.
        offers: How many transplants were proposed for them in the year.
        offers_done: How many of those had taken place by its end.
        offers_failed: How many had fallen through.
        offers_lapsed: How many nobody approved before a later run replaced them.
        causes: For each cause, how many of their offers it made fall through.
        gave: For a centre or for all, how many of its donors gave.
    """

    by: str
    group: str
    joined: int
    transplanted: int
    left: int
    waiting: int
    median_days_to_transplant: float | None
    median_days_waiting: float | None
    offers: int
    offers_done: int
    offers_failed: int
    offers_lapsed: int
    causes: dict[str, int]
    gave: int | None


@dataclass(frozen=True)
class Statistics(Record):
    """A year in a register.

    Attributes:
        year: The calendar year.
        until: Its last day, or today if it is not over.
        runs: How many match runs it had.
        exchanges: For each state at the year's end, how many of the year's exchanges were in it.
        causes: For each cause, how many of the year's exchanges it broke.
        reasons: For each reason that was given for cancelling, how many it was given for.
        figures: Those of all candidates, and then those of each centre and group.
    """

    year: int
    until: date
    runs: int
    exchanges: dict[str, int]
    causes: dict[str, int]
    reasons: dict[str, int]
    figures: tuple[Figures, ...]


def statistics_of(state: State, until: date) -> Statistics:
    """The statistics of the year that ends on a day, from the state at the end of that day."""
    exchanges = [each for each in state.exchanges if each.proposed_on.year == until.year]
    offers: dict[str, list[Step]] = defaultdict(list)
    for exchange in exchanges:
        for step in exchange.steps:
            offers[step.candidate].append(step)
    givers = [d for d in state.donors if d.transplant_on and d.transplant_on.year == until.year]
    gifts = Counter(donor.centre or "unknown" for donor in givers)

    groups: dict[str, dict[str, list[Person]]] = {"all": {"all": []}}
    groups["centre"] = {centre: [] for centre in gifts}
    for candidate in state.candidates:
        for by, group in _groups(candidate, until).items():
            groups.setdefault(by, {}).setdefault(group, []).append(candidate)
    figures = []
    for by, members in groups.items():
        if list(members) == ["unknown"]:
            continue
        for group in sorted(members):
            gave = {"all": len(givers), "centre": gifts[group]}.get(by)
            steps = [step for candidate in members[group] for step in offers[candidate.id]]
            figures.append(_figures(by, group, members[group], steps, gave, until))
    causes = Counter(each.cause for each in exchanges if each.cause not in ("", SUPERSEDED))
    reasons = Counter(each.reason or "none given" for each in exchanges if each.cause == CANCELLED)
    return Statistics(
        year=until.year,
        until=until,
        runs=sum(run.happened_on.year == until.year for run in state.runs),
        exchanges=dict(Counter(each.state for each in exchanges).most_common()),
        causes=dict(causes.most_common()),
        reasons=dict(reasons.most_common()),
        figures=tuple(figures),
    )


def _groups(candidate: Person, day: date) -> dict[str, str]:
    cpra = candidate.values.get("cpra")
    age = candidate.age_on(day)
    groups = {
        "all": "all",
        "centre": candidate.centre,
        "organ": str(candidate.values.get("organ", "")),
        "blood type": str(candidate.values.get("blood_type", "")),
        "cPRA": "",
        "age": "",
    }
    if isinstance(cpra, float):
        groups["cPRA"] = (
            f"{HIGH_CPRA:.0%} or more" if cpra >= HIGH_CPRA else f"under {HIGH_CPRA:.0%}"
        )
    if age is not None:
        groups["age"] = f"{ADULT_AGE} or over" if age >= ADULT_AGE else f"under {ADULT_AGE}"
    return {by: group or "unknown" for by, group in groups.items()}


def _figures(
    by: str,
    group: str,
    candidates: Sequence[Person],
    offers: Sequence[Step],
    gave: int | None,
    until: date,
) -> Figures:
    year = until.year
    waiting = [each for each in candidates if each.status in ("active", "inactive")]
    days_to_transplant = [
        (each.transplant_on - each.listed_on).days
        for each in candidates
        if each.transplant_on is not None and each.transplant_on.year == year
    ]
    days_waiting = [(until - each.listed_on).days for each in waiting]
    left = [
        each
        for each in candidates
        if each.status not in ("active", "inactive") and each.transplant_on is None
    ]
    causes = Counter(step.cause for step in offers if step.cause)
    lapsed = causes.pop(SUPERSEDED, 0)
    return Figures(
        by=by,
        group=group,
        joined=sum(each.joined_on.year == year for each in candidates),
        transplanted=len(days_to_transplant),
        left=sum(each.status_on.year == year for each in left),
        waiting=len(waiting),
        median_days_to_transplant=median(days_to_transplant) if days_to_transplant else None,
        median_days_waiting=median(days_waiting) if days_waiting else None,
        offers=len(offers),
        offers_done=sum(step.outcome == "transplanted" for step in offers),
        offers_failed=causes.total(),
        offers_lapsed=lapsed,
        causes=dict(sorted(causes.items(), key=lambda each: (each[0] == KNOCK_ON, -each[1]))),
        gave=gave,
    )
