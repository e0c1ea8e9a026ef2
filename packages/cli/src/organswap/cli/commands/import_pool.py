"""``organswap import``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.databases import writing
from organswap.cli.options import Db, Replace
from organswap.cli.output import say
from organswap.cli.pools import read_file, reads_files
from organswap.cli.progress import working
from organswap.cli.summary import describe_pool


@reads_files
def import_pool(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A pool file or a sheet of pairs.")],
    *,
    name: Annotated[
        str | None,
        typer.Option("--name", metavar="NAME", help="Default: the file's name, less its suffix."),
    ] = None,
    replace: Replace = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Store the pool in a file.

    It reads PrefLib's .wmd, kep_solver's JSON, XML and YAML, .input with .ndds, what `export`
    writes, and sheets of pairs in CSV or Excel.
    """
    from organswap.store import Database

    if name is None:
        Database(db).check_writable()
    else:
        Database(db).check_pool_name(name, replace)
    pool = read_file(file, reading)
    with working("Storing"), writing(db) as database:
        database.save_pool(pool, name, replace=replace)
    say(f"Stored pool {name or pool.name} in {database.path}: {describe_pool(pool)}.")
