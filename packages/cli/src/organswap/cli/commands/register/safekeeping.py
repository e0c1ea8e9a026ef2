"""The commands that correct, check, erase and copy the register."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated

import typer

from organswap.cli.commands.register.entry import Entry, Role, records
from organswap.cli.options import Db, Json, Replace
from organswap.cli.output import print_json, say
from organswap.cli.progress import working
from organswap.pool import InvalidMatchingError
from organswap.workspace import Workspace

REJECTED = 1


@records
def correct(
    event: Annotated[int, typer.Argument(metavar="EVENT", help="The mistaken event's number.")],
    *,
    happened_on: Annotated[
        str | None, typer.Option(metavar="DATE", help="The day on which it did happen.")
    ] = None,
    result: Annotated[
        str | None, typer.Option(metavar="positive|negative", help="A crossmatch's right result.")
    ] = None,
    status: Annotated[
        str | None, typer.Option("--status", metavar="STATUS", help="The right status.")
    ] = None,
    strike_out: Annotated[
        bool, typer.Option("--strike-out", help="It did not happen at all.")
    ] = False,
    entry: Entry,
) -> None:
    """Put a new event in the place of a mistaken one, which stays on record. It needs --reason."""
    if strike_out == any(change is not None for change in (happened_on, result, status)):
        raise typer.BadParameter("give either --strike-out, or --happened-on, --result or --status")
    receipt = entry.register.correct(
        event, entry.stamp, happened_on=happened_on, result=result, status=status
    )
    entry.confirm(receipt)


def verify(
    run: Annotated[
        int | None, typer.Argument(metavar="RUN", help="A run's number. Default: the latest.")
    ] = None,
    as_json: Json = False,
    db: Db = None,
) -> None:
    """Check a stored run against its own pool, question and proof. Exit code 1 rejects it."""
    try:
        with working("Verifying"):
            verdict = Workspace(db).register.verify(run)
    except InvalidMatchingError as fault:
        if as_json:
            print_json({"valid": False, "cause": str(fault)})
        else:
            say(f"Rejected: {fault}")
        raise typer.Exit(REJECTED) from None
    if as_json:
        print_json(verdict.to_dict())
    else:
        say(str(verdict))


@records
def erase(
    people: Annotated[list[str], typer.Argument(metavar="ID...", help="People who have left.")],
    *,
    role: Role = None,
    entry: Entry,
) -> None:
    """Erase some people's personal details, for good. Their ids and the counts stay."""
    with working("Erasing"):
        receipt = entry.register.erase(people, entry.stamp, role=role)
    entry.confirm(receipt)


def backup(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="The copy to write.")],
    replace: Replace = False,
    db: Db = None,
) -> None:
    """Copy the whole database, and check the register in the copy."""
    with working("Copying"):
        last = Workspace(db).register.backup(file, replace=replace)
    say(f"Wrote {file} and checked it. It has the events up to {last}.")


def restore(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="What `backup` wrote.")],
    replace: Annotated[
        bool, typer.Option("--replace", help="Replace the database, and lose all that is newer.")
    ] = False,
    db: Db = None,
) -> None:
    """Check a backup, and make the database a copy of it."""
    workspace = Workspace(db)
    with working("Restoring"):
        last = workspace.register.restore(file, replace=replace)
    say(f"Restored {workspace.path} from {file}. It has the events up to {last}.")
