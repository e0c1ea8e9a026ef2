"""From a spreadsheet of pairs to a pool."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from organswap.files import Table, limits, read_tables
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted, warn
from organswap.pool import rules
from organswap.pool.people import People
from organswap.pool.pool import ALTRUIST, Pool
from organswap.pool.rules.listed import ForbiddenArcs, ListedCrossmatch
from organswap.pool.rules.record import liver_rule_of, record
from organswap.pool.rules.rule import texts
from organswap.pool.sheets import notices
from organswap.pool.sheets.arc_table import ListedArc, read_arcs, with_listed_arcs
from organswap.pool.sheets.completeness import complete
from organswap.pool.sheets.entries import Entries, Entry, read_entries
from organswap.pool.sheets.faults import Faults
from organswap.pool.sheets.headings import MEASURES
from organswap.pool.sheets.locate import locate

CROSSMATCHES = ("virtual", "listed", "random")


def read_sheet(
    path: StrPath,
    *,
    encoding: str | None = None,
    tables: Sequence[Table] | None = None,
    worksheet: str | None = None,
    arcs: StrPath | None = None,
    liver_rule: str | rules.Rule = "weight",
    crossmatch: str = "virtual",
    crossmatch_seed: int = 1,
    include_compatible: bool = False,
    cross_organ: bool = False,
) -> Pool:
    """The pool of a CSV file or workbook that has one row for each donor.

    ``arcs`` is a file of arcs to force, forbid or score; a workbook may also have them in a sheet.
    ``liver_rule`` is ``weight``, ``graft`` or a rule. Known unacceptable antigens always count:
    ``crossmatch="listed"`` also requires each kidney arc to be in the table of arcs, and
    ``"random"`` draws the crossmatches of candidates who list no antigens. Pairs who are
    compatible with each other stay out unless ``include_compatible``. With ``cross_organ``, paired
    donors give either organ unless their row says otherwise. Whatever is assumed or left out is
    issued as a warning, and kept for ``organswap.pool.rules.notices``.
    """
    liver = liver_rule_of(liver_rule)
    if crossmatch not in CROSSMATCHES:
        choices = ", ".join(CROSSMATCHES)
        raise InputError(f"there is no crossmatch {quoted(crossmatch)}; choose one of {choices}")
    faults = Faults()
    tables = read_tables(path, encoding) if tables is None else tables
    located = locate(path, tables, arcs, worksheet, encoding, faults)
    if crossmatch == "listed" and not located.arcs:
        raise InputError("a listed crossmatch needs a table of arcs; name one with --arcs", path)
    limits.check_size(donors=len(located.pairs.rows), file=path)
    entries = read_entries(located.pairs)
    limits.check_size(candidates=len(entries.candidates), file=path)
    complete(located.pairs, entries, cross_organ, needs_cpra=crossmatch == "random")
    listed = read_arcs(located.arcs, entries, bare_rows=crossmatch == "listed")
    faults.raise_any()
    if not entries.donors:
        raise located.pairs.table.error("no pairs follow the headings", located.pairs.header)

    ruled = _pool(entries, liver, crossmatch, crossmatch_seed, listed)
    pool = with_listed_arcs(ruled, listed)
    direct = pool.arcs.candidates[pool.paired_with[pool.arcs.donors] == pool.arcs.candidates]
    compatible = [pool.candidates.ids[row] for row in np.unique(direct).tolist()]
    told = [
        *notices.about_crossmatch(pool, crossmatch, crossmatch_seed),
        *notices.about_compatible_pairs(compatible, include_compatible),
        *notices.about_organs(pool, liver),
        *notices.about_arcs(ruled, listed),
        *notices.about_slips(pool),
        *notices.about_layout(located, entries),
    ]
    for notice in told:
        warn(notice)
    sheet = {
        "compatible_pairs": compatible,
        "compatible_included": include_compatible,
        "random_crossmatch": crossmatch == "random" and "kidney" in texts(pool.candidates, "organ"),
        "forced": _ends(listed, "force"),
        "notices": told,
    }
    pool = replace(pool, details={**pool.details, "sheet": sheet})
    return pool if include_compatible else pool.without(candidates=compatible)


def _pool(
    entries: Entries, liver: rules.Rule, crossmatch: str, seed: int, listed: Sequence[ListedArc]
) -> Pool:
    """Everyone in the sheet, with the arcs that the rules allow, to their own candidates too."""
    candidates = _people(list(entries.candidates.values()), "candidate_")
    donors = _people(entries.donors, "donor_")
    organs = set(texts(candidates, "organ").tolist())
    forbidden = _ends(listed, "forbid")
    wanted = (
        (rules.Willingness(), len(organs | set(donors["gives"].tolist())) > 1),
        (rules.BloodType(), True),
        (liver, True),
        (rules.VirtualCrossmatch(), "unacceptable" in candidates),
        (ForbiddenArcs(forbidden), bool(forbidden)),
        (ListedCrossmatch(_ends(listed, "force", "score")), crossmatch == "listed"),
        (rules.RandomCrossmatch(seed), crossmatch == "random"),
    )
    used = [rule for rule, asked in wanted if asked and rule.organ in (None, *organs)]
    own = [candidates.rows[d.candidate.id] if d.candidate else ALTRUIST for d in entries.donors]
    arcs = rules.connect(donors, candidates, np.full(len(donors), ALTRUIST), used)
    return Pool(candidates, donors, np.array(own, np.int32), arcs, details={"rules": record(used)})


def _people(entries: Sequence[Entry], prefix: str) -> People:
    columns = dict.fromkeys(column for entry in entries for column in entry.values)
    return People(
        (entry.id for entry in entries),
        {
            column.removeprefix(prefix): [
                entry.values.get(column, np.nan if column in MEASURES else "") for entry in entries
            ]
            for column in columns
        },
    )


def _ends(listed: Sequence[ListedArc], *actions: str) -> list[list[str]]:
    return [[arc.donor, arc.candidate] for arc in listed if arc.action in actions]
