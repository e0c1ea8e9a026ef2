"""``organswap reproduce``."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from organswap.cli.output import say
from organswap.cli.progress import working
from organswap.cli.worker_options import Scheduler, WorkerCount
from organswap.workspace import Workspace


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
    with working("Reduced study" if quick else "Study") as show:
        study = Workspace().reproduce(
            folder,
            quick=quick,
            workers=workers,
            scheduler=scheduler,
            replace=replace,
            progress=lambda part, done, planned: show(f"{part}, {done} of {planned} done"),
        )
    for line in study.headlines:
        say(line)
    say(f"The page is {study.page}; beside it are figures/ and data/.")
