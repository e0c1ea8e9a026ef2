"""Labels and numbers, as agencies print them and spreadsheets save them."""

from __future__ import annotations

import re
import unicodedata

from organswap.files import Table

_GROUPED = re.compile(r"[1-9]\d{0,2}([,.' \u00a0\u202f\u2019])\d{3}(?:\1\d{3})*")
_WHOLE = re.compile(r"(\d{1,15})(?:[.,]0{1,2})?")
_EXPONENT = re.compile(r"(\d)\.?(\d*)[eE]\+?(\d\d?)")
_DECIMAL = re.compile(r"[-+]?(?:\d{1,15}(?:[.,]\d+)?|[.,]\d+)(?:e[-+]?\d{1,2})?", re.IGNORECASE)
_SEXES = {
    **dict.fromkeys(("male", "males", "men", "boys", "m"), "male"),
    **dict.fromkeys(("female", "females", "women", "girls", "f"), "female"),
}


def plain(label: str) -> str:
    """A label in lower case, with single spaces and plain hyphens."""
    text = unicodedata.normalize("NFKC", label).casefold()
    return " ".join(re.sub(r"[\u2010-\u2015\u2212]", "-", text).split())


def name_of(heading: str) -> str:
    """A column heading as one lower-case word, such as ``blood_type``."""
    return "_".join(re.findall(r"[^\W_]+", heading.casefold()))


def sex_of(label: str) -> str | None:
    return _SEXES.get(plain(label))


def sexes_in(text: str) -> set[str]:
    """The sexes that a heading or a title mentions."""
    return {_SEXES[word] for word in re.findall(r"[a-z]{3,}", plain(text)) if word in _SEXES}


def count(cell: str) -> int | None:
    """A count of people. Being whole, ``1,234`` and ``1.234`` can only mean 1234."""
    if _GROUPED.fullmatch(cell):
        return int(re.sub(r"\D", "", cell))
    if found := _EXPONENT.fullmatch(cell):
        # Only with every digit shown: 1.2E+05 may be any count near it.
        whole = len(found[2]) >= int(found[3]) and (number := float(cell)).is_integer()
        return int(number) if whole else None
    return int(found[1]) if (found := _WHOLE.fullmatch(cell)) else None


def decimal(cell: str) -> float | None:
    """A number too small for a thousands separator, with a decimal point or a decimal comma."""
    return float(cell.replace(",", ".")) if _DECIMAL.fullmatch(cell) else None


def count_at(table: Table, row: int, column: int) -> int:
    cell = table.rows[row][column]
    if (number := count(cell)) is None:
        raise table.error(_complaint(cell, "a count of people"), row, column)
    return number


def decimal_at(table: Table, row: int, column: int) -> float:
    """A number that cannot be negative. A per cent sign is left to the caller."""
    cell = table.rows[row][column]
    number = decimal(cell.removesuffix("%").rstrip())
    if number is None or number < 0:
        raise table.error(_complaint(cell, "a number of zero or more"), row, column)
    return number


def filled_rows(table: Table, start: int = 0) -> list[int]:
    """The positions of the rows that are not blank."""
    return [row for row in range(start, len(table.rows)) if any(table.rows[row])]


def find_header(table: Table, *required: str) -> tuple[int, dict[str, int]] | None:
    """The first row, below any titles, with all the given headings, and each heading's column."""
    for row in filled_rows(table)[:20]:
        names = [name_of(cell) for cell in table.rows[row]]
        if set(required) <= set(names):
            if twice := [name for name in names if name and names.count(name) > 1]:
                raise table.error(f"two columns are headed {twice[0]!r}", row)
            return row, {name: column for column, name in enumerate(names) if name}
    return None


def body_rows(table: Table, header: int) -> list[int]:
    """The rows below a header, less blank rows, repeats of the header and closing notes."""
    rows = [row for row in filled_rows(table, header + 1) if table.rows[row] != table.rows[header]]
    while rows and _is_note(table.rows[rows[-1]]):
        rows.pop()
    if not rows:
        raise table.error("there are no rows below the header; the file looks cut off", header)
    return rows


def _is_note(cells: list[str]) -> bool:
    first, *others = filter(None, cells)
    return not others and (len(first.split()) > 2 or ":" in first)


def _complaint(cell: str, wanted: str) -> str:
    return f"{cell!r} is not {wanted}" if cell else "a number is missing; is the file cut off?"
