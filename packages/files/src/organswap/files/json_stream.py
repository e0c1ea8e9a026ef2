"""JSON read one value at a time, in bounded memory and depth."""

from __future__ import annotations

import json
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted

_SPACE = re.compile(r"[ \t\n]*")


class JsonStream:
    """Walks the outer objects and lists of a document, and parses whole what is inside them.

    No value that is parsed whole may be longer than ``limit``.
    """

    def __init__(self, pieces: Iterable[str], file: StrPath, limit: int, line: int = 1) -> None:
        self.line = line
        self._file = file
        self._pieces = iter(pieces)
        self._limit = limit
        self._text = ""
        self._at = 0
        self._ended = False
        self._depth = 0
        self._decoder = json.JSONDecoder(object_pairs_hook=self._object)

    def peek(self) -> str:
        """The next character that is not white space, or nothing at the end."""
        self._fill()
        space = _SPACE.match(self._text, self._at)
        assert space is not None
        self._advance(space.end())
        return self._text[self._at : self._at + 1]

    def value(self) -> Any:
        """The next value, whole."""
        self.peek()
        self._fill()
        try:
            value, end = self._decoder.raw_decode(self._text, self._at)
        except InputError:
            raise
        except json.JSONDecodeError as error:
            at_end = error.msg.startswith("Unterminated") or error.pos >= len(self._text.rstrip())
            self._advance(len(self._text) if at_end else error.pos)
            raise self._malformed(error.msg.removesuffix(" at"), at_end) from None
        except RecursionError:
            raise self.error(limits.TOO_DEEP) from None
        except ValueError:
            raise self.error("a number has too many digits") from None
        self._check_depth(value)
        self._advance(end)
        return value

    def members(self) -> Iterator[str | None]:
        """The keys of the next object, or ``None`` for each item of the next list.

        The caller takes each member's value before asking for the next.
        """
        closing = "}" if self._take("{[") == "{" else "]"
        self._depth += 1
        if self.peek() == closing:
            self._take(closing)
        else:
            while True:
                key = None
                if closing == "}":
                    if self.peek() != '"':
                        raise self._malformed("expecting a name in double quotes", not self.peek())
                    key = self.value()
                    self._take(":")
                self.peek()
                yield key
                if self._take("," + closing) == closing:
                    break
        self._depth -= 1

    def finish(self) -> None:
        """Refuse anything after the document."""
        if self.peek():
            raise self._malformed("there is more after the end of the document", False)

    def error(self, cause: str) -> InputError:
        """An error at the present line."""
        return InputError(cause, self._file, f"line {self.line}")

    def _take(self, allowed: str) -> str:
        found = self.peek()
        if not found or found not in allowed:
            raise self._malformed(f"expecting {' or '.join(map(repr, allowed))}", not found)
        self._at += 1
        return found

    def _malformed(self, cause: str, at_end: bool) -> InputError:
        if at_end:
            return self.error("the JSON is cut off")
        near = quoted(self._text[self._at : self._at + 20].partition("\n")[0])
        return self.error(f"this is not valid JSON: {cause[0].lower()}{cause[1:]}, at {near}")

    def _advance(self, position: int) -> None:
        if position - self._at > self._limit:
            raise self.error(limits.entry_too_large(self._limit))
        self.line += self._text.count("\n", self._at, position)
        self._at = position

    def _fill(self) -> None:
        """Hold more text than any one value may take, so that none is cut by a piece's end."""
        wanted = self._limit + 64
        size = len(self._text) - self._at
        if self._ended or size > wanted:
            return
        held = [self._text[self._at :]]
        while not self._ended and size <= wanted + wanted // 4:
            held.append(next(self._pieces, ""))
            size, self._ended = size + len(held[-1]), not held[-1]
        self._text, self._at = "".join(held), 0

    def _object(self, pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        members = dict(pairs)
        if len(members) < len(pairs):
            key = Counter(key for key, _ in pairs).most_common(1)[0][0]
            raise self.error(f"the key {quoted(key)} is given twice in one object")
        return members

    def _check_depth(self, value: Any) -> None:
        level: list[Any] = [[value]]
        for _ in range(limits.NESTING - self._depth + 1):
            level = [
                inner
                for outer in level
                for inner in (outer.values() if isinstance(outer, dict) else outer)
                if isinstance(inner, dict | list)
            ]
            if not level:
                return
        raise self.error(limits.TOO_DEEP)


def parse_json(text: str, file: StrPath, line: int = 1) -> Any:
    """A whole document that starts at ``line`` of ``file``."""
    stream = JsonStream([text], file, limits.DOCUMENT_BYTES, line)
    value = stream.value()
    stream.finish()
    return value
