"""CSV in which no text can become a spreadsheet formula."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import chain
from numbers import Number

_RISKY = r"'*(?:\s*[=+\-@\uff1d\uff0b\uff0d\uff20]|[\t\r\n])"
_NEEDS_GUARD = re.compile(_RISKY)
GUARDED = re.compile(f"^'({_RISKY})")
# Semicolons and tabs too: a spreadsheet may split at them, and so start a cell in mid-text.
_NEEDS_QUOTES = re.compile(r'[",;\t\r\n]|^\s|\s$')


def csv_text(header: Iterable[str], rows: Iterable[Iterable[object]]) -> str:
    """A table. Text that starts like a formula gets an apostrophe before it."""
    return "".join(map(csv_line, chain([header], rows)))


def csv_line(row: Iterable[object]) -> str:
    """One row, with its line ending."""
    return (",".join(map(csv_cell, row)) or '""') + "\n"


def csv_cell(value: object) -> str:
    """One cell, guarded and quoted as it needs. ``None`` and NaN are empty."""
    if isinstance(value, Number):
        return "" if value != value else str(value)
    text = "" if value is None else str(value)
    if _NEEDS_GUARD.match(text):
        text = "'" + text
    return '"' + text.replace('"', '""') + '"' if _NEEDS_QUOTES.search(text) else text


def unguard(cell: str) -> str:
    """A cell without the apostrophe that ``csv_text`` put before it."""
    return GUARDED.sub(r"\1", cell)
