"""``organswap delete``."""

from __future__ import annotations

from typing import Annotated, Literal

import typer

from organswap.cli.options import Db
from organswap.cli.output import say
from organswap.workspace import Workspace


def delete(
    name: Annotated[str, typer.Argument(metavar="NAME", help="As `organswap list` shows it.")],
    kind: Annotated[
        Literal["pool", "simulation", "sweep", "profile"] | None,
        typer.Option(help="Needed only if things of two kinds share the name."),
    ] = None,
    clearing: Annotated[
        int | None, typer.Option(metavar="N", help="Delete only this clearing of the pool.")
    ] = None,
    db: Db = None,
) -> None:
    """Delete a pool, a clearing, a simulation, a sweep or a profile.

    A pool's clearings go with it, and so do a sweep's runs. Pools drawn from a profile stay.
    """
    deleted = Workspace(db).delete(name, kind=kind, clearing=clearing)
    if clearing is None:
        say(f"Deleted {deleted} {name}.")
    else:
        say(f"Deleted clearing {clearing} of pool {name}.")
