"""One reading of a sheet: what the user says of it, and what is found on the way."""

from __future__ import annotations

import datetime
import re
from collections.abc import Iterable, Sequence
from difflib import get_close_matches

from organswap.files import Table
from organswap.files.errors import InputError, quoted
from organswap.files.tables import column_letters
from organswap.formats.sheets import words
from organswap.formats.sheets.checking import SheetColumn
from organswap.formats.sheets.dates import ORDERS
from organswap.formats.sheets.faults import Faults
from organswap.formats.sheets.headings import IGNORE, THINGS, Heading, arc_heading, pair_heading
from organswap.formats.sheets.hla_cells import HlaReader
from organswap.formats.sheets.options import SheetOptions
from organswap.pool.notices import Level, Notice

BLANK = "blank"
"""How the user names an empty status cell."""
_LIKENESS = 0.85
"""From this likeness to a column's name, an attribute's name is taken for a slip in typing it."""
_LONG_REMARK = 40
"""From this length, the start of a remark is enough to set it aside."""
_OF_BEADS = ("mfi", "raw_mfi", "allele", "antigen", "assignment", "bead")
"""The names of columns that only a table of antibodies has."""
_EXAMPLES = 3
"""How many of a column's cells are shown to someone who is to say what it holds."""
_EXAMPLE_ROWS = 200
"""How far down a column those cells are looked for."""


class Reading:
    """The user's options, checked, and the findings.

    ``columns`` is filled with the columns as they are understood. ``unused`` describes what is
    passed over, ``presumed`` the columns whose owner is assumed, and ``kept`` names the attributes
    that no rule uses. ``remarks`` are the lines of text around the tables, by row and column, and
    ``unread`` the sheets that hold no table; ``doubts`` judges both.
    """

    def __init__(
        self, options: SheetOptions | None = None, columns: list[SheetColumn] | None = None
    ) -> None:
        options = options or SheetOptions()
        self.options = options
        self.columns = [] if columns is None else columns
        self.organ = options.organ and one_of(options.organ, ("liver", "kidney"), "organ")
        self.date_order = options.date_order and one_of(options.date_order, ORDERS, "date order")
        self.as_of = options.as_of or datetime.date.today()
        self.states_date = options.as_of is not None
        self.uses_date = self.states_date
        self._columns = {
            _key(heading): (heading, _column_name(name))
            for heading, name in options.columns.items()
        }
        self._unmet = dict(self._columns)
        self._met: set[str] = set()
        self.statuses = {
            words.plain(value) or BLANK: one_of(meaning, ("in", "out"), "meaning of a status")
            == "in"
            for value, meaning in options.statuses.items()
        }
        self.hla = HlaReader(options)
        self._aside = {words.plain(text): text for text in options.set_aside}
        self._aside_met: dict[str, None] = {}
        self.remarks: list[tuple[Table, int, int]] = []
        self.unread: list[Table] = []
        self.faults = Faults()
        self.notices: list[Notice] = []
        self.unused: list[str] = []
        self.presumed: list[str] = []
        self.kept: list[str] = []

    def name_for(self, heading: str) -> str | None:
        """What the user calls the column with this heading, if anything."""
        if not self._columns or (key := _key(heading)) not in self._columns:
            return None
        self._unmet.pop(key, None)
        self._met.add(key)
        return self._columns[key][1]

    def unmet_headings(self) -> list[str]:
        """The headings that the user named, and that no table has."""
        return [heading for heading, _ in self._unmet.values()]

    def excuse(self, headings: Iterable[str]) -> None:
        """Let some of the headings that the user named be absent, as those of an earlier sheet."""
        for heading in headings:
            self._unmet.pop(_key(heading), None)

    def sets_aside(self, text: str) -> bool:
        """Whether the user sets aside a sheet, an id or a remark, of which the start is enough."""
        if not self._aside:
            return False
        plain = words.plain(text)
        for key, stated in self._aside.items():
            if plain == key or (len(key) >= _LONG_REMARK and plain.startswith(key)):
                self._aside_met[stated] = None
                return True
        return False

    def set_aside(self) -> list[str]:
        """Whatever was met that the user has set aside, or has only kept, for the record."""
        found = []
        for key, (heading, name) in self._columns.items():
            is_applied = pair_heading(name).thing or arc_heading(name).thing or name in _OF_BEADS
            if key in self._met and (name == IGNORE or not is_applied):
                found.append(
                    f"column {quoted(heading)}" + (f" (kept as {name})" * (name != IGNORE))
                )
        for name, meaning in self.hla.met.items():
            is_aside = meaning.lower() == IGNORE
            found.append(f"antigen {quoted(name)}" + (f" (read as {meaning})" * (not is_aside)))
        return found + [quoted(text) for text in self._aside_met]

    def names_by_letter(self) -> bool:
        """Whether the user names a column by its letter, as ``column G``."""
        return any(re.fullmatch("column[a-z]{1,2}", key) for key in self._columns)

    def says_in(self, status: str) -> bool | None:
        """Whether the user says that people with this status take part."""
        return self.statuses.get(words.plain(status) or BLANK)

    def note(self, kind: str, level: Level, text: str) -> None:
        """Keep a notice, once."""
        notice = Notice(kind, level, text)
        if notice not in self.notices:
            self.notices.append(notice)

    def describe(self, table: Table, header: int, columns: Sequence[Heading]) -> None:
        """Record what some columns are taken to hold, in place of what was thought before."""
        places = {(each.file, each.sheet, each.column): k for k, each in enumerate(self.columns)}
        rows = table.rows[header + 1 : header + 1 + _EXAMPLE_ROWS]
        for column in columns:
            letters = column_letters(column.position)
            cells = dict.fromkeys(row[column.position] for row in rows if row[column.position])
            if not (cells or column.text):
                continue
            place = (str(table.file), table.sheet, letters)
            heading = column.text or f"column {letters}"
            examples = tuple(cells)[:_EXAMPLES]
            described = SheetColumn(*place, column.position, heading, column.name, examples)
            if place in places:
                self.columns[places[place]] = described
            else:
                self.columns.append(described)


def one_of(choice: object, choices: tuple[str, ...], what: str) -> str:
    """A choice among some words, in any case."""
    if not isinstance(choice, str) or words.plain(choice) not in choices:
        raise InputError(f"there is no {what} {quoted(choice)}; choose one of {', '.join(choices)}")
    return words.plain(choice)


def _key(text: str) -> str:
    return words.squashed(text) or words.plain(text)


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
