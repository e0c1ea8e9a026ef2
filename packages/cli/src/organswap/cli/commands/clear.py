"""``organswap clear``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.match_runs import Alternatives, MatchRun, asks_for_run
from organswap.cli.options import Db, Json, MethodName, Seed, TimeLimit
from organswap.cli.output import print_json, say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.results import result_object
from organswap.cli.run_files import check_output, write_output
from organswap.cli.summary import LISTED_TRANSPLANTS, print_summary


@reads_files
@asks_for_run
def clear(
    source: PoolArgument,
    *,
    alternatives: Alternatives = 0,
    certificate: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Write the proof, for `verify --certificate` to check."),
    ] = None,
    method: MethodName = "branch-and-price",
    seeding: Annotated[
        str | None,
        typer.Option(
            metavar="NAME",
            help="The first columns of branch-and-price: inverse-degree, uniform or none.",
        ),
    ] = None,
    time_limit: TimeLimit = 60,
    seed: Seed = 1,
    as_json: Json = False,
    output: Annotated[
        Path | None,
        typer.Option(
            "--output",
            "-o",
            metavar="FILE",
            help="Also write a page (.html), a table (.csv, .xlsx) or the UK's JSON (.json).",
        ),
    ] = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the files that it writes.")
    ] = False,
    no_store: Annotated[
        bool, typer.Option("--no-store", help="Do not add the clearing to the database.")
    ] = False,
    db: Db = None,
    run: MatchRun,
    reading: dict[str, Any],
) -> None:
    """Find the best matching of a stored pool or a file, with proof.

    The clearing of a stored pool is stored too; clearing a file writes no database. At the time
    limit or on Ctrl-C, the result is the best matching so far, with a bound.
    """
    from organswap.files import check_writable

    if output is not None:
        check_output(output, replace)
    if certificate is not None:
        check_writable(certificate, replace)
    opened = open_pool(source, db, reading)
    pool, number = opened.pool, None
    clearing = run.clear(
        opened,
        db,
        alternatives=alternatives,
        certificate=certificate,
        seeding=seeding,
        time_limit=time_limit,
        seed=seed,
    )
    try:
        if opened.database is not None and not no_store:
            number = opened.database.save_clearing(source, clearing)
    finally:  # a result that cannot be stored is still printed
        if as_json:
            print_json(result_object(pool, clearing, number))
        else:
            print_summary(pool, clearing)
            if number is not None:
                say(f"\nStored as clearing {number} of pool {source}.")
            if output is None and clearing.transplants > LISTED_TRANSPLANTS:
                say("\nFor each transplant, add --json or --output matching.csv.")
    if output is not None:
        write_output(pool, clearing, output, replace=replace, time_limit=time_limit)
