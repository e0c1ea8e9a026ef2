"""``organswap convert``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from organswap.cli.options import Db
from organswap.cli.output import say
from organswap.cli.progress import working
from organswap.workspace import Workspace


def convert(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The copy, such as new.duckdb.")],
    replace: Annotated[bool, typer.Option("--replace", help="Write over FILE.")] = False,
    db: Db = None,
) -> None:
    """Copy the database to a file that DuckDB 1.x can open too.

    The database itself stays as it is. To change the format of a pool file, use `export`.
    """
    workspace = Workspace(db)
    with working("Copying"):
        copy = workspace.convert(file, replace=replace)
    say(f"Copied {workspace.path} to {copy}, which DuckDB 1.0 and later can open.")
