"""``organswap sql``."""

from __future__ import annotations

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

import typer

from organswap.cli.answers import print_as_csv, print_as_json, print_as_table
from organswap.cli.options import Db
from organswap.cli.output import say
from organswap.pool import InputError
from organswap.report import describe_pool
from organswap.workspace import Workspace

PRINTERS = {"table": print_as_table, "csv": print_as_csv, "json": print_as_json}


def sql(
    query: Annotated[
        str, typer.Argument(metavar="QUERY", help="DuckDB SQL, or - to read standard input.")
    ],
    form: Annotated[
        Literal["table", "csv", "json"], typer.Option("--format", help="How to print the rows.")
    ] = "table",
    write: Annotated[
        bool, typer.Option("--write", help="Allow changes to the database, in one transaction.")
    ] = False,
    files: Annotated[
        bool, typer.Option("--files", help="Allow the query to read and write other files.")
    ] = False,
    save_pool: Annotated[
        str | None,
        typer.Option(metavar="NAME", help="Store the people whom the query names as a new pool."),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="With --save-pool: replace a pool of that name.")
    ] = False,
    db: Db = None,
) -> None:
    """Query the database.

    The main views are pools, candidates, donors, arcs, clearings, transplants, distributions and
    sources. `organswap sql "SHOW TABLES"` lists them all.
    """
    text = sys.stdin.buffer.read() if query == "-" else query
    if save_pool is None and replace:
        raise InputError("--replace goes with --save-pool")
    if save_pool is not None and write:
        raise InputError("--save-pool takes a query that changes nothing, so leave out --write")
    workspace = Workspace(db)
    with _ending_on_ctrl_c():
        if save_pool is not None:
            pool = workspace.select_pool(text, save_pool, replace=replace, files=files)
            say(f"Stored pool {save_pool} in {workspace.path}: {describe_pool(pool)}.")
            return
        with workspace.execute(text, write=write, files=files) as answer:
            if answer.columns:
                PRINTERS[form](answer)


@contextmanager
def _ending_on_ctrl_c() -> Iterator[None]:
    """Let Ctrl-C end the process, which loses nothing: in a long query DuckDB may not heed it."""
    earlier = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
