"""Writing a pool to a file."""

from __future__ import annotations

import gzip
import lzma
from collections.abc import Callable, Iterable
from contextlib import AbstractContextManager, nullcontext
from functools import partial
from io import BufferedIOBase, BufferedWriter
from pathlib import Path

from organswap.files import limits
from organswap.files.content import StrPath, file_beside, plain_name
from organswap.files.errors import InputError, located, warn
from organswap.files.output import new_file
from organswap.formats.pool_files.csv_files import csv_text
from organswap.formats.pool_files.kep.json_files import json_text
from organswap.formats.pool_files.wmd_writer import not_held, wmd_text
from organswap.pool.arguments import expect, expect_path
from organswap.pool.attributes import cells, kinds
from organswap.pool.convert.roster import Roster
from organswap.pool.convert.values import as_id
from organswap.pool.pool import Pool


def write_pool(pool: Pool, path: StrPath, *, replace: bool = False) -> None:
    """Write a pool to a file, which appears whole or not at all.

    ``.wmd`` holds people, arcs and weights, and warns of what it leaves out. The others hold all
    but the attributes of arcs.

    Args:
        pool: The pool.
        path: A name that ends in ``.wmd``, ``.json`` or ``.csv``, each with or without ``.gz`` or
            ``.xz``; or in ``.parquet``.
        replace: Whether to replace a file that exists.

    Raises:
        InputError: If the suffix is unknown, or ``read_pool`` would not read the pool back.
        OrganswapError: If the file exists, or cannot be written.
    """
    expect(pool, Pool, "pool")
    expect_path(path)
    wmd = partial(wmd_text, file_name=plain_name(path).name)
    texts: dict[str, Callable[[Pool], Iterable[str]]]
    texts = {".wmd": wmd, ".json": json_text, ".csv": csv_text}
    suffix, last_suffix = plain_name(path).suffix.lower(), Path(path).suffix.lower()
    if suffix not in texts and last_suffix != ".parquet":
        raise InputError(
            "the name must end in .parquet, or in .wmd, .json or .csv with or without .gz or .xz",
            path,
        )
    with located(path):
        _check_readable(pool, with_attributes=suffix != ".wmd")
        with new_file(path, replace) as draft, draft.open("wb") as raw:
            if suffix in texts:
                with _packed(raw, last_suffix) as stream:
                    _write(texts[suffix](pool), stream, path)
            else:
                from organswap.formats.pool_files.parquet_files import write_parquet

                write_parquet(pool, raw)
    if pool.arcs.attributes:
        names = ", ".join(pool.arcs.attributes)
        warn(f"{path}: the attributes of the arcs are left out ({names}); a database holds them")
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
