"""Many lines of arcs at once, by polars.

Only lines of the plainest kind are taken. Any others are declined, and are then read row by row,
which alone decides what is a fault and where.
"""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
import polars as pl
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from organswap.files.safe_csv import GUARDED
from organswap.pool.convert.arc_columns import ENDS, success_of
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.roster import Roster
from organswap.pool.convert.values import as_id

_WHOLE_CELL = r'^ *"[^"]*" *$|^[^"]*$'
_PROBE = 256
_LONG_RUN = 16
"""Ids are looked up run by run if, in the first ``_PROBE`` rows, runs are at least this long."""
_MISTAKEN_STARTS = ("x^", "x\x01", "\ufeff")
"""polars would take these for the start of a compressed file, or for a byte-order mark."""


class Bulk:
    """Gives a builder the arcs of a table, a piece at a time.

    ``positions`` has the columns ``source`` and ``target``, and any of ``record``, ``weight`` and
    either probability. ``width`` is the most cells that a row may fill.
    """

    def __init__(
        self, builder: PoolBuilder, separator: str, positions: Mapping[str, int], width: int
    ) -> None:
        self._builder, self._separator = builder, separator
        self._positions, self._width = positions, width
        self._coders = _Coder(builder.donors), _Coder(builder.candidates)

    def add(self, piece: str, first_row: int) -> int:
        """Add the arc on each line, and count them. If that count is 0, nothing was done."""
        columns = _columns(piece, self._separator, max(self._positions.values()) + 1, self._width)
        if not columns:
            return 0
        named = {name: columns[position] for name, position in self._positions.items()}
        if "record" in named and not named.pop("record").eq_missing("arc").all():
            return 0
        ends = [_ids(named.pop(name), guarded="'" in piece) for name in ENDS]
        values = {name: _numbers(column, self._separator) for name, column in named.items()}
        if any(end.has_nulls() or (end == "").any() for end in ends):
            return 0
        if not all(np.isfinite(column).all() for column in values.values()):
            return 0
        if "failure_probability" in values:
            values["success_probability"] = success_of(values["failure_probability"])
        ones = np.ones(len(ends[0]))
        self._builder.add_arcs(
            np.arange(first_row, first_row + len(ones), dtype=np.int32),
            self._coders[0].codes(ends[0], first_row),
            self._coders[1].codes(ends[1], first_row),
            values.get("weight", ones),
            values.get("success_probability", ones),
        )
        return len(ones)


class _Coder:
    """Looks up a whole column of ids in a roster."""

    def __init__(self, roster: Roster) -> None:
        self._roster = roster
        self._known = pl.Enum([])

    def codes(self, ids: pl.Series, first_row: int) -> NDArray[np.int32]:
        start = ids.head(_PROBE)
        if _LONG_RUN * start.n_unique() <= len(start):  # as where arcs are sorted by this end
            lengths, names = ids.rle().struct.unnest().get_columns()
            rows = first_row + (lengths.cum_sum() - lengths)
            found = np.array(list(map(self._code, names, rows)), dtype=np.int32)
            return np.repeat(found, lengths.to_numpy())
        coded = ids.cast(self._known, strict=False)
        if coded.has_nulls():
            for row in (coded.is_null() & ids.is_first_distinct()).arg_true():
                self._code(ids[row], first_row + row)
            self._known = pl.Enum(list(self._roster.codes))
            coded = ids.cast(self._known)
        return coded.to_physical().to_numpy().astype(np.int32)

    def _code(self, name: str, row: int) -> int:
        if (code := self._roster.codes.get(name)) is not None:
            return code
        with self._roster.at(row):
            return self._roster.code(as_id(name), row)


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
        or (empty and np.any(sliding_window_view(codes, empty)[ends - empty] != gap))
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
    return frame.select(cells).get_columns()


def _ids(column: pl.Series, guarded: bool) -> pl.Series:
    return column.str.replace(GUARDED.pattern, "$1") if guarded else column


def _numbers(column: pl.Series, separator: str) -> NDArray[np.float64]:
    """NaN for what is no number."""
    if column.eq_missing("1.0").all():  # as most are, and far quicker to see
        return np.ones(len(column))
    if separator == ";":
        column = column.str.replace(",", ".", literal=True)
    return column.cast(pl.Float64, strict=False).to_numpy()
