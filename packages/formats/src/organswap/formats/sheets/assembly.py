"""From the people of a sheet to a pool, by the rules that their columns and the user ask for."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import date

import numpy as np

from organswap import rules
from organswap.files import limits
from organswap.formats.sheets.arc_table import ListedArc, ends_of
from organswap.formats.sheets.entries import Entries, Entry
from organswap.pool.attributes import column_of
from organswap.pool.people import People
from organswap.pool.pool import ALTRUIST, Pool
from organswap.rules.listed import ForbiddenArcs, IncompatiblePairs, ListedCrossmatch
from organswap.rules.record import record
from organswap.rules.rule import texts

_KINDS = {str: "text", bool: "boolean", date: "date"}


def assemble(
    entries: Entries,
    liver: rules.Rule,
    crossmatch: str,
    seed: int,
    listed: Sequence[ListedArc],
    incompatible: list[list[str]],
) -> Pool:
    """Everyone, with the arcs that the rules allow, to their own candidates too."""
    candidates = _people(list(entries.candidates.values()))
    donors = _people(entries.donors)
    organs = set(texts(candidates, "organ").tolist())
    forbidden = ends_of(listed, "forbid")
    wanted = (
        (rules.Willingness(), len(organs | set(texts(donors, "gives").tolist())) > 1),
        (rules.BloodType(), True),
        (liver, True),
        (rules.VirtualCrossmatch(), "unacceptable" in candidates),
        (IncompatiblePairs(incompatible), bool(incompatible)),
        (ForbiddenArcs(forbidden), bool(forbidden)),
        (ListedCrossmatch(ends_of(listed, "force", "score")), crossmatch == "listed"),
        (rules.RandomCrossmatch(seed), crossmatch == "random"),
    )
    used = [rule for rule, asked in wanted if asked and rule.organ in (None, *organs)]
    own = [candidates.rows[d.candidate.id] if d.candidate else ALTRUIST for d in entries.donors]
    arcs = rules.connect(donors, candidates, np.full(len(donors), ALTRUIST), used)
    return Pool(candidates, donors, np.array(own, np.int32), arcs, details={"rules": record(used)})


def _people(entries: Sequence[Entry]) -> People:
    kinds = {
        name: _KINDS.get(type(value), "number")
        for entry in entries
        for name, value in entry.values.items()
    }
    columns = {name: [entry.values.get(name) for entry in entries] for name in kinds}
    # Everyone's text takes the room of the longest, at four bytes a character.
    texts = (column for name, column in columns.items() if kinds[name] == "text")
    size = 4 * len(entries) * sum(max(len(text or "") for text in column) for column in texts)
    limits.check(size, limits.ATTRIBUTE_BYTES, "bytes of text")
    return People(
        [entry.id for entry in entries],
        {name: column_of(column, kinds[name]) for name, column in columns.items()},
    )
