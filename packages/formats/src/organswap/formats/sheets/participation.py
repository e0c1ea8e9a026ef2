"""Who takes part, and the record of those who do not."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from organswap.files.errors import quoted, setting
from organswap.formats.sheets import words
from organswap.formats.sheets.entries import DonorEntry, Entries, Entry
from organswap.formats.sheets.faults import Faults
from organswap.formats.sheets.grid import Row, naming
from organswap.formats.sheets.headings import STATUSES, Heading
from organswap.formats.sheets.reading import BLANK
from organswap.formats.sheets.status import status_of_absent, takes_part
from organswap.pool.pool import Pool


class LeftOut(NamedTuple):
    """Someone who is in the sheet but not in the pool.

    ``reason`` is ``status``, ``incomplete`` or ``compatible``, and ``why`` is a clause. ``follows``
    marks a donor who is out only because their candidate is. ``status`` is what the sheet says of
    this person, in a register's words.
    """

    role: str
    id: str
    reason: str
    why: str
    follows: bool = False
    status: str = "active"

    def record(self) -> dict[str, str]:
        """Their entry in the pool's details."""
        detail = f"{self.role.capitalize()} {self.id} is not in the pool: {self.why}."
        entry = {"id": self.id, "role": self.role, "reason": self.reason, "detail": detail}
        return entry if self.status == "active" else entry | {"status": self.status}

    def with_donors(self, donors: Sequence[DonorEntry]) -> list[LeftOut]:
        """This candidate, and their donors."""
        why = f"their candidate {self.id} is left out, as {self.why}"
        return [self, *(LeftOut("donor", each.id, self.reason, why, True) for each in donors)]


def taking_part(everyone: Entries) -> tuple[Entries, list[LeftOut]]:
    """Those whom the status columns let in, less any candidate whose donors are all out."""
    gone = set[Entry]()
    left_out: list[LeftOut] = []
    donors_of = everyone.donors_by_candidate()
    for candidate, donors in donors_of.items():
        leaving = None
        if candidate:
            leaving = kept_out(candidate, "candidate")
        if leaving is None:
            first = len(left_out)
            for donor in donors:
                if absent := kept_out(donor, "donor"):
                    gone.add(donor)
                    left_out.append(absent)
            # A candidate whose donor has given is owed an organ, and stays in without them.
            is_owed = any(each.status == "donated" for each in left_out[first:])
            if candidate and donors and gone.issuperset(donors) and not is_owed:
                why = "none of their donors takes part"
                leaving, donors = LeftOut("candidate", candidate.id, "incomplete", why), []
        if candidate and leaving:
            gone.update([candidate, *donors])
            left_out += leaving.with_donors(donors)
    candidates = {name: each for name, each in everyone.candidates.items() if each not in gone}
    return Entries(candidates, [each for each in everyone.donors if each not in gone]), left_out


def as_compatible(entries: Entries, compatible: Sequence[str]) -> Iterator[LeftOut]:
    """These candidates and their donors, left out because they need no exchange."""
    donors = entries.donors_by_candidate()
    why = "they are compatible with their own donor, and compatible pairs were not asked in"
    for name in compatible:
        leaving = LeftOut("candidate", name, "compatible", why)
        yield from leaving.with_donors(donors[entries.candidates[name]])


def records(left_out: Sequence[LeftOut], pool: Pool) -> list[dict[str, str]]:
    """The entries for a pool's details, less any donor who is in it by another row."""
    return [e.record() for e in left_out if e.role != "donor" or e.id not in pool.donors.rows]


def has_own_status(donor: DonorEntry) -> bool:
    """Whether a donor has a status that is not their pair's."""
    row = donor.row
    return any(_is_own(column, row) and row.cell(column) for column in _columns(row, "donor"))


def own_status(donor: DonorEntry) -> str:
    """What the sheet says of a donor whose candidate is out. A cell in doubt keeps them out."""
    reading = donor.row.grid.reading
    before = reading.faults
    reading.faults = Faults()
    absent = kept_out(donor, "donor", own_only=True)
    in_doubt = bool(reading.faults.found())
    reading.faults = before
    if absent is not None:
        return absent.status
    return "inactive" if in_doubt else "active"


def kept_out(person: Entry, role: str, own_only: bool = False) -> LeftOut | None:
    """What the status columns say against someone. ``own_only`` passes over those of the pair."""
    columns = [c for c in _columns(person.row, role) if not own_only or _is_own(c, person.row)]
    for column in columns:
        filled = [row for row in person.rows if not words.is_empty(row.cell(column))]
        paired = isinstance(person, DonorEntry) and person.candidate is not None
        if not filled and paired and not column.role:
            continue  # the pair's status stands in its first row
        verdicts = {row: _verdict(row, column) for row in filled or person.rows[:1]}
        against = [row for row, verdict in verdicts.items() if verdict is False]
        if against and True in verdicts.values():
            # In a column of the pair's, a further row speaks only of its own donor.
            if not column.role and (column.thing == "include" or not any(map(_repeats, against))):
                continue
            against[0].fault(
                column,
                f"the rows of pair {quoted(person.id)} disagree on whether it takes part; if this "
                f"column is the donors', use {naming(column.text, f'donor_{column.thing}')}",
            )
        if against:
            cell = against[0].cell(column)
            why = f"{quoted(column.text)} is {quoted(cell) if cell else 'empty'}"
            return LeftOut(
                role, person.id, "status", why, status=_status(against[0], columns, role)
            )
    return None


def _status(row: Row, columns: Sequence[Heading], role: str) -> str:
    """The status of someone who is out. Any column may say that it is for good."""
    for column in columns:
        cell = row.cell(column)
        if takes_part(column.thing, cell) or words.is_empty(cell):
            continue
        status = status_of_absent(column.text, cell)
        if status in ("transplanted", "donated"):
            return "transplanted" if role == "candidate" else "donated"
        if status != "inactive":
            return status
    return "inactive"


def _is_own(column: Heading, row: Row) -> bool:
    return bool(column.role) or "candidate_blood_type" not in row.grid


def _columns(row: Row, role: str) -> Iterator[Heading]:
    return (c for c in row.grid.columns if c.thing in STATUSES and c.role in ("", role))


def _repeats(row: Row) -> bool:
    return not words.is_blank(row.text("candidate_blood_type"))


def _verdict(row: Row, column: Heading) -> bool | None:
    """Whether a cell lets someone in. One that cannot be judged is a fault."""
    cell = row.cell(column)
    empty = words.is_empty(cell)
    if (said := row.grid.reading.says_in(cell)) is None and empty:
        said = row.grid.reading.says_in("")
    if empty and (column.thing == "exclude" or not row.grid.is_used(column)):
        return True
    if said is None and not empty:
        said = takes_part(column.thing, cell)
    if said is None:
        value, what = (
            (BLANK, "an empty cell") if empty else (words.as_typed(cell)[:200], quoted(cell))
        )
        fix = " or ".join(setting("statuses", {value: meaning}) for meaning in ("in", "out"))
        row.fault(
            column, f"does {what} mean that they take part? Say so with {fix}", "status", value
        )
    return said
