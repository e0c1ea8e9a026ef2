"""``organswap list``."""

from __future__ import annotations

from typing import Annotated, Literal

import typer

from organswap.cli.answers import records
from organswap.cli.options import Db, Json
from organswap.cli.output import print_json, print_table, say
from organswap.workspace import Workspace


def list_stored(
    kind: Annotated[
        Literal["pools", "clearings", "simulations", "sweeps", "profiles"] | None,
        typer.Argument(help="Only this kind."),
    ] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """List the stored pools, clearings, simulations, sweeps and profiles. Times are in UTC."""
    workspace = Workspace(db)
    found = workspace.contents(kind) if kind else workspace.contents()
    if as_json:
        print_json({each: list(records(t.columns, t.rows())) for each, t in found.items()})
        return
    found = {each: table for each, table in found.items() if table.height}
    if not found:
        say(f"{workspace.path} holds {f'no {kind}' if kind else 'nothing'} yet.")
    for index, (each, table) in enumerate(found.items()):
        print_table(table.columns, table.rows(), title="\n" * bool(index) + each.capitalize())
