"""Cells that hold numbers: decimal commas, thousands marks, units and percentages."""

from __future__ import annotations

import re
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from organswap.files.errors import InputError, quoted
from organswap.formats.sheets.words import plain

_AMOUNT = re.compile(r"([+-]?[0-9.,][0-9.,' \u2019]*?(?:e[+-]?[0-9]+)?) ?([a-z%][a-z3 ]*)?\.?")
_DECIMAL = re.compile(r"[+-]?(?:[0-9]+[.,]?[0-9]*|[.,][0-9]+)(?:e[+-]?[0-9]+)?")
_GROUPED = re.compile(
    r"([+-]?[1-9][0-9]{0,2}([.,' \u2019])[0-9]{3}(?:\2[0-9]{3})*)(?:(?!\2)[.,]([0-9]+))?"
)

_FEET_AND_INCHES = re.compile(
    r"([0-9]) ?(?:['\u2019\u2032]|ft\.?|feet|foot) ?"
    r"(?:((?:1[01]|0?[0-9])(?:\.[0-9]+)?) ?(?:[\"\u201d]|['\u2032]{2}|in\.?|inch(?:es)?)?)?"
)


def _units(**spellings: float) -> dict[str, float]:
    return {word: size for words, size in spellings.items() for word in words.split("_")}


class Measure(NamedTuple):
    """What a number measures: its own unit, the others that it may come in, and its range."""

    unit: str
    units: Mapping[str, float]
    low: float
    high: float


_MASSES = _units(
    kg_kgs_kilo_kilos_kilogram_kilograms=1, lb_lbs_pound_pounds=0.45359237, g_grams=0.001
)
_LENGTHS = _units(
    cm_cms_centimetres_centimeters=1, m_metres_meters=100, in_inch_inches=2.54, mm_millimetres=0.1
)
_VOLUMES = _units(ml_cc_cm3_g_grams=1, l_litres_liters=1000)
_TIMES = _units(years_year_yrs_yr_y=1, months_month_mo=1 / 12)
PERCENT = _units(percent_percentage_pct=0.01)

CANDIDATE_WEIGHT = Measure("kg", _MASSES, 0.5, 400)
DONOR_WEIGHT = Measure("kg", _MASSES, 25, 400)
CANDIDATE_HEIGHT = Measure("cm", _LENGTHS, 25, 250)
DONOR_HEIGHT = Measure("cm", _LENGTHS, 100, 250)
CANDIDATE_AGE = Measure("years", _TIMES, 0, 110)
DONOR_AGE = Measure("years", _TIMES, 16, 110)
LIVER = Measure("mL", _VOLUMES, 400, 4000)
LIVER_PART = Measure("mL", _VOLUMES, 50, 3000)
SHARE = Measure("", PERCENT, 0, 1)
SCORE = Measure("", {}, -1e15, 1e15)


def amount(cell: str, measure: Measure, column_unit: str, decimal_mark: str) -> float:
    """A number in the measure's own unit. A unit in the cell overrides the column's.

    ``1,250`` is read the one way that is in range. If both are, it is a decimal only where the
    file's ``decimal_mark`` says so.
    """
    digits, unit = _split(cell)
    if unit and unit not in measure.units:
        hint = f"; give it in {measure.unit}" if measure.unit else ""
        raise InputError(f"{quoted(cell)} is not a number in a known unit{hint}")
    size = measure.units.get(unit or column_unit, 1)
    readings = [round(each * size, 12) if size != 1 else each for each in _readings(digits)]
    if not readings:
        raise InputError(f"{quoted(cell)} is not a number")
    possible = [each for each in readings if measure.low <= each <= measure.high]
    if not possible:
        span = f"{measure.low:g} to {measure.high:g} {measure.unit}".strip()
        span += ", or 0% to 100%" if measure is SHARE else ""
        raise InputError(f"{quoted(cell)} is outside the range of {span}")
    if len(possible) > 1 and decimal_mark not in digits:
        raise InputError(
            f"{quoted(cell)} could be {possible[0]:g} or {possible[1]:g}; write it without a "
            f"thousands mark, and with {decimal_mark!r} before any decimals"
        )
    return possible[0]


def share(cell: str, largest: float, column_unit: str, decimal_mark: str) -> float:
    """A share from 0 to 1, in a column whose largest number without a % sign is ``largest``."""
    percentages = largest >= 2  # 1.5 is more likely a slip than a percentage
    own = bare_number(cell)
    # A workbook gives a cell that shows 85% as 0.85, whatever its heading says.
    if own is not None and 0 < own < 1 and percentages != bool(column_unit):
        raise InputError(
            f"{quoted(cell)} could be {own:g}% or {100 * own:g}%; give the whole column as shares "
            "from 0 to 1 under a heading without %, or from 0 to 100 under a heading with %"
        )
    return amount(cell, SHARE, column_unit or ("percent" if percentages else ""), decimal_mark)


def bare_number(cell: str) -> float | None:
    """The number in a cell that holds nothing else."""
    digits, unit = _split(cell)
    return None if unit else next(iter(_readings(digits)), None)


def plain_number(cell: str, decimal_mark: str) -> float | None:
    """The number or the percentage in a cell, where nothing says what its range is."""
    digits, unit = _split(cell)
    readings = _readings(digits) if unit in ("", "percent") else []
    if not readings:
        return None
    number = readings[0 if decimal_mark in digits else -1]
    return round(number / 100, 12) if unit else number


def decimal_mark_shown(cells: Iterable[str]) -> str | None:
    """The mark in the first number of a column that can only have decimals after it."""
    for cell in cells:
        digits, _ = _split(cell)
        mark = re.search("[.,]", digits)
        if mark and _DECIMAL.fullmatch(digits) and not _GROUPED.fullmatch(digits):
            return mark[0]
    return None


def _split(cell: str) -> tuple[str, str]:
    """The digits of a cell, and the unit after them."""
    text = plain(cell) if len(cell) < 100 else ""
    if height := _FEET_AND_INCHES.fullmatch(text):
        return f"{12 * int(height[1]) + float(height[2] or 0):.2f}", "in"
    found = _AMOUNT.fullmatch(text)
    return (found[1].strip(), (found[2] or "").replace("%", "percent")) if found else ("", "")


def _readings(digits: str) -> list[float]:
    """The value with a decimal mark, then the value with thousands marks, where each can be."""
    readings = [float(digits.replace(",", "."))] if _DECIMAL.fullmatch(digits) else []
    if grouped := _GROUPED.fullmatch(digits):
        readings.append(float(f"{grouped[1].replace(grouped[2], '')}.{grouped[3] or 0}"))
    return readings
