"""From a spreadsheet of pairs to a pool."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from organswap import rules
from organswap.files import Table, limits, read_tables
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted, setting, warn
from organswap.formats.sheets import notices
from organswap.formats.sheets.arc_table import ends_of, read_arcs, with_listed_arcs
from organswap.formats.sheets.assembly import assemble
from organswap.formats.sheets.attributes import keep_attributes
from organswap.formats.sheets.checking import SheetColumn
from organswap.formats.sheets.completeness import complete
from organswap.formats.sheets.doubts import check_compatible_pairs, check_unknown_columns
from organswap.formats.sheets.entries import Entries, check_ids, read_entries
from organswap.formats.sheets.lines import Lines
from organswap.formats.sheets.locate import Located, arcs_in, locate
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.pair_rows import add_pairs
from organswap.formats.sheets.participation import LeftOut, as_compatible, records, taking_part
from organswap.formats.sheets.person_rows import add_persons, add_table_of
from organswap.formats.sheets.reading import Reading, one_of
from organswap.formats.sheets.values import is_incompatible, read_values
from organswap.pool.notices import notice_entries
from organswap.pool.pool import Pool
from organswap.rules.record import liver_rule_of

CROSSMATCHES = ("virtual", "listed", "random")


def read_sheet(
    path: StrPath,
    options: SheetOptions,
    tables: Sequence[Table] | None = None,
    columns: list[SheetColumn] | None = None,
) -> Pool:
    """The pool of a CSV file or workbook of candidates and donors.

    ``tables`` are the file's, if it has already been read. Its columns are added to ``columns`` as
    they are understood, even if there is then an error.
    """
    liver = liver_rule_of(options.liver_rule or "weight")
    crossmatch = one_of(options.crossmatch or "virtual", CROSSMATCHES, "crossmatch")
    crossmatch_seed = 1 if options.crossmatch_seed is None else options.crossmatch_seed
    include_compatible = options.include_compatible
    reading = Reading(options, columns)
    located = _located(path, tables, reading)
    if crossmatch == "listed" and not located.arcs:
        cause = f"a listed crossmatch needs a table of arcs; name one with {setting('arcs')}"
        raise InputError(cause, path)

    everyone, entries, left_out = _people(located, reading, liver, crossmatch)
    incompatible = [
        [d.id, d.candidate.id] for d in entries.donors if d.candidate and is_incompatible(d)
    ]
    listed = read_arcs(located.arcs, everyone, entries, crossmatch == "listed", reading)
    reading.faults.raise_any()
    if not everyone.donors:
        block = list(located.people.values())[-1]
        raise block.table.error("no pairs follow the headings", block.header.row)

    ruled = assemble(entries, liver, crossmatch, crossmatch_seed, listed, incompatible)
    pool = with_listed_arcs(ruled, listed)
    direct = pool.arcs.candidates[pool.paired_with[pool.arcs.donors] == pool.arcs.candidates]
    compatible = [pool.candidates.ids[row] for row in np.unique(direct).tolist()]
    check_compatible_pairs(entries, compatible)
    reading.faults.raise_any()
    told = [
        *notices.about_left_out(left_out),
        *notices.about_crossmatch(pool, crossmatch, crossmatch_seed),
        *notices.about_compatible_pairs(compatible, include_compatible),
        *notices.about_organs(pool, liver),
        *notices.about_arcs(ruled, listed),
        *notices.about_slips(pool),
        *notices.about_layout(reading, entries),
    ]
    for notice in told:
        warn(notice)
    if not include_compatible:
        left_out += as_compatible(entries, compatible)
        pool = pool.without(candidates=compatible)
    has_kidneys = any(each.values["organ"] == "kidney" for each in entries.candidates.values())
    sheet: dict[str, Any] = {
        "compatible_pairs": compatible,
        "compatible_included": include_compatible,
        "random_crossmatch": crossmatch == "random" and has_kidneys,
        "forced": ends_of(listed, "force"),
        "left_out": records(left_out, pool),
        "options": _recorded(options),
        **notice_entries(told),
    }
    if reading.uses_date:
        sheet["as_of"] = reading.as_of.isoformat()
    return replace(pool, details={**pool.details, "sheet": sheet})


def _located(path: StrPath, tables: Sequence[Table] | None, reading: Reading) -> Located:
    """The tables of people and of arcs, in the file and in those that the options name."""
    options = reading.options
    if tables is None:
        tables = read_tables(path, options.encoding)
    donor_tables = None
    if options.donor_file is not None:
        donor_tables = read_tables(options.donor_file, options.encoding)
    located = locate(path, tables, donor_tables, options.worksheet, reading)
    if options.arcs is not None:
        located.arcs.extend(
            arcs_in(read_tables(options.arcs, options.encoding), options.arcs, reading)
        )
    if unmet := reading.unmet_headings():
        cause = f"{setting('columns')} names {quoted(unmet[0])}, but no column has that heading"
        raise InputError(cause, path)
    return located


def _recorded(options: SheetOptions) -> dict[str, Any]:
    """The options as a pool keeps them. A rule of the user's own is described among its rules."""
    try:
        return options.to_dict()
    except InputError:
        return replace(options, liver_rule=None).to_dict()


def _lines(located: Located, reading: Reading) -> Lines:
    lines = Lines()
    for kind, block in located.people.items():
        add = {"pair": add_pairs, "person": add_persons}.get(kind, partial(add_table_of, kind))
        add(lines, block, list(block.data_rows(reading)), reading)
    return lines


def _people(
    located: Located, reading: Reading, liver: rules.Rule, crossmatch: str
) -> tuple[Entries, Entries, list[LeftOut]]:
    """Everyone in the tables; those who take part, with their values; and the others."""
    lines = _lines(located, reading)
    file = lines.grids[0].table.file
    limits.check_size(donors=len(lines.donors), file=file)
    everyone = read_entries(lines)
    limits.check_size(candidates=len(everyone.candidates), file=file)
    entries, left_out = taking_part(everyone)
    check_ids(entries)
    read_values(entries)
    complete(entries, reading.organ, reading.options.cross_organ, needs_cpra=crossmatch == "random")
    concerns = {each.values.get("organ", "") for each in entries.candidates.values()} - {""}
    if "liver" in concerns and isinstance(liver, rules.GraftSize):
        concerns.add("graft")
    check_unknown_columns(entries, concerns)
    keep_attributes(entries, lines.grids)
    return everyone, entries, left_out
