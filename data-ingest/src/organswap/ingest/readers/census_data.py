"""The Census Bureau's machine-readable estimates: a row for each age, with coded columns."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping

from organswap.files import Table
from organswap.ingest.bands import Band
from organswap.ingest.findings import NotStatedError, Reading
from organswap.ingest.readers.cells import body_rows, count_at, find_header, plain
from organswap.ingest.readers.population import (
    BASE,
    BOTH,
    CENSUS,
    ESTIMATE,
    Population,
    population_reading,
)
from organswap.ingest.statement import Statement

_SOURCE = "US Census Bureau, population estimates by age and sex"
_SEX_CODES = {0: BOTH, 1: "male", 2: "female"}
_SEX_COLUMNS = {"tot_pop": BOTH, "tot_male": "male", "tot_female": "female"}
_ALL_AGES = 999
# The top age stands for everyone older too. No edition stops below this.
_LOWEST_TOP_AGE = 85
_YEAR_COLUMNS = {
    r"census_?(\d{4})_?pop": CENSUS,
    r"pop_?est(?:imate)?_?(\d{4})(?:_civ)?": ESTIMATE,
    r"est(?:imates)?_?base_?(\d{4})(?:_civ)?": BASE,
}

Counts = dict[tuple[int, int], dict[str, dict[int, int]]]


def read_census_data(table: Table, statement: Statement) -> Reading | None:
    """``SEX, AGE, POPESTIMATE2024, ...`` or ``MONTH, YEAR, AGE, TOT_MALE, TOT_FEMALE, ...``"""
    if (found := find_header(table, "sex", "age")) and (years := _year_columns(found[1])):
        counts = _sexes_in_rows(table, *found, years)
    elif found := find_header(table, "month", "year", "age", *_SEX_COLUMNS):
        counts = _sexes_in_columns(table, *found)
    else:
        return None
    populations = [_population(table, *when, ages) for when, ages in counts.items()]
    if not populations:
        raise table.error("has no estimate for a July; is the file cut off?")
    return population_reading(table, populations, statement, _SOURCE)


def _year_columns(columns: Mapping[str, int]) -> dict[tuple[int, int], int]:
    return {
        (int(found[1]), kind): column
        for name, column in columns.items()
        for pattern, kind in _YEAR_COLUMNS.items()
        if (found := re.fullmatch(pattern, name))
    }


def _sexes_in_rows(
    table: Table, header: int, columns: Mapping[str, int], years: Mapping[tuple[int, int], int]
) -> Counts:
    counts: Counts = {when: {} for when in years}
    for row in _rows_of_one_place(table, header, columns):
        sex = _SEX_CODES.get(count_at(table, row, columns["sex"]))
        if sex is None:
            raise table.error("SEX must be 0, 1 or 2", row, columns["sex"])
        for when, column in years.items():
            _enter(counts[when].setdefault(sex, {}), table, row, columns["age"], column)
    return counts


def _sexes_in_columns(table: Table, header: int, columns: Mapping[str, int]) -> Counts:
    counts: Counts = {}
    for row in body_rows(table, header):
        if table.rows[row][columns["month"]] in ("7", "07"):
            by_sex = counts.setdefault((count_at(table, row, columns["year"]), ESTIMATE), {})
            for name, sex in _SEX_COLUMNS.items():
                _enter(by_sex.setdefault(sex, {}), table, row, columns["age"], columns[name])
    return counts


def _rows_of_one_place(table: Table, header: int, columns: Mapping[str, int]) -> list[int]:
    """State files hold the nation too, and only its rows are taken."""
    rows = body_rows(table, header)
    if "name" not in columns:
        return rows
    places: dict[str, list[int]] = {}
    for row in rows:
        places.setdefault(plain(table.rows[row][columns["name"]]), []).append(row)
    if len(places) > 1 and "united states" not in places:
        raise NotStatedError(f"counts {len(places)} places; keep the rows of one", table.file)
    return places.get("united states", rows)


def _enter(ages: dict[int, int], table: Table, row: int, age_column: int, column: int) -> None:
    age = count_at(table, row, age_column)
    if age in ages:
        raise table.error(f"age {age} is listed twice for one sex", row, age_column)
    ages[age] = count_at(table, row, column)


def _population(
    table: Table, year: int, kind: int, by_sex: Mapping[str, Mapping[int, int]]
) -> Population:
    every_age = {age for ages in by_sex.values() for age in ages}
    top = max(_LOWEST_TOP_AGE, max(every_age - {_ALL_AGES}, default=0))
    population = Population(year, kind)
    for sex, ages in by_sex.items():
        population.counts[sex] = {
            Band(age, math.inf if age == top else age + 1): count
            for age, count in ages.items()
            if age != _ALL_AGES
        }
        if _ALL_AGES in ages:
            population.totals[sex] = ages[_ALL_AGES]
        elif _ALL_AGES in every_age:
            raise table.error(f"lacks the total (AGE 999) for {sex}; is the file cut off?")
        elif sex == BOTH:
            population.totals[sex] = sum(ages.values())
    return population
