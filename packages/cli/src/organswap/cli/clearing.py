"""The options and the output that ``clear`` and ``lottery`` share."""

from __future__ import annotations

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.match_runs import Alternatives, RunOptions, asks_for_run
from organswap.cli.options import Command, Db, Json, MethodName, Seed, TimeLimit
from organswap.cli.output import print_json, say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working
from organswap.pool import Search
from organswap.report import result_object, summarise
from organswap.workspace import MatchRun, Workspace

MANY_TRANSPLANTS = 24
"""With more transplants than this, the summary does not list them, and says how to get them."""


def clearing_command(operation: Callable[..., MatchRun], description: str) -> Command:
    """The command that calls ``Workspace.clear``, or a method that takes the same arguments."""

    def command(
        source: PoolArgument,
        *,
        alternatives: Alternatives = 0,
        ties: Annotated[
            bool,
            typer.Option("--ties", help="Also find who is in every best matching, some, or none."),
        ] = False,
        certificate: Annotated[
            Path | None,
            typer.Option(
                metavar="FILE", help="Write the proof, for `verify --certificate` to check."
            ),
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
        log: Annotated[
            bool,
            typer.Option("--log", help="Log the bounds, gap, nodes and time to stderr."),
        ] = False,
        prices: Annotated[
            str,
            typer.Option(
                metavar="auto|exact|none",
                help="The duals of people and limits: exact if quick, always exact, or none.",
            ),
        ] = "auto",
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
        options: RunOptions,
        reading: dict[str, Any],
    ) -> None:
        workspace = Workspace(db)
        if output is not None:
            workspace.check_report_file(output, replace=replace)
        opened = open_pool(workspace, source, reading)
        search = Search(time_limit, seed, log=sys.stderr if log else None, prices=prices)
        run = options.clear(
            workspace,
            opened,
            search,
            operation,
            alternatives=alternatives,
            ties=ties,
            certificate=certificate,
            replace=replace,
        )
        try:
            if opened.is_stored and not no_store:
                run = workspace.save_run(run)
        finally:  # a result that cannot be stored is still printed
            if as_json:
                print_json(result_object(run.pool, run.clearing, run.number))
            else:
                say(summarise(run.pool, run.clearing))
                if run.number is not None:
                    say(f"\nStored as clearing {run.number} of pool {source}.")
                if output is None and run.clearing.transplants > MANY_TRANSPLANTS:
                    say("\nFor each transplant, add --json or --output matching.csv.")
        if output is not None:
            with working("Writing the report"):
                workspace.report(run, output, replace=replace, time_limit=time_limit)

    command.__doc__ = description
    return reads_files(asks_for_run(command))
