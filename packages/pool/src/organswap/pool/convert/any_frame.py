"""Tables of pandas and of other libraries, to and from polars."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

import numpy as np
import polars as pl
import pyarrow as pa

from organswap.files.errors import InputError, quoted
from organswap.pool.arguments import is_pandas, optional_library, wrong_type


def in_pandas(frame: pl.DataFrame) -> Any:
    """The same frame in pandas."""
    optional_library("pandas")
    return frame.to_pandas()


def as_polars(table: Any, name: str, index_as: str | None = None) -> pl.DataFrame:
    """A frame of any library, a query's result, columns by name, or rows by name.

    A pandas index with a name is a column. One without is the column ``index_as``, if that is
    missing and the index is more than a count of the rows.
    """
    try:
        if isinstance(table, pl.DataFrame | pl.LazyFrame):
            return table.lazy().collect()
        if is_pandas(table):
            return _from_pandas(table, index_as)
        if hasattr(table, "__arrow_c_stream__") or isinstance(table, Mapping | list | np.ndarray):
            return pl.DataFrame(table, strict=False, infer_schema_length=None)
    except (TypeError, ValueError, pl.exceptions.PolarsError, pa.ArrowException) as error:
        raise InputError(f"this is not a table ({quoted(error, 100)})", place=name) from None
    raise wrong_type(name, "a data frame, or columns by name", table)


def _from_pandas(frame: Any, index_as: str | None) -> pl.DataFrame:
    names = [name for name in frame.index.names if name is not None and name not in frame.columns]
    frame = frame.reset_index(level=names) if names else frame
    is_count = type(frame.index).__name__ == "RangeIndex"
    if index_as and index_as not in frame.columns and not is_count:
        frame = frame.rename_axis(index_as).reset_index()
    columns = []
    for name, column in frame.items():
        try:
            values = pa.array(column, from_pandas=True)
        except pa.ArrowException:  # such as ids of which some are numbers
            values = pa.array(column.astype("string"), from_pandas=True)
        series = pl.Series(str(name), values)
        # pandas has no type for a day.
        if series.dtype == pl.Datetime and (series.dt.truncate("1d") == series).all():
            series = series.dt.date()
        columns.append(series)
    return pl.DataFrame(columns)
