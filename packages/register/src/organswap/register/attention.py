"""What someone has to do next: decisions, tests, and donors who wait."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, timedelta

from organswap.pool.notices import LEVELS, Level
from organswap.pool.wording import counted
from organswap.register.facts.arcs import negative_on
from organswap.register.records import UNREAD, ExchangeRecord, Record, described
from organswap.register.state import State


@dataclass(frozen=True)
class DueTest(Record):
    """A test that is due.

    Attributes:
        kind: ``crossmatch`` or ``antibody screen``.
        candidate: Whose it is.
        donor: The donor of a crossmatch.
        exchange: The exchange that waits for a crossmatch.
        since: The day from which it has been due.
    """

    kind: str
    candidate: str
    donor: str | None
    exchange: int | None
    since: date


@dataclass(frozen=True)
class Task(Record):
    """Something that needs attention.

    Attributes:
        kind: ``approval``, ``approval-again``, ``surgery-overdue``, ``unread``, ``crossmatch``,
            ``surgery-date``, ``repair``, ``bridge-donor``, ``owed`` or ``antibody-screen``.
        level: ``decide``, ``look`` or ``routine``, as for a notice.
        text: What there is to do, as a sentence.
        since: The day from which it has waited.
        candidate: The candidate whom it is about, if any.
        donor: The donor whom it is about, if any.
        exchange: The exchange that it is about, if any.
    """

    kind: str
    level: Level
    text: str
    since: date
    candidate: str | None = None
    donor: str | None = None
    exchange: int | None = None


def tests_due(state: State, day: date) -> list[DueTest]:
    """The crossmatches that approved exchanges lack, and then the screens that have run out."""
    due = []
    for exchange in state.exchanges:
        if exchange.approved_on is None:
            continue
        for step in exchange.pending:
            surgery = max(day, step.scheduled_for or day)
            if step.needs_crossmatch and not negative_on(
                state, step.donor, step.candidate, surgery
            ):
                since = exchange.approved_on
                due.append(DueTest("crossmatch", step.candidate, step.donor, exchange.id, since))
    lasts = timedelta(state.programme.settings.screen_days)
    for candidate in state.candidates:
        is_screened = candidate.status == "active" and candidate.values.get("organ") == "kidney"
        if is_screened and (since := candidate.screened_on + lasts) <= day:
            due.append(DueTest("antibody screen", candidate.id, None, None, since))
    return sorted(due, key=lambda test: (test.donor is None, test.since, test.candidate))


def tasks(state: State, day: date) -> list[Task]:
    """All that needs attention on a day, the most pressing and then the oldest first."""
    due = tests_due(state, day)
    untested = {test.exchange for test in due}
    found = list(_of_people(state, day))
    for exchange in state.exchanges:
        found += _of_exchange(exchange, day, is_tested=exchange.id not in untested)
    for test in due:
        if test.donor is None:
            text = f"The antibodies of {test.candidate} are due to be screened."
            found.append(Task("antibody-screen", "routine", text, test.since, test.candidate))
        else:
            pair = f"{test.donor} and {test.candidate}"
            text = f"Exchange {test.exchange} needs the crossmatch of {pair}."
            about = (test.candidate, test.donor, test.exchange)
            found.append(Task("crossmatch", "look", text, test.since, *about))
    return sorted(
        found, key=lambda task: (LEVELS.index(task.level), task.since, task.exchange or 0)
    )


def _of_exchange(exchange: ExchangeRecord, day: date, is_tested: bool) -> Iterator[Task]:
    def task(kind: str, level: Level, text: str, since: date | None) -> Task:
        since = since or exchange.proposed_on
        return Task(kind, level, f"Exchange {exchange.id} {text}", since, exchange=exchange.id)

    steps = exchange.pending
    if exchange.to_repair:
        since = max(step.settled_on or exchange.proposed_on for step in exchange.steps)
        yield task(
            "repair", "look", f"broke ({exchange.cause}); the next run tries a repair.", since
        )
    if not steps:
        return
    if exchange.changed:
        text = f"needs approval again. {exchange.changed}"
        yield task("approval-again", "decide", text, exchange.approved_on)
    elif exchange.obstacle:
        yield task("approval", "decide", f"cannot be approved. {exchange.obstacle}", None)
    elif exchange.state == "proposed":
        yield task("approval", "decide", f"awaits approval: {described(steps)}.", None)
    elif late := [step for step in steps if step.scheduled_for and step.scheduled_for < day]:
        text = f"has no result recorded for {described(late)}, planned for {late[0].scheduled_for}."
        yield task("surgery-overdue", "decide", text, late[0].scheduled_for)
    elif exchange.state != "scheduled" and is_tested:
        yield task("surgery-date", "look", "is ready for a date of surgery.", exchange.approved_on)


def _of_people(state: State, day: date) -> Iterator[Task]:
    for person in state.everyone():
        candidate = person.id if person.role == "candidate" else None
        donor = person.id if person.role == "donor" else None
        if UNREAD in person.values and person.status in ("active", "bridge"):
            text = f"The sheet's row of {person} was not understood: {person.values[UNREAD]}."
            yield Task("unread", "decide", text, person.updated_on, candidate, donor)
        if person.exchange is not None:
            continue
        if person.status == "bridge" and person.bridge_since is not None:
            waited = counted(max(0, (day - person.bridge_since).days), "day")
            text = f"Bridge donor {person.id} has waited {waited}."
            yield Task("bridge-donor", "look", text, person.bridge_since, donor=donor)
        if person.status == "active" and person.owed_since is not None:
            text = f"{person.id} is owed an organ: their donor gave on {person.owed_since}."
            yield Task("owed", "look", text, person.owed_since, candidate)
