"""Who is in a sheet, and which donors are whose."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import Any

from organswap.files.errors import quoted
from organswap.formats.sheets import words
from organswap.formats.sheets.faults import Faults, SheetFault
from organswap.formats.sheets.grid import Row
from organswap.formats.sheets.lines import Line, Lines, pair_column


@dataclass(eq=False)
class Entry:
    """A candidate or a donor: their rows, and the value of each attribute that has one."""

    id: str
    rows: list[Row]
    values: dict[str, Any] = field(default_factory=dict)

    @property
    def row(self) -> Row:
        """Their first row."""
        return self.rows[0]


@dataclass(eq=False)
class DonorEntry(Entry):
    """``pair`` is the pair's id in their row. ``candidate`` is ``None`` for an altruist.

    ``presumed`` marks an altruist whom the sheet does not call so. ``named`` is false where the id
    is made up from the pair's, and so need not be the same person's in another sheet.
    """

    pair: str = ""
    candidate: Entry | None = None
    presumed: bool = False
    named: bool = True


@dataclass
class Entries:
    """Some people of a sheet. A candidate's rows include those that only add a donor."""

    candidates: dict[str, Entry]
    donors: list[DonorEntry]

    def donors_by_candidate(self) -> dict[Entry | None, list[DonorEntry]]:
        """Each candidate's donors, and last the altruists, under ``None``."""
        donors: dict[Entry | None, list[DonorEntry]] = {
            each: [] for each in (*self.candidates.values(), None)
        }
        for donor in self.donors:
            donors[donor.candidate].append(donor)
        return donors


def read_entries(lines: Lines) -> Entries:
    """Everyone in a sheet, with no values as yet."""
    entries = Entries({}, [])
    for line in lines.candidates:
        if line.pair:
            entries.candidates.setdefault(line.pair, Entry(line.pair, [])).rows.append(line.row)
        elif not words.means_altruist(line.row.text(pair_column(line.row.grid))):
            line.row.fault(pair_column(line.row.grid), "the pair has no id")
    described = {(id(line.row.grid.table), line.row.index) for line in lines.candidates}
    rows_of_pair = Counter(pair for pair, _ in {(e.pair, e.row.index) for e in lines.donors})
    for line in lines.donors:
        row, column = line.row, pair_column(line.row.grid)
        donor = DonorEntry(row.identifier("donor"), [row], pair=line.pair)
        entries.donors.append(donor)
        candidate = entries.candidates.get(line.pair)
        beside_candidate = (id(row.grid.table), row.index) in described
        if line.altruist:
            if candidate or beside_candidate:
                row.fault(column, "an altruist has no candidate, but this pair has one")
        elif candidate:
            donor.candidate = candidate
            if row.grid is candidate.row.grid and not beside_candidate:
                candidate.rows.append(row)
        elif not beside_candidate:
            donor.presumed = True
            if doubt := _doubt_of_altruist(line, rows_of_pair[line.pair] > 1):
                row.fault(column, f"{doubt}, or write altruist here")
    _name_donors(entries.donors)
    return entries


def check_ids(entries: Entries) -> None:
    """Refuse anyone who could receive, or give, twice."""
    pairs: dict[str, str] = {}
    for candidate in entries.candidates.values():
        for row in candidate.rows:
            name = row.text("candidate")
            if not words.is_blank(name) and pairs.setdefault(name, candidate.id) != candidate.id:
                row.fault(
                    "candidate",
                    f"{quoted(name)} is also the candidate of pair {quoted(pairs[name])}; give "
                    "all of a candidate's donors one pair id",
                )
    named: dict[str, DonorEntry] = {}
    for donor in entries.donors:
        if (first := named.setdefault(donor.id, donor)) is not donor:
            donor.row.fault(
                "donor" if "donor" in donor.row.grid else pair_column(donor.row.grid),
                f"the donor of {first.row.grid.table.place(first.row.index)} also has the id "
                f"{quoted(donor.id)}; each donor needs their own, in a column called donor",
            )


def faults_by_person(people: Sequence[tuple[str, Entry]], faults: Faults) -> dict[Entry, str]:
    """The first fault of each who has one: in a cell of theirs, or in a heading over one."""
    by_row: dict[tuple[str, str, int | None], list[SheetFault]] = {}
    for fault in faults.found():
        by_row.setdefault((fault.file, fault.sheet, fault.row), []).append(fault)
    found: dict[Entry, str] = {}
    for role, person in people:
        for row in person.rows:
            table = row.grid.table
            owners = {column.position: column.owner for column in row.grid.columns}
            cells = table.rows[row.index]
            own = by_row.get((str(table.file), table.sheet, row.index + 1), [])
            above = by_row.get((str(table.file), table.sheet, row.grid.header + 1), [])
            above = [each for each in above if each.position is None or cells[each.position]]
            for fault in own + above:
                if fault.position is None or owners.get(fault.position) in ("", role):
                    found.setdefault(person, f"{fault.place}: {fault.cause}")
    return found


def plain_values(values: Mapping[str, Any]) -> dict[str, Any]:
    """Someone's values as JSON can hold them, with each date as text."""
    plain = {
        name: each.isoformat() if isinstance(each, date) else each for name, each in values.items()
    }
    return {name: float(each) if type(each) is int else each for name, each in plain.items()}


def _doubt_of_altruist(line: Line, repeated: bool) -> str:
    """Why a donor without a candidate may be something other than an altruist."""
    in_pairs = "candidate_blood_type" in line.row.grid
    if line.pair and not in_pairs:
        return f"no candidate has the id {quoted(line.pair)}; mend it"
    if line.pair and (repeated or line.altruist is False):
        return "this pair has no candidate; fill one in"
    # Merged cells leave a further donor with no pair and no organ.
    if not line.pair and (line.altruist is False or (in_pairs and not line.row.text("organ"))):
        return "whose donor is this? Give the pair's id"
    return ""


def _name_donors(donors: list[DonorEntry]) -> None:
    """A donor without an id takes the pair's, numbered if the pair has several donors."""
    counts = Counter(donor.pair for donor in donors)
    seen: Counter[str] = Counter()
    for donor in donors:
        seen[donor.pair] += 1
        if not donor.id:
            alone = donor.pair and counts[donor.pair] == 1
            donor.named = bool(alone) and donor.candidate is None
            donor.id = donor.pair if alone else f"{donor.pair or 'altruist'}-{seen[donor.pair]}"
