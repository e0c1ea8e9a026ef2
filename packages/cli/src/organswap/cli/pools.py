"""The argument that is a stored pool's name or a pool file, and the options for reading files."""

from __future__ import annotations

from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.options import option_group
from organswap.cli.progress import working
from organswap.cli.sheet_options import sheet_options

if TYPE_CHECKING:
    from organswap.pool import Pool
    from organswap.store import Database

PoolArgument = Annotated[
    str, typer.Argument(metavar="NAME_OR_FILE", help="A stored pool's name, or a pool file.")
]


@dataclass(frozen=True)
class OpenedPool:
    """A pool, and the database that it came from unless it came from a file."""

    pool: Pool
    database: Database | None


@option_group("sheet", sheet_options)
def _reading(
    file_format: Annotated[
        str | None,
        typer.Option(
            "--format",
            metavar="FORMAT",
            help="Of the file read: wmd, input, json, xml, yaml, graphml, csv, parquet, edges, "
            "matrix, lists or sheet. Default: told by the suffix or the content.",
        ),
    ] = None,
    encoding: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="The file's text encoding, such as cp1250."),
    ] = None,
    *,
    sheet: dict[str, Any],
) -> dict[str, Any]:
    options = {"format": file_format, "encoding": encoding}
    return {name: value for name, value in options.items() if value is not None} | sheet


reads_files = option_group("reading", _reading)


def read_file(path: str | Path, reading: dict[str, Any]) -> Pool:
    """The pool in a file."""
    from organswap.formats import read_pool

    with working(f"Reading {path}"):
        return read_pool(path, **reading)


def open_pool(source: str, db: Path | None, reading: dict[str, Any] | None = None) -> OpenedPool:
    """The pool file of that name if there is one, else the stored pool."""
    from organswap.files.errors import warn
    from organswap.formats.pool_files.names import is_pool_file
    from organswap.pool import InputError
    from organswap.rules import notices

    is_file = Path(source).exists() and not Path(source).is_dir()
    if not (is_file and is_pool_file(source)):
        from organswap.store import Database

        database = Database(db)
        if database.has_pool(source) or not (is_file or is_pool_file(source)):
            if reading:
                raise InputError(
                    f"options for reading a file do not apply to the stored pool {source!r}; "
                    "import the file again with them"
                )
            with working(f"Loading {source}"):
                pool = database.load_pool(source)
            for notice in notices(pool):  # as when it was read from its sheet
                warn(notice)
            return OpenedPool(pool, database)
    return OpenedPool(read_file(source, reading or {}), None)
