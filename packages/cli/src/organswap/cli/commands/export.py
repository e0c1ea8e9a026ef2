"""``organswap export``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.options import Db, Replace
from organswap.cli.output import say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working
from organswap.cli.summary import describe_pool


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
    from organswap.files import check_writable
    from organswap.formats import write_pool

    check_writable(file, replace)
    opened = open_pool(source, db, reading)
    pool = opened.pool
    if opened.database is not None:
        from organswap.policy.next_run import warn_left_behind

        warn_left_behind(opened.database, pool)
    with working(f"Writing {file}"):
        write_pool(pool, file, replace=replace)
    say(f"Wrote {file}: {describe_pool(pool)}.")
