"""Many lines of arcs at once, by polars.

Only lines of the plainest kind are taken. Any others are declined, and are then read row by row,
which alone decides what is a fault and where.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.typing import NDArray

from organswap.files.safe_csv import GUARDED
from organswap.pool.convert import arrow
from organswap.pool.convert.arc_columns import ENDS, success_of
from organswap.pool.convert.builder import PoolBuilder

_WHOLE_CELL = r'^ *"[^"]*" *$|^[^"]*$'
_MISTAKEN_STARTS = ("x^", "x\x01", "\ufeff")
"""polars would take these for the start of a compressed file, or for a byte-order mark."""


def add_lines(
    builder: PoolBuilder,
    piece: str,
    first_row: int,
    separator: str,
    positions: Mapping[str, int],
    width: int,
) -> int:
    """Add the arc on each line, and count them. If that count is 0, nothing was done.

    ``positions`` has the columns ``source`` and ``target``, and any of ``record``, ``weight`` and
    either probability. ``width`` is the most cells that a row may fill.
    """
    columns = _columns(piece, separator, max(positions.values()) + 1, width)
    if not columns:
        return 0
    named = {name: columns[position] for name, position in positions.items()}
    if "record" in named and not (named.pop("record") == "arc").fill_null(False).all():
        return 0
    ends = [_ids(named.pop(name), guarded="'" in piece) for name in ENDS]
    values = {name: _numbers(column, separator) for name, column in named.items()}
    if any(end.has_nulls() or (end == "").any() for end in ends) or not all(
        np.isfinite(v).all() for v in values.values()
    ):
        return 0
    if "failure_probability" in values:
        values["success_probability"] = success_of(values["failure_probability"])
    places = first_row + np.arange(len(ends[0]))
    ones = np.ones(len(places))
    builder.add_arcs(
        places,
        arrow.codes(builder.donors, ends[0].to_arrow(), places),
        arrow.codes(builder.candidates, ends[1].to_arrow(), places),
        values.get("weight", ones),
        values.get("success_probability", ones),
    )
    return len(places)


def _columns(piece: str, separator: str, least: int, most: int) -> list[pl.Series]:
    """The cells by column, tidied, if every line fills as many, from ``least`` to ``most``."""
    data, gap = piece.encode(), ord(separator)
    codes = np.frombuffer(data, np.uint8)
    ends = np.flatnonzero(codes == ord("\n"))
    first = data[: ends[0]]
    # An export's arcs end in empty cells, one for each attribute. They are checked, not parsed.
    empty = len(first) - len(first.rstrip(bytes([gap])))
    width, gaps = first.count(gap) + 1 - empty, np.count_nonzero(codes == gap)
    if (
        not least <= width <= most
        or gaps != len(ends) * first.count(gap)
        or not all(np.all(codes[ends - k] == gap) for k in range(1, empty + 1))
        or piece.startswith(_MISTAKEN_STARTS)
    ):
        return []
    try:
        frame = pl.read_csv(
            data,
            has_header=False,
            separator=separator,
            quote_char=None,
            infer_schema=False,
            columns=list(range(width)),
        )
    except pl.exceptions.PolarsError:
        return []
    # With no line too short, and so many separators in all, none is too long either.
    nulls = frame.null_count().row(0)
    if len(frame) != len(ends) or nulls[-1] or (separator == " " and any(nulls)):
        return []
    cells = pl.all()
    if b'"' in data:
        if not all(column.str.contains(_WHOLE_CELL).all() for column in frame.get_columns()):
            return []
        cells = cells.str.strip_chars(" ").str.strip_chars('"')
    spaces = np.count_nonzero(codes <= ord(" ")) - len(ends) - (gaps if gap <= ord(" ") else 0)
    if spaces or not piece.isascii():
        cells = cells.str.strip_chars()
    return frame.select(cells).rechunk().get_columns()


def _ids(column: pl.Series, guarded: bool) -> pl.Series:
    return column.str.replace(GUARDED.pattern, "$1") if guarded else column


def _numbers(column: pl.Series, separator: str) -> NDArray[np.float64]:
    """NaN for what is no number."""
    if (column == "1.0").fill_null(False).all():  # as most are, and far quicker to see
        return np.ones(len(column))
    if separator == ";":
        column = column.str.replace(",", ".", literal=True)
    return column.cast(pl.Float64, strict=False).to_numpy()
