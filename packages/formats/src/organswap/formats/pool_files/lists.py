"""Adjacency lists in brackets, as Riascos-Alvarez's instances have them."""

from __future__ import annotations

import re

from organswap.files import limits
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted
from organswap.files.json_stream import JsonStream
from organswap.files.text import read_text
from organswap.formats.pool_files.noting import with_notices
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.pairs import about_direct, without_dummies
from organswap.pool.convert.values import as_id, as_number
from organswap.pool.pool import Pool

_COUNTS = re.compile(r"\s*" + r"([0-9]{1,18})\s+" * 4)


def read_lists(path: StrPath, encoding: str | None = None) -> Pool:
    """Four counts, each vertex's targets, then their weights. Any altruists are the last ones."""
    text = read_text(path, encoding)
    if not (header := _COUNTS.match(text)):
        raise InputError(
            "expected the numbers of vertices, altruists, pairs and arcs", path, "line 1"
        )
    vertices, altruists, pairs, arcs = map(int, header.groups())
    limits.check_size(pairs, vertices, arcs, path, "line 1")
    stream = JsonStream(
        [text[header.end() :]], path, limits.DOCUMENT_BYTES, 1 + header[0].count("\n")
    )
    targets, weights = stream.value(), stream.value()
    stream.finish()
    for lists in (targets, weights):
        if not isinstance(lists, list) or not all(isinstance(each, list) for each in lists):
            raise InputError(f"expected a list for each vertex, and found {quoted(lists)}", path)
    found = len(targets), sum(map(len, targets))
    if found != (vertices, arcs) or altruists + pairs != vertices:
        raise InputError(
            f"the header states {vertices:,} vertices ({altruists:,} altruists, {pairs:,} pairs) "
            f"and {arcs:,} arcs, and the file has {found[0]:,} and {found[1]:,}",
            path,
            "line 1",
        )
    if list(map(len, targets)) != list(map(len, weights)):
        raise InputError("the lists of weights differ in length from the lists of targets", path)

    builder, names = PoolBuilder(path, "vertex {}".format), [str(k + 1) for k in range(vertices)]
    for number, (name, ends, values) in enumerate(zip(names, targets, weights, strict=True), 1):
        with builder.at(number):
            builder.candidates.add(name, {}, number)
            builder.add_donor(name, name if number <= pairs else None, {}, number)
            for end, weight in zip(ends, values, strict=True):
                builder.add_arc(number, name, as_id(end), as_number(weight, "weight"), 1.0)
    parts = without_dummies(builder.finish({}, {}), names[pairs:])
    notices = [f"the vertices from {pairs + 1} on are taken as the altruists"] if altruists else []
    return with_notices(Pool(*parts), notices + about_direct(parts), path)
