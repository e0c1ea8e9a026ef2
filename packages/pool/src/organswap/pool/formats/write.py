"""Writing a pool to a file."""

from __future__ import annotations

import gzip
import lzma
from collections.abc import Iterable
from contextlib import AbstractContextManager, nullcontext
from io import BufferedIOBase, BufferedWriter
from pathlib import Path

from organswap.files import limits
from organswap.files.content import StrPath, file_beside, plain_name
from organswap.files.errors import InputError, located, warn
from organswap.files.output import new_file
from organswap.pool.attributes import cells, kinds
from organswap.pool.convert.roster import Roster
from organswap.pool.convert.values import as_id
from organswap.pool.formats.csv_files import csv_text
from organswap.pool.formats.kep.json_files import json_text
from organswap.pool.formats.wmd_writer import not_held, wmd_text
from organswap.pool.pool import Pool

_TEXTS = {".wmd": wmd_text, ".json": json_text, ".csv": csv_text}


def write_pool(pool: Pool, path: StrPath, *, replace: bool = False) -> None:
    """Write ``.wmd``, ``.json`` or ``.csv``, each also as ``.gz`` or ``.xz``; or ``.parquet``.

    What ``read_pool`` would refuse is not written. An existing file is replaced only on request.
    """
    suffix, last_suffix = plain_name(path).suffix.lower(), Path(path).suffix.lower()
    if suffix not in _TEXTS and last_suffix != ".parquet":
        raise InputError(
            "the name must end in .parquet, or in .wmd, .json or .csv with or without .gz or .xz",
            path,
        )
    with located(path):
        _check_readable(pool, with_attributes=suffix != ".wmd")
        with new_file(path, replace) as draft, draft.open("wb") as raw:
            if suffix in _TEXTS:
                with _packed(raw, last_suffix) as stream:
                    _write(_TEXTS[suffix](pool), stream, path)
            else:
                from organswap.pool.formats.parquet_files import write_parquet

                write_parquet(pool, raw)
    if suffix == ".wmd":
        if lost := not_held(pool):
            warn(f"{path}: .wmd cannot hold {', or '.join(lost)}; .json, .csv and .parquet can")
        if table := file_beside(path, ".dat"):
            warn(f"{path}: {table.name} was there before, and will be read as its attributes")


def _check_readable(pool: Pool, with_attributes: bool) -> None:
    limits.check_size(len(pool.candidates), len(pool.donors), len(pool.arcs))
    for role, people in (("candidate", pool.candidates), ("donor", pool.donors)):
        roster = Roster(role, len(people), lambda _: nullcontext())
        attributes = people.attributes if with_attributes else {}
        columns = cells(attributes)
        for row, person in enumerate(people.ids):
            roster.add(as_id(person), {name: each[row] for name, each in columns.items()}, row)
        roster.people(kinds(attributes))


def _packed(raw: BufferedWriter, suffix: str) -> AbstractContextManager[BufferedIOBase]:
    if suffix == ".gz":  # without a name or a time, so that the same pool gives the same bytes
        return gzip.GzipFile("", "wb", compresslevel=4, fileobj=raw, mtime=0)
    return lzma.LZMAFile(raw, "wb", preset=1) if suffix == ".xz" else nullcontext(raw)


def _write(texts: Iterable[str], stream: BufferedIOBase, path: StrPath) -> None:
    size = 0
    for text in texts:
        size += stream.write(text.encode())
        if size > limits.STREAM_BYTES:
            raise limits.too_large(limits.STREAM_BYTES, path)
