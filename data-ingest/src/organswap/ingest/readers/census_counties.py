"""The Census Bureau's county estimates (``cc-est``), which count people in five-year bands.

``agesex`` has a column for each band and sex, and ``alldata`` a row for each band.
"""

from __future__ import annotations

import math
from collections.abc import Mapping

from organswap.files import Table
from organswap.ingest.bands import Band
from organswap.ingest.findings import NotStatedError, Reading
from organswap.ingest.readers.cells import body_rows, count_at, find_header, plain
from organswap.ingest.readers.population import (
    BOTH,
    Population,
    population_reading,
    split_at_adulthood,
)
from organswap.ingest.statement import Statement
from organswap.ingest.vocabulary import ADULT_AGE

_SOURCE = "US Census Bureau, county population estimates by age and sex"
_BANDS = [*(Band(low, low + 5) for low in range(0, 85, 5)), Band(85, math.inf)]
_SUFFIXES = {"male": "male", "female": "fem"}
_PLACE_COLUMNS = ("state", "county", "stname", "ctyname", "municipio", "name")
_FIRST_CALENDAR_YEAR = 1900
"""A YEAR below this is a code, whose meaning differs from one edition to the next."""


def read_census_counties(table: Table, statement: Statement) -> Reading | None:
    """``YEAR, POPEST_MALE, AGE04_MALE, ...`` or ``YEAR, AGEGRP, TOT_MALE, TOT_FEMALE, ...``"""
    if found := find_header(table, "popest_male", "popest_fem"):
        read = _bands_in_columns
    elif found := find_header(table, "agegrp", "tot_male", "tot_female"):
        read = _bands_in_rows
    else:
        return None
    header, columns = found
    years = _rows_by_year(table, header, columns)
    populations = {year: read(table, rows, columns) for year, rows in years.items()}
    if min(years) >= _FIRST_CALENDAR_YEAR:
        for year, population in populations.items():
            population.year = year
        return population_reading(table, populations.values(), statement, _SOURCE)
    if statement.year and len(years) > 1:
        cause = (
            f"gives its years as codes from {min(years)} to {max(years)}; to take "
            f"{statement.year}, keep only the rows of its code"
        )
        raise NotStatedError(cause, table.file)
    return population_reading(table, [populations[max(years)]], statement, _SOURCE)


def _rows_by_year(table: Table, header: int, columns: Mapping[str, int]) -> dict[int, list[int]]:
    rows = body_rows(table, header)
    naming = [columns[name] for name in _PLACE_COLUMNS if name in columns]
    places = {tuple(plain(table.rows[row][column]) for column in naming) for row in rows}
    if len(places) > 1:
        raise NotStatedError(f"counts {len(places)} places; keep the rows of one", table.file)
    years: dict[int, list[int]] = {}
    for row in rows:
        year = count_at(table, row, columns["year"]) if "year" in columns else 0
        years.setdefault(year, []).append(row)
    return years


def _bands_in_columns(table: Table, rows: list[int], columns: Mapping[str, int]) -> Population:
    row, *repeats = rows
    if repeats:
        raise table.error("this year is listed twice", repeats[0])
    population = Population(None)
    if "popestimate" in columns:
        population.totals[BOTH] = count_at(table, row, columns["popestimate"])
    for sex, suffix in _SUFFIXES.items():
        population.totals[sex] = count_at(table, row, columns[f"popest_{suffix}"])
        # The wider groups, such as AGE2544, overlap these bands and are passed over.
        names = {band: f"{_heading(band)}_{suffix}" for band in _BANDS}
        bands = population.counts[sex] = {
            band: count_at(table, row, columns[name])
            for band, name in names.items()
            if name in columns
        }
        if (adults := columns.get(f"age{ADULT_AGE}plus_{suffix}")) is not None:
            split_at_adulthood(bands, Band(ADULT_AGE, math.inf), count_at(table, row, adults))
    return population


def _heading(band: Band) -> str:
    """``age04`` for 0 to 4, ``age1014`` for 10 to 14, and ``age85plus``."""
    return f"age{band.low:g}" + ("plus" if band.is_open else f"{band.high - 1:g}")


def _bands_in_rows(table: Table, rows: list[int], columns: Mapping[str, int]) -> Population:
    population = Population(None)
    seen = set()
    for row in rows:
        # Group 0 is all ages, and the bands follow from 1.
        group = count_at(table, row, columns["agegrp"])
        if group in seen or group > len(_BANDS):
            cause = f"AGEGRP must be from 0 to {len(_BANDS)}, and each is listed once in a year"
            raise table.error(cause, row, columns["agegrp"])
        seen.add(group)
        for sex in _SUFFIXES:
            count = count_at(table, row, columns[f"tot_{sex}"])
            if group == 0:
                population.totals[sex] = count
            else:
                population.counts.setdefault(sex, {})[_BANDS[group - 1]] = count
    return population
