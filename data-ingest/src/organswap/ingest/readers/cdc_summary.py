"""CDC's anthropometric reference tables: a mean, its standard error and percentiles by age.

Sex and measure come from columns, or else from the title and the headings between the rows.
"""

from __future__ import annotations

import math
import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from organswap.files import Table
from organswap.ingest.bands import Band, age_band, open_top, uncovered
from organswap.ingest.distribution import Group
from organswap.ingest.findings import (
    Closeness,
    Finding,
    NotStatedError,
    Reading,
    Standing,
    file_source,
)
from organswap.ingest.given import Given
from organswap.ingest.profile import BodyMeasure
from organswap.ingest.quantity import Quantity
from organswap.ingest.readers.cells import (
    count_at,
    decimal_at,
    filled_rows,
    name_of,
    plain,
    sexes_in,
)
from organswap.ingest.readers.nhanes import by_role
from organswap.ingest.statement import Statement, last_date, years_in
from organswap.ingest.validation import check_groups
from organswap.ingest.vocabulary import ATTRIBUTES, BODY_ATTRIBUTES
from organswap.pool import InputError

_HEADINGS = {
    "examined": r"(number_of_)?examined(_persons)?\d?|sample_size\d?|n",
    "mean": r"mean",
    "error": r"standard_error.*|sem?",
    "sex": r"sex|gender",
    "measure": r"measure",
    "age": r"(?!age_(low|high)$)(.*_)?age(_.*|\d)?",
}
_UNITS = {
    "weight_kg": {r"kg|kilogram": 1.0, r"lb|pound": 0.45359237},
    "height_cm": {r"cm|centimet": 1.0, r"inch|height_?in$": 2.54},
}
_RACES = re.compile(r"hispanic|white|black|asian|mexican")
# The tables print a symbol in place of a percentile that is too unreliable.
_WITHHELD = re.compile(r"[*†‡.…\-\s]+")


class _Line(NamedTuple):
    row: int
    ages: Band
    examined: int
    mean: float
    error: float
    percentiles: dict[int, float]


def read_cdc_summary(table: Table, statement: Statement) -> Reading | None:
    found = _header(table)
    if found is None:
        return None
    header, columns, percentiles = found
    title = " ".join(cell for row in table.rows[:header] for cell in row if cell)
    series: dict[tuple[str, str], list[_Line]] = {}
    for row, measure, sex, ages in _subjects(table, header, columns, title):
        attribute, unit = _measure(table, measure, row)
        line = _line(table, row, ages, columns, percentiles, unit)
        series.setdefault((attribute, sex), []).append(line)
    if not series:
        raise table.error("there are no rows below the header; the file looks cut off", header)
    bands = {subject: _finest(table, *subject, lines) for subject, lines in series.items()}
    if "sex" in columns or len(sexes_in(title)) != 1:
        _check_both_sexes(table, bands)
    years = years_in(title)
    vintage = "-".join(map(str, sorted({min(years), max(years)}))) if years else statement.vintage
    findings = tuple(
        finding
        for attribute in BODY_ATTRIBUTES
        for finding in _findings(table, attribute, series, bands, vintage)
    )
    description = f"CDC summary table of body measures, {vintage or 'undated'}"
    if not findings:
        description += ", with nothing to use: it has neither weight nor height"
    return Reading((Path(table.file),), description, findings)


def _header(table: Table) -> tuple[int, dict[str, int], dict[int, int]] | None:
    """The header row, its named columns, and its percentiles, which may be a row lower."""
    for row in filled_rows(table)[:20]:
        names = [name_of(cell) for cell in table.rows[row]]
        columns = {
            wanted: column
            for wanted, pattern in _HEADINGS.items()
            for column, name in reversed(list(enumerate(names)))
            if re.fullmatch(pattern, name)
        }
        if {"examined", "mean", "error", "age"} <= set(columns):
            percentiles = {
                int(found[1] or found[2]): column
                for cells in table.rows[row : row + 2]
                for column, cell in enumerate(cells)
                if (found := re.fullmatch(r"p(\d\d?)|(\d\d?)th(?:_percentile)?", name_of(cell)))
            }
            return row, columns, dict(sorted(percentiles.items()))
    return None


def _subjects(
    table: Table, header: int, columns: dict[str, int], title: str
) -> Iterator[tuple[int, str, str, Band]]:
    """The row, measure, sex and ages of each line about people of all races."""
    sexes, all_races = sexes_in(title), True
    for row in filled_rows(table, header + 1):
        cells = table.rows[row]
        label = plain(cells[columns["age"]]).rstrip(". :")
        ages = age_band(label)
        if cells == table.rows[header] or "month" in label:
            continue
        if ages is None:
            if label and cells[columns["examined"]]:
                raise table.error(f"cannot read the ages {label!r}", row, columns["age"])
            if row == filled_rows(table)[-1] and not table.ends_cleanly and "sex" in columns:
                raise table.error("the row is unfinished; is the file cut off?", row)
            sexes = sexes_in(label) if len(sexes_in(label)) == 1 else sexes
            all_races = label.startswith("all ") or (all_races and not _RACES.search(label))
        elif all_races:
            own = sexes_in(cells[columns["sex"]]) if "sex" in columns else sexes
            if len(own) != 1:
                raise table.error("neither the row nor a heading above it names one sex", row)
            measure = cells[columns["measure"]] if "measure" in columns else title
            yield row, plain(measure), next(iter(own)), ages


def _measure(table: Table, text: str, row: int) -> tuple[str, float]:
    """The attribute that a name or title stands for, and the factor to its unit."""
    if not text:
        cause = "neither a title nor a Measure column says what was measured"
        raise NotStatedError(cause, table.file, table.place(row))
    found = re.search(r"weight|height|stature|body mass|bmi|circumference|sitting", text)
    attribute = {"weight": "weight_kg", "height": "height_cm", "stature": "height_cm"}.get(
        found[0] if found else ""
    )
    if attribute is None:
        return text, 1.0
    units = [unit for pattern, unit in _UNITS[attribute].items() if re.search(pattern, text)]
    if len(units) != 1:
        raise table.error(f"cannot tell the unit from {text!r}", row)
    return attribute, units[0]


def _line(
    table: Table,
    row: int,
    ages: Band,
    columns: dict[str, int],
    percentiles: dict[int, int],
    unit: float,
) -> _Line:
    examined = count_at(table, row, columns["examined"])
    mean, error = (unit * decimal_at(table, row, columns[name]) for name in ("mean", "error"))
    points = {
        rank: unit * decimal_at(table, row, column)
        for rank, column in percentiles.items()
        if not _WITHHELD.match(table.rows[row][column])
    }
    if any(second < first for first, second in pairwise(points.values())):
        raise table.error("the percentiles do not rise; is the file cut off?", row)
    return _Line(row, ages, examined, mean, error, points)


def _finest(table: Table, measure: str, sex: str, lines: Sequence[_Line]) -> list[_Line]:
    """The lines that no other lies within. The rest, such as "20 and over", are their totals."""

    def within(outer: _Line) -> list[_Line]:
        low, high = outer.ages
        return [e for e in lines if e is not outer and low <= e.ages.low and e.ages.high <= high]

    tops = open_top(line.ages for line in lines)
    lines = [line._replace(ages=tops.get(line.ages, line.ages)) for line in lines]
    finest = sorted((line for line in lines if not within(line)), key=lambda line: line.ages)
    for line in lines:
        if any(other.ages == line.ages for other in within(line)):
            raise table.error(f"{sex} {measure} is given twice for these ages", line.row)
        parts = [part for part in within(line) if part in finest]
        if parts and (gaps := uncovered(line.ages, (part.ages for part in parts))):
            cause = f"{sex} {measure} lacks the ages {gaps[0].as_ages()}; is the file cut off?"
            raise table.error(cause, line.row)
    top = finest[-1]
    # Tables for children end at 19, and those for adults with an open band.
    if not top.ages.is_open and top.ages.high != 20:
        cause = f"{sex} {measure} stops at the ages {top.ages.as_ages()}; is the file cut off?"
        raise table.error(cause, top.row)
    return finest


def _check_both_sexes(table: Table, bands: dict[tuple[str, str], list[_Line]]) -> None:
    for (measure, sex), lines in bands.items():
        other = "male" if sex == "female" else "female"
        if len(bands.get((measure, other), [])) < len(lines):
            cause = f"{measure} has fewer rows for {other}s than for {sex}s; is the file cut off?"
            raise table.error(cause, lines[-1].row)


def _findings(
    table: Table,
    attribute: str,
    series: dict[tuple[str, str], list[_Line]],
    bands: dict[tuple[str, str], list[_Line]],
    vintage: str | None,
) -> Iterator[Finding]:
    sexes = sorted(sex for measure, sex in series if measure == attribute)
    lines = [(sex, line) for sex in sexes for line in bands[attribute, sex]]
    groups = [_group(attribute, sex, line) for sex, line in lines]
    measures = tuple(
        BodyMeasure(attribute, sex, line.ages.as_ages(), *line[2:5], None)
        for sex in sexes
        for line in series[attribute, sex]
    )
    note = "from percentiles"
    if not all(len(line.percentiles) > 2 for _, line in lines):
        note = "without percentiles: normal, with standard error times root n as the deviation"
    source = file_source(Path(table.file), "CDC/NCHS, anthropometric reference data", vintage, note)
    people = sum(line.examined for _, line in lines)
    standing = Standing(Closeness.STAND_IN, last_date(vintage), len(groups), people)
    for distribution in by_role(attribute, groups):
        try:
            check_groups(distribution)
        except InputError as error:
            raise table.error(error.cause) from None
        yield Finding(distribution, (source,), standing, measures)


def _group(attribute: str, sex: str, line: _Line) -> Group:
    """Classes between the percentiles; each tail is twice as wide as the class beside it."""
    given = Given(sex, line.ages)
    least, most = ATTRIBUTES[attribute].limits
    if len(line.percentiles) <= 2:
        deviation = line.error * math.sqrt(line.examined)
        reach = min(3 * deviation, 0.6 * line.mean)
        low, high = max(least, line.mean - reach), min(most, line.mean + reach)
        return Group(given, (str(Quantity(low, high, line.mean, deviation)),), (1.0,))
    points = list(line.percentiles.values())
    first = max(least, 3 * points[0] - 2 * points[1])
    last = min(most, 3 * points[-1] - 2 * points[-2])
    edges = [round(edge, 1) for edge in (first, *points, last)]
    ranks = [0, *line.percentiles, 100]
    amounts: dict[str, float] = {}
    for ends, (below, above) in zip(pairwise(edges), pairwise(ranks), strict=True):
        value = str(Quantity(*ends))
        amounts[value] = amounts.get(value, 0) + above - below
    return Group.from_amounts(given, amounts)
