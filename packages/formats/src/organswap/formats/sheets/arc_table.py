"""The optional table of arcs to force, forbid or score."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import quoted, setting
from organswap.formats.sheets import words
from organswap.formats.sheets.blocks import Block
from organswap.formats.sheets.doubts import check_columns_of_arcs
from organswap.formats.sheets.entries import Entries
from organswap.formats.sheets.grid import Row
from organswap.formats.sheets.reading import Reading
from organswap.pool.arcs import Arcs
from organswap.pool.pool import Pool
from organswap.rules.phrases import some

_VALUES = ("action", "donor_crossmatch", "weight", "success_probability")
_NO_SUCH = {"donor": "no donor or pair", "candidate": "no pair with a candidate"}


class ListedArc(NamedTuple):
    """One row of the table, for one donor."""

    donor: str
    candidate: str
    action: str
    weight: float | None
    success_probability: float | None


def read_arcs(
    blocks: Sequence[Block], everyone: Entries, entries: Entries, bare_rows: bool, reading: Reading
) -> list[ListedArc]:
    """The arcs listed among ``entries``, who are those of ``everyone`` who take part.

    A row with nothing but its two ids is a fault, unless ``bare_rows``.
    """
    if not blocks:
        return []
    present, known = _names(entries), _names(everyone)
    alike = {loosely(name): name for names in known.values() for name in names}
    listed: dict[tuple[str, str], ListedArc] = {}
    stale: list[str] = []
    places: dict[tuple[str, str], str] = {}
    for block in blocks:
        rows = list(block.data_rows(reading))
        grid = block.grid(block.header.columns, rows, reading)
        check_columns_of_arcs(grid)
        for row in grid.rows:
            action = _action(row, bare_rows)
            ends = {role: row.identifier(role) for role in present}
            for role, name in ends.items():
                like = alike.get(loosely(name))
                # A slip in typing must not pass for someone who has left, and so allow an arc.
                if name not in known[role] and (like or not name or action in ("force", None)):
                    hint = f"; is {quoted(like)} meant?" if like and like != name else ""
                    row.fault(role, f"{_NO_SUCH[role]} has the id {quoted(name)}{hint}")
                elif name not in known[role] and action == "forbid":
                    is_live = any(end in present[each] for each, end in ends.items())
                    if (is_live or row.text("donor_crossmatch")) and not reading.sets_aside(name):
                        _refuse_failed_arc(row, role, name)
            tails, heads = (present[role].get(name, ()) for role, name in ends.items())
            if not (tails and heads):
                stale.append(" to ".join(map(quoted, ends.values())))
            values = row.number("weight"), row.number("success_probability")
            for arc in ((tail, head) for tail in tails for head in heads):
                # A dated crossmatch may be repeated, and a positive one outlasts any negative.
                if arc in places and not (row.text("tested_on") and values == (None, None)):
                    row.fault("donor", f"this arc is also in {places[arc]}")
                places[arc] = grid.table.place(row.index)
                if arc not in listed or action == "forbid":
                    listed[arc] = ListedArc(*arc, action or "score", *values)
    if stale:
        notice = f"Listed arcs are not used, as someone is not in the pool: {some(stale)}."
        reading.note("stale-arcs", "look", notice)
    return list(listed.values())


def _refuse_failed_arc(row: Row, role: str, name: str) -> None:
    """Refuse an unknown id in a failed arc: if it is a slip, the real arc would be proposed."""
    cause = (
        f"{_NO_SUCH[role]} has the id {quoted(name)}, so this failed arc would be lost; mend it, "
        f"or if they have left, use {setting('set_aside', name)}"
    )
    row.fault(role, cause, "doubt", name)


def _names(entries: Entries) -> dict[str, dict[str, list[str]]]:
    """For each role, the people whom each id stands for. A pair's stands for all its donors."""
    donors: dict[str, list[str]] = {}
    for donor in entries.donors:
        donors.setdefault(donor.pair, []).append(donor.id)
    donors |= {donor.id: [donor.id] for donor in entries.donors}
    candidates = {
        each.row.identifier("candidate"): [each.id] for each in entries.candidates.values()
    }
    candidates |= {name: [name] for name in entries.candidates}
    for names in (donors, candidates):
        names.pop("", None)
    return {"donor": donors, "candidate": candidates}


def loosely(name: str) -> str:
    """An id without what a person or a spreadsheet may change: case, spaces, leading zeros."""
    return re.sub(r"(?<!\d)0+(?=\d)", "", words.squashed(re.sub(r"[.,]0$", "", name)))


def _action(row: Row, bare_rows: bool) -> str | None:
    """What a row asks, or ``None`` if that is a fault."""
    if not bare_rows and all(words.is_blank(row.text(name)) for name in _VALUES):
        fix = f"or use {setting('crossmatch', 'listed')} if it lists the compatible kidney arcs"
        row.fault("action", f"say force or forbid, or give a weight; {fix}")
        return None
    action = "score" if words.is_blank(row.text("action")) else row.read("action", words.action)
    for column in row.grid.named("donor_crossmatch"):
        if bare_rows and not words.is_crossmatch(row.cell(column)):
            return "forbid"  # only what was tested, and negative, is listed as compatible
        if row.parse(column, words.is_positive):
            if action == "force":
                row.fault("action", "this arc is forced, but its crossmatch is positive")
            return "forbid"
    return action


def ends_of(listed: Sequence[ListedArc], *actions: str) -> list[list[str]]:
    """The donor and the candidate of each arc that has one of these actions."""
    return [[arc.donor, arc.candidate] for arc in listed if arc.action in actions]


def with_listed_arcs(pool: Pool, listed: Sequence[ListedArc]) -> Pool:
    """The pool with the forced arcs added, and the weights and probabilities set."""
    if not listed:
        return pool
    width = len(pool.candidates)
    named = np.array(
        [pool.donor_row(arc.donor) * width + pool.candidate_row(arc.candidate) for arc in listed]
    )
    allowed = pool.arcs.donors.astype(np.int64) * width + pool.arcs.candidates
    cells = np.union1d(allowed, named[[arc.action == "force" for arc in listed]])
    present = np.isin(named, cells)

    def column(given: list[float | None]) -> NDArray[np.float64]:
        values = np.ones(len(cells))
        stated = np.array([1.0 if value is None else value for value in given])
        values[np.searchsorted(cells, named[present])] = stated[present]
        return values

    weights = column([arc.weight for arc in listed])
    stated_chances = [arc.success_probability for arc in listed]
    chances = None if all(each is None for each in stated_chances) else column(stated_chances)
    tails, heads = np.divmod(cells, width)
    return replace(pool, arcs=Arcs.from_rows(len(pool.donors), tails, heads, weights, chances))
