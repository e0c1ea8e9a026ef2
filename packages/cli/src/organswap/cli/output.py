"""Printing. Nothing in a user's text can steer the terminal."""

from __future__ import annotations

import json
import math
import re
import sys
from collections.abc import Iterable, Sequence
from numbers import Integral, Number

from organswap.cli.flags import as_flags, shell_word, with_flags
from organswap.pool import Notice

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_DIGITS = 6
_HEADINGS = {"decide": "Warning (needs a decision)", "look": "Warning", "routine": "Note"}


def inert(text: str) -> str:
    """Text with its control characters spelt out, apart from tabs and line feeds."""
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


def say(text: str = "") -> None:
    """Print part of a result, to standard output."""
    print(inert(text))


def note(text: str) -> None:
    """Print progress, a warning or an error, to standard error."""
    print(inert(as_flags(text)), file=sys.stderr, flush=True)


def note_warning(warning: object) -> None:
    """Print a warning to standard error, headed by its level if it is a ``Notice``."""
    level = warning.level if isinstance(warning, Notice) else "look"
    note(f"{_HEADINGS[level]}: {warning}")


def counted(count: int, noun: str) -> str:
    """A number with its noun: ``1 cycle``, ``1,024 pairs``."""
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def print_json(value: object) -> None:
    """Print a value as one line of JSON."""
    print(json.dumps(with_flags(value)))


def shell_line(*words: str) -> str:
    """A command to paste into a shell."""
    return " ".join(map(shell_word, words))


def print_table(header: Sequence[str], rows: Iterable[Sequence[object]], title: str = "") -> None:
    """Print aligned columns, with numbers to the right. No cell is cut short."""
    from rich.cells import cell_len

    body = list(rows)
    columns = []
    for index, name in enumerate(header):
        values = [row[index] for row in body]
        cells = [_cell(value) for value in (name, *values)]
        width = max(map(cell_len, cells))
        cells.insert(1, "-" * width)
        pad = str.rjust if all(map(_is_number, values)) and body else str.ljust
        columns.append([pad(cell, width + len(cell) - cell_len(cell)) for cell in cells])
    if title:
        say(title)
    for line in zip(*columns, strict=True):
        print("  ".join(line).rstrip())


class Figure(str):
    """A number that is already formatted, and is aligned as one."""


def _is_number(value: object) -> bool:
    return value is None or (isinstance(value, Number | Figure) and not isinstance(value, bool))


def _cell(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, Integral):
        return str(value)
    if isinstance(value, float) and math.isfinite(value):
        return (
            f"{value:.0f}" if 10 ** (_DIGITS - 1) <= abs(value) < 1e16 else f"{value:.{_DIGITS}g}"
        )
    return inert(str(value)).replace("\n", "\\n").replace("\t", "\\t")
