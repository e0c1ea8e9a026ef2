"""The commands that read the register."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.commands.register.entry import Entry, Role, Someone, records
from organswap.cli.options import Db, Json, Replace, TimeLimit
from organswap.cli.output import print_json, print_table, say
from organswap.cli.progress import working
from organswap.register import Register
from organswap.workspace import Workspace

PastDay = Annotated[
    str | None,
    typer.Option("--on", metavar="DATE", help="As the register stood at the end of this day."),
]
All = Annotated[bool, typer.Option("--all", help="Also those that are over, or have left.")]


def attention(on: PastDay = None, as_json: Json = False, db: Db = None) -> None:
    """List what needs attention: decisions, tests that are due, and those who wait."""
    tasks = _register(db).attention(on)
    rows = [(task.level, task.since, task.text) for task in tasks]
    _show("tasks", tasks, as_json, ("level", "since", "what"), rows, "Nothing needs attention.")


def due(on: PastDay = None, as_json: Json = False, db: Db = None) -> None:
    """List the crossmatches and antibody screens that are due."""
    tests = _register(db).tests_due(on)
    rows = [(test.kind, test.donor, test.candidate, test.exchange, test.since) for test in tests]
    header = ("test", "donor", "candidate", "exchange", "due since")
    _show("tests", tests, as_json, header, rows, "No test is due.")


def people(on: PastDay = None, everyone: All = False, as_json: Json = False, db: Db = None) -> None:
    """List the candidates and donors who are still in the programme."""
    found = [each for each in _register(db).people(on) if everyone or each.is_waiting]
    rows = [
        (
            *(each.id, each.role, each.candidate, each.values.get("name")),
            each.status + (", owed" if each.owed_since else ""),
            *(each.status_on, each.centre, each.exchange),
        )
        for each in found
    ]
    header = ("id", "role", "for", "name", "status", "since", "centre", "exchange")
    _show("people", found, as_json, header, rows, "Nobody is in the programme.")


def exchanges(on: PastDay = None, every: All = False, as_json: Json = False, db: Db = None) -> None:
    """List the open exchanges, transplant by transplant."""
    found = [each for each in _register(db).exchanges(on) if every or each.is_open]
    rows = [
        (
            *(exchange.id, exchange.state, step.donor, step.candidate, step.gift),
            *(step.tested_on, step.scheduled_for, step.cause or step.outcome),
        )
        for exchange in found
        for step in exchange.steps
    ]
    header = ("exchange", "state", "donor", "candidate", "gift", "negative", "surgery", "outcome")
    _show("exchanges", found, as_json, header, rows, "No exchange is open.")


def history(
    person: Someone, role: Role = None, on: PastDay = None, as_json: Json = False, db: Db = None
) -> None:
    """List one person's events, and those of their exchanges."""
    events = _register(db).history(person, role, on)
    rows = [
        (
            *(event.number, event.happened_on, event.recorded_by),
            event.text
            + (f" Corrected by event {event.corrected_by}." if event.corrected_by else ""),
            event.reason,
        )
        for event in events
    ]
    _show("events", events, as_json, ("event", "on", "by", "what", "reason"), rows, "")


def pool(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="Any file that `export` writes.")],
    on: PastDay = None,
    replace: Replace = False,
    db: Db = None,
) -> None:
    """Write the pool that a run would clear, today or on a past day."""
    from organswap.formats import write_pool
    from organswap.report import describe_pool

    found = _register(db).pool(on)
    write_pool(found, file, replace=replace)
    say(f"Wrote {file}: {describe_pool(found)}.")


@records
def report(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="It ends in .html, .xlsx or .csv.")],
    *,
    kind: Annotated[
        str | None,
        typer.Option(
            "--kind",
            metavar="KIND",
            help="meeting, offer, anonymous, statistics, history or audit. Default: the one that "
            "the other options call for, or else meeting.",
        ),
    ] = None,
    run: Annotated[
        int | None, typer.Option(metavar="N", help="The meeting's run. Default: the latest.")
    ] = None,
    centre: Annotated[
        str | None, typer.Option(metavar="NAME", help="The centre for which to write an offer.")
    ] = None,
    person: Annotated[
        str | None, typer.Option(metavar="ID", help="The person whose history to write.")
    ] = None,
    role: Role = None,
    year: Annotated[
        int | None, typer.Option(metavar="YYYY", help="The year whose statistics to write.")
    ] = None,
    time_limit: TimeLimit = 60,
    replace: Replace = False,
    entry: Entry,
) -> None:
    """Write a report: by default, the page for the meeting.

    With --on, it shows the register as it stood at the end of that day. It records nothing.
    """
    with working("Writing the report"):
        written = entry.workspace.register_report(
            file,
            kind,
            run=run,
            centre=centre,
            person=person,
            role=role,
            year=year,
            on=entry.stamp.on,
            replace=replace,
            time_limit=time_limit,
        )
    if entry.as_json:
        print_json({"file": str(file), "kind": written})
    else:
        say(f"Wrote {file} ({written}).")


def _register(db: Path | None) -> Register:
    register = Workspace(db).register
    register.require()
    return register


def _show(
    key: str,
    found: Sequence[Any],
    as_json: bool,
    header: Sequence[str],
    rows: Iterable[Sequence[object]],
    empty: str,
) -> None:
    if as_json:
        print_json({key: [each.to_dict() for each in found]})
    elif found:
        print_table(header, rows)
    else:
        say(empty)
