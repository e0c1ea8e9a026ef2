"""From a spreadsheet of pairs to a pool."""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import replace
from datetime import date
from functools import partial
from typing import Any, NamedTuple

from organswap import rules
from organswap.files import Table, limits, read_tables
from organswap.files.content import StrPath
from organswap.files.errors import InputError, quoted, setting, warn
from organswap.formats.sheets import notices
from organswap.formats.sheets.antibody_table import (
    Measured,
    add_antibodies,
    note_gaps,
    read_antibody_tables,
)
from organswap.formats.sheets.arc_table import read_arcs
from organswap.formats.sheets.assembly import assemble, crossmatch_of, liver_rule
from organswap.formats.sheets.attributes import is_identifying, keep_attributes
from organswap.formats.sheets.checking import SheetColumn
from organswap.formats.sheets.completeness import complete
from organswap.formats.sheets.doubts import (
    check_compatible_pairs,
    check_unknown_columns,
    check_what_is_not_read,
)
from organswap.formats.sheets.entries import (
    Entries,
    Entry,
    check_ids,
    faults_by_person,
    plain_values,
    read_entries,
)
from organswap.formats.sheets.faults import Faults
from organswap.formats.sheets.lines import Lines
from organswap.formats.sheets.locate import Located, antibodies_in, arcs_in, locate
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.pair_rows import add_pairs
from organswap.formats.sheets.participation import LeftOut, has_own_status, own_status, taking_part
from organswap.formats.sheets.person_rows import add_persons, add_table_of
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.values import is_incompatible, read_values
from organswap.pool.notices import notice_entries
from organswap.pool.origin import Sheet
from organswap.pool.pool import Pool


class Contents(NamedTuple):
    """The people of a sheet. Only ``entries``, who take part, have their values as yet."""

    reading: Reading
    located: Located
    lines: Lines
    everyone: Entries
    entries: Entries
    left_out: list[LeftOut]
    measured: dict[str, Measured]


def read_sheet(
    path: StrPath,
    options: SheetOptions,
    tables: Sequence[Table] | None = None,
    columns: list[SheetColumn] | None = None,
    optional: Collection[str] = (),
) -> Pool:
    """The pool of a CSV file or workbook of candidates and donors.

    ``tables`` are the file's, if it has already been read. Its columns are added to ``columns`` as
    they are understood, even if there is then an error. ``optional`` are headings that the options
    name, and that the sheet may lack.
    """
    is_listed = crossmatch_of(options) == "listed"
    reading = Reading(options, columns)
    reading.excuse(optional)
    contents = read_contents(path, reading, tables)
    _, located, _, everyone, entries, left_out, _ = contents
    if is_listed and not located.arcs:
        cause = f"a listed crossmatch needs a table of arcs; name one with {setting('arcs')}"
        raise InputError(cause, path)
    incompatible = [
        [d.id, d.candidate.id] for d in entries.donors if d.candidate and is_incompatible(d)
    ]
    listed = read_arcs(located.arcs, everyone, entries, is_listed, reading)
    reading.faults.raise_any()
    if not everyone.donors:
        block = list(located.people.values())[-1]
        raise block.table.error("no pairs follow the headings", block.header.row)

    pool = assemble(entries, options, listed, incompatible, left_out)
    sheet = pool.origin.sheet or Sheet()
    check_compatible_pairs(entries, sheet.compatible_pairs)
    reading.faults.raise_any()
    told = [*notices.about_left_out(left_out), *sheet.told, *notices.about_layout(reading, entries)]
    for notice in told:
        warn(notice)
    further: dict[str, Any] = {
        "unnamed_donors": [donor.id for donor in everyone.donors if not donor.named],
        "spare_donors": _spare_donors(contents),
        "set_aside": reading.set_aside(),
        **notice_entries(told),
    }
    if reading.uses_date:
        further["as_of"] = reading.as_of.isoformat()
    return replace(pool, details={**pool.details, "sheet": pool.details["sheet"] | further})


def read_contents(
    path: StrPath, reading: Reading, tables: Sequence[Table] | None = None
) -> Contents:
    """Find everyone in a sheet, and read those who take part. Faults are only recorded."""
    located = _located(path, tables, reading)
    lines = _lines(located, reading)
    file = lines.grids[0].table.file
    limits.check_size(donors=len(lines.donors), file=file)
    everyone = read_entries(lines)
    limits.check_size(candidates=len(everyone.candidates), file=file)
    entries, left_out = taking_part(everyone)
    measured = read_antibody_tables(located.antibodies, everyone, reading)
    contents = Contents(reading, located, lines, everyone, entries, left_out, measured)
    check_ids(entries)
    _fill_values(entries, contents)
    note_gaps(located.antibodies, entries, measured, reading)
    check_what_is_not_read(reading, everyone, _concerns(entries, reading.options))
    return contents


def read_absent(absent: Entries, contents: Contents) -> dict[Entry, str]:
    """Read some of those who take no part, and give the first fault of each who has one.

    Such a fault does not stop the reading, as nothing rests on it while they stay out.
    """
    reading = contents.reading
    before = reading.faults, list(reading.notices), list(reading.unused), list(reading.kept)
    reading.faults = Faults()
    people: list[tuple[str, Entry]] = [("candidate", each) for each in absent.candidates.values()]
    people += [("donor", each) for each in absent.donors]
    try:
        _fill_values(absent, contents)
    except InputError as error:
        return {person: error.cause for _, person in people}
    else:
        return faults_by_person(people, reading.faults)
    finally:
        reading.faults, reading.notices, reading.unused, reading.kept = before


def _fill_values(entries: Entries, contents: Contents) -> None:
    """Give some people all their values. It is called once more for those who take no part."""
    reading = contents.reading
    options = reading.options
    read_values(entries)
    add_antibodies(entries, contents.measured, reading)
    needs_cpra = crossmatch_of(options) == "random"
    complete(entries, reading.organ, options.cross_organ, needs_cpra=needs_cpra)
    check_unknown_columns(entries, _concerns(entries, options))
    keep_attributes(entries, contents.lines.grids)


def _concerns(entries: Entries, options: SheetOptions) -> set[str]:
    """The organs that some people need, and ``graft`` if the graft rule applies to them."""
    concerns = {each.values.get("organ", "") for each in entries.candidates.values()} - {""}
    if "liver" in concerns and isinstance(liver_rule(options), rules.GraftSize):
        concerns.add("graft")
    return concerns


def _spare_donors(contents: Contents) -> list[dict[str, Any]]:
    """The donors of transplanted candidates, unless a status of their own keeps them out."""
    served = {each.id for each in contents.left_out if each.status == "transplanted"}
    donors = [d for d in contents.everyone.donors if d.candidate and d.candidate.id in served]
    donors = [donor for donor in donors if own_status(donor) == "active"]
    if not donors:
        return []
    candidates = {donor.candidate.id: donor.candidate for donor in donors if donor.candidate}
    faults = read_absent(Entries(candidates, donors), contents)
    # The table of arcs was checked for those who take part, so nothing more is said of it.
    aside = Reading(contents.reading.options)
    among = Entries(contents.entries.candidates, donors)
    is_listed = crossmatch_of(aside.options) == "listed"
    listed = read_arcs(contents.located.arcs, contents.everyone, among, is_listed, aside)
    return [
        {
            "id": donor.id,
            "candidate": donor.pair,
            "stated": has_own_status(donor),
            "values": plain_values(
                {k: v for k, v in donor.values.items() if not is_identifying(k)}
            ),
            "dates": [name for name, value in donor.values.items() if isinstance(value, date)],
            "forbidden": [
                e.candidate for e in listed if (e.donor, e.action) == (donor.id, "forbid")
            ],
            "fault": faults.get(donor, ""),
        }
        for donor in donors
    ]


def _located(path: StrPath, tables: Sequence[Table] | None, reading: Reading) -> Located:
    """The tables of people and of arcs, in the file and in those that the options name."""
    options = reading.options
    if tables is None:
        tables = read_tables(path, options.encoding, hidden=True)
    donor_tables = None
    if options.donor_file is not None:
        donor_tables = read_tables(options.donor_file, options.encoding, hidden=True)
    located = locate(path, tables, donor_tables, options.worksheet, reading)
    if options.arcs is not None:
        located.arcs.extend(
            arcs_in(read_tables(options.arcs, options.encoding), options.arcs, reading)
        )
    for file in options.antibodies:
        located.antibodies.extend(
            antibodies_in(read_tables(file, options.encoding, hidden=True), file, reading)
        )
    if unmet := reading.unmet_headings():
        cause = f"{setting('columns')} names {quoted(unmet[0])}, but no column has that heading"
        raise InputError(cause, path)
    return located


def _lines(located: Located, reading: Reading) -> Lines:
    lines = Lines()
    for kind, block in located.people.items():
        add = {"pair": add_pairs, "person": add_persons}.get(kind, partial(add_table_of, kind))
        add(lines, block, list(block.data_rows(reading)), reading)
    return lines
