"""GraphML, as networkx, igraph, Gephi and yEd write it."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Any
from xml.sax.xmlreader import AttributesImpl

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.files.text import stream_text
from organswap.formats.pool_files.noting import with_notices
from organswap.formats.pool_files.padding import Padding
from organswap.formats.pool_files.xml_stream import XmlParts, declared_encoding
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.graphs import MARK, GraphReader
from organswap.pool.convert.values import as_flag, as_id, as_number
from organswap.pool.pool import Pool


def read_graphml(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in a GraphML file, whose nodes are pairs and altruists."""
    builder, padding = PoolBuilder(path, "line {}".format), Padding()
    graph = GraphReader(builder)
    text = padding.metered(stream_text(path, encoding or declared_encoding(path)), path)
    for part in _Handler().read(text, path):
        with builder.at(part.line):
            if part.tag == "node":
                padding.allowance += limits.PERSON_BYTES
                graph.add_node(as_id(part.fields.get("id")), part.data, part.line)
            elif part.tag == "edge":
                padding.allowance += limits.ARC_BYTES
                source, target = (as_id(part.fields.get(end)) for end in ("source", "target"))
                directed = as_flag(part.fields["directed"], "directed")
                graph.add_edge(source, target, part.data, directed, part.line)
            elif part.tag == "key":
                graph.is_ours |= part.fields.get("attr.name") == MARK
            elif MARK in part.data:
                graph.mark(part.data[MARK])
    parts, notices = graph.finish()
    return with_notices(Pool(*parts), notices, path)


@dataclass
class _Element:
    tag: str
    line: int
    fields: dict[str, str]
    data: dict[str, Any] = field(default_factory=dict)
    text: list[str] = field(default_factory=list)


class _Handler(XmlParts[_Element]):
    """Gives each key, node and edge, and last the graph, with their data by name."""

    def __init__(self) -> None:
        super().__init__()
        self._open: list[_Element] = []
        self._keys: dict[str, _Element] = {}
        self._defaults: dict[str, dict[str, Any]] = {"node": {}, "edge": {}}
        self._directed = ""

    def startElement(self, name: str, attrs: AttributesImpl) -> None:
        element = _Element(name.rpartition(":")[2], self.line, dict(attrs.items()))
        if not self._open and element.tag != "graphml":
            raise InputError(f"this is not GraphML: its root is {quoted(name)}, not 'graphml'")
        if len(self._open) == limits.NESTING:
            raise InputError(limits.TOO_DEEP)
        if element.tag == "hyperedge" or (element.tag == "graph" and self._directed):
            raise InputError("a pool is one plain graph, with no hyperedges and no graphs within")
        if element.tag == "graph":
            self._directed = str(element.fields.get("edgedefault", "").lower() != "undirected")
        elif element.tag in self._defaults:
            element.data |= self._defaults[element.tag]
            element.fields.setdefault("directed", self._directed)
        self._open.append(element)

    def characters(self, content: str) -> None:
        if self._open[-1].tag in ("data", "default"):
            self._open[-1].text.append(content)

    def endElement(self, name: str) -> None:
        element = self._open.pop()
        if not self._open:
            if not self._directed:
                raise InputError("the file holds no graph")
            return
        parent, text = self._open[-1], "".join(element.text)
        if element.tag == "default":
            parent.data = _value(parent, text)
        elif element.tag == "data":
            if (key := self._keys.get(element.fields.get("key", ""))) is None:
                raise InputError(f"no <key> declares {quoted(element.fields.get('key'))}")
            parent.data |= _value(key, text)
        elif element.tag == "key":
            limits.check(len(self._keys) + 1, 4 * limits.ATTRIBUTES, "keys")
            self._keys[element.fields.get("id", "")] = element
            for tag, defaults in self._defaults.items():
                defaults |= element.data if element.fields.get("for", "all") in (tag, "all") else {}
        if element.tag in ("key", "node", "edge", "graph"):
            self.parts.append(element)


def _value(key: _Element, text: str) -> dict[str, Any]:
    """A key's name with its value. Drawings have none, and igraph writes NaN for unknown."""
    name = key.fields.get("attr.name") or key.fields.get("id", "")
    kind = key.fields.get("attr.type", "string")
    if not text.strip() or (kind != "string" and text.strip().lower() == "nan"):
        return {}
    if kind == "string":
        return {name: text}
    return {name: (as_flag if kind == "boolean" else as_number)(text.strip(), name)}
