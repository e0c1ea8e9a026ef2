"""A pool from an edge list in memory."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Set
from typing import Any

import numpy as np
import polars as pl

from organswap.files.errors import InputError, located
from organswap.pool.arcs import numbers
from organswap.pool.arguments import one_id, several
from organswap.pool.convert.any_frame import as_polars
from organswap.pool.convert.arc_columns import ENDS, arc_positions, success_of
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.frames import add_arcs
from organswap.pool.convert.pairs import finish_pairs
from organswap.pool.convert.values import VALUES
from organswap.pool.parts import Parts


def from_edges(table: Any) -> tuple[Parts, list[str]]:
    """The pool of a table with a row for each arc between pairs, and what was assumed."""
    if isinstance(table, np.ndarray) and table.dtype.names is None:
        table = table.tolist()
    rows = several(table) if isinstance(table, Iterator | Set | tuple) else table
    if isinstance(rows, list) and not any(isinstance(row, Mapping) for row in rows[:1]):
        rows = _named_columns([several(row) for row in rows])
    frame = as_polars(rows, "edges")
    with located(None, "edges"):
        positions = arc_positions(frame.columns, None, "rename or drop it")
        if "compatible" in positions:
            raise InputError("keep only the compatible rows, and drop that column")
        frame = frame.select(pl.nth(position).alias(name) for name, position in positions.items())
        if "failure_probability" in positions:
            chances = success_of(numbers(frame["failure_probability"], "failure probabilities"))
            frame = frame.with_columns(success_probability=chances)
        builder = PoolBuilder(None, lambda place: f"edges, row {place - 1}")
        builder.states_chances = "success_probability" in frame.columns
        add_arcs(builder, frame.rename({"source": "donor", "target": "candidate"}), 0)
    return finish_pairs(builder)


def _named_columns(rows: list[list[Any]]) -> dict[str, list[Any]]:
    width = len(rows[0]) if rows else len(ENDS)
    if not 2 <= width <= 4 or any(len(row) != width for row in rows):
        raise InputError(
            "the edges must all be (source, target), with a weight and a success probability if "
            "they have them"
        )
    columns = {name: [row[k] for row in rows] for k, name in enumerate((*ENDS, *VALUES)[:width])}
    return columns | {end: [one_id(each, f"a {end}") for each in columns[end]] for end in ENDS}
