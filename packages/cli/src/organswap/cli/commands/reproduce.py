"""``organswap reproduce``."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated

import typer

from organswap.cli.output import say
from organswap.cli.progress import working
from organswap.cli.worker_options import Scheduler, WorkerCount


def reproduce(
    folder: Annotated[Path, typer.Argument(help="Where the page, figures and data are written.")],
    quick: Annotated[
        bool, typer.Option("--quick", help="A reduced study: smaller pools and fewer runs.")
    ] = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Discard the study in the folder, and start again.")
    ] = False,
) -> None:
    """Run the study of Dickerson and Sandholm, and write its figures, data and page.

    The same command carries on where it stopped.
    """
    from organswap.report.study.findings import headlines
    from organswap.report.study.output import write_study
    from organswap.simulation.study.design import FULL, QUICK
    from organswap.simulation.study.runner import run_study
    from organswap.simulation.workers import Workers

    design = QUICK if quick else FULL
    with working("Reduced study" if quick else "Study") as show:
        tables = run_study(
            folder,
            design,
            Workers(workers, scheduler),
            replace,
            lambda part, done, planned: show(f"{part}, {done} of {planned} done"),
        )
        show("drawing")
        page = write_study(folder, tables, asdict(design))
    for line in headlines(tables, asdict(design)):
        say(line)
    say(f"The page is {page}; beside it are figures/ and data/.")
