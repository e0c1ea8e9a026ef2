"""Each candidate's antibodies, from tables that have a row for each antibody or bead.

The beads are those that One Lambda's HLA Fusion and Immucor's MATCH IT! export.
"""

from __future__ import annotations

import re
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from organswap.files.errors import InputError, quoted, setting
from organswap.files.text import NO_VALUE
from organswap.formats.sheets import quantities, signs, words
from organswap.formats.sheets.antibody_headings import AntibodyTable
from organswap.formats.sheets.entries import Entries
from organswap.formats.sheets.grid import NO_VALUE_CAUSE, called, naming, shown
from organswap.formats.sheets.headings import IGNORE, Heading, pair_heading
from organswap.formats.sheets.reading import Reading
from organswap.rules.hla.cells import Antibody, kept_antibodies, plain
from organswap.rules.hla.scanning import UnknownNameError, chains_of
from organswap.rules.hla.strengths import strength_in, stronger
from organswap.rules.phrases import notice_of

_CONTROL = re.compile(r"(?:pos(?:itive)?|neg(?:ative)?)(?:control|ctrl)|[pn]c\d?|con(?:trol)?\d?")
_CONTROL_BEADS = ("1", "2")
"""The numbers of HLA Fusion's negative and positive control."""
_NEGATIVE = ("negative", "neg", "1")
"""What a laboratory assigns to a bead that did not react. 1 is the lowest of the scores 1 to 8."""
_IN_WORDS = re.compile(r"(?:very )?(?:weak|low|moderate|medium|strong|high|pos(?:itive)?|\++)")


@dataclass
class Measured:
    """What the tables say of one candidate. ``cutoff`` is the lowest that any row gives."""

    antibodies: list[Antibody] = field(default_factory=list)
    negative: list[Antibody] = field(default_factory=list)
    cutoff: float | None = None


@dataclass
class _Bead:
    """One row, or the two rows of one molecule."""

    candidate: str
    antibodies: tuple[Antibody, ...]
    mfi: float | None
    is_negative: bool


def read_antibody_tables(
    found: Sequence[AntibodyTable], everyone: Entries, reading: Reading
) -> dict[str, Measured]:
    """What some tables say, by the id of each candidate who has a row in them."""
    measured: dict[str, Measured] = {}
    owners = _owners(everyone) if found else {}
    for table in found:
        reading.describe(table.table, table.header, table.columns)
        reader = _Reader(table, owners, reading, measured)
        for bead in _with_both_chains(reader.beads(), table.of_beads):
            own = measured[bead.candidate]
            for names, mfi in bead.antibodies:
                # A strength in the antibody's own cell stands beside the row's.
                highest = bead.mfi if mfi is None else max(mfi, bead.mfi or 0)
                if highest != 0:
                    listed = own.negative if bead.is_negative else own.antibodies
                    listed.append(Antibody(names, highest))
        reader.check_other_columns()
    return measured


def add_antibodies(entries: Entries, measured: dict[str, Measured], reading: Reading) -> None:
    """Give some candidates the value ``antibodies``, and any cut-off that only the tables state."""
    for name, candidate in entries.candidates.items():
        if name not in measured:
            continue
        own = measured[name]
        if own.cutoff is not None:
            candidate.values.setdefault("mfi_cutoff", own.cutoff)
        cutoff = candidate.values.get("mfi_cutoff", reading.options.mfi_cutoff)
        # A bead that the laboratory calls negative is no antibody, unless it reaches the cut-off.
        strong = [e for e in own.negative if None not in (cutoff, e.mfi) and e.counts(cutoff)]
        candidate.values["antibodies"] = kept_antibodies([*own.antibodies, *strong])


def note_gaps(
    found: Sequence[AntibodyTable], entries: Entries, tested: Collection[str], reading: Reading
) -> None:
    """Point out who has no beads, and where every bead counts for want of a cut-off."""
    of_beads = [table for table in found if table.of_beads]
    if not of_beads:
        return
    kidney = [each for each in entries.candidates.values() if each.values.get("organ") == "kidney"]
    absent = [e.id for e in kidney if e.id not in tested and "unacceptable" not in e.values]
    text = "Candidates who have no beads in the laboratory's export, and so no antibodies: {}."
    reading.notices += notice_of("no-beads", "decide", text, absent)
    if reading.options.mfi_cutoff is None and not all(t.named("assignment") for t in of_beads):
        uncut = [e.id for e in kidney if e.id in tested and "mfi_cutoff" not in e.values]
        text = "With no cut-off, every bead above 0 MFI counts as an antibody for candidates {}. "
        text += f"State one with {setting('mfi_cutoff')}."
        reading.notices += notice_of("no-cutoff", "decide", text, uncut)


def _owners(everyone: Entries) -> dict[str, str | None]:
    """The candidate whom each id, name or record number stands for; ``None`` if several."""
    owners: dict[str, str | None] = {}
    for candidate in everyone.candidates.values():
        row = candidate.row
        for column in row.grid.columns:
            is_key = re.fullmatch("(?:full_)?name|mrn|(?:sample|serum|lab)_(?:id|no)", column.label)
            if column.role != "donor" and (is_key or column.thing == "id") and row.cell(column):
                key = words.identifier(row.cell(column)[:1000])
                is_new = owners.get(key, candidate.id) == candidate.id
                owners[key] = candidate.id if is_new else None
    for name in everyone.candidates:
        # A pair's id may be another candidate's own, and a table does not say which it gives.
        owners[name] = name if owners.get(name, name) == name else None
    return owners


def _with_both_chains(beads: Iterator[_Bead], in_two_rows: bool) -> Iterator[_Bead]:
    """The beads, with an alpha and a beta chain as one where two rows give them one strength."""
    waiting = None
    for bead in beads:
        if waiting and in_two_rows and bead.mfi is not None and bead.mfi == waiting.mfi:
            both = _as_molecule(waiting.antibodies + bead.antibodies)
            same = (bead.candidate, bead.is_negative) == (waiting.candidate, waiting.is_negative)
            if same and waiting.antibodies and bead.antibodies and len(both) == 1:
                yield _Bead(bead.candidate, both, bead.mfi, bead.is_negative)
                waiting = None
                continue
        if waiting:
            yield waiting
        waiting = bead
    if waiting:
        yield waiting


def _as_molecule(antibodies: tuple[Antibody, ...]) -> tuple[Antibody, ...]:
    """Some antibodies, as one if they are just an alpha and a beta chain."""
    if len(antibodies) == 2 and all(len(each.names) == 1 for each in antibodies):
        first, second = antibodies
        if chains := chains_of(first.names[0], second.names[0]):
            return (Antibody(chains, stronger(first.mfi, second.mfi)),)
    return antibodies


class _Reader:
    """Reads the rows of one table. An export repeats a few hundred cells, so each is read once."""

    def __init__(
        self,
        found: AntibodyTable,
        owners: dict[str, str | None],
        reading: Reading,
        measured: dict[str, Measured],
    ) -> None:
        self._found = found
        self._table = found.table
        self._owners = owners
        self._reading = reading
        self._measured = measured
        self._ids = found.named("candidate")
        self._names = found.named("antibody", "allele", "antigen")
        self._strengths = [found.named("mfi"), found.named("raw_mfi")]
        self._rows = self._table.rows[found.header + 1 :]
        self._marks = {
            column.position: quantities.decimal_mark_shown(r[column.position] for r in self._rows)
            for column in found.named("mfi", "raw_mfi")
        }
        self._whose: dict[tuple[str, ...], str | None] = {}
        self._read: dict[tuple[str, ...], tuple[Antibody, ...]] = {}

    def beads(self) -> Iterator[_Bead]:
        """Each row that is of a candidate of the sheet."""
        assignments = self._found.named("assignment")
        cutoffs = self._found.named("mfi_cutoff")
        only = None if self._ids else self._by_title()
        for row, cells in self._data_rows():
            candidate = self._candidate(row, cells) if self._ids else only
            if candidate is None:
                continue
            own = self._measured.get(candidate) or self._measured.setdefault(candidate, Measured())
            for column in cutoffs:
                self._lower_cutoff(own, row, column)
            said = [words.plain(cells[column.position]) for column in assignments]
            is_negative = bool(said) and all(word in _NEGATIVE for word in said)
            mfi = self._strength(row, cells)
            yield _Bead(candidate, self._antibodies(row, cells, mfi), mfi, is_negative)

    def check_other_columns(self) -> None:
        """Refuse a column that is not applied, if it names antigens or says that someone is out."""
        for column in self._found.named(""):
            cells = {row[column.position] for row in self._rows} - {column.text, ""}
            doubt = None if column.stated or not cells else _doubt_of(column, cells)
            if doubt:
                cause = (
                    f"this column is not recognised, but may hold {doubt.kind} (see {doubt.sign}); "
                    f"say what it holds with {naming(called(column), 'antibody')} (or mfi), or "
                    f"set it aside with {naming(called(column), IGNORE)}"
                )
                place = (self._table, self._found.header, column.position, column.text)
                self._reading.faults.add(*place, cause, "column", called(column))
            elif cells and not self._found.of_beads:
                self._reading.unused.append(f"{shown(column)} of the antibodies")

    def _data_rows(self) -> Iterator[tuple[int, list[str]]]:
        table = self._table
        headings = table.rows[self._found.header]
        width = table.widths[self._found.header]
        for row, cells in enumerate(self._rows, start=self._found.header + 1):
            filled = len(cells) - cells.count("")
            if not filled or cells == headings:
                continue
            if row == len(table.rows) - 1 and not table.ends_cleanly and table.widths[row] < width:
                self._fault(row, None, "the last row stops short: the file seems to be cut off")
            elif table.separator and any(cells[width:]):
                cause = "this row has more cells than there are headings; put quotes round text "
                self._fault(row, None, f"{cause}with {table.separator!r} in it")
            elif filled == 1 and " " in (text := max(cells)) and text not in self._owners:
                if any(cells[column.position] for column in self._names[:1] if column.position):
                    yield row, cells
                else:
                    self._reading.remarks.append((table, row, cells.index(text)))
            else:
                yield row, cells

    def _by_title(self) -> str | None:
        """Whose an export is that has no column of ids: the one whose id begins its name."""
        for title in (self._table.sheet, Path(self._table.file).name):
            keys = [key for key in self._owners if re.match(rf"{re.escape(key)}(?![^\W_])", title)]
            if keys and (candidate := self._owners[max(keys, key=len)]):
                text = f"The antibodies in {quoted(title)} are taken to be {quoted(candidate)}'s."
                self._reading.note("read-by-name", "look", text)
                return candidate
        self._fault(
            self._found.header,
            None,
            "no column says whose antibodies these are; add the candidate's id, or begin the name "
            f"of the file or sheet with it. If it has another heading, use "
            f"{naming('HEADING', 'candidate')}",
        )
        return None

    def _candidate(self, row: int, cells: list[str]) -> str | None:
        ids = tuple(cells[column.position] for column in self._ids)
        if ids not in self._whose:
            self._whose[ids] = self._owner(row, ids)
        return self._whose[ids]

    def _owner(self, row: int, ids: tuple[str, ...]) -> str | None:
        given = [words.identifier(each[:1000]) for each in ids if each]
        owners = {self._owners[each] for each in given if each in self._owners}
        column = self._ids[0]
        if len(owners) == 1 and None not in owners:
            return owners.pop()
        if owners:
            self._fault(row, column, "these ids may be those of different candidates")
        elif not given:
            self._fault(row, column, "whose antibody is this? Give the candidate's id in each row")
        elif not any(map(self._reading.sets_aside, given)):
            cause = (
                f"no candidate has the id {quoted(given[0])}, so these antibodies would be lost; "
                f"mend it, or set them aside with {setting('set_aside', given[0])}"
            )
            place = (self._table, row, column.position, column.text)
            self._reading.faults.add(*place, cause, "doubt", given[0])
        return None

    def _antibodies(self, row: int, cells: list[str], mfi: float | None) -> tuple[Antibody, ...]:
        texts = tuple(cells[column.position] for column in self._names)
        if texts not in self._read:
            self._read[texts] = self._parsed(row, texts)
        if mfi and not any(texts):
            numbers = [cells[column.position].lstrip("0") for column in self._found.named("bead")]
            if not any(each in _CONTROL_BEADS or _is_control(each) for each in numbers):
                self._fault(row, self._names[0], "this row has a strength, but no antibody")
        return self._read[texts]

    def _parsed(self, row: int, texts: tuple[str, ...]) -> tuple[Antibody, ...]:
        found: dict[str, list[Antibody]] = {"antibody": [], "allele": [], "antigen": []}
        for column, text in zip(self._names, texts, strict=True):
            is_spare = self._found.of_beads and column.thing == "antigen"
            if _is_control(text) or (is_spare and self._has_alleles(texts)):
                continue
            try:
                found[column.thing] += self._reading.hla.antibodies(text, column.unit)
            except UnknownNameError as error:
                place = (self._table, row, column.position, column.text)
                cause = NO_VALUE_CAUSE if text == NO_VALUE else error.cause
                self._reading.faults.add(*place, cause, "antigen", error.word)
            except InputError as error:
                self._fault(row, column, error.cause)
        antibodies = tuple(dict.fromkeys(each for some in found.values() for each in some))
        if self._found.of_beads:
            # A bead is labelled with the Bw4 or Bw6 that its antigen carries, as in B7,Bw6.
            antibodies = tuple(e for e in antibodies if e.names[0].locus != "Bw") or antibodies
        return _as_molecule(antibodies) if any(self._strengths) else antibodies

    def _has_alleles(self, texts: tuple[str, ...]) -> bool:
        """Whether a bead is named by its alleles, so that its antigens only repeat them."""
        named = zip(self._names, texts, strict=True)
        return any(column.thing == "allele" and "*" in text for column, text in named)

    def _strength(self, row: int, cells: list[str]) -> float | None:
        """The highest of a row's corrected strengths, or else of its raw ones."""
        for columns in self._strengths:
            filled = (each for each in columns if not _is_blank(cells[each.position]))
            stated = [self._number(row, column) for column in filled]
            if stated:
                return None if None in stated else max(each or 0 for each in stated)
        return None

    def _number(self, row: int, column: Heading) -> float | None:
        cell = self._table.rows[row][column.position]
        mark = self._marks[column.position]
        if cell.isascii() and cell.replace(mark or "", "", 1).isdigit():
            return float(cell.replace(",", "."))
        # Unless the column shows its decimal mark, 4,410 and 4.410 are both over four thousand.
        number = None if "%" in cell else quantities.plain_number(cell, mark or "none")
        if number is not None:
            return max(number, 0)
        if re.fullmatch(r"[<>~=\u2264\u2265 ]*\d[\d.,' ]*k?\+?", words.plain(cell)):
            return strength_in(f"MFI {plain(cell)}")
        if not _IN_WORDS.fullmatch(words.plain(cell)):
            self._fault(
                row, column, NO_VALUE_CAUSE if cell == NO_VALUE else f"{quoted(cell)} is not an MFI"
            )
        return None

    def _lower_cutoff(self, own: Measured, row: int, column: Heading) -> None:
        cell = self._table.rows[row][column.position]
        try:
            if not words.is_blank(cell):
                cutoff = words.cutoff(cell)
                own.cutoff = cutoff if own.cutoff is None else min(own.cutoff, cutoff)
        except InputError as error:
            self._fault(row, column, error.cause)

    def _fault(self, row: int, column: Heading | None, cause: str) -> None:
        position = None if column is None else column.position
        self._reading.faults.add(self._table, row, position, column.text if column else "", cause)


def _doubt_of(column: Heading, cells: set[str]) -> signs.Doubt | None:
    """Why a further column may matter. One that only describes an antibody cannot."""
    heading = column.label.replace("_", " ")
    if "mfi" in heading:
        return signs.Doubt("a strength", "its heading")
    if pair_heading(column.text).thing in ("include", "exclude"):
        return signs.Doubt(signs.STATUS, "its heading")
    texts = sorted(cell for cell in cells if re.search("[A-Za-z]", cell))
    doubts = (signs.doubt_of_text(text, ["kidney"], heading) for text in texts)
    return next(filter(None, doubts), None)


def _is_control(cell: str) -> bool:
    return bool(_CONTROL.fullmatch(words.squashed(cell)))


def _is_blank(cell: str) -> bool:
    """As ``words.is_blank``, which is too slow to ask of each of 100,000 numbers."""
    return not cell[:1].isdigit() and words.is_blank(cell)
