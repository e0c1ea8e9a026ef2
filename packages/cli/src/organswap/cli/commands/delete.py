"""``organswap delete``."""

from __future__ import annotations

from typing import Annotated, Literal

import typer

from organswap.cli.options import Db
from organswap.cli.output import say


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
    from organswap.ingest.catalogue import is_bundled
    from organswap.pool import InputError
    from organswap.store import Database
    from organswap.store.listings import KINDS, kind_of

    database = Database(db)
    if clearing is not None:
        if kind not in (None, "pool"):
            raise InputError(f"--clearing applies to a pool, not to a {kind}")
        database.delete_clearing(name, clearing)
        say(f"Deleted clearing {clearing} of pool {name}.")
        return
    chosen = kind or kind_of(database, name)
    if chosen == "profile" and is_bundled(name, database):
        raise InputError(f"the profile {name!r} comes with organswap, and cannot be deleted")
    KINDS[chosen].delete(database, name)
    say(f"Deleted {chosen} {name}.")
