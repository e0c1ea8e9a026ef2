"""kep_solver's YAML."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

import yaml

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.formats.pool_files.kep.entries import PEOPLE_SECTIONS, Entry, Section, read_document
from organswap.formats.pool_files.names import not_kep_solver
from organswap.pool.convert.values import Untyped
from organswap.pool.pool import Pool

_NULLS = ("", "~", "null", "Null", "NULL")


def read_yaml(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in a YAML file, read one person at a time."""
    return read_document(lambda pieces, file: _Reader(pieces, file).parts(), path, encoding)


class _Reader:
    """Works from the parser's events, so that nothing is built by tag, and ``007`` stays text."""

    def __init__(self, pieces: Iterator[str], path: StrPath) -> None:
        self._file = path
        self._pieces = pieces
        self._since_entry = 0
        self._line = 1
        self._events = yaml.parse(self, getattr(yaml, "CBaseLoader", yaml.BaseLoader))

    def read(self, _size: int = -1, /) -> str:
        """More text, for the parser."""
        if self._since_entry > limits.ENTRY_BYTES:
            raise self._error(limits.entry_too_large())
        piece = next(self._pieces, "")
        self._since_entry += len(piece)
        return piece

    def parts(self) -> Iterator[Section | Entry]:
        self._next()
        if isinstance(self._next(), yaml.StreamEndEvent):
            raise self._error("the file is empty")
        if not isinstance(top := self._next(), yaml.MappingStartEvent):
            self._value(top, 0)
            raise self._error(not_kep_solver("it is not one YAML mapping"))
        for key, line, event in self._members(top):
            name = str(key)
            if name in PEOPLE_SECTIONS and isinstance(event, yaml.CollectionStartEvent):
                yield Section(name, None, line)
                for person, at, start in self._members(event):
                    yield Entry(person, self._value(start, 2), at)
                    self._since_entry = 0
            else:
                yield Section(name, self._value(event, 1), line)
        self._next()
        if not isinstance(self._next(), yaml.StreamEndEvent):
            raise self._error("the file holds more than one YAML document")

    def _members(self, start: yaml.Event) -> Iterator[tuple[str | None, int, yaml.Event]]:
        """Each member's key, if it has one, its line, and the first event of its value."""
        while not isinstance(event := self._next(), yaml.CollectionEndEvent):
            if isinstance(start, yaml.SequenceStartEvent):
                yield None, self._line, event
            elif isinstance(event, yaml.ScalarEvent):
                yield event.value, self._line, self._next()
            else:
                raise self._error("a key must be plain text")

    def _value(self, event: yaml.Event, depth: int) -> Any:
        if isinstance(event, yaml.ScalarEvent):
            if not event.implicit[0]:
                return event.value
            return None if event.value in _NULLS else Untyped(event.value)
        if depth == limits.NESTING:
            raise self._error(limits.TOO_DEEP)
        if isinstance(event, yaml.SequenceStartEvent):
            return [self._value(start, depth + 1) for _, _, start in self._members(event)]
        fields = {}
        for key, _, start in self._members(event):
            if key in fields:
                raise self._error(f"the key {quoted(key)} is given twice in one mapping")
            fields[key] = self._value(start, depth + 1)
        return fields

    def _next(self) -> yaml.Event:
        try:
            event: yaml.Event = next(self._events)
        except yaml.YAMLError as error:
            if mark := getattr(error, "problem_mark", None):
                self._line = mark.line + 1
            problem = getattr(error, "problem", None) or getattr(error, "reason", "")
            if "nesting" in str(problem):  # the parser looks ahead, and has a limit of its own
                raise self._error(limits.TOO_DEEP) from None
            raise self._error(f"this is not valid YAML: {problem}") from None
        except UnicodeError:
            raise self._error("this is not valid YAML: an escape is not Unicode") from None
        self._line = event.start_mark.line + 1 if event.start_mark else self._line
        if isinstance(event, yaml.AliasEvent):
            raise self._error("YAML aliases are not allowed; write the value out in full")
        return event

    def _error(self, cause: str) -> InputError:
        return InputError(cause, self._file, f"line {self._line}")
