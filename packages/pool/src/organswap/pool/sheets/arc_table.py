"""The optional table of arcs to force, forbid or score."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from organswap.files.errors import quoted
from organswap.pool.arcs import Arcs
from organswap.pool.pool import Pool
from organswap.pool.sheets import words
from organswap.pool.sheets.entries import Entries
from organswap.pool.sheets.grid import Grid


class ListedArc(NamedTuple):
    """One row of the table, for one donor."""

    donor: str
    candidate: str
    action: str
    weight: float | None
    success_probability: float | None


def read_arcs(grids: Sequence[Grid], entries: Entries, bare_rows: bool) -> list[ListedArc]:
    """The arcs listed. A row with nothing but its two ids is a fault, unless ``bare_rows``."""
    donors: dict[str, list[str]] = {}
    for donor in entries.donors:
        donors.setdefault(donor.pair, []).append(donor.id)
    donors |= {donor.id: [donor.id] for donor in entries.donors}
    listed: list[ListedArc] = []
    places: dict[tuple[str, str], str] = {}
    for grid in grids:
        for row in grid.rows:
            tail, head = grid.identifier(row, "donor"), grid.identifier(row, "candidate")
            if not tail or tail not in donors:
                grid.fault(row, "donor", f"no donor or pair has the id {quoted(tail)}")
            if head not in entries.candidates:
                grid.fault(row, "candidate", f"no pair with a candidate has the id {quoted(head)}")
            action = grid.read(row, "action", words.action) or "score"
            values = grid.number(row, "weight"), grid.number(row, "success_probability")
            said = (grid.text(row, name) for name in ("action", "weight", "success_probability"))
            if not bare_rows and all(map(words.is_blank, said)):
                fix = "or use --crossmatch listed if the table lists the compatible kidney arcs"
                grid.fault(row, "action", f"say force or forbid, or give a weight; {fix}")
            for donor_id in donors.get(tail, ()):
                if (donor_id, head) in places:
                    grid.fault(row, "donor", f"this arc is also in {places[donor_id, head]}")
                places[donor_id, head] = grid.table.place(row)
                listed.append(ListedArc(donor_id, head, action, *values))
    return listed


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
    chances = column([arc.success_probability for arc in listed])
    tails, heads = np.divmod(cells, width)
    return replace(pool, arcs=Arcs.from_rows(len(pool.donors), tails, heads, weights, chances))
