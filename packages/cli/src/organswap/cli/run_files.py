"""The files that ``clear --output`` and ``report`` write."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from organswap.cli.progress import working

if TYPE_CHECKING:
    from organswap.pool import Clearing, Pool

PAGES = (".html", ".htm")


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
        from organswap.policy.next_run import explain_run

        with working("Explaining the unmatched"):
            explanations = explain_run(pool, clearing, time_limit=time_limit)
        write_report(pool, clearing, explanations, path, replace=replace)
    else:
        write_matching(pool, clearing, path, replace=replace)
