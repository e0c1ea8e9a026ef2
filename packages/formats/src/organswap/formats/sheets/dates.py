"""Cells that hold dates. Whether 03/04 is in March or in April is never guessed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, timedelta

from organswap.files.errors import InputError, quoted, setting
from organswap.formats.sheets.words import plain, squashed

ORDERS = ("dmy", "mdy")
_MONTHS = (
    *("january", "february", "march", "april", "may", "june"),
    *("july", "august", "september", "october", "november", "december"),
)
_TIME = re.compile(r"(?:t|,? )\d\d?:\d\d(?::\d\d(?:\.\d+)?)? ?(?:[ap]m|z|utc|[+-]\d\d:?\d\d)?$")
_YEAR_FIRST = re.compile(r"(\d{4})([-/.]) ?(\d\d?|[a-z]{3,9})\2 ?(\d\d?)\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_DAY, _MONTH, _GAP = r"(?P<day>\d\d?)(?:st|nd|rd|th)?", "(?P<month>[a-z]{3,9})", "[-/., ]"
_NAMED = (
    re.compile(rf"{_DAY}{_GAP}*{_MONTH}{_GAP}*(?P<year>\d{{4}}|\d\d)"),
    re.compile(rf"{_MONTH}{_GAP}*{_DAY}{_GAP}+(?P<year>\d{{4}}|\d\d)"),
)
_DAY_ZERO = date(1899, 12, 30)
"""The day from which a spreadsheet counts, for any date after February 1900."""


def read_date(cell: str, order: str | None, latest: date) -> date:
    """A date. A year of two digits is the last such year up to ``latest``."""
    if is_serial(cell):
        return _DAY_ZERO + timedelta(days=int(cell[:5]))
    readings = _readings(re.sub(r"^(19\d\d|20\d\d)(\d\d)(\d\d)$", r"\1-\2-\3", cell), latest)
    possible = {day for each, day in readings.items() if each in ("", order or each)}
    if len(possible) > 1:
        raise InputError(
            f"{quoted(cell)} could be {readings['dmy']} or {readings['mdy']}; say which with "
            f"{setting('date_order', 'dmy')} or {setting('date_order', 'mdy')}"
        )
    if not possible:
        how = f" in the order {order}" if readings else "; write it as in 2026-03-31"
        raise InputError(f"{quoted(cell)} is not a date{how}")
    return possible.pop()


def is_date(cell: str) -> bool:
    """Whether a cell holds a date in either order."""
    return bool(_readings(cell))


def is_serial(cell: str) -> bool:
    """Whether a cell may be a date from 1927 to 2091, as the number that Excel keeps for it."""
    return bool(re.fullmatch(r"[1-6][0-9]{4}(?:[.,][0-9]+)?", cell))


def is_time(cell: str) -> bool:
    """Whether a cell holds a time of day, as a spreadsheet saves it."""
    return bool(re.fullmatch(r"\d\d?:\d\d(?::00|(?::\d\d)? ?[ap]m)", plain(cell)))


def order_shown(cells: Iterable[str]) -> str | None:
    """The order of the first date in a column that can be read in only one."""
    for cell in cells:
        if len(readings := _readings(cell)) == 1 and "" not in readings:
            return next(iter(readings))
    return None


def order_named(heading: str) -> str | None:
    """The order that a heading such as ``Listed (dd/mm/yyyy)`` names."""
    found = re.search("(ddm{2,3}|mmdd)yy", squashed(heading))
    return ORDERS[found[1] == "mmdd"] if found else None


def age_on(day: date, born: date) -> float:
    """Years of age, which reach each whole number on the birthday."""
    years = day.year - born.year - ((day.month, day.day) < (born.month, born.day))
    last, coming = (
        date(born.year + age, born.month, 1).toordinal() + born.day - 1
        for age in (years, years + 1)
    )
    return round(years + (day.toordinal() - last) / (coming - last), 3)


def _readings(cell: str, latest: date = date(2099, 12, 31)) -> dict[str, date]:
    """The dates that a cell may be, by order; the order is empty if the cell leaves no choice."""
    text = _TIME.sub("", plain(cell)) if len(cell) < 50 else ""
    parts: dict[str, tuple[str, str, str]] = {}
    if found := _YEAR_FIRST.fullmatch(text):
        parts[""] = found[1], found[3], found[4]
    elif found := _YEAR_LAST.fullmatch(text):
        parts["dmy"] = found[4], found[3], found[1]
        if found[2] != ".":  # only those who put the day first write points
            parts["mdy"] = found[4], found[1], found[3]
        else:
            parts[""] = parts.pop("dmy")
    elif found := _NAMED[0].fullmatch(text) or _NAMED[1].fullmatch(text):
        parts[""] = found["year"], found["month"], found["day"]
    readings = {}
    for order, (year, month, day) in parts.items():
        with suppress(ValueError):
            readings[order] = _date(year, month, int(day), latest)
    return readings


def _date(year: str, month: str, day: int, latest: date) -> date:
    named = [name[: len(month)] for name in _MONTHS]
    number = int(month) if month.isdigit() else named.index(month) + 1
    if len(year) == 4:
        return date(int(year), number, day)
    full = latest.year - (latest.year - int(year)) % 100
    return date(full - 100 * (date(full, number, day) > latest), number, day)
