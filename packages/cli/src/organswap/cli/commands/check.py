"""``organswap check``: how a sheet is understood, and the options with which it is."""

from __future__ import annotations

from dataclasses import asdict
from pathlib import Path
from typing import Annotated, Any

import typer

from organswap.cli.flags import as_flags
from organswap.cli.options import Db, Json, Replace
from organswap.cli.output import note, print_json, print_table, say, shell_line
from organswap.cli.pools import reads_files
from organswap.cli.progress import working
from organswap.formats import SheetCheck, SheetOptions
from organswap.report import describe_pool
from organswap.workspace import Workspace

_FAULTS = 2
"""The exit code of a sheet that cannot be read, as of any bad input."""
_EXAMPLE_WIDTH = 50


@reads_files
def check(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="A sheet of pairs.")],
    *,
    save_options: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="Save the options, for --options, if the sheet is read."),
    ] = None,
    replace: Replace = False,
    as_json: Json = False,
    db: Db = None,
    reading: dict[str, Any],
) -> None:
    """Show what each column of a sheet is taken to hold, and what needs mending."""
    saved = reading.pop("options", None)
    options = SheetOptions.read(saved) if saved else SheetOptions()
    options |= SheetOptions.from_dict(reading)
    with working(f"Reading {file}"):
        found = Workspace(db).check_sheet(file, options)
    if save_options and not found.faults:
        options.write(save_options, replace)
    if as_json:
        faults = [asdict(each) | {"cause": as_flags(each.cause)} for each in found.faults]
        print_json({"columns": [asdict(each) for each in found.columns], "faults": faults})
    else:
        _print(found, file, save_options)
    if found.faults:
        raise typer.Exit(_FAULTS)


def _print(found: SheetCheck, file: Path, saved: Path | None) -> None:
    tables = dict.fromkeys((column.file, column.sheet) for column in found.columns)
    for table in tables:
        rows = (
            [each.column, each.heading, _use(each.meaning), _short(" | ".join(each.examples))]
            for each in found.columns
            if (each.file, each.sheet) == table
        )
        title = table[0] + (f", sheet {table[1]!r}" if table[1] else "")
        print_table(["column", "heading", "read as", "for example"], rows, title)
        say()
    if found.pool is None:
        note(f"Error: {found.message}")
        return
    say(f"{file} is read: {describe_pool(found.pool)}.")
    if saved:
        command = shell_line("organswap", "clear", str(file), "--options", str(saved))
        say(f"Saved {saved}. Next: {command}")


def _use(meaning: str) -> str:
    return {"": "(no rule uses it)", "ignore": "(set aside)"}.get(meaning, meaning)


def _short(text: str) -> str:
    line = " ".join(text.split())
    return line if len(line) <= _EXAMPLE_WIDTH else line[: _EXAMPLE_WIDTH - 3] + "..."
