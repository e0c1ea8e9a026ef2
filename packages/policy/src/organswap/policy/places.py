"""Places in a policy's text, for messages."""

from __future__ import annotations

import tomllib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from typing import Any

from organswap.files.errors import InputError


@dataclass(frozen=True)
class Place:
    """A key of a TOML text, by the keys and positions that lead to it."""

    file: str
    text: str
    path: tuple[str | int, ...] = ()

    def __truediv__(self, step: str | int) -> Place:
        return replace(self, path=(*self.path, step))

    def error(self, cause: str) -> InputError:
        """A mistake here."""
        keys = " ".join(str(step + 1 if isinstance(step, int) else step) for step in self.path)
        return InputError(cause, self.file, f"line {self._line(cause)} ({keys})" if keys else None)

    @contextmanager
    def blamed(self) -> Iterator[None]:
        """Put any ``InputError`` that has no place at this one."""
        try:
            yield
        except InputError as error:
            if error.file or error.place:
                raise
            raise self.error(error.cause) from None

    def _line(self, cause: str) -> int:
        """Where the key starts, or the line of its value that has the column that is blamed.

        ``tomllib`` keeps no positions, so this finds the shortest start of the text with the key.
        """
        lines, start = self.text.split("\n"), 0
        for stop in range(1, len(lines) + 1):
            try:
                table = tomllib.loads("\n".join([*lines[:stop], ""]))
            except ValueError:
                continue
            if self._is_in(table):
                named = [word.rstrip(".,") for word in cause.split() if "." in word[1:-1]][:1]
                found = (at for at in range(start, stop) for each in named if each in lines[at])
                return next(found, start) + 1
            start = stop
        return 1

    def _is_in(self, table: Any) -> bool:
        try:
            for step in self.path:
                table = table[step]
        except LookupError:
            return False
        return True
