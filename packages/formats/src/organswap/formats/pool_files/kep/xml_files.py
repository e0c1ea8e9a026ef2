"""kep_solver's XML."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any
from xml.sax.xmlreader import AttributesImpl

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.formats.pool_files.kep.entries import Entry, Section, read_document
from organswap.formats.pool_files.names import not_kep_solver
from organswap.formats.pool_files.xml_stream import XmlParts, declared_encoding
from organswap.pool.convert.values import Untyped
from organswap.pool.pool import Pool

_LISTS = ("sources", "matches")


def read_xml(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in an XML file, read one donor at a time."""
    return read_document(_Handler().read, path, encoding or declared_encoding(path))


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


class _Handler(XmlParts[Section | Entry]):
    def __init__(self) -> None:
        super().__init__()
        self._open: list[_Element] = []

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        line = self.line
        if not self._open:
            if name != "data":
                raise InputError(not_kep_solver(f"its root is {quoted(name)}, not 'data'"))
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
