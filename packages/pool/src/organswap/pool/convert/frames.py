"""A pool as three frames, of polars or pandas, with the columns of the SQL views."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
import polars as pl

from organswap.files.errors import InputError, located
from organswap.pool.attributes import cells, kinds
from organswap.pool.convert import arrow
from organswap.pool.convert.any_frame import as_polars
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.convert.values import VALUES, as_id
from organswap.pool.parts import Parts
from organswap.pool.people import People

_FRAMES = ("candidates", "donors", "arcs")
_TYPES = {"text": pl.String, "number": pl.Float64, "boolean": pl.Boolean, "date": pl.Date}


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
        if extra := set(arcs.columns) - {*required[2], *VALUES}:
            raise InputError(
                f"a pool has no place for the column {min(extra)!r}; rename or drop it"
            )
        add_arcs(builder, arcs, starts[2])
    return builder.finish(*stated)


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
