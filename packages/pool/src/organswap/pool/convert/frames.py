"""A pool as three frames, of polars or pandas, with the columns of the SQL views."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from organswap.files.errors import InputError, located
from organswap.pool.attributes import cells, kind_of, kinds
from organswap.pool.convert import arrow
from organswap.pool.convert.any_frame import as_polars
from organswap.pool.convert.arc_columns import IGNORE, arc_column
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.values import VALUES, as_id
from organswap.pool.parts import Parts
from organswap.pool.people import People

_FRAMES = ("candidates", "donors", "arcs")
_TYPES = {"text": pl.String, "number": pl.Float64, "boolean": pl.Boolean, "date": pl.Date}
_MAY_FORBID = re.compile(
    "crossmatch|xm|^(?:is.?)?(?:in)?compat|forbid|allowed|feasible|action|^failed", re.IGNORECASE
)
"""Headings of a column by which some rows of a table of arcs may be no arcs at all."""


def to_frames(pool: Parts) -> tuple[pl.DataFrame, pl.DataFrame, pl.DataFrame]:
    """The candidates, the donors and the arcs."""
    candidates = _frame(pool.candidates, {"id": pool.candidates.ids})
    donors = _frame(pool.donors, {"id": pool.donors.ids, "candidate": pool.paired_ids()})
    values = (pool.arcs.weights, pool.arcs.success_probabilities)
    arcs = {
        "donor": donors["id"].gather(pool.arcs.donors),
        "candidate": candidates["id"].gather(pool.arcs.candidates),
    } | {
        name: pl.Series(np.ones(len(pool.arcs)) if column is None else column.copy())
        for name, column in zip(VALUES, values, strict=True)
    }
    for name, column in pool.arcs.attributes.items():
        arcs[name] = _series(column)
    return candidates, donors, pl.DataFrame(arcs)


def add_arcs(builder: PoolBuilder, arcs: pl.DataFrame, done: int) -> None:
    """Add a frame of arcs, whose places count on from ``done``."""
    _kinds(arcs)
    for batch in arcs.to_arrow().to_batches(arrow.BATCH_ROWS):
        arrow.add_arcs(builder, batch, done + 1 + np.arange(len(batch)))
        done += len(batch)


def from_frames(candidates: Any, donors: Any, arcs: Any) -> Parts:
    """The pool that three frames hold."""
    candidates, donors, arcs = map(
        as_polars, (candidates, donors, arcs), _FRAMES, ("id", "id", None)
    )
    # Places count on through the three frames.
    starts = (0, len(candidates), len(candidates) + len(donors))

    def name_place(place: int) -> str:
        frame = sum(start < place for start in starts) - 1
        return f"{_FRAMES[frame]}, row {place - starts[frame] - 1}"

    required = (("id",), ("id", "candidate"), ("donor", "candidate"))
    candidates, donors, arcs = map(_checked, _FRAMES, (candidates, donors, arcs), required)
    builder = PoolBuilder(None, name_place)
    stated = _kinds(candidates.drop("id")), _kinds(donors.drop(required[1]))
    for place, row in enumerate(candidates.iter_rows(named=True), 1):
        with builder.at(place):
            builder.candidates.add(as_id(row.pop("id")), row, place)
    for place, row in enumerate(donors.iter_rows(named=True), starts[1] + 1):
        with builder.at(place):
            donor, own = as_id(row.pop("id")), row.pop("candidate")
            builder.add_donor(
                donor, None if own in (None, "") or own != own else as_id(own), row, place
            )
    with located(None, "arcs"):
        further = [name for name in arcs.columns if name not in (*required[2], *VALUES)]
        for name in further:
            # Kept as an attribute, a score or a verdict would be passed over without a word.
            if arc_column(name) not in (None, IGNORE) or _MAY_FORBID.search(name):
                raise InputError(
                    f"the column {name!r} may say what an arc is worth or whether it is possible; "
                    f"name it {' or '.join(VALUES)}, or keep only the rows of possible arcs and "
                    "drop it"
                )
        add_arcs(builder, arcs.drop(further), starts[2])
        attributes = {name: _column(arcs[name]) for name in further}
    return _with_attributes(builder.finish(*stated), arcs, attributes)


def _with_attributes(
    parts: Parts, arcs: pl.DataFrame, attributes: dict[str, NDArray[Any]]
) -> Parts:
    """The parts with attributes on their arcs, given in the order of the frame."""
    if not attributes:
        return parts
    rows = []
    for role, people in (("donor", parts.donors), ("candidate", parts.candidates)):
        named, which = arrow.distinct(arcs[role].rechunk().to_arrow())
        known = [-1 if each is None else people.rows.get(as_id(each), -1) for each in named]
        rows.append(np.array(known)[which])
    order = np.lexsort((rows[1], rows[0]))
    ordered = {name: column[order] for name, column in attributes.items()}
    return parts._replace(arcs=replace(parts.arcs, attributes=ordered))


def _series(column: NDArray[Any]) -> pl.Series:
    """An attribute of the arcs, with null for unknown."""
    kind = kind_of(column)
    if kind == "text":
        return pl.Series(column.astype(np.str_), dtype=pl.String).replace("", None)
    if kind == "date":
        return pl.Series(column.astype("datetime64[D]"))
    return pl.Series(column.copy(), nan_to_null=True)


def _column(series: pl.Series) -> NDArray[Any]:
    """A frame's column as an attribute of the arcs."""
    kind = _kinds(series.to_frame())[series.name]
    if kind == "text":
        return series.cast(pl.String).fill_null("").to_numpy().astype(np.str_)
    if kind == "date" or (kind == "boolean" and not series.has_nulls()):
        return series.to_numpy(writable=True)
    return series.cast(pl.Float64).to_numpy(writable=True)


def _frame(people: People, keys: dict[str, Sequence[str | None]]) -> pl.DataFrame:
    if clash := set(keys) & set(people.attributes):
        raise InputError(
            f"an attribute is named {min(clash)!r}, as one of the frame's own columns is"
        )
    types = dict.fromkeys(keys, "text") | kinds(people.attributes)
    schema = {name: _TYPES[kind] for name, kind in types.items()}
    return pl.DataFrame(keys | cells(people.attributes), schema)


def _checked(name: str, frame: pl.DataFrame, required: Sequence[str]) -> pl.DataFrame:
    """A frame less the ``pool`` column that a query may have left in it."""
    for column in required:
        if column not in frame.columns:
            raise InputError(f"there is no column {column!r}", place=name)
    if "pool" in frame.columns and frame["pool"].n_unique() > 1:
        raise InputError("the rows are from more than one pool", place=name)
    return frame.drop("pool", strict=False)


def _kinds(frame: pl.DataFrame) -> dict[str, str]:
    return {
        field.name: arrow.kind_of(field.name, field.type)
        for field in frame.clear().to_arrow().schema
    }
