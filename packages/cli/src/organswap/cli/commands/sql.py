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
    db: Db = None,
) -> None:
    """Query the database.

    The main views are pools, candidates, donors, arcs, clearings, transplants, distributions and
    sources. `organswap sql "SHOW TABLES"` lists them all.
    """
    from organswap.files import decode
    from organswap.store.statements import answering

    text = decode(sys.stdin.buffer.read(), "standard input") if query == "-" else query
    path = stocked(db).path
    with _ending_on_ctrl_c(), answering(path, text, write=write, files=files) as answer:
        if answer.columns:
            PRINTERS[form](answer.columns, answer.rows)


@contextmanager
def _ending_on_ctrl_c() -> Iterator[None]:
    """Let Ctrl-C end the process, which loses nothing: in a long query DuckDB may not heed it."""
    earlier = signal.signal(signal.SIGINT, signal.SIG_DFL)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, earlier)
