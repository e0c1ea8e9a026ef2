"""``organswap sql``."""

from __future__ import annotations

import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Annotated, Literal

import typer

from organswap.cli.answers import print_as_csv, print_as_json, print_as_table
from organswap.cli.databases import stocked
from organswap.cli.options import Db
from organswap.cli.output import say
from organswap.cli.summary import describe_pool
from organswap.pool import InputError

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
    from organswap.files import decode
    from organswap.store.selection import select_pool
    from organswap.store.statements import answering

    text = decode(sys.stdin.buffer.read(), "standard input") if query == "-" else query
    if save_pool is None and replace:
        raise InputError("--replace goes with --save-pool")
    if save_pool is not None and write:
        raise InputError("--save-pool takes a query that changes nothing, so leave out --write")
    database = stocked(db)
    if save_pool is not None:
        database.check_pool_name(save_pool, replace)
    with _ending_on_ctrl_c(), answering(database.path, text, write=write, files=files) as answer:
        if save_pool is None:
            if answer.columns:
                PRINTERS[form](answer.columns, answer.rows)
            return
        pool = select_pool(
            answer.columns, answer.rows, database.pool_names, database.load_pool, text
        )
    from organswap.policy.next_run import warn_left_behind

    warn_left_behind(database, pool)
    database.save_pool(pool, save_pool, replace=replace)
    say(f"Stored pool {save_pool} in {database.path}: {describe_pool(pool)}.")


@contextmanager
def _ending_on_ctrl_c() -> Iterator[None]:
    """Let Ctrl-C end the process, which loses nothing: in a long query DuckDB may not heed it."""
    earlier = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
