"""kep_solver's XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any
from xml.sax import ContentHandler, SAXParseException
from xml.sax.xmlreader import AttributesImpl

from defusedxml.common import DefusedXmlException
from defusedxml.expatreader import DefusedExpatParser

from organswap.files import limits
from organswap.files.content import StrPath, read_start
from organswap.files.errors import InputError, quoted
from organswap.pool.convert.values import Untyped
from organswap.pool.formats.kep.entries import Entry, Section, read_document
from organswap.pool.pool import Pool

_DECLARED = re.compile(rb"\s*<\?xml[^>]{0,99}encoding\s*=\s*[\"'](?!utf)([\w.-]+)", re.IGNORECASE)
_LISTS = ("sources", "matches")


def read_xml(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in an XML file, read one donor at a time."""
    if encoding is None and (declared := _DECLARED.match(read_start(path))):
        encoding = declared[1].decode()
    return read_document(_parts, path, encoding)


def _parts(pieces: Iterator[str], path: StrPath) -> Iterator[Section | Entry]:
    parser = DefusedExpatParser()
    handler = _Handler(parser)
    parser.setContentHandler(handler)
    started, since_entry = False, 0
    try:
        for piece in pieces:
            parser.feed(piece if started else piece.lstrip())
            started, since_entry = True, 0 if handler.parts else since_entry + len(piece)
            if since_entry > limits.ENTRY_BYTES:
                raise InputError(limits.entry_too_large())
            yield from handler.parts
            handler.parts.clear()
        if not started:
            raise InputError("the file is empty", path)
        parser.close()
    except SAXParseException as error:
        cause = f"this is not valid XML, or it is cut off: {error.getMessage()}"
        raise InputError(cause, path, f"line {error.getLineNumber()}") from None
    except DefusedXmlException:
        cause = "XML entities and references to other files are not allowed"
        raise InputError(cause, path, f"line {parser.getLineNumber()}") from None
    except InputError as error:
        if error.file:
            raise
        raise InputError(error.cause, path, f"line {parser.getLineNumber()}") from None
    yield from handler.parts


@dataclass
class _Element:
    line: int
    children: list[tuple[str, Any]]
    text: list[str] = field(default_factory=list)

    def value(self, name: str) -> Any:
        """A list, names and values, text or ``None``: as the same thing would be in JSON."""
        if not self.children:
            return Untyped("".join(self.text).strip()) or None
        if name in _LISTS:
            return [value for _, value in self.children]
        fields: dict[str, Any] = {}
        for key, value in self.children:
            if key in fields and name in ("entry", "match"):
                raise InputError(f"<{name}> has {quoted(key)} twice")
            fields[key] = value
        return fields


class _Handler(ContentHandler):
    def __init__(self, parser: DefusedExpatParser) -> None:
        super().__init__()
        self.parts: list[Section | Entry] = []
        self._parser = parser
        self._open: list[_Element] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self._parser.getLineNumber() or 1
        if not self._open:
            if name != "data":
                raise InputError(
                    f"this is not a kep_solver pool: its root is {quoted(name)}, not 'data'"
                )
            self.parts.append(Section("data", None, line))
        if len(self._open) == limits.NESTING:
            raise InputError(limits.TOO_DEEP)
        self._open.append(_Element(line, attrs.items() if name in ("entry", "match") else []))

    def characters(self, content: str) -> None:
        if len(self._open) > 1:
            self._open[-1].text.append(content)

    def endElement(self, name: str) -> None:
        element = self._open.pop()
        value = element.value(name)
        if len(self._open) > 1:
            self._open[-1].children.append((name, value))
        elif self._open and name != "entry":
            raise InputError(f"expected an <entry> for a donor, and found {quoted(name)}")
        elif self._open:
            if not isinstance(value, dict) or "donor_id" not in value:
                raise InputError("an <entry> has no donor_id")
            self.parts.append(Entry(value.pop("donor_id"), value, element.line))
