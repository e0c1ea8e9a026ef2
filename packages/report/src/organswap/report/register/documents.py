"""What each of a register's reports holds, apart from those that hide who people are."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING

from organswap.register.facts.people import shown
from organswap.register.receipts import Event
from organswap.register.records import ExchangeRecord, Step
from organswap.report.register.sections import Document, Section
from organswap.rules.phrases import some

if TYPE_CHECKING:
    from organswap.register import Register, RunRecord, Statistics, Task

_LEVELS = {"decide": "needs a decision", "look": "needs a look", "routine": "routine"}


def meeting(register: Register, run: RunRecord | None, on: date | None) -> Document:
    """A run's transplants, what needs attention, and the exchanges that are under way."""
    exchanges = {each.id: each for each in register.exchanges(on)}
    proposed = [exchanges[number] for number in run.exchanges] if run else []
    agreed = [each for each in exchanges.values() if each.is_open and each.approved_on]
    sections = [
        steps_section("Proposed", proposed, "There has been no run." if run is None else "None."),
        _attention_section(register.attention(on), exchanges),
        steps_section("Under way", agreed, "No approved exchange is under way."),
    ]
    if broken := [each for each in proposed if each.cause]:
        sections.append(steps_section("Fallen through since the run", broken, ""))
    title = "Meeting" if run is None else f"Meeting: run {run.number}, of {run.happened_on}"
    return Document(title, f"The register as it stood on {on or date.today()}.", sections)


def statistics(figures: Statistics) -> Document:
    """A year's transplants, waiting, and offers with why they failed."""
    groups = figures.figures
    people = [
        (
            *(each.by, each.group, each.joined, each.transplanted, each.gave, each.left),
            *(each.waiting, each.median_days_to_transplant, each.median_days_waiting),
        )
        for each in groups
    ]
    offers = [
        (each.by, each.group, each.offers, each.offers_done, each.offers_failed, each.offers_lapsed)
        for each in groups
    ]
    causes = [(each.by, each.group, *cause) for each in groups for cause in each.causes.items()]
    sections = [
        Section(
            "Transplants and waiting",
            (
                *("By", "Group", "Joined", "Transplanted", "Donors who gave", "Left", "Waiting"),
                *("Median days to transplant", "Median days waiting"),
            ),
            people,
            note="Those who left withdrew, died waiting, or were transplanted elsewhere. Days are "
            "counted from listing.",
        ),
        Section(
            "Offers",
            ("By", "Group", "Offers", "Took place", "Fell through", "Lapsed"),
            offers,
            note="An offer is one proposed transplant, counted by its candidate. It lapses if "
            "nobody approves it before a later run replaces it.",
        ),
        Section("Exchanges", ("State", "Exchanges"), list(figures.exchanges.items())),
        Section("Why exchanges broke", ("Cause", "Exchanges"), list(figures.causes.items())),
        Section("Reasons for cancelling", ("Reason", "Exchanges"), list(figures.reasons.items())),
        Section("Why offers fell through", ("By", "Group", "Cause", "Offers"), causes),
    ]
    lead = f"From 1 January to {figures.until}. Match runs: {figures.runs}."
    return Document(f"Statistics for {figures.year}", lead, sections)


def history(register: Register, name: str, role: str | None, on: date | None) -> Document:
    """All that a register holds of one person."""
    person = register.person(name, role, on)
    facts = {
        "status": f"{person.status}, since {person.status_on}",
        "joined on": str(person.joined_on),
        "own candidate": person.candidate or "",
        "donors": ", ".join(person.donors),
        "owed since": str(person.owed_since or ""),
        "details erased on": str(person.erased_on or ""),
    }
    values = [(label, text) for label, text in facts.items() if text]
    values += [
        (column.replace("_", " "), shown(value))
        for column, value in person.values.items()
        if column != "status"
    ]
    theirs = [
        exchange
        for exchange in register.exchanges(on)
        if any(getattr(step, person.role) == person.id for step in exchange.steps)
    ]
    sections = [
        Section("Details", ("What", "Value"), values),
        steps_section("Offers", theirs, "They have had no offer."),
        _events_section(register.history(person.id, person.role, on), on),
    ]
    lead = f"As the register stood on {on or date.today()}."
    return Document(f"History of {person}", lead, sections, main=2)


def audit(register: Register, on: date | None) -> Document:
    """Every event, the corrected ones too."""
    lead = "Every event, in the order in which it was recorded. Times are in UTC."
    return Document("Audit trail", lead, [_events_section(register.events(), on)])


def steps_section(title: str, exchanges: Iterable[ExchangeRecord], empty: str) -> Section:
    """Some exchanges, with a row for each transplant."""
    header = (
        *("Exchange", "State", "Donor", "Candidate", "Gift"),
        *("Crossmatch", "Surgery", "Outcome"),
    )
    rows = [
        (
            *(exchange.id, exchange.state, step.donor, step.candidate, step.gift),
            *(crossmatch(step), surgery(step), outcome(step)),
        )
        for exchange in exchanges
        for step in exchange.steps
    ]
    return Section(title, header, rows, empty)


def crossmatch(step: Step) -> str:
    """Where a step's crossmatch stands."""
    if step.tested_on is not None:
        return f"negative, {step.tested_on}"
    return "to come" if step.needs_crossmatch and step.outcome == "pending" else ""


def surgery(step: Step) -> date | None:
    """The day on which a step took place, or is to."""
    if step.outcome == "transplanted":
        return step.settled_on
    return step.scheduled_for if step.outcome == "pending" else None


def outcome(step: Step) -> str:
    """What has come of a step."""
    return step.cause or step.outcome


def _attention_section(tasks: Sequence[Task], exchanges: Mapping[int, ExchangeRecord]) -> Section:
    """What the meeting must see to. Its own proposals need no row, and all screens share one."""
    screens = [task for task in tasks if task.kind == "antibody-screen"]
    rows = [
        (_LEVELS[task.level], task.text, task.since)
        for task in tasks
        if task.kind != "antibody-screen"
        if task.kind != "approval" or exchanges[task.exchange or 0].obstacle
    ]
    if screens:
        text = f"Antibody screens are due for {some([str(task.candidate) for task in screens])}."
        rows.append((_LEVELS["routine"], text, screens[0].since))
    return Section("Needs attention", ("How pressing", "What", "Since"), rows, "Nothing.")


def _events_section(events: Iterable[Event], on: date | None) -> Section:
    header = ("Event", "Happened on", "What", "Reason", "Recorded by", "Recorded at", "Correction")
    rows = []
    for event in events:
        if on is not None and event.happened_on > on:
            continue
        links = {"corrects": event.corrects, "corrected by": event.corrected_by}
        correction = "; ".join(f"{how} {other}" for how, other in links.items() if other)
        recorded = (event.recorded_by, f"{event.recorded_at:%Y-%m-%d %H:%M:%S}")
        rows.append(
            (event.number, event.happened_on, event.text, event.reason, *recorded, correction)
        )
    return Section("Events", header, rows)
