"""A whole pool as one Parquet table."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq

from organswap.files import limits
from organswap.files.content import StrPath, unreadable
from organswap.files.errors import InputError, located, quoted
from organswap.files.json_stream import parse_json
from organswap.formats.pool_files import description, records
from organswap.formats.pool_files.parquet_pages import row_group_sizes
from organswap.pool import attributes
from organswap.pool.convert import arrow
from organswap.pool.convert.builder import PoolBuilder
from organswap.pool.pool import Pool

_BATCH_CELLS = 1 << 22
_FOOTER = {
    "thrift_string_size_limit": limits.DOCUMENT_BYTES,
    "thrift_container_size_limit": 1 << 17,
}


def read_parquet(path: StrPath, encoding: str | None = None) -> Pool:
    """The pool in an exported table. Its text is always UTF-8."""
    try:
        # Given a name, Arrow would take it for an address if it looked like one.
        source = Path(path).open("rb")  # noqa: SIM115
    except OSError as error:
        raise unreadable(path, error) from None
    with source, located(path):
        try:
            return _read(source, PoolBuilder(path, "row {}".format), path)
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, OverflowError) as error:
            cause = f"this is not Parquet, or it is cut off or damaged ({quoted(error, 100)})"
            raise InputError(cause) from None


def write_parquet(pool: Pool, stream: BinaryIO) -> None:
    """The people, then the arcs. The description is in the file's metadata."""
    people = records.people_columns(pool)
    kinds = dict.fromkeys(records.KEYS, "text") | dict.fromkeys(records.VALUES, "number")
    for role, table in (("candidate", pool.candidates), ("donor", pool.donors)):
        own = attributes.kinds(table.attributes)
        kinds |= {f"{role}_{name}": kind for name, kind in own.items()}
    schema = pa.schema(
        {name: arrow.TYPES[kind] for name, kind in kinds.items()},
        metadata={description.KEY: description.describe(pool)},
    )
    with pq.ParquetWriter(stream, schema, compression="zstd", write_page_checksum=True) as writer:
        writer.write_table(pa.table(people, schema))
        for columns in _arc_columns(pool):
            empty = [
                pa.nulls(len(columns[0]), field.type) for field in list(schema)[len(columns) :]
            ]
            writer.write_table(pa.table(columns + empty, schema=schema))


def _arc_columns(pool: Pool) -> Iterator[list[pa.Array]]:
    donors, candidates = (pa.array(p.ids, pa.string()) for p in (pool.donors, pool.candidates))
    arcs, tails = pool.arcs, pool.arcs.donors
    for start in range(0, len(arcs), arrow.BATCH_ROWS):
        part = slice(start, start + arrow.BATCH_ROWS)
        count = len(tails[part])
        yield [
            pa.repeat("arc", count),
            donors.take(tails[part]),
            candidates.take(arcs.candidates[part]),
            *(
                pa.array(np.ones(count) if column is None else column[part])
                for column in (arcs.weights, arcs.success_probabilities)
            ),
        ]


def _read(source: BinaryIO, builder: PoolBuilder, path: StrPath) -> Pool:
    footer = pq.ParquetFile(source, **_FOOTER)
    schema = footer.schema_arrow
    records.check_columns(schema.names)
    texts = [field.name for field in schema if arrow.kind_of(field.name, field.type) == "text"]
    _check_size(footer.metadata, source, path)
    described = description.Description()
    if stated := (footer.metadata.metadata or {}).get(description.KEY.encode()):
        described = description.Description.parse(parse_json(stated.decode(), path))
    # As dictionaries, or one long text that many rows share would be copied for each.
    table = pq.ParquetFile(
        source, read_dictionary=texts, pre_buffer=False, page_checksum_verification=True, **_FOOTER
    )
    size, done = min(arrow.BATCH_ROWS, _BATCH_CELLS // len(schema)), 0
    for group in range(table.num_row_groups):
        for batch in table.iter_batches(size, [group], use_threads=False):
            batch.validate(full=True)
            _add(builder, batch, done + 1)
            done += len(batch)
    if done != table.metadata.num_rows:
        raise InputError(
            f"the footer states {table.metadata.num_rows:,} rows, and the file has {done:,}"
        )
    return described.pool(builder)


def _add(builder: PoolBuilder, batch: pa.RecordBatch, first_row: int) -> None:
    places = first_row + np.arange(len(batch))
    names, which = arrow.distinct(batch["record"])
    is_arc = np.array([name == "arc" for name in names])[which]
    if is_arc.any():
        wanted = [name for name in records.KEYS + records.VALUES if name in batch.schema.names]
        arrow.add_arcs(builder, batch.select(wanted).filter(is_arc), places[is_arc])
    if not is_arc.all():
        people = arrow.rows_of(batch.filter(~is_arc))
        for place, row in zip(places[~is_arc].tolist(), people, strict=True):
            with builder.at(place):
                records.add_person(builder, row, place)


def _check_size(footer: pq.FileMetaData, source: BinaryIO, path: StrPath) -> None:
    groups = [footer.row_group(k) for k in range(footer.num_row_groups)]
    rows = max(footer.num_rows, sum(group.num_rows for group in groups))
    limits.check(rows, limits.ARCS + limits.DONORS + limits.CANDIDATES, "rows")
    sizes = list(row_group_sizes(source))
    if max(sizes, default=0) > limits.ROW_GROUP_BYTES:
        limit = f"{limits.ROW_GROUP_BYTES >> 20} MiB"
        raise InputError(f"a row group is over the limit of {limit}, unpacked")
    if sum(sizes) > limits.STREAM_BYTES:
        raise limits.too_large(limits.STREAM_BYTES, path)
