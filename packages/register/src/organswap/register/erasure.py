"""Erasing someone's personal details. It is the one thing that alters events once recorded."""

from __future__ import annotations

import re
from collections.abc import Sequence

import msgspec
from msgspec.structs import replace

from organswap.register.facts import Added, Erased, Reviewed, Updated
from organswap.register.facts.base import Fact
from organswap.register.facts.people import KEPT_FOR_COUNTS
from organswap.register.identity import is_identifying
from organswap.register.journal import Journal, decode_fact
from organswap.register.pools import OF_HISTORY
from organswap.register.records import Person
from organswap.store import erasure as stored_pools
from organswap.store import register as stored

ERASED = "[erased]"
_SHORTEST_NAME = 3
"""A shorter part of a name is an initial, which would be found in any text."""


def erase(journal: Journal, people: Sequence[Person]) -> None:
    """Record the erasure, and blank the details in every event and in the pool of every run."""
    for person in people:
        journal.require_unchanged(person)
        if person.erased_on is None:  # or else an earlier erasure was cut short, and is finished
            journal.record(Erased(person.role, person.id))
    journal.save_events()
    keys: set[tuple[str, str]] = {(person.role, person.id) for person in people}
    exchanges = {
        exchange.id
        for exchange in journal.state.exchanges
        for step in exchange.steps
        if {("donor", step.donor), ("candidate", step.candidate)} & keys
    }
    rows = stored.events(journal.connection)
    facts = [decode_fact(row.fact) for row in rows]
    names = _names(facts, keys)
    blanked = []
    for row, fact in zip(rows, facts, strict=True):
        is_theirs = bool({("donor", row.donor), ("candidate", row.candidate)} & keys)
        is_about_them = (is_theirs or row.exchange in exchanges) and not isinstance(fact, Erased)
        reason = ERASED if is_about_them and row.reason else names.sub(ERASED, row.reason)
        left = _without_details(fact) if is_about_them else fact
        if (reason, left) != (row.reason, fact):
            blanked.append((row.event, reason, msgspec.json.encode(left).decode()))
    stored.blank_events(journal.connection, blanked)
    pools = [run.pool for run in journal.state.runs]
    for person in people:
        # The register's own counts stay too, so that a policy which used them can be checked.
        kept = (*KEPT_FOR_COUNTS, *OF_HISTORY[person.role])
        stored_pools.erase(journal.connection, pools, person.role, person.id, kept)
        if others := stored_pools.other_pools_with(
            journal.connection, pools, person.role, person.id
        ):
            text = (
                f"Stored pools outside the register also have a {person}, and are left as they "
                f"are: {', '.join(others)}."
            )
            journal.state.tell("not-erased", "decide", text, person.id)
    journal.rebuild()
    text = "Sheets, reports and backups that were made before still have the details."
    journal.state.tell("not-erased", "look", text)


def _without_details(fact: Fact) -> Fact:
    if isinstance(fact, Added | Updated):
        kept = {name: value for name, value in fact.values.items() if name in KEPT_FOR_COUNTS}
        return replace(fact, values=kept)
    if isinstance(fact, Reviewed):
        return replace(fact, changed=ERASED, obstacle=fact.obstacle and ERASED)
    return fact


def _names(facts: Sequence[Fact], keys: set[tuple[str, str]]) -> re.Pattern[str]:
    """A pattern for each word by which these people were ever identified."""
    words = {
        word
        for fact in facts
        if isinstance(fact, Added | Updated) and (fact.role, fact.id) in keys
        for name, value in fact.values.items()
        if value is not None and (is_identifying(name) or name == "person_id")
        for word in str(value).replace(",", " ").split()
        if len(word) >= _SHORTEST_NAME
    }
    either = "|".join(map(re.escape, sorted(words))) or "(?!)"
    return re.compile(rf"(?<!\w)(?:{either})(?!\w)", re.IGNORECASE)
