"""The meaning of a kep_solver document, whichever way it is spelt."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, located, quoted, warn
from organswap.files.text import stream_text
from organswap.formats.pool_files import description
from organswap.formats.pool_files.names import not_kep_solver
from organswap.formats.pool_files.padding import Padding
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.pairs import some
from organswap.pool.convert.values import as_flag, as_id, as_number
from organswap.pool.pool import Pool

PEOPLE_SECTIONS = {"data": "donor", "donors": "donor", "recipients": "recipient"}
_NEWEST_SCHEMA = 3
_FIELDS = {
    "id": ("id",),
    "paired": ("sources", "paired_recipients", "recipients"),
    "arcs": ("matches", "outgoing_transplants"),
    "altruistic": ("altruistic",),
    "properties": ("properties",),
    "age": ("dage", "age"),
    "blood_type": ("bloodtype", "bloodgroup", "blood_type"),
    "cpra": ("pra", "cpra"),
}
_FIELD_OF = {spelling: name for name, spellings in _FIELDS.items() for spelling in spellings}


class Section(NamedTuple):
    """A top-level key. Where it holds people, they follow as entries, and it has no value."""

    name: str
    value: Any
    line: int


class Entry(NamedTuple):
    """One person of the section before: their key, if it is a mapping, and their fields."""

    key: str | None
    value: Any
    line: int


Parser = Callable[[Iterator[str], StrPath], Iterable[Section | Entry]]
"""Turns a file's text, piece by piece, into its sections and entries."""


def read_document(parse: Parser, file: StrPath, encoding: str | None) -> Pool:
    """The pool that a document holds."""
    document = _Document(file)
    for part in parse(document.padding.metered(stream_text(file, encoding), file), file):
        with document.builder.at(part.line):
            if isinstance(part, Section):
                document.open(part)
            else:
                document.add(part)
    with located(file):
        return document.finish()


class _Document:
    def __init__(self, file: StrPath) -> None:
        self.builder = PoolBuilder(file, "line {}".format)
        self._seen: set[str] = set()
        self._role = ""
        self._stated = description.Description()
        self._schema = 1.0
        self._paired: dict[str, int] = {}
        self._scored: bool | None = None
        self._ignored: dict[str, None] = {}
        self.padding = Padding()
        self._sections: list[str] = []
        self._donor_fields: dict[str, None] = {}

    def open(self, section: Section) -> None:
        self._role = PEOPLE_SECTIONS.get(section.name, "")
        if (name := quoted(self._role or section.name)) in self._seen:
            raise InputError(f"there is a second {quoted(section.name)} section")
        self._seen.add(name)
        self._sections.append(section.name)
        limits.check(len(self._seen), limits.ATTRIBUTES, "sections")
        if self._role and section.value is not None:
            raise InputError(f"{section.name!r} must hold the {self._role}s, by id")
        if section.name == "schema":
            self._schema = as_number(section.value, "schema")
            if not 1 <= self._schema <= _NEWEST_SCHEMA:
                raise InputError(f"schema {self._schema:g} is not one of 1 to {_NEWEST_SCHEMA}")
        elif section.name == description.KEY:
            self._stated = description.Description.parse(section.value)
        elif isinstance(section.value, dict | list):
            self._ignore(section.name, section.value)

    def add(self, entry: Entry) -> None:
        fields = _fields({} if entry.value is None else entry.value, self._role)
        self.padding.allowance += limits.PERSON_BYTES
        if self._role == "donor" and len(self._donor_fields) < limits.ATTRIBUTES:
            self._donor_fields |= dict.fromkeys(fields)
        stated = fields.pop("id", entry.key)
        if stated is None:
            self._refuse_strangers()
        person = as_id(stated)
        try:
            if entry.key not in (None, person):
                raise InputError(f"it is listed under another id, {quoted(entry.key)}")
            if self._role == "donor":
                own = _paired_with(fields)
                self._add_arcs(person, fields.pop("arcs", None), entry.line)
            attributes = self._attributes(fields)
        except InputError as error:
            if error.file:
                raise
            raise InputError(f"{self._role} {quoted(person)}: {error.cause}") from None
        if self._role == "donor":
            self.builder.add_donor(person, own, attributes, entry.line)
            if own is not None:
                self._paired.setdefault(own, entry.line)
        else:
            self.builder.candidates.add(person, attributes, entry.line)

    def finish(self) -> Pool:
        candidates, file = self.builder.candidates, self.builder.file
        if quoted("donor") not in self._seen:
            found = f", only {some(self._sections)}" if self._sections else ""
            raise InputError(not_kep_solver(f"it has no 'data' or 'donors' section{found}"))
        unlisted = [own for own in self._paired if own not in candidates.listed]
        notes = self._scale_cpra()
        if self._schema < 2 or not candidates.listed:  # listing the recipients is optional
            if unlisted and candidates.listed:
                notes.append(
                    f"{len(unlisted):,} recipients have a donor but are not under 'recipients', "
                    f"such as {quoted(unlisted[0])}"
                )
            for own in unlisted:
                candidates.add(own, {}, self._paired[own])
        if self._ignored:
            notes.append(f"not read, as a pool has no place for it: {', '.join(self._ignored)}")
        pool = self._stated.pool(self.builder)
        self._refuse_strangers()
        for note in notes:
            warn(f"{file}: {note}")
        return pool

    def _refuse_strangers(self) -> None:
        """Another program's list of donors would otherwise be read as altruists with no arcs."""
        fields = list(self._donor_fields)
        if fields and not {"paired", "arcs", "altruistic"}.intersection(fields):
            why = f"its donors have no 'sources' or 'matches', only {some(fields)}"
            raise InputError(not_kep_solver(why))

    def _add_arcs(self, donor: str, matches: Any, line: int) -> None:
        if not isinstance(matches, list | None):
            raise InputError(f"the matches must be a list, not {quoted(matches)}")
        self.padding.allowance += limits.ARC_BYTES * len(matches or ())
        add_arc = self.builder.add_arc
        for match in matches or ():
            if not isinstance(match, dict):
                raise InputError(f"a match must have a recipient and a score, not {quoted(match)}")
            recipient = match.get("recipient", match.get("recipient_id"))
            if recipient is None:
                raise InputError("a match has no recipient")
            if self._scored is not ("score" in match):
                if self._scored is not None:
                    raise InputError("some matches have a score, and some have none")
                self._scored = "score" in match
            weight, chance = match.get("score", 1.0), match.get("success_probability", 1.0)
            if "success_probability" in match:
                self.builder.states_chances = True
            if type(weight) is not float:
                weight = as_number(weight, f"score for recipient {quoted(recipient)}")
            if type(chance) is not float:
                chance = as_number(chance, f"success probability for recipient {quoted(recipient)}")
            add_arc(line, donor, recipient, weight, chance)

    def _attributes(self, fields: dict[str, Any]) -> dict[str, Any]:
        properties = fields.pop("properties", None) or {}
        if not isinstance(properties, dict):
            raise InputError(f"the properties must be names and values, not {quoted(properties)}")
        attributes = {}
        for name, value in (properties | fields).items():
            if isinstance(value, dict | list):
                self._ignore(name, value)
            else:
                attributes[name] = value
        return attributes

    def _ignore(self, name: str, value: object) -> None:
        if value and len(self._ignored) < 10:
            self._ignored[quoted(name)] = None

    def _scale_cpra(self) -> list[str]:
        """Schema 1 has shares, and later ones have percentages."""
        candidates = self.builder.candidates
        stated, numbers = candidates.values.get("cpra", {}), {}
        for person, value in stated.items():
            with self.builder.at(candidates.listed[person]):
                numbers[person] = as_number(value, f"PRA of recipient {quoted(person)}")
                if not 0 <= numbers[person] <= 100:
                    raise InputError(
                        f"recipient {quoted(person)} has the PRA {quoted(value)}, outside 0 to 100%"
                    )
        guessed = self._schema < 2 and any(number > 1 for number in numbers.values())
        if guessed or self._schema >= 2:
            stated.update({person: float(Decimal(repr(x)) / 100) for person, x in numbers.items()})
        return ["some PRA values are over 1, so all were read as percentages"] if guessed else []


def _fields(value: Any, role: str) -> dict[str, Any]:
    """A person's fields, under our names for them."""
    if not isinstance(value, dict):
        raise InputError(f"a {role} must be names and values, not {quoted(value)}")
    fields: dict[str, Any] = {}
    for key, content in value.items():
        if fields.setdefault(_FIELD_OF.get(key.lower()) or key, content) not in (content,):
            raise InputError(f"a {role} has {quoted(key)} under two names, with different values")
    return fields


def _paired_with(fields: dict[str, Any]) -> str | None:
    stated = fields.pop("paired", None)
    paired = [] if stated is None else stated if isinstance(stated, list) else [stated]
    if len(paired) > 1:
        raise InputError(f"a donor can be paired with one recipient, not {len(paired)}")
    altruistic = fields.pop("altruistic", None)
    if altruistic is not None and as_flag(altruistic, "altruistic") == bool(paired):
        raise InputError(
            "marked altruistic, yet paired with a recipient"
            if paired
            else "marked not altruistic, yet paired with no recipient"
        )
    return as_id(paired[0]) if paired else None
