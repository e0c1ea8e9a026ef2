"""Text separated by commas, semicolons, tabs or bars."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice

from organswap.files.content import StrPath
from organswap.files.errors import InputError

_SEPARATORS = "\t;,|"
_SAMPLE = 1 << 16
_OTHERWISE_SEPARATED = re.compile(r"^[^\t;|\n]*[\t;|].*", re.MULTILINE)
_HINT = re.compile(r'\s*"?sep=([\t;,|])"?[\t;,| ]*\n', re.IGNORECASE)


def find_separator(text: str) -> tuple[str, int]:
    """The separator of a table that starts with ``text``, and the length of any ``sep=`` line."""
    if hint := _HINT.match(text):
        return hint[1], hint.end()
    sample = text[:_SAMPLE]
    best = max(_SEPARATORS, key=lambda separator: _fit(sample, separator))
    return best if best in sample else ",", 0


def split_rows(
    lines: Iterable[str], separator: str, file: StrPath, first_row: int = 1
) -> Iterator[list[str]]:
    """The cells of each row. A stray quotation mark is an error, as it could swallow rows."""
    row = first_row
    try:
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            yield cells
            row += 1
    except csv.Error as error:
        cause = "a quotation mark is out of place or never closed"
        if "limit" in str(error):
            cause = f"a cell is over the limit of {csv.field_size_limit():,} characters, or {cause}"
        raise InputError(cause, file, f"row {row}") from None


def without_padding(text: str, separator: str) -> str:
    """A table less any spaces that were typed after a cell's closing quotation mark."""
    quoted_cell = rf'((?<![^\n{separator}]) *+"(?:[^"]++|"")*+") *+'
    return re.sub(quoted_cell, r"\1", text) if '" ' in text else text


def _fit(sample: str, separator: str) -> tuple[int, int]:
    """How many rows a separator splits, plus how many it splits alike; and into how many cells."""
    if separator == ",":  # on a line that has another separator, these may be decimal commas
        sample = _OTHERWISE_SEPARATED.sub(lambda line: re.sub(r"\d,\d", "", line[0]), sample)
    widths: Counter[int] = Counter()
    with suppress(csv.Error):
        rows = csv.reader(io.StringIO(sample), delimiter=separator, skipinitialspace=True)
        widths.update(len(row) for row in islice(rows, 500) if len(row) > 1)
    width, alike = max(widths.items(), key=lambda pair: pair[::-1], default=(0, 0))
    return widths.total() + alike, width
