"""From the rows of a table of pairs to candidates and their donors."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from organswap.files.errors import quoted
from organswap.pool.sheets import words
from organswap.pool.sheets.grid import Grid
from organswap.pool.sheets.headings import LISTS, MEASURES

_WORDS: dict[str, Callable[[str], str]] = {
    "organ": words.organ,
    "candidate_blood_type": words.blood_type,
    "candidate_sex": words.sex,
    "donor_blood_type": words.blood_type,
    "donor_sex": words.sex,
    "donor_gives": words.organ,
    "donor_grafts": words.grafts,
}
_COLUMNS = (*_WORDS, *MEASURES, *LISTS)
_OF_CANDIDATES = tuple(column for column in _COLUMNS if column.startswith("candidate_"))
_OF_DONORS = tuple(column for column in _COLUMNS if column.startswith("donor_"))


@dataclass
class Entry:
    """A candidate or a donor: their first row, and the value in each column that has one."""

    id: str
    row: int
    values: dict[str, Any] = field(default_factory=dict)


@dataclass
class DonorEntry(Entry):
    """``pair`` is the id in the row's pair column. ``candidate`` is ``None`` for an altruist."""

    pair: str = ""
    candidate: Entry | None = None


@dataclass
class Entries:
    """Everyone in a table. ``presumed`` has the altruists whom the sheet does not call so."""

    candidates: dict[str, Entry]
    donors: list[DonorEntry]
    presumed: list[DonorEntry]


def read_entries(grid: Grid) -> Entries:
    """The people in a table of pairs. Bad cells are recorded in the grid, and left out."""
    pair_column = "candidate" if "candidate" in grid and "pair" not in grid else "pair"
    grid.require([pair_column, "organ", "candidate_blood_type", "donor_blood_type"])
    pairs = {row: grid.identifier(row, pair_column) for row in grid.rows}
    filled = {row for row in grid.rows if _describes_candidate(grid, row)}
    with_candidate = {pairs[row] for row in filled} - {""}
    repeated = {pair for pair, count in Counter(pairs.values()).items() if count > 1}

    entries = Entries({}, [], [])
    for row, pair in pairs.items():
        donor = DonorEntry(grid.identifier(row, "donor"), row, _values(grid, row, _OF_DONORS), pair)
        entries.donors.append(donor)
        said = grid.read(row, "altruist", words.answer)
        if words.means_altruist(pair) and said is not False:
            said, donor.pair = True, ""
        elif any(words.means_altruist(grid.text(row, column)) for column in _OF_CANDIDATES):
            said = True

        if said and (row in filled or donor.pair in with_candidate):
            grid.fault(row, pair_column, "an altruist has no candidate, but this pair has one")
        elif not said and (row in filled or pair in with_candidate or said is False):
            donor.candidate = _candidate(grid, row, pair, pair_column, entries.candidates)
        else:
            donor.values |= _values(grid, row, ("organ",))
            if not said:
                _presume_altruist(grid, donor, pair_column, pair in repeated)
                entries.presumed.append(donor)
    _name_donors(grid, entries.donors, pair_column)
    _one_pair_for_each_candidate(grid, entries.donors)
    return entries


def _one_pair_for_each_candidate(grid: Grid, donors: list[DonorEntry]) -> None:
    """A candidate who is named under two pairs could be given two transplants."""
    first_pair: dict[str, str] = {}
    for donor in donors:
        name = grid.text(donor.row, "candidate")
        if donor.candidate is None or words.is_blank(name):
            continue
        if first_pair.setdefault(name, donor.pair) != donor.pair:
            grid.fault(
                donor.row,
                "candidate",
                f"{quoted(name)} is also the candidate of pair {quoted(first_pair[name])}; give "
                "all of a candidate's donors one pair id",
            )


def _describes_candidate(grid: Grid, row: int) -> bool:
    cells = (grid.text(row, column) for column in _OF_CANDIDATES)
    return any(not (words.is_empty(cell) or words.means_altruist(cell)) for cell in cells)


def _values(grid: Grid, row: int, columns: tuple[str, ...]) -> dict[str, Any]:
    values: dict[str, Any] = {}
    for column in filter(grid.__contains__, columns):
        if column in _WORDS:
            values[column] = grid.read(row, column, _WORDS[column])
        else:
            values[column] = (grid.antigens if column in LISTS else grid.number)(row, column)
    return {column: value for column, value in values.items() if value is not None}


def _candidate(grid: Grid, row: int, pair: str, pair_column: str, known: dict[str, Entry]) -> Entry:
    """The row's candidate. Their further rows may repeat their cells, or leave them empty."""
    candidate = Entry(pair, row)
    if pair:
        candidate = known.setdefault(pair, candidate)
    else:
        grid.fault(row, pair_column, "the pair has no id")
    for column, value in _values(grid, row, ("organ", *_OF_CANDIDATES)).items():
        if candidate.values.setdefault(column, value) != value:
            grid.fault(
                row,
                column,
                f"{quoted(grid.text(row, column))} differs from an earlier row of pair "
                f"{quoted(pair)} (it starts in row {candidate.row + 1}), and a pair has one "
                "candidate",
            )
    return candidate


def _presume_altruist(grid: Grid, donor: DonorEntry, pair_column: str, repeated: bool) -> None:
    """Refuse a row without a candidate if it may be something other than an altruist."""
    fix = "or write altruist here"
    if not donor.pair and "organ" not in donor.values:  # as merged cells leave a further donor
        grid.fault(donor.row, pair_column, f"whose donor is this? Give the pair's id, {fix}")
    elif donor.pair and repeated:
        grid.fault(donor.row, pair_column, f"this pair has no candidate; fill one in, {fix}")


def _name_donors(grid: Grid, donors: list[DonorEntry], pair_column: str) -> None:
    """A donor without an id takes the pair's, numbered if the pair has several donors."""
    counts = Counter(donor.pair for donor in donors)
    seen: Counter[str] = Counter()
    rows: dict[str, int] = {}
    for donor in donors:
        seen[donor.pair] += 1
        if not donor.id:
            alone = donor.pair and counts[donor.pair] == 1
            donor.id = donor.pair if alone else f"{donor.pair or 'altruist'}-{seen[donor.pair]}"
        if (first := rows.setdefault(donor.id, donor.row)) != donor.row:
            grid.fault(
                donor.row,
                "donor" if "donor" in grid else pair_column,
                f"the donor of row {first + 1} also has the id {quoted(donor.id)}; each donor "
                "needs their own, in a column called donor",
            )
