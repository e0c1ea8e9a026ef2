"""Census tables laid out for the eye: formatted workbooks, and data.census.gov exports.

Ages run down the first column. The sexes are either blocks of rows or columns, and the years,
if there are several, are columns.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, pairwise, takewhile
from typing import NamedTuple

from organswap.files import Table
from organswap.ingest.bands import Band, age_band
from organswap.ingest.findings import NotStatedError, Reading
from organswap.ingest.readers.cells import (
    body_rows,
    count,
    count_at,
    decimal,
    filled_rows,
    plain,
    sex_of,
    sexes_in,
)
from organswap.ingest.readers.population import (
    BASE,
    BOTH,
    CENSUS,
    ESTIMATE,
    Population,
    population_reading,
    split_at_adulthood,
)
from organswap.ingest.statement import Statement, years_in
from organswap.ingest.vocabulary import SEXES

_TOTALS = ("total", "total population", "both sexes", "all ages")
_NOT_COUNTS = re.compile(r"percent|margin of error|annotation|%")
_CENSUS_WORDS = re.compile(r"estimate|census")
_LEVELS = re.compile(r"!!|; |(?<!\d) - ")
"""What parts the levels of a download's heading."""


class _Column(NamedTuple):
    position: int
    heading: str
    sex: str | None
    year: int | None
    kind: int


def read_census_formatted(
    table: Table, statement: Statement, other_sheets: Sequence[Table] = ()
) -> Reading | None:
    table = _upright(table)
    start = _first_count(table)
    if start is None:
        return None
    first_row, label_column = start
    above = plain(" ".join(cell for row in table.rows[:first_row] for cell in row))
    labels = {row: _label(table.rows[row][label_column]) for row in filled_rows(table, first_row)}
    if not _CENSUS_WORDS.search(above) or not any(map(age_band, labels.values())):
        return None
    columns = _columns(table, first_row, label_column)
    if not any(column.sex for column in columns) and _has_sexes_apart(labels.values()):
        cause = (
            "gives the ages of both sexes together, as the Census table DP05 does; "
            "export S0101 or B01001, which have ages by sex"
        )
        raise NotStatedError(cause, table.file)
    stated_year = _year_in_notes([table, *other_sheets])
    populations: dict[tuple[int | None, int], Population] = {}
    for column in columns:
        year = column.year or stated_year
        population = populations.setdefault((year, column.kind), Population(year, column.kind))
        _read_column(table, labels, column, population)
    if not populations:
        raise table.error("has no column of population counts", first_row)
    yearly = any(column.year for column in columns)
    source = "population estimates by age and sex" if yearly else "data.census.gov table"
    return population_reading(table, populations.values(), statement, f"US Census Bureau, {source}")


def _label(cell: str) -> str:
    """Leading dots and a closing colon only mark a row's level."""
    return plain(cell).lstrip(". ").rstrip(":")


def _has_sexes_apart(labels: Iterable[str]) -> bool:
    """Whether both sexes come before the first age, so that the ages are of neither."""
    opening = takewhile(lambda label: age_band(label) is None, labels)
    return set(SEXES) <= set(map(sex_of, opening))


def _first_count(table: Table) -> tuple[int, int] | None:
    """The row and the label column where the counts begin."""
    for row in filled_rows(table)[:30]:
        column, cell = next((at, cell) for at, cell in enumerate(table.rows[row]) if cell)
        label = _label(cell)
        is_stub = label in _TOTALS or sex_of(label) or age_band(label)
        if is_stub and any(count(cell) for cell in table.rows[row][column + 1 :]):
            return row, column
    return None


def _columns(table: Table, first_row: int, label_column: int) -> list[_Column]:
    """The columns of counts, with merged headings carried to the right."""
    headers = [row for row in table.rows[:first_row] if any(row[label_column + 1 :])]
    carried = [""] * len(headers)
    columns = []
    for position in range(label_column + 1, len(table.rows[first_row])):
        own = [plain(row[position]) for row in headers]
        if not any(own):
            continue
        highest = next(level for level, cell in enumerate(own) if cell)
        carried[highest:] = own[highest:]
        heading = " ".join(carried)
        if _NOT_COUNTS.search(heading):
            continue
        sexes, years = sexes_in(heading), years_in(heading)
        kind = BASE if "base" in heading else CENSUS if "census" in heading else ESTIMATE
        sex = sexes.pop() if len(sexes) == 1 else None
        columns.append(_Column(position, heading, sex, years[-1] if years else None, kind))
    if any(column.year for column in columns):
        columns = [column for column in columns if column.year]
    columns = [column for column in columns if "united states" in column.heading] or columns
    if len({column[2:] for column in columns}) < len(columns):
        cause = "has columns for several places or groups; keep those of one"
        raise NotStatedError(cause, table.file, table.place(first_row))
    return columns


def _read_column(
    table: Table, labels: dict[int, str], column: _Column, population: Population
) -> None:
    """Take each sex's bands from birth to the open band. The groups after that overlap them."""
    sex = column.sex or BOTH
    bands: dict[str, dict[Band, int]] = {}
    groups: dict[str, dict[Band, int]] = {}
    for row, label in labels.items():
        cell = table.rows[row][column.position]
        if sex_of(label) and not column.sex:
            sex = sex_of(label) or sex
        rows = bands.setdefault(sex, {})
        ages = age_band(label)
        if ages is None:
            if cell and (label in _TOTALS or sex_of(label) == sex) and not rows:
                population.totals[sex] = count_at(table, row, column.position)
        elif ages.low == max((band.high for band in rows), default=0):
            rows[ages] = row
        else:
            groups.setdefault(sex, {}).setdefault(ages, row)
    for sex, rows in bands.items():
        cells = _Cells(table, column.position, list(rows.values()), population.totals.get(sex))
        counts = population.counts.setdefault(sex, {})
        counts.update(zip(rows, cells.counts(), strict=True))
        for ages, row in groups.get(sex, {}).items():
            if (number := cells.count_in(row)) is not None:
                split_at_adulthood(counts, ages, number)


@dataclass(frozen=True)
class _Cells:
    """One sex's bands in a column: counts, or percentages of its total as in S0101 until 2016."""

    table: Table
    column: int
    rows: list[int]
    total: int | None

    @cached_property
    def whole(self) -> float | None:
        """What the cells add up to if they are shares, or ``None`` if they are counts."""
        cells = [self.table.rows[row][self.column] for row in self.rows]
        counts = [number for number in map(count, cells) if number is not None]
        if not self.total or len(counts) == len(cells):
            return None
        shares = [share for share in map(_share, cells) if share is not None]
        if len(shares) < len(cells):
            return None
        # Each percentage is rounded to a tenth. A spreadsheet keeps 6.5% as 0.065.
        added = sum(shares)
        percent = added * 100 if added < 2 else added
        if abs(percent - 100) <= 0.05 * len(cells) + 1e-9:
            return added
        if len(counts) < len(cells) / 2:
            cause = f"the ages add up to {percent:.4g}%, not to 100%; is the file cut off?"
            raise self.table.error(cause, self.rows[0], self.column)
        return None

    def counts(self) -> list[int]:
        """The people in each band. From shares, they are so rounded that they make the total."""
        if self.whole is None or self.total is None:
            return [count_at(self.table, row, self.column) for row in self.rows]
        shares = [_share(self.table.rows[row][self.column]) or 0 for row in self.rows]
        reached = [round(self.total * share / self.whole) for share in accumulate([0, *shares])]
        return [high - low for low, high in pairwise(reached)]

    def count_in(self, row: int) -> int | None:
        """The people in a further group, if its cell says."""
        cell = self.table.rows[row][self.column]
        if self.whole is None or self.total is None:
            return count(cell)
        share = _share(cell)
        return None if share is None else round(self.total * share / self.whole)


def _share(cell: str) -> float | None:
    share = decimal(cell.removesuffix("%").rstrip())
    return None if share is None or share < 0 else share


def _year_in_notes(sheets: Sequence[Table]) -> int | None:
    """The year on the information sheet of a data.census.gov workbook."""
    for sheet in sheets:
        for row in sheet.rows:
            if _label(row[0]) in ("vintage", "year") and len(years := years_in(" ".join(row))) == 1:
                return years[0]
    return None


def _upright(table: Table) -> Table:
    """Turn a download with one row a place into the table on its page.

    Its headings read ``Estimate!!Male!!Total population!!AGE!!Under 5 years`` at data.census.gov,
    and ``Male; Estimate; AGE - Under 5 years`` at American FactFinder, which came before.
    """
    rows = filled_rows(table)
    header = next((row for row in rows[:20] if _is_heading_of_download(table.rows[row])), None)
    if header is None:
        return table
    places = [table.rows[row] for row in body_rows(table, header)]
    places = [row for row in places if "united states" in map(plain, row)] or places
    if len(places) > 1:
        raise NotStatedError(f"counts {len(places)} places; keep the row of one", table.file)
    entries = []
    for heading, cell in zip(table.rows[header], places[0], strict=True):
        parts = list(map(_label, _LEVELS.split(heading)))
        path = [part for part in parts if part != "estimate"]
        if "estimate" in parts and path and not _NOT_COUNTS.search(" ".join(path)):
            sex = next(filter(None, map(sex_of, path)), "")
            entries.append((sex, sex if sex and path[-1] in _TOTALS else path[-1], cell))
    if any(sex and age_band(label) for sex, label, _ in entries):
        # The older downloads go age by age, where the page has one sex after the other.
        entries.sort(key=lambda entry: entry[0])
    upright = [[label, cell] for _, label, cell in entries]
    return replace(table, rows=[["Label", "Estimate"], *upright])


def _is_heading_of_download(cells: Sequence[str]) -> bool:
    """Whether the ages are in these headings, and not down the first column."""
    paths = (list(map(_label, _LEVELS.split(cell))) for cell in cells)
    return any("estimate" in path and age_band(path[-1]) for path in paths)
