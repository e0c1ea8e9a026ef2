"""One reading of a sheet: what the user says of it, and what is found on the way."""

from __future__ import annotations

import datetime
import re
from collections.abc import Mapping
from difflib import get_close_matches

from organswap.files.errors import InputError, quoted
from organswap.formats.sheets import words
from organswap.formats.sheets.dates import ORDERS
from organswap.formats.sheets.faults import Faults
from organswap.formats.sheets.headings import IGNORE, THINGS, arc_heading, pair_heading

BLANK = "blank"
"""How the user names an empty status cell."""
_LIKENESS = 0.85
"""From this likeness to a column's name, an attribute's name is taken for a slip in typing it."""


class Reading:
    """The keywords of ``read_sheet`` of the same names, checked, and the findings.

    ``unused`` describes what is passed over, ``presumed`` the columns whose owner is assumed, and
    ``kept`` names the attributes that no rule uses.
    """

    def __init__(
        self,
        organ: str | None = None,
        columns: Mapping[str, str] | None = None,
        statuses: Mapping[str, str] | None = None,
        as_of: datetime.date | str | None = None,
        date_order: str | None = None,
    ) -> None:
        self.organ = organ and one_of(organ, ("liver", "kidney"), "organ")
        self.date_order = date_order and one_of(date_order, ORDERS, "date order")
        self.as_of, self.states_date = _date(as_of), as_of is not None
        self.uses_date = self.states_date
        self._columns = {
            _key(heading): (heading, _column_name(name))
            for heading, name in _texts(columns, "columns", "heading", "name").items()
        }
        self._unmet = dict(self._columns)
        self.statuses = {
            words.plain(value) or BLANK: one_of(meaning, ("in", "out"), "meaning of a status")
            == "in"
            for value, meaning in _texts(statuses, "statuses", "value", "meaning").items()
        }
        self.faults = Faults()
        self.notices: list[str] = []
        self.unused: list[str] = []
        self.presumed: list[str] = []
        self.kept: list[str] = []

    def name_for(self, heading: str) -> str | None:
        """What the user calls the column with this heading, if anything."""
        if not self._columns or (key := _key(heading)) not in self._columns:
            return None
        self._unmet.pop(key, None)
        return self._columns[key][1]

    def unmet_headings(self) -> list[str]:
        """The headings that the user named, and that no table has."""
        return [heading for heading, _ in self._unmet.values()]

    def names_by_letter(self) -> bool:
        """Whether the user names a column by its letter, as ``column G``."""
        return any(re.fullmatch("column[a-z]{1,2}", key) for key in self._columns)

    def says_in(self, status: str) -> bool | None:
        """Whether the user says that people with this status take part."""
        return self.statuses.get(words.plain(status) or BLANK)

    def note(self, notice: str) -> None:
        """Keep a notice, once."""
        if notice not in self.notices:
            self.notices.append(notice)


def one_of(choice: object, choices: tuple[str, ...], what: str) -> str:
    """A choice among some words, in any case."""
    if not isinstance(choice, str) or words.plain(choice) not in choices:
        raise InputError(f"there is no {what} {quoted(choice)}; choose one of {', '.join(choices)}")
    return words.plain(choice)


def _key(text: str) -> str:
    return words.squashed(text) or words.plain(text)


def _texts(given: object, keyword: str, key: str, value: str) -> Mapping[str, str]:
    if given is None:
        return {}
    if isinstance(given, Mapping) and all(isinstance(x, str) for kv in given.items() for x in kv):
        return given
    raise InputError(f"{keyword} must map each {key} to its {value}, as text, not {quoted(given)}")


def _column_name(name: str) -> str:
    heading = pair_heading(name)
    if words.plain(name) == IGNORE:
        return IGNORE
    if heading.thing or arc_heading(name).thing:
        return name
    if not heading.label:
        raise InputError(f"{quoted(name)} cannot name a column; to leave it out, write {IGNORE}")
    spelled = {thing.removesuffix(unit): thing for thing in THINGS for unit in ("", "_kg", "_cm")}
    if close := get_close_matches(heading.label, [*spelled, IGNORE], 1, _LIKENESS):
        meant = "_".join(filter(None, (heading.role, spelled.get(close[0], IGNORE))))
        raise InputError(f"no column is called {quoted(name)}; is {meant} meant?")
    return name


def _date(given: object) -> datetime.date:
    if given is None:
        return datetime.date.today()
    if isinstance(given, datetime.date):
        return datetime.date(given.year, given.month, given.day)
    try:
        return datetime.date.fromisoformat(str(given))
    except ValueError:
        raise InputError(f"write the date as in 2026-03-31, not {quoted(given)}") from None
