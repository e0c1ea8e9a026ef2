"""Everyone in a sheet as plain values, for a register to keep."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import Any, Literal

from organswap.files import Table
from organswap.files.content import StrPath
from organswap.files.errors import InputError, located
from organswap.formats.sheets import notices, words
from organswap.formats.sheets.arc_table import ListedArc, read_arcs
from organswap.formats.sheets.assembly import assemble, crossmatch_of
from organswap.formats.sheets.attributes import attribute_name
from organswap.formats.sheets.doubts import check_compatible_pairs
from organswap.formats.sheets.entries import DonorEntry, Entries, Entry, check_ids, plain_values
from organswap.formats.sheets.faults import SheetError
from organswap.formats.sheets.headings import OF_BOTH, OF_PAIRS, STATUSES, pair_heading
from organswap.formats.sheets.options import SheetOptions
from organswap.formats.sheets.participation import has_own_status, own_status
from organswap.formats.sheets.read import Contents, read_absent, read_contents
from organswap.formats.sheets.reading import Reading
from organswap.formats.sheets.values import is_incompatible
from organswap.pool.notices import Notice
from organswap.pool.origin import Sheet

INCOMPATIBLE = "incompatible"
"""The value that marks a donor who, by the sheet, cannot give to their own candidate."""


@dataclass
class Listed:
    """A candidate or a donor, as a sheet has them.

    ``pair`` is a donor's own candidate. ``named`` is false if their id was made up. ``blanks`` are
    the values for which their table has a column, and they have none. ``fault`` says what could
    not be read of someone who takes no part. ``has_own_status`` marks a donor whose status is not
    just their pair's.
    """

    role: Literal["candidate", "donor"]
    id: str
    pair: str | None
    named: bool
    status: str
    values: dict[str, Any]
    blanks: frozenset[str]
    fault: str
    place: str
    has_own_status: bool = False


@dataclass
class Roster:
    """A sheet's people, candidates first; its table of arcs, if it has one; and its notices."""

    people: list[Listed]
    arcs: list[ListedArc] | None
    notices: list[Notice]


def read_roster(path: StrPath, options: SheetOptions, earlier: Iterable[str] = ()) -> Roster:
    """Read a sheet, as strictly as for a pool. It may lack the ``earlier`` headings."""
    reading = Reading(options)
    reading.excuse(earlier)
    with located(path):
        contents = read_contents(path, reading)
        everyone, entries = contents.everyone, contents.entries
        check_ids(everyone)
        is_listed = crossmatch_of(options) == "listed"
        arcs = read_arcs(contents.located.arcs, everyone, everyone, is_listed, reading)
        incompatible = [
            [d.id, d.candidate.id] for d in entries.donors if d.candidate and is_incompatible(d)
        ]
        reading.faults.raise_any()
        if not everyone.donors and not everyone.candidates:
            raise InputError("nobody follows the headings")
        present = {donor.id for donor in entries.donors}
        live = [arc for arc in arcs if arc.donor in present and arc.candidate in entries.candidates]
        sheet = assemble(entries, options, live, incompatible, []).origin.sheet or Sheet()
        check_compatible_pairs(entries, sheet.compatible_pairs)
        reading.faults.raise_any()
        told = [*sheet.told, *notices.about_layout(reading, entries)]
        return Roster(_everyone(contents), arcs if contents.located.arcs else None, told)


def read_cells(role: str, cells: Mapping[str, str], options: SheetOptions) -> dict[str, Any]:
    """One person's values from some cells by name, which are read just as a sheet's would be.

    Raises:
        InputError: With the name of the first bad cell as its place.
    """
    names = {name if name == "organ" else f"{role}_{name}": name for name in cells}
    row = {"pair": "altruist" if role == "donor" else "1"}
    row |= {"candidate_blood_type": "", "donor_blood_type": ""}
    row |= {heading: cells[name].strip() for heading, name in names.items()}
    table = Table("", "", [list(row), list(row.values())], [len(row)] * 2)
    # Each column is named, so that one which the user has typed in is never held in doubt.
    stated = {heading: heading for heading in names if not pair_heading(heading).thing}
    of_files: dict[str, Any] = dict.fromkeys(("worksheet", "organ", "donor_file", "arcs"))
    reading = Reading(replace(options, columns=stated, antibodies=(), **of_files))
    try:
        entries = read_contents("", reading, [table]).everyone
        reading.faults.raise_any()
    except SheetError as error:
        fault = error.faults[0]
        heading = fault.heading or fault.subject
        cause = f"a {role} needs this" if fault.kind == "missing" else fault.cause
        raise InputError(
            cause, None, names.get(heading, heading.removeprefix(f"{role}_"))
        ) from None
    (person,) = entries.donors or entries.candidates.values()
    return _values(person, role)


def value_name(role: str, column: str) -> str:
    """The name of the value that a column holds, such as ``blood_type`` for ``Donor ABO``."""
    heading = pair_heading(column)
    if heading.thing == "organ":
        return "organ" if role == "candidate" else "gives"
    if heading.owner not in ("", role):
        raise InputError(f"this is no value of a {role}", None, column)
    if heading.thing in OF_BOTH:
        return INCOMPATIBLE
    if heading.thing in (*OF_PAIRS, *STATUSES, "id") or not (heading.thing or heading.label):
        raise InputError("this is no value that can be edited", None, column)
    if heading.thing and heading.unit not in ("", heading.thing.rpartition("_")[2]):
        raise InputError(f"write this in {heading.thing}, with its unit or locus", None, column)
    return heading.thing or attribute_name(heading)


def _everyone(contents: Contents) -> list[Listed]:
    everyone, entries = contents.everyone, contents.entries
    present = {*entries.candidates.values(), *entries.donors}
    absent = Entries(
        {name: each for name, each in everyone.candidates.items() if each not in present},
        [each for each in everyone.donors if each not in present],
    )
    faults = read_absent(absent, contents)
    statuses = {(each.role, each.id): each.status for each in contents.left_out}
    organs = {each.values.get("organ") for each in everyone.candidates.values()} - {None}
    columns: dict[tuple[object, str], frozenset[str]] = {}

    def listed(role: Literal["candidate", "donor"], person: Entry, status: str) -> Listed:
        row = person.row
        if (row.grid, role) not in columns:
            columns[row.grid, role] = _columns(person, role)
        values = _values(person, role)
        blanks = columns[row.grid, role] - values.keys()
        place = row.grid.table.place(row.index)
        fault = faults.get(person, "")
        return Listed(role, person.id, None, True, status, values, blanks, fault, place)

    people = [
        listed("candidate", each, statuses.get(("candidate", each.id), "active"))
        for each in everyone.candidates.values()
    ]
    for donor in everyone.donors:
        status = statuses.get(("donor", donor.id), "active")
        if (
            donor.candidate
            and statuses.get(("candidate", donor.candidate.id), "active") != "active"
        ):
            status = own_status(donor)
        if status == "active" and _is_called_bridge(donor):
            status = "bridge"
        if not donor.values.get("gives") and len(organs) == 1:
            donor.values["gives"] = next(iter(organs))
        pair = donor.candidate.id if donor.candidate else None
        people.append(
            replace(
                listed("donor", donor, status),
                pair=pair,
                named=donor.named,
                has_own_status=has_own_status(donor),
            )
        )
    return people


def _values(person: Entry, role: str) -> dict[str, Any]:
    # An empty list of antibodies says that a laboratory found none, and so replaces an older one.
    plain = plain_values(person.values)
    values = {name: value for name, value in plain.items() if value != "" or name == "antibodies"}
    # An age that follows from a date of birth is worked out anew for each run.
    if "date_of_birth" in values and all(
        words.is_blank(r.text(f"{role}_age")) for r in person.rows
    ):
        values.pop("age", None)
    if isinstance(person, DonorEntry) and person.candidate and is_incompatible(person):
        values[INCOMPATIBLE] = True
    return values


def _columns(person: Entry, role: str) -> frozenset[str]:
    """The names of the values for which someone's table has a column."""
    names = set()
    for column in person.row.grid.columns:
        if column.owner in ("", role) and column.thing in OF_BOTH:
            names.add(INCOMPATIBLE)
        elif column.owner in ("", role):
            names.add(column.thing or (attribute_name(column) if column.label else ""))
    return frozenset(names - {"", "organ", "gives"})


def _is_called_bridge(donor: DonorEntry) -> bool:
    cells = (donor.row.cell(each) for each in donor.row.grid.columns if each.thing == "status")
    return donor.candidate is not None and any("bridge" in words.plain(cell) for cell in cells)
