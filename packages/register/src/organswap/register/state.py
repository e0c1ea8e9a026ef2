"""All that follows from a register's events, as records that are read when they are needed."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from datetime import date
from difflib import get_close_matches
from typing import Any, Generic, TypeVar

import msgspec

from organswap.files.errors import InputError, quoted
from organswap.pool import Notice
from organswap.pool.notices import Level
from organswap.register.records import (
    Bar,
    ExchangeRecord,
    Person,
    RegisterSettings,
    RunRecord,
    Value,
)
from organswap.rules import HlaTables

Kept = TypeVar("Kept")
Loader = Callable[[str, str | None], dict[str, str]]
"""Gives the stored records of one kind, or the one that has a key, each as JSON under its key."""
SINGLE_LOOKUPS = 4
"""After this many records were asked for one by one, it is quicker to load all of their kind."""


@dataclass
class Programme:
    """What the register holds once.

    ``reading`` is how the last sheet was read, and ``arcs`` is its table of arcs. ``rearranged_on``
    is the last day on which anyone joined, left, or was put in an exchange or freed from one.
    """

    settings: RegisterSettings = field(default_factory=RegisterSettings)
    reading: dict[str, Any] = field(default_factory=dict)
    arcs: list[tuple[str, str, str, float | None, float | None]] = field(default_factory=list)
    imported_on: date | None = None
    rearranged_on: date | None = None


@dataclass
class SheetRow:
    """What the last sheet said of someone, so that saying it again undoes nothing.

    ``overruled`` has the sheet's value, or ``None``, for each value that was edited since.
    ``named`` is false for a donor whose id the register made up.
    """

    status: str = "active"
    overruled: dict[str, Value | None] = field(default_factory=dict)
    named: bool = True


class Shelf(Generic[Kept]):
    """The records of one kind, by key. Each is decoded at its first use."""

    def __init__(self, kind: str, record: type[Kept], load: Loader | None) -> None:
        self.kind = kind
        self._decode = msgspec.json.Decoder(record).decode
        self._load = load
        self._lookups = 0
        self._stored: dict[str, str] = {}
        self._records: dict[str, Kept | None] = {}

    def _fetch(self, key: str | None = None) -> None:
        """Have the stored text of one record, or with no key those of all."""
        if self._load is None or key in self._records:
            return
        self._lookups += 1
        if key is not None and self._lookups <= SINGLE_LOOKUPS:
            self._stored |= self._load(self.kind, key)
        else:
            self._stored = self._load(self.kind, None)
            self._load = None

    def get(self, key: object) -> Kept | None:
        """The record with a key, if there is one. Whatever is changed in it will be stored."""
        name = str(key)
        if name not in self._records:
            self._fetch(name)
            if name not in self._stored:
                return None
            self._records[name] = self._decode(self._stored[name])
        return self._records[name]

    def __getitem__(self, key: object) -> Kept:
        record = self.get(key)
        if record is None:
            raise KeyError(key)
        return record

    def __setitem__(self, key: object, record: Kept | None) -> None:
        self._fetch(str(key))
        self._records[str(key)] = record

    def names(self) -> list[str]:
        """The keys of all records."""
        self._fetch()
        keys = {**self._stored, **self._records}
        return [key for key, record in keys.items() if record is not None]

    def __iter__(self) -> Iterator[Kept]:
        return (self[key] for key in self.names())

    def differences(self, texts: dict[str, str]) -> list[str]:
        """The keys under which some stored records are not these."""
        others = {key: self._decode(text) for key, text in texts.items()}
        return [key for key in sorted({*others, *self.names()}) if others.get(key) != self.get(key)]

    def changes(self) -> dict[str, str | None]:
        """Each record that differs from the stored one as JSON, or ``None`` if it is gone."""
        texts = {
            key: None if record is None else msgspec.json.encode(record).decode()
            for key, record in self._records.items()
        }
        return {key: text for key, text in texts.items() if text != self._stored.get(key)}


class State:
    """The people, exchanges and bars of a register on some day.

    With no ``load`` it starts empty. Unless it is ``strict`` it refuses no event, which is how the
    past is read: each event was checked against all that was known when it was recorded.
    """

    def __init__(self, load: Loader | None = None, strict: bool = True) -> None:
        self.candidates = Shelf("candidate", Person, load)
        self.donors = Shelf("donor", Person, load)
        self.exchanges = Shelf("exchange", ExchangeRecord, load)
        self.bars = Shelf("bar", Bar, load)
        self.negatives = Shelf("negative", date, load)
        self.runs = Shelf("run", RunRecord, load)
        self.sheet_rows = Shelf("sheet row", SheetRow, load)
        self._programme = Shelf("programme", Programme, load)
        self.strict = strict
        self.notices: list[Notice] = []
        self.hla_tables: Callable[[], HlaTables | None] | None = None

    @property
    def shelves(self) -> list[Shelf[Any]]:
        """The records of every kind."""
        return [each for each in vars(self).values() if isinstance(each, Shelf)]

    @property
    def programme(self) -> Programme:
        """What the register holds once."""
        if self._programme.get("") is None:
            self._programme[""] = Programme()
        return self._programme[""]

    def people(self, role: str) -> Shelf[Person]:
        """The candidates, or the donors."""
        return self.candidates if role == "candidate" else self.donors

    def everyone(self) -> list[Person]:
        """The candidates and then the donors, each in order of their ids."""
        return [
            shelf[key] for shelf in (self.candidates, self.donors) for key in sorted(shelf.names())
        ]

    def find(self, person: object, role: str | None = None) -> Person:
        """The person with an id, in the given role or in the only one that has that id."""
        if role not in (None, "candidate", "donor"):
            raise InputError(f"a role is candidate or donor, not {quoted(role)}")
        roles = [role] if role else ["candidate", "donor"]
        found = [each for name in roles if (each := self.people(name).get(person)) is not None]
        if len(found) > 1:
            raise InputError(
                f"{quoted(person)} is a candidate and a donor; say which role is meant"
            )
        if not found:
            known = [key for name in roles for key in self.people(name).names()]
            near = get_close_matches(str(person), known, 1)
            hint = f"; is {quoted(near[0])} meant?" if near else ""
            raise InputError(f"the register has no {role or 'person'} {quoted(person)}{hint}")
        return found[0]

    def find_donor(self, donor: object) -> Person:
        """The donor with an id, or else the only donor of the pair that has it."""
        pair = None if self.donors.get(donor) else self.candidates.get(donor)
        if pair is None or not pair.donors:
            return self.find(donor, "donor")
        if len(pair.donors) > 1:
            raise InputError(f"pair {pair.id} has the donors {', '.join(pair.donors)}; name one")
        return self.donors[pair.donors[0]]

    def find_candidate(self, candidate: object) -> Person:
        """The candidate with an id, or else the only one who has it beside their pair's."""
        if self.candidates.get(candidate) is None:
            known = [e for e in self.candidates if e.values.get("person_id") == str(candidate)]
            if len(known) == 1:
                return known[0]
        return self.find(candidate, "candidate")

    def find_exchange(self, exchange: object) -> ExchangeRecord:
        """The exchange with an id."""
        found = self.exchanges.get(exchange)
        if found is None:
            raise InputError(f"the register has no exchange {quoted(exchange)}")
        return found

    def donors_of(self, candidate: Person) -> list[Person]:
        """A candidate's donors, whatever their status."""
        return [self.donors[donor] for donor in candidate.donors]

    def refuse(self, cause: str) -> None:
        """Refuse the event at hand."""
        if self.strict:
            raise InputError(cause)

    def require_order(self, day: date, earlier: date | None, what: str) -> None:
        """Refuse an event whose day is before that of something on which it builds."""
        if earlier is not None and day < earlier:
            self.refuse(f"this is dated {day}, but {what} on {earlier}; one of the dates is wrong")

    def rearranged(self, day: date) -> None:
        """Note a day on which it changed who can be matched."""
        self.programme.rearranged_on = max(day, self.programme.rearranged_on or day)

    def tell(self, kind: str, level: Level, text: str, *people: str) -> None:
        """Say what follows from the event at hand."""
        self.notices.append(Notice(kind, level, text, people))


def joint_key(first: str, second: str) -> str:
    """The key of an arc, or of a role and an id."""
    return json.dumps([first, second])
