"""``organswap import``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.options import Db, Replace
from organswap.cli.output import say
from organswap.cli.pools import reads_files
from organswap.cli.progress import working
from organswap.report import describe_pool
from organswap.workspace import Workspace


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
    workspace = Workspace(db)
    with working(f"Importing {file}"):
        pool = workspace.import_pool(file, name, replace=replace, **reading)
    say(f"Stored pool {pool.name} in {workspace.path}: {describe_pool(pool)}.")
