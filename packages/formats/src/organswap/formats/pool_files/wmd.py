"""PrefLib's weighted matching data, current and legacy."""

from __future__ import annotations

import re
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.files.json_stream import parse_json
from organswap.files.lines import Lines
from organswap.formats.pool_files.arc_lines import ArcLines, read_arc_lines, stated_count
from organswap.formats.pool_files.dat import read_dat
from organswap.pool.arcs import Arcs
from organswap.pool.convert.pairs import ALTRUIST_NAME
from organswap.pool.convert.values import as_id
from organswap.pool.people import People
from organswap.pool.pool import Pool

_VERTEX = re.compile(r"ALTERNATIVE NAME ([0-9]{1,9})")
_IDS = re.compile(r"ORGANSWAP IDS ([0-9]{1,9})")


@dataclass
class _Header:
    first_vertex: int
    """The number by which arcs know the first vertex."""
    arcs: int = 0
    arcs_line: int = 0
    is_pair: list[bool] = field(default_factory=list)
    ids: dict[int, tuple[str | None, str | None, int]] = field(default_factory=dict)
    """For a vertex that has ids of its own: its donor's, its candidate's, and their line."""


def read_wmd(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in a ``.wmd`` file. A vertex's number is the id of its donor and its candidate."""
    lines = Lines(path, encoding)
    start = lines.peek()
    if start is None:
        raise InputError("the file is empty", path)
    header = _current_header(lines) if start.startswith("#") else _legacy_header(lines)
    listed = read_arc_lines(lines, header.arcs, ",")
    for ends in (listed.tails, listed.heads):
        listed.require_range(ends, header.first_vertex, len(header.is_pair), "vertex")
    listed.require_simple()
    listed.require_count(header.arcs, header.arcs_line)
    return _pool(header, listed, encoding)


def _current_header(lines: Lines) -> _Header:
    header = _Header(first_vertex=1)
    listed: dict[int, bool] = {}
    vertices, vertices_line = 0, 0
    while (lines.peek() or "").startswith("#"):
        key, _, value = (lines.take() or "").strip("#,").partition(":")
        key = " ".join(key.upper().split())
        if vertex := _VERTEX.fullmatch(key):
            _name_vertex(lines, listed, int(vertex[1]), value)
        elif vertex := _IDS.fullmatch(key):
            header.ids[int(vertex[1])] = _own_ids(lines, value)
        elif key == "NUMBER ALTERNATIVES":
            vertices = stated_count(lines, value, "vertices", limits.DONORS)
            vertices_line = lines.number
        elif key == "NUMBER EDGES":
            header.arcs = stated_count(lines, value, "arcs", limits.ARCS)
            header.arcs_line = lines.number
        elif key == "DATA TYPE" and value.strip().lower() != "wmd":
            raise lines.error(f"the data type is {quoted(value.strip())}, not 'wmd'")
    for key, line in (("ALTERNATIVES", vertices_line), ("EDGES", header.arcs_line)):
        if not line:
            raise lines.error(f"the header ends without '# NUMBER {key}:'")
    header.is_pair = _in_order(lines, listed, vertices, vertices_line)
    return header


def _legacy_header(lines: Lines) -> _Header:
    first = lines.take() or ""
    counts = first.rstrip(",").split(",")
    if len(counts) != 2:
        raise lines.error(f"expected a '#' header or 'vertices,arcs', and found {quoted(first)}")
    vertices = stated_count(lines, counts[0], "vertices", limits.DONORS)
    header = _Header(0, stated_count(lines, counts[1], "arcs", limits.ARCS), lines.number)
    listed: dict[int, bool] = {}
    while vertex := re.fullmatch(r"([0-9]{1,9})\s*,\s*([^\s\d+-].*)", lines.peek() or ""):
        lines.take()
        _name_vertex(lines, listed, int(vertex[1]), vertex[2])
    header.is_pair = _in_order(lines, listed, vertices, header.arcs_line)
    return header


def _name_vertex(lines: Lines, listed: dict[int, bool], number: int, name: str) -> None:
    if number in listed:
        raise lines.error(f"vertex {number} is listed twice")
    limits.check(len(listed) + 1, limits.DONORS, "vertices", lines.file, f"line {lines.number}")
    listed[number] = ALTRUIST_NAME.search(name) is None


def _in_order(lines: Lines, listed: dict[int, bool], count: int, line: int) -> list[bool]:
    if len(listed) != count:
        raise lines.error(f"the header states {count:,} vertices, and lists {len(listed):,}", line)
    try:
        return [listed[number] for number in range(1, count + 1)]
    except KeyError as gap:
        raise lines.error(f"the vertices count from 1, and {gap} is not listed", line) from None


def _own_ids(lines: Lines, text: str) -> tuple[str | None, str | None, int]:
    ids = parse_json(text, lines.file, lines.number)
    if not isinstance(ids, list) or len(ids) != 2:
        raise lines.error("expected the ids of a vertex as [donor, candidate]")
    try:
        donor, candidate = (None if person is None else as_id(person) for person in ids)
    except InputError as error:
        raise lines.error(error.cause) from None
    return donor, candidate, lines.number


def _people(header: _Header, lines: Lines) -> tuple[list[str | None], list[str]]:
    """The donor of each vertex, if it has one, and the candidates."""
    donors: list[str | None] = []
    candidates: list[str] = []
    for number, is_pair in enumerate(header.is_pair, 1):
        usual = (str(number), str(number) if is_pair else None, 0)
        donor, candidate, line = header.ids.pop(number, usual)
        if (candidate is not None) != is_pair or not (donor or candidate):
            role = "a pair" if is_pair else "an altruist"
            raise lines.error(f"vertex {number} is {role}, and these ids are not", line)
        donors.append(donor)
        candidates += [candidate] if candidate else []
    for number, (_, _, line) in header.ids.items():
        raise lines.error(f"there is no vertex {number}", line)
    limits.check_size(len(candidates), file=lines.file)
    return donors, candidates


def _pool(header: _Header, listed: ArcLines, encoding: str | None) -> Pool:
    donors, candidates = _people(header, listed.lines)
    is_pair = np.array(header.is_pair, dtype=np.bool_)
    has_donor = np.array([donor is not None for donor in donors], dtype=np.bool_)
    tails = _rows(has_donor, header.first_vertex)[listed.tails]
    heads = _rows(is_pair, header.first_vertex)[listed.heads]
    weights = listed.weights
    if not (real := heads >= 0).all():
        listed.require(
            real if weights is None else real | (weights == 0),
            "ends at an altruist, so it must be a dummy arc of weight 0",
        )
    listed.require((tails >= 0) | ~real, "starts at a candidate who has no donor")
    if weights is not None and not real.all():
        tails, heads, weights = tails[real], heads[real], weights[real]
    of_candidates, of_donors = read_dat(listed, header.is_pair, header.first_vertex, encoding)
    return Pool(
        People(candidates, {name: column[is_pair] for name, column in of_candidates.items()}),
        People(
            filter(None, donors), {name: column[has_donor] for name, column in of_donors.items()}
        ),
        _rows(is_pair, 0)[has_donor],
        Arcs.from_rows(int(has_donor.sum()), tails, heads, weights),
    )


def _rows(present: NDArray[np.bool_], first_vertex: int) -> NDArray[np.int32]:
    """By a vertex's number, its row among those present, or -1."""
    rows = np.where(present, np.cumsum(present) - 1, -1)
    return np.pad(rows, (first_vertex, 0)).astype(np.int32)
