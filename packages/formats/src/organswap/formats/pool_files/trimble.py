"""kidney_solver's ``.input`` file of pairs, with an optional ``.ndds`` file of altruists.

Dickerson's form of it has two more columns, and has the altruists among the pairs.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from organswap.files import limits
from organswap.files.content import StrPath, file_beside
from organswap.files.errors import InputError, quoted
from organswap.files.lines import Lines
from organswap.formats.pool_files.arc_lines import ArcLines, read_arc_lines, stated_count
from organswap.pool.arcs import Arcs
from organswap.pool.convert.arc_columns import success_of
from organswap.pool.people import People
from organswap.pool.pool import ALTRUIST, Pool


def read_input(path: StrPath, encoding: str | None = None) -> Pool:
    """Candidates and altruists keep their numbers as ids. The donor of pair 7 is ``d7``."""
    pairs, arcs = _read(Lines(path, encoding), None)
    if arcs.marks is not None:
        return _marked_pool(pairs, arcs, arcs.marks[: len(arcs.tails)])
    altruists, tails, heads, weights = 0, arcs.tails, arcs.heads, arcs.weights
    if beside := file_beside(path, ".ndds"):
        altruists, more = _read(Lines(beside, encoding), pairs)
        limits.check_size(arcs=len(tails) + len(more.tails), file=beside)
        tails = np.concatenate([tails, more.tails + pairs])
        heads = np.concatenate([heads, more.heads])
        if weights is not None or more.weights is not None:
            weights = np.concatenate(
                [
                    np.ones(len(part.tails)) if part.weights is None else part.weights
                    for part in (arcs, more)
                ]
            )
    return Pool(
        People(range(pairs)),
        People([*(f"d{pair}" for pair in range(pairs)), *range(altruists)]),
        np.concatenate([np.arange(pairs), np.full(altruists, ALTRUIST)], dtype=np.int32),
        Arcs.from_rows(pairs + altruists, tails, heads, weights),
    )


def _marked_pool(vertices: int, arcs: ArcLines, marks: NDArray[np.void]) -> Pool:
    """A dummy arc ends at an altruist, and only lets a solver take a chain for a cycle."""
    if beside := file_beside(arcs.lines.file, ".ndds"):
        raise InputError("an .input file of five columns has its own altruists", beside)
    dummy, failure = marks["is_dummy"] == 1, marks["failure"]
    arcs.require(dummy | (marks["is_dummy"] == 0), "has a fourth column that is neither 0 nor 1")
    arcs.require((failure >= 0) & (failure <= 1), "has a failure probability outside 0 to 1")
    is_pair = np.ones(vertices, dtype=np.bool_)
    is_pair[arcs.heads[dummy]] = False
    arcs.require(dummy | is_pair[arcs.heads], "ends at an altruist, so it must be a dummy arc")
    rows, real = np.where(is_pair, np.cumsum(is_pair) - 1, ALTRUIST), ~dummy
    return Pool(
        People(np.flatnonzero(is_pair).tolist()),
        People(f"d{k}" if paired else k for k, paired in enumerate(is_pair)),
        rows,
        Arcs.from_rows(
            vertices,
            arcs.tails[real],
            rows[arcs.heads[real]],
            marks["weight"][real],
            success_of(failure[real]),
        ),
    )


def _read(lines: Lines, pairs: int | None) -> tuple[int, ArcLines]:
    """The count of donors, and their arcs. They are altruists if the count of pairs is known."""
    role, limit = (
        ("pair", limits.CANDIDATES) if pairs is None else ("altruist", limits.DONORS - pairs)
    )
    first = lines.take()
    if first is None:
        raise InputError("the file is empty", lines.file)
    if len(counts := first.split()) != 2:
        raise lines.error(f"expected the numbers of {role}s and arcs, and found {quoted(first)}")
    donors = stated_count(lines, counts[0], f"{role}s", limit)
    stated, header_line = stated_count(lines, counts[1], "arcs", limits.ARCS), lines.number

    marked = pairs is None and len((lines.peek() or "").split()) == 5
    rows = read_arc_lines(lines, stated + 1, None, marked)
    closings = np.flatnonzero((rows.tails == -1) & (rows.heads == -1))
    count = int(closings[0]) if len(closings) else len(rows.tails)
    weights = (
        None if rows.weights is None or np.all(rows.weights[:count] == 1) else rows.weights[:count]
    )
    arcs = replace(rows, tails=rows.tails[:count], heads=rows.heads[:count], weights=weights)
    arcs.require_range(arcs.tails, 0, donors, role)
    arcs.require_range(arcs.heads, 0, donors if pairs is None else pairs, "pair")
    arcs.require_simple(loops_allowed=pairs is not None)
    arcs.require_count(stated, header_line)
    if not len(closings):
        raise lines.error("the file ends without its closing line '-1 -1 -1'")
    if len(rows.tails) > count + 1:
        raise lines.error("there is more after the closing line", rows.line_of(count + 1))
    return donors, arcs
