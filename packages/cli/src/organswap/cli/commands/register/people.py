"""The commands that record who is in the programme."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.commands.register.entry import (
    Candidate,
    Entry,
    Role,
    Someone,
    notice_keys,
    records,
)
from organswap.cli.output import counted, note_warning, print_json, print_table, say
from organswap.cli.pools import reads_files
from organswap.cli.progress import working
from organswap.pool import InputError
from organswap.register import SheetImport

MANY_DIFFERENCES = 40
"""With more differences than this, only a dry run lists them."""

Cells = Annotated[
    list[str],
    typer.Argument(metavar="NAME=VALUE...", help="Cells as in a sheet, such as blood_type=O."),
]


@reads_files
@records
def import_sheet(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A sheet of pairs.")],
    *,
    dry_run: Annotated[
        bool, typer.Option("--dry-run", help="Show the differences, and record nothing.")
    ] = False,
    absent: Annotated[
        str,
        typer.Option(
            metavar="keep|inactive|withdrawn", help="What becomes of those whom the sheet lacks."
        ),
    ] = "keep",
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Forget how the last sheet was read.")
    ] = False,
    entry: Entry,
    reading: dict[str, Any],
) -> None:
    """Add a sheet's newcomers and take its changes, all or nothing.

    It is read as the last one was, apart from the options that you give. It never undoes what was
    recorded in the register. The first import makes the register.
    """
    with working(f"Reading {file}"):
        found = entry.register.import_sheet(
            file, entry.stamp, afresh=afresh, absent=absent, dry_run=dry_run, **reading
        )
    if entry.as_json:
        print_json(found.to_dict() | notice_keys(found.notices))
    else:
        _print_differences(found, dry_run)
    for notice in found.notices:
        note_warning(notice)


@records
def add(
    person: Annotated[str, typer.Argument(metavar="ID", help="An id that nobody has had.")],
    cells: Cells,
    *,
    donor_for: Annotated[
        str | None, typer.Option(metavar="CANDIDATE", help="They are this candidate's donor.")
    ] = None,
    altruist: Annotated[bool, typer.Option("--altruist", help="They are an altruist.")] = False,
    deceased: Annotated[
        bool,
        typer.Option("--deceased", help="They are a deceased donor, for a run on that one day."),
    ] = False,
    entry: Entry,
) -> None:
    """Add one person: a candidate, unless an option says that they are a donor."""
    values = _values(cells)
    if altruist and donor_for is not None:
        raise InputError("an altruist is nobody's own donor")
    if altruist or deceased or donor_for is not None:
        receipt = entry.register.add_donor(
            person, values, entry.stamp, candidate=donor_for, deceased=deceased
        )
    else:
        receipt = entry.register.add_pair(person, values, stamp=entry.stamp)
    entry.confirm(receipt)


@records
def edit(person: Someone, cells: Cells, *, role: Role = None, entry: Entry) -> None:
    """Change some of a person's values. NAME= alone removes one."""
    entry.confirm(entry.register.edit(person, _values(cells), entry.stamp, role=role))


@records
def status(
    person: Someone,
    status: Annotated[
        str,
        typer.Argument(
            metavar="STATUS",
            help="active, inactive, withdrawn or died; for a candidate also transplanted "
            "(elsewhere); for a donor also bridge, released or donated (elsewhere).",
        ),
    ],
    *,
    role: Role = None,
    entry: Entry,
) -> None:
    """Record someone's status."""
    entry.confirm(entry.register.set_status(person, status, entry.stamp, role=role))


@records
def screen(candidate: Candidate, *, entry: Entry) -> None:
    """Record an antibody screen that found no change."""
    entry.confirm(entry.register.screen(candidate, entry.stamp))


def _values(cells: list[str]) -> dict[str, str]:
    values = {}
    for cell in cells:
        name, sign, value = cell.partition("=")
        if not sign or name in values:
            raise InputError(f"write each value once, as NAME=VALUE, not {cell!r}")
        values[name] = value
    return values


def _print_differences(found: SheetImport, dry_run: bool) -> None:
    listed = [each for each in found.differences if dry_run or each.change != "added"]
    if listed and (dry_run or len(listed) <= MANY_DIFFERENCES):
        rows = [(d.change, d.role, d.id, d.column, d.before, d.after) for d in listed]
        print_table(("change", "role", "id", "column", "register had", "sheet has"), rows)
        say()
    added = Counter(each.role for each in found.differences if each.change == "added")
    changes = [each for each in found.differences if each.change in ("updated", "status")]
    changes += [d for d in found.differences if d.change == "absent" and d.after != d.before]
    counts = (
        f"{counted(added['candidate'], 'candidate')} and {counted(added['donor'], 'donor')} added, "
        f"and {counted(len(changes), 'change')}"
    )
    say(f"Nothing is recorded yet. There would be {counts}." if dry_run else f"Imported: {counts}.")
