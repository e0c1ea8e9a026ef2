"""Tables in aligned columns of plain text."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Sequence
from numbers import Integral, Number

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_DIGITS = 6


def inert(text: str) -> str:
    """Text that cannot steer a terminal.

    Args:
        text: Any text, such as an id from a user's file.

    Returns:
        The text with its control characters spelt out, apart from tabs and line feeds.
    """
    return _CONTROL.sub(lambda found: found[0].encode("unicode_escape").decode(), text)


class Figure(str):
    """A number that is already formatted, and that ``text_table`` aligns as one."""


def text_table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """Some rows in aligned columns, with numbers to the right. No cell is cut short.

    Args:
        header: The name of each column.
        rows: The cells of each row. Control characters in them are spelt out.

    Returns:
        The lines of the table.
    """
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
    return "\n".join("  ".join(line).rstrip() for line in zip(*columns, strict=True))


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
