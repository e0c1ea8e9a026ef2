"""``organswap export``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.options import Db, Replace
from organswap.cli.output import say
from organswap.cli.pools import PoolArgument, reads_files
from organswap.cli.progress import working
from organswap.report import describe_pool
from organswap.workspace import Workspace


@reads_files
def export(
    source: PoolArgument,
    file: Annotated[
        Path,
        typer.Argument(
            metavar="FILE", help=".wmd, .json or .csv, each also as .gz or .xz; or .parquet."
        ),
    ],
    *,
    replace: Replace = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Write a pool to a file, in the format that its suffix names."""
    with working(f"Writing {file}"):
        pool = Workspace(db).export_pool(source, file, replace=replace, **reading)
    say(f"Wrote {file}: {describe_pool(pool)}.")
