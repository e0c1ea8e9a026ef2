"""``organswap hla``: how each typing and antibody is understood."""

from __future__ import annotations

from dataclasses import asdict
from itertools import groupby
from typing import Annotated, Any

import typer

from organswap.cli.options import Db, Json
from organswap.cli.output import print_json, print_table, say
from organswap.cli.pools import PoolArgument, reads_files
from organswap.cli.progress import working
from organswap.pool import InputError
from organswap.rules import HlaReading
from organswap.workspace import Workspace


@reads_files
def hla(
    source: PoolArgument,
    ids: Annotated[
        list[str] | None, typer.Argument(metavar="[ID]...", help="Only these people.")
    ] = None,
    *,
    as_json: Json = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Show how each typing and antibody is understood, for a laboratory to check."""
    with working(f"Reading {source}"):
        readings = Workspace(db).hla_readings(source, **reading)
    if missing := sorted(set(ids or ()) - {each.person for each in readings}):
        raise InputError(f"nobody with a typing or antibodies has the id {missing[0]!r}")
    readings = [each for each in readings if not ids or each.person in ids]
    if as_json:
        print_json({"readings": [asdict(each) for each in readings]})
        return
    if not readings:
        say("Nobody has a typing or antibodies.")
    for (role, person), own in groupby(readings, lambda each: (each.role, each.person)):
        rows = ([each.kind, each.name, _understood(each)] for each in own)
        print_table(["", "name", "understood as"], rows, f"{role.capitalize()} {person}")
        say()


def _understood(reading: HlaReading) -> str:
    parts = [reading.meaning]
    if reading.mfi is not None:
        parts.append(f"MFI {reading.mfi:,.0f}")
    if reading.unacceptable is not None:
        parts.append("unacceptable" if reading.unacceptable else "below the cut-off")
    return "; ".join(parts)
