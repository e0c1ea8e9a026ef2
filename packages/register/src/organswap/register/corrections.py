"""Correcting an event, by a new one that takes its place."""

from __future__ import annotations

from datetime import date
from typing import Literal

from msgspec.structs import replace

from organswap.files.errors import InputError, quoted
from organswap.register.facts import Cancelled, Crossmatched, StatusSet, StruckOut
from organswap.register.facts.base import Fact
from organswap.register.facts.effects import SUPERSEDED
from organswap.register.journal import Journal, day_of, decode_fact
from organswap.register.records import ExchangeRecord
from organswap.register.state import State
from organswap.store import register as stored

_INSTEAD = {
    "added": "no id is taken back; edit the person, or withdraw them",
    "updated": "edit the person again",
    "import": "import a sheet that is right",
    "settings": "change the settings again",
    "run": "cancel its exchanges, or run again",
    "proposed": "cancel the exchange",
    "reviewed": "it only says what followed from a change",
    "erased": "the details are gone",
    "struck out": "record anew what it struck out",
}
"""The kinds of event that cannot be struck out, each with what to do instead."""


def correct(
    journal: Journal,
    event: int,
    happened_on: date | str | None,
    result: str | None,
    status: str | None,
) -> None:
    """Record an event again with another day, result or status; or with none, strike it out."""
    if not journal.stamp.reason.strip():
        raise InputError("a correction needs a reason")
    rows = stored.events(journal.connection, number=event)
    if not rows:
        raise InputError(f"the register has no event {quoted(event)}")
    (old,) = rows
    if old.corrected_by is not None:
        raise InputError(f"event {old.corrected_by} has taken the place of {event}; correct that")
    fact: Fact = decode_fact(old.fact)
    day = old.happened_on if happened_on is None else day_of(happened_on)
    if result is not None:
        if not isinstance(fact, Crossmatched):
            raise InputError(f"event {event} is no crossmatch, and so has no result")
        fact = replace(fact, result=checked_result(result))
    if status is not None:
        if not isinstance(fact, StatusSet):
            raise InputError(f"event {event} is no change of status")
        fact = replace(fact, status=status.strip().lower(), in_sheet=False, heeded=True)
    if (happened_on, result, status) == (None, None, None):
        if isinstance(fact, Cancelled) and fact.cause == SUPERSEDED:
            raise InputError(f"event {event} cannot be struck out: propose the exchange again")
        if old.kind in _INSTEAD:
            raise InputError(f"event {event} cannot be struck out: {_INSTEAD[old.kind]}")
        fact = StruckOut(old.event)
        day = journal.day

    before = journal.state
    known = {exchange.id: exchange for exchange in before.exchanges}
    statuses = {str(person): person.status for person in before.everyone()}
    try:
        journal.replace(old, fact, day)
    except InputError as error:
        raise InputError(f"event {event} cannot be corrected so, as {error}") from None
    _tell(journal.state, known, statuses)
    reopened = [e for e in journal.state.exchanges if len(e.pending) > len(known[e.id].pending)]
    if reopened:  # its people may have changed while it was taken for cancelled
        from organswap.register.reviewing import review

        review(journal)


def checked_result(result: object) -> Literal["positive", "negative"]:
    """A crossmatch's result in its one spelling."""
    word = str(result).strip().lower()
    if word not in ("positive", "negative"):
        raise InputError(f"a crossmatch is positive or negative, not {quoted(result)}")
    return "positive" if word == "positive" else "negative"


def _tell(state: State, exchanges: dict[int, ExchangeRecord], statuses: dict[str, str]) -> None:
    for exchange in state.exchanges:
        if exchange.state != exchanges[exchange.id].state:
            text = f"Exchange {exchange.id} is now {exchange.state}."
            state.tell("corrected", "look", text)
    for person in state.everyone():
        if person.status != statuses[str(person)]:
            text = f"The status of {person} is now {person.status}."
            state.tell("corrected", "look", text, person.id)
