"""``organswap report``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.match_runs import Alternatives, RunOptions, StoredNumber, asks_for_run
from organswap.cli.options import Db, Replace, TimeLimit
from organswap.cli.output import counted, say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working
from organswap.workspace import MatchRun, Workspace


@reads_files
@asks_for_run
def report(
    source: PoolArgument,
    output: Annotated[
        Path,
        typer.Argument(
            metavar="FILE",
            help="A page (.html), a table (.csv, .xlsx) or kep_solver's UK JSON (.json).",
        ),
    ],
    *,
    number: StoredNumber = None,
    alternatives: Alternatives = 0,
    time_limit: TimeLimit = 60,
    replace: Replace = False,
    db: Db = None,
    options: RunOptions,
    reading: dict[str, Any],
) -> None:
    """Write a match run as a page to print, or its matching as a table.

    It reports a stored pool's latest clearing. A file, a pool with no clearing, or a pool with
    settings given here is cleared first. The time limit holds for that clearing, again for the
    alternatives, and again for working out the cost of forcing each unmatched candidate in.
    """
    from organswap.models import with_alternatives

    workspace = Workspace(db)
    workspace.check_report_file(output, replace=replace)
    run = options.find(workspace, open_pool(workspace, source, reading), number, time_limit)
    clearing = run.clearing
    if alternatives:
        with working("Finding alternatives") as show:
            clearing = with_alternatives(
                run.pool, clearing, alternatives, time_limit=time_limit, progress=show.search
            )
    with working("Writing the report"):
        run = MatchRun(run.pool, clearing, run.number)
        workspace.report(run, output, replace=replace, time_limit=time_limit)
    status = "proven optimal" if clearing.status == "optimal" else "not proven optimal"
    say(f"Wrote {output}: {counted(clearing.transplants, 'transplant')}, {status}.")
