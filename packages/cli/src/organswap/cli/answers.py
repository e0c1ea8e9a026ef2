"""Printing the rows of a query as a table, as CSV or as JSON."""

from __future__ import annotations

import io
import json
import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from itertools import islice
from typing import Any

from organswap.cli.output import note, print_table, say
from organswap.report import inert
from organswap.workspace import Answer

TABLE_ROWS = 1000

Rows = Iterable[Sequence[Any]]


def print_as_table(answer: Answer) -> None:
    """Print the first rows for reading, and say if there are more."""
    shown = list(islice(answer.rows, TABLE_ROWS + 1))
    if answer.columns == ["explain_key", "explain_value"]:  # a query plan, already drawn
        say("\n".join(str(plan) for _, plan in shown))
    else:
        print_table(answer.columns, shown[:TABLE_ROWS])
    if len(shown) > TABLE_ROWS:
        note(f"These are the first {TABLE_ROWS:,} rows; --format csv or json prints all.")


def print_as_csv(answer: Answer) -> None:
    """Print all rows as CSV, in UTF-8, in which no text is a formula."""
    lines = answer.csv_lines()
    if sys.stdout.isatty():
        lines = map(inert, lines)
    elif isinstance(sys.stdout, io.TextIOWrapper):
        # Windows would give a file or a pipe its own code page, and turn a line feed within a
        # cell into two characters.
        sys.stdout.reconfigure(encoding="utf-8", errors="backslashreplace", newline="")
    sys.stdout.writelines(lines)


def print_as_json(answer: Answer) -> None:
    """Print all rows as a JSON array of objects, one to a line."""
    sys.stdout.write("[")
    for index, record in enumerate(records(answer.columns, answer.rows)):
        sys.stdout.write((",\n" if index else "") + json.dumps(record))
    sys.stdout.write("]\n")


def records(columns: Sequence[str], rows: Rows) -> Iterator[dict[str, Any]]:
    """Rows as objects that JSON can hold. A column's name that repeats gets a number."""
    keys: list[str] = []
    for column in columns:
        key, number = column, 0
        while key in keys:
            number += 1
            key = f"{column}_{number}"
        keys.append(key)
    return (dict(zip(keys, map(_plain, row), strict=True)) for row in rows)


def _plain(value: Any) -> Any:
    if isinstance(value, float | Decimal):
        return float(value) if math.isfinite(value) else None
    if isinstance(value, list | tuple):
        return [_plain(item) for item in value]
    if isinstance(value, dict):
        return {str(key): _plain(item) for key, item in value.items()}
    return value if value is None or isinstance(value, int | str) else str(value)
