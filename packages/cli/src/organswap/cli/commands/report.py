"""``organswap report``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from organswap.cli.match_runs import MatchRun, chooses_match_run
from organswap.cli.options import Db, Replace, TimeLimit
from organswap.cli.output import say
from organswap.cli.pools import PoolArgument, open_pool, reads_files
from organswap.cli.progress import working
from organswap.pool.wording import counted

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool

PAGES = (".html", ".htm")


@reads_files
@chooses_match_run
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
    time_limit: TimeLimit = 60,
    replace: Replace = False,
    db: Db = None,
    run: MatchRun,
    reading: dict[str, Any],
) -> None:
    """Write a match run as a page to print, or its matching as a table.

    It reports a stored pool's latest clearing. A file, a pool with no clearing, or a pool with
    settings given here is cleared first. The time limit holds for that clearing, and again for
    working out the cost of forcing each unmatched candidate in.
    """
    check_output(output, replace)
    pool, clearing = run.find(open_pool(source, db, reading), time_limit)
    write_output(pool, clearing, output, replace=replace, time_limit=time_limit)
    status = "proven optimal" if clearing.status == "optimal" else "not proven optimal"
    say(f"Wrote {output}: {counted(clearing.transplants, 'transplant')}, {status}.")


def check_output(path: Path, replace: bool) -> None:
    """Refuse now a file that ``write_output`` would refuse."""
    from organswap.files import check_writable
    from organswap.pool import InputError
    from organswap.report.exports import SUFFIXES

    if path.suffix.lower() not in (*PAGES, *SUFFIXES):
        raise InputError(
            "the name must end in .html (a page), .csv or .xlsx (a table), or .json (UK format)",
            path,
        )
    check_writable(path, replace)


def write_output(
    pool: Pool, clearing: Clearing, path: Path, *, replace: bool, time_limit: float | None
) -> None:
    """Write a page or a table, by the file's suffix."""
    from organswap.report import write_matching, write_report

    if path.suffix.lower() in PAGES:
        from organswap.models import explain_unmatched

        with working("Explaining the unmatched"):
            explanations = explain_unmatched(pool, clearing, time_limit=time_limit)
        write_report(pool, clearing, explanations, path, replace=replace)
    else:
        write_matching(pool, clearing, path, replace=replace)
