"""``organswap sweep``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from organswap.cli.options import Db, Json
from organswap.cli.output import counted, print_json, print_table, say, shell_line
from organswap.cli.progress import working
from organswap.cli.sweeps import estimate, showing_runs
from organswap.cli.worker_options import Scheduler, WorkerCount
from organswap.report import Figure
from organswap.workspace import Workspace

if TYPE_CHECKING:
    import polars as pl


def sweep(
    file: Annotated[Path, typer.Argument(help="A TOML file of settings, a grid and repetitions.")],
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    replace: Annotated[
        bool, typer.Option("--replace", help="Delete the sweep's stored runs, and start again.")
    ] = False,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Simulate every scenario of a grid, several times each.

    Each run is stored as it finishes, and the same command carries on where it stopped.
    """
    from organswap.simulation import read_sweep

    planned = read_sweep(file)
    with working(f"Sweep {planned.name}") as show:
        made = Workspace(db).sweep(
            planned,
            workers=workers,
            scheduler=scheduler,
            replace=replace,
            progress=showing_runs(show),
        )
    summary = made.table
    if as_json:
        print_json({"name": planned.name, "runs": planned.size, "summary": summary.to_dicts()})
    else:
        _summarise(f"{planned.name}: {counted(planned.size, 'run')}", summary)
        step = (
            ["compare", planned.name]
            if len(planned.points()) > 1
            else ["sql", "FROM simulation_totals"]
        )
        say(f"\nTry next: {shell_line('organswap', *step, *(['--db', str(db)] if db else []))}")


def _summarise(title: str, summary: pl.DataFrame) -> None:
    rows = []
    for variant in summary.partition_by("variant"):
        first = variant.row(0, named=True)
        means = (estimate(*row) for row in variant.select("mean", "high").rows())
        rows.append([first["variant"], *means, Figure(f"{first['proven']}/{first['clearings']}")])
    header = ["variant", "matches", "transplanted", "died waiting", "still waiting", "proven"]
    print_table(header, rows, f"{title}; means a run, with 95% intervals")
