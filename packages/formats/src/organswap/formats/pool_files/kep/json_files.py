"""kep_solver's JSON: both schemas are read, and the first is written."""

from __future__ import annotations

import json
from collections.abc import Iterator
from typing import Any

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.files.json_stream import JsonStream
from organswap.formats.pool_files import description
from organswap.formats.pool_files.arc_text import arc_texts
from organswap.formats.pool_files.kep.entries import PEOPLE_SECTIONS, Entry, Section, read_document
from organswap.formats.pool_files.names import not_kep_solver
from organswap.pool import attributes
from organswap.pool.people import People
from organswap.pool.pool import ALTRUIST, Pool


def read_json(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in a JSON file, read one person at a time."""
    return read_document(_parts, path, encoding)


def json_text(pool: Pool) -> Iterator[str]:
    """A pool as JSON, with one line for each person."""
    yield f'{{"{description.KEY}": {description.describe(pool)},\n"data": {{'
    arcs = arc_texts(
        pool,
        [f'{{"recipient": {json.dumps(candidate)}' for candidate in pool.candidates.ids],
        ', "score": {}}}',
        ', "score": {}, "success_probability": {}}}',
    )
    donors = _fields(pool.donors, {"age": "dage", "blood_type": "bloodtype"})
    for row, (donor, fields, matches) in enumerate(zip(pool.donors.ids, donors, arcs, strict=True)):
        own = pool.paired_with[row]
        role = {"altruistic": True} if own == ALTRUIST else {"sources": [pool.candidates.ids[own]]}
        start = json.dumps(role | fields, default=str).removesuffix("}")
        yield _entry(row, donor, f'{start}, "matches": [{", ".join(matches)}]}}')
    yield '\n},\n"recipients": {'
    candidates = _fields(pool.candidates, {"cpra": "pra", "blood_type": "bloodtype"})
    for row, (candidate, fields) in enumerate(zip(pool.candidates.ids, candidates, strict=True)):
        yield _entry(row, candidate, json.dumps(fields, default=str))
    yield "\n}}\n"


def _parts(pieces: Iterator[str], path: StrPath) -> Iterator[Section | Entry]:
    stream = JsonStream(pieces, path, limits.ENTRY_BYTES)
    if not stream.peek():
        raise stream.error("the file is empty")
    if stream.peek() != "{":
        stream.value()
        raise stream.error(not_kep_solver("it is JSON, but not one object"))
    for name in map(str, stream.members()):
        line = stream.line
        if name in PEOPLE_SECTIONS and stream.peek() in ("{", "["):
            yield Section(name, None, line)
            for key in stream.members():
                line = stream.line
                yield Entry(key, stream.value(), line)
        else:
            yield Section(name, stream.value(), line)
    stream.finish()


def _entry(row: int, person: str, fields: str) -> str:
    if len(fields) > limits.ENTRY_BYTES:
        raise InputError(f"{quoted(person)}: {limits.entry_too_large()}; write .parquet instead")
    return f"{',' if row else ''}\n{json.dumps(person)}: {fields}"


def _fields(people: People, kep_names: dict[str, str]) -> Iterator[dict[str, Any]]:
    """Each person's known attributes: kep_solver's by its names, the others as properties."""
    columns = attributes.cells(people.attributes)
    for row in range(len(people)):
        known = {name: cells[row] for name, cells in columns.items() if cells[row] is not None}
        fields = {theirs: known.pop(ours) for ours, theirs in kep_names.items() if ours in known}
        yield fields | ({"properties": known} if known else {})
