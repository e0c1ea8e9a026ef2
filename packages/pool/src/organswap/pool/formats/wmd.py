"""PrefLib's weighted matching data, current and legacy."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np

from organswap.pool import limits
from organswap.pool.arcs import Arcs
from organswap.pool.errors import InputError, quoted
from organswap.pool.files.content import StrPath
from organswap.pool.files.lines import Lines
from organswap.pool.formats.arc_lines import ArcLines, read_arc_lines, stated_count
from organswap.pool.people import People
from organswap.pool.pool import ALTRUIST, Pool

_VERTEX = re.compile(r"ALTERNATIVE NAME ([0-9]{1,9})")
_ALTRUIST = re.compile(r"alt(ru|ur)ist|ndd\b|non.?directed", re.IGNORECASE)


@dataclass
class _Header:
    first_vertex: int
    """The number by which arcs know the first vertex."""
    arcs: int = 0
    arcs_line: int = 0
    names: list[str] = field(default_factory=list)


def read_wmd(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in a ``.wmd`` file. A vertex's number is the id of its donor and its candidate."""
    lines = Lines(path, encoding)
    start = lines.peek()
    if start is None:
        raise InputError("the file is empty", path)
    header = _current_header(lines) if start.startswith("#") else _legacy_header(lines)
    listed = read_arc_lines(lines, header.arcs, ",")
    listed.require_count(header.arcs, header.arcs_line)
    for ends in (listed.tails, listed.heads):
        listed.require_range(ends, header.first_vertex, len(header.names), "vertex")
    listed.require_simple()
    return _pool(header, listed)


def _current_header(lines: Lines) -> _Header:
    header = _Header(first_vertex=1)
    names: dict[int, str] = {}
    vertices, vertices_line = 0, 0
    while (lines.peek() or "").startswith("#"):
        key, _, value = (lines.take() or "").lstrip("#").partition(":")
        key = " ".join(key.upper().split())
        if vertex := _VERTEX.fullmatch(key):
            _name_vertex(lines, names, int(vertex[1]), value)
        elif key == "NUMBER ALTERNATIVES":
            vertices = stated_count(lines, value, "vertices", limits.DONORS)
            vertices_line = lines.number
        elif key == "NUMBER EDGES":
            header.arcs = stated_count(lines, value, "arcs", limits.ARCS)
            header.arcs_line = lines.number
        elif key == "DATA TYPE" and value.strip().lower() != "wmd":
            raise lines.error(f"the data type is {quoted(value.strip())}, not 'wmd'")
        lines.check_padding(lines.number)
    for key, line in (("ALTERNATIVES", vertices_line), ("EDGES", header.arcs_line)):
        if not line:
            raise lines.error(f"the header ends without '# NUMBER {key}:'")
    header.names = _in_order(lines, names, vertices, vertices_line)
    return header


def _legacy_header(lines: Lines) -> _Header:
    first = lines.take() or ""
    counts = first.rstrip(",").split(",")
    if len(counts) != 2:
        raise lines.error(f"expected a '#' header or 'vertices,arcs', and found {quoted(first)}")
    vertices = stated_count(lines, counts[0], "vertices", limits.DONORS)
    header = _Header(0, stated_count(lines, counts[1], "arcs", limits.ARCS), lines.number)
    names: dict[int, str] = {}
    while vertex := re.fullmatch(r"([0-9]{1,9})\s*,\s*([^\s\d+-].*)", lines.peek() or ""):
        lines.take()
        _name_vertex(lines, names, int(vertex[1]), vertex[2])
    header.names = _in_order(lines, names, vertices, header.arcs_line)
    return header


def _name_vertex(lines: Lines, names: dict[int, str], number: int, name: str) -> None:
    if number in names:
        raise lines.error(f"vertex {number} is listed twice")
    limits.check(len(names) + 1, limits.DONORS, "vertices", lines.file, f"line {lines.number}")
    names[number] = name.strip()[: limits.ID_LENGTH]


def _in_order(lines: Lines, names: dict[int, str], count: int, line: int) -> list[str]:
    if len(names) != count:
        raise lines.error(f"the header states {count:,} vertices, and lists {len(names):,}", line)
    try:
        return [names[number] for number in range(1, count + 1)]
    except KeyError as gap:
        raise lines.error(f"the vertices count from 1, and {gap} is not listed", line) from None


def _pool(header: _Header, listed: ArcLines) -> Pool:
    is_pair = np.array([_ALTRUIST.search(name) is None for name in header.names], dtype=np.bool_)
    limits.check_size(int(is_pair.sum()), file=listed.lines.file)
    candidate_of = np.where(is_pair, np.cumsum(is_pair) - 1, ALTRUIST).astype(np.int32)
    tails = listed.tails - header.first_vertex
    heads = np.concatenate([candidate_of[: header.first_vertex], candidate_of])[listed.heads]
    weights = listed.weights
    real = heads != ALTRUIST
    if not real.all():
        listed.require(
            real if weights is None else real | (weights == 0),
            "ends at an altruist, so it must be a dummy arc of weight 0",
        )
        tails, heads, weights = tails[real], heads[real], None if weights is None else weights[real]
    donors = People(range(1, len(is_pair) + 1))
    return Pool(
        donors.take(np.flatnonzero(is_pair)),
        donors,
        candidate_of,
        Arcs.from_rows(len(donors), tails, heads, weights),
    )
