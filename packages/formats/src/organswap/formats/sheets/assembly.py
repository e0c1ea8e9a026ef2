"""From the people of a sheet to a pool, by the rules that their columns and the user ask for."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import Any

import numpy as np

from organswap import rules
from organswap.files import limits
from organswap.files.errors import InputError
from organswap.formats.sheets import notices
from organswap.formats.sheets.antibodies import crossmatch_for, with_cpra, with_cutoffs
from organswap.formats.sheets.arc_table import ListedArc, ends_of, with_listed_arcs
from organswap.formats.sheets.entries import Entries, Entry
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.participation import LeftOut, as_compatible, records
from organswap.formats.sheets.reading import one_of
from organswap.pool.attributes import column_of
from organswap.pool.notices import notice_entries
from organswap.pool.people import People
from organswap.pool.pool import ALTRUIST, Pool
from organswap.rules.abo import direct_arcs
from organswap.rules.listed import ForbiddenArcs, IncompatiblePairs, ListedCrossmatch
from organswap.rules.record import liver_rule_of, record
from organswap.rules.rule import texts

CROSSMATCHES = ("virtual", "listed", "random")
KINDS = {str: "text", bool: "boolean", date: "date"}
"""The kind of column for each type of value. Any other type is a number."""


def assemble(
    entries: Entries,
    options: SheetOptions,
    listed: Sequence[ListedArc],
    incompatible: list[list[str]],
    left_out: Sequence[LeftOut],
    kinds: Mapping[str, Mapping[str, str]] | None = None,
) -> Pool:
    """The pool of some people who have their values, with its notices.

    It looks at no row, so the people may come from a register. ``kinds`` has, for each role, the
    kind of any column that the pool is to have even if none of these people has a value in it.
    """
    kinds = kinds or {}
    candidates = people_of(list(entries.candidates.values()), kinds.get("candidate", {}))
    donors = people_of(entries.donors, kinds.get("donor", {}))
    candidates, about_cutoffs = with_cutoffs(candidates, options)
    candidates, about_cpra = with_cpra(candidates, donors, options)
    own = [candidates.rows[d.candidate.id] if d.candidate else ALTRUIST for d in entries.donors]
    ruled = _ruled(candidates, donors, own, options, listed, incompatible)
    pool = with_listed_arcs(ruled, listed)
    _, direct = direct_arcs(pool)
    compatible = [pool.candidates.ids[row] for row in np.unique(direct).tolist()]
    crossmatch = crossmatch_of(options)
    told = [
        *about_cutoffs,
        *about_cpra,
        *notices.about_crossmatch(pool, crossmatch, _seed(options)),
        *notices.about_compatible_pairs(compatible, options.include_compatible),
        *notices.about_organs(pool, liver_rule(options)),
        *notices.about_arcs(ruled, listed),
        *notices.about_slips(pool),
    ]
    if not options.include_compatible:
        left_out = [*left_out, *as_compatible(entries, compatible)]
        pool = pool.without(candidates=compatible)
    sheet = {
        "compatible_pairs": compatible,
        "compatible_included": options.include_compatible,
        "random_crossmatch": crossmatch == "random" and "kidney" in texts(candidates, "organ"),
        "forced": ends_of(listed, "force"),
        "left_out": records(left_out, pool),
        "options": _recorded(options),
        **notice_entries(told),
    }
    return replace(pool, details={**pool.details, "sheet": sheet})


def crossmatch_of(options: SheetOptions) -> str:
    """The kind of crossmatch that the options ask for."""
    return one_of(options.crossmatch or "virtual", CROSSMATCHES, "crossmatch")


def liver_rule(options: SheetOptions) -> rules.Rule:
    """The liver rule that the options ask for."""
    return liver_rule_of(options.liver_rule or "weight")


def _seed(options: SheetOptions) -> int:
    return 1 if options.crossmatch_seed is None else options.crossmatch_seed


def _recorded(options: SheetOptions) -> dict[str, Any]:
    """The options as a pool keeps them. A rule of the user's own is described among its rules."""
    try:
        return options.to_dict()
    except InputError:
        return replace(options, liver_rule=None).to_dict()


def _ruled(
    candidates: People,
    donors: People,
    own: list[int],
    options: SheetOptions,
    listed: Sequence[ListedArc],
    incompatible: list[list[str]],
) -> Pool:
    """Everyone, with the arcs that the rules allow, to their own candidates too."""
    crossmatch = crossmatch_of(options)
    organs = set(texts(candidates, "organ").tolist())
    forbidden = ends_of(listed, "forbid")
    virtual = crossmatch_for(candidates, donors, options)
    wanted = (
        (rules.Willingness(), len(organs | set(texts(donors, "gives").tolist())) > 1),
        (rules.BloodType(), True),
        (liver_rule(options), True),
        (virtual, "unacceptable" in candidates or bool(virtual.release)),
        (IncompatiblePairs(incompatible), bool(incompatible)),
        (ForbiddenArcs(forbidden), bool(forbidden)),
        (ListedCrossmatch(ends_of(listed, "force", "score")), crossmatch == "listed"),
        (rules.RandomCrossmatch(_seed(options)), crossmatch == "random"),
    )
    used = [rule for rule, asked in wanted if asked and rule.organ in (None, *organs)]
    arcs = rules.connect(donors, candidates, np.full(len(donors), ALTRUIST), used)
    return Pool(candidates, donors, np.array(own, np.int32), arcs, details={"rules": record(used)})


def people_of(entries: Sequence[Entry], further: Mapping[str, str]) -> People:
    """Some people as columns. ``further`` has the kinds of columns that they may all lack."""
    kinds = dict(further) | {
        name: KINDS.get(type(value), "number")
        for entry in entries
        for name, value in entry.values.items()
    }
    columns = {name: [entry.values.get(name) for entry in entries] for name in kinds}
    # Everyone's text takes the room of the longest, at four bytes a character.
    texts = (column for name, column in columns.items() if kinds[name] == "text")
    size = (
        4 * len(entries) * sum(max((len(t or "") for t in column), default=0) for column in texts)
    )
    limits.check(size, limits.ATTRIBUTE_BYTES, "bytes of text")
    return People(
        [entry.id for entry in entries],
        {name: column_of(column, kinds[name]) for name, column in columns.items()},
    )
