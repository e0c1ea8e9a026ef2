"""``organswap report``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.match_runs import Alternatives, MatchRun, StoredNumber, asks_for_run
from organswap.cli.options import Db, Replace, TimeLimit
from organswap.cli.output import say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working
from organswap.cli.run_files import check_output, write_output
from organswap.pool.wording import counted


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
    run: MatchRun,
    reading: dict[str, Any],
) -> None:
    """Write a match run as a page to print, or its matching as a table.

    It reports a stored pool's latest clearing. A file, a pool with no clearing, or a pool with
    settings given here is cleared first. The time limit holds for that clearing, again for the
    alternatives, and again for working out the cost of forcing each unmatched candidate in.
    """
    from organswap.policy.next_run import with_alternatives

    check_output(output, replace)
    opened = open_pool(source, db, reading)
    pool, clearing = opened.pool, run.find(opened, db, number, time_limit)
    if alternatives:
        with working("Finding alternatives") as show:
            clearing = with_alternatives(
                pool, clearing, alternatives, time_limit=time_limit, progress=show.search
            )
    write_output(pool, clearing, output, replace=replace, time_limit=time_limit)
    status = "proven optimal" if clearing.status == "optimal" else "not proven optimal"
    say(f"Wrote {output}: {counted(clearing.transplants, 'transplant')}, {status}.")
