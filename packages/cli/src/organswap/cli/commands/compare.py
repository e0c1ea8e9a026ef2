"""``organswap compare``."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from organswap.cli.options import Db, Json
from organswap.cli.output import counted, print_json, print_table, say
from organswap.cli.progress import working
from organswap.cli.sweeps import estimate, showing_runs
from organswap.cli.worker_options import Scheduler, WorkerCount
from organswap.report import Figure
from organswap.workspace import Workspace

if TYPE_CHECKING:
    import polars as pl

HEADINGS = {
    "transplanted": "transplanted",
    "departed": "died waiting",
    "waiting": "still waiting",
    "months_waited": "months waited",
}
_COUNTS = ("transplanted", "departed", "waiting")


def compare(
    sweep: Annotated[
        str,
        typer.Argument(
            metavar="SWEEP", help="A stored sweep, or a sweep's file, whose missing runs are made."
        ),
    ],
    baseline: Annotated[
        str | None,
        typer.Option(
            metavar="VARIANT",
            help="A variant, or a part such as pools=separate. Default: the first variant.",
        ),
    ] = None,
    by: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GROUP",
            help="organ (the default), blood_type, pra, meld, age, sex, or an attribute of your "
            "own. Several are crossed.",
        ),
    ] = None,
    measures: Annotated[
        list[str] | None,
        typer.Option(
            "--measure",
            metavar="NAME=SQL",
            help="A further measure: an aggregate over each group's candidates, such as "
            "'years=sum(months_waited) / 12', or a query with one value a simulation. Repeatable.",
        ),
    ] = None,
    figure: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Draw the differences: .png, .svg or .pdf.")
    ] = None,
    replace: Annotated[bool, typer.Option("--replace", help="Write over the figure.")] = False,
    workers: WorkerCount = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Compare a sweep's variants on paired seeds: transplants, deaths and waiting, by group."""
    with working(f"Sweep {sweep}") as show:
        compared = Workspace(db).compare(
            sweep,
            baseline=baseline,
            by=by or ["organ"],
            measures=_named(measures or []),
            figure=figure,
            replace=replace,
            workers=workers,
            scheduler=scheduler,
            progress=showing_runs(show),
        )
    if as_json:
        print_json({"name": compared.name, "comparison": compared.table.to_dicts()})
    else:
        _print(compared.name, compared.table)


def _named(measures: list[str]) -> dict[str, str]:
    named = {}
    for text in measures:
        name, sign, sql = text.partition("=")
        if not sign or name.strip() in named:
            cause = f"write {text!r} as NAME=SQL, with a name of its own"
            raise typer.BadParameter(cause, param_hint="--measure")
        named[name.strip()] = sql
    return named


def _print(name: str, table: pl.DataFrame) -> None:
    seeds, compared = max(table["runs"]), table.drop_nulls("baseline")
    headings = HEADINGS | {each: each for each in table["measure"] if each not in HEADINGS}
    means = _rows(table, headings, "mean", "high", "")
    title = f"{name}: means a run over {counted(seeds, 'seed')}, with 95% intervals"
    print_table(["group", "variant", *headings.values()], means, title)
    for part in compared.partition_by("baseline"):
        title = f"\nDifferences from {part['baseline'][0]}, seed by seed"
        differences = _rows(part, headings, "difference", "difference_high", "+")
        print_table(["group", "variant", *headings.values()], differences, title)
    proofs = table.unique("variant")
    proven, clearings = proofs["proven"].sum(), int(proofs["clearings"].sum())
    say(f"\n{proven:,} of {counted(clearings, 'clearing')} proven optimal.")


def _rows(
    table: pl.DataFrame, headings: dict[str, str], mean: str, high: str, sign: str
) -> list[list[object]]:
    rows = []
    for part in (
        each for group in table.partition_by("group") for each in group.partition_by("variant")
    ):
        cells: dict[str, Figure] = {
            measure: estimate(middle, top, sign, digits=1 if measure in _COUNTS else 2)
            for measure, middle, top in part.select("measure", mean, high).drop_nulls(mean).rows()
        }
        rows.append([part["group"][0], part["variant"][0], *map(cells.get, headings)])
    return rows
