"""The ``organswap`` program: finds the command, runs it, and turns errors into exit codes."""

from __future__ import annotations

import os
import sys
import warnings
from collections.abc import Sequence
from importlib import import_module
from typing import Annotated

import typer

from organswap.cli.options import Db
from organswap.cli.output import note, note_warning, say
from organswap.pool import OrganswapError, OrganswapWarning
from organswap.workspace import VERSION

# Each command's module in ``commands``, which holds a function or a group of the module's name.
COMMANDS = {
    "run": "run",
    "serve": "serve",
    "ingest": "ingest",
    "profiles": "profiles",
    "generate": "generate",
    "template": "template",
    "check": "check",
    "hla": "hla",
    "import": "import_pool",
    "export": "export",
    "clear": "clear",
    "lottery": "lottery",
    "verify": "verify",
    "explain": "explain",
    "report": "report",
    "register": "register",
    "simulate": "simulate",
    "sweep": "sweep",
    "compare": "compare",
    "reproduce": "reproduce",
    "sql": "sql",
    "convert": "convert",
    "list": "list_stored",
    "delete": "delete",
}
BAD_INPUT = 2


def execute(arguments: Sequence[str]) -> int:
    """Run one command line, and return its exit code."""
    with warnings.catch_warnings():
        warnings.simplefilter("default", OrganswapWarning)
        warnings.showwarning = _show_warning
        try:
            try:
                _program(arguments)(list(arguments), prog_name="organswap")
            finally:
                sys.stdout.flush()
        except SystemExit as stop:
            return int(stop.code or 0)
        except OrganswapError as error:
            note(f"Error: {error}")
        except MemoryError:
            note("Error: there is not enough memory for this work")
        except OSError as error:
            _report(error)
    return BAD_INPUT


def _show_warning(message: Warning | str, *_where: object, **_more: object) -> None:
    if isinstance(message, OrganswapWarning) and len(message.args) == 1:
        note_warning(message.args[0])
    else:
        note_warning(message)


def _report(error: OSError) -> None:
    """Say what the system refused. Most often, standard output is a closed pipe or a full disk."""
    if not isinstance(error, BrokenPipeError):
        place = f"{error.filename}: " if error.filename else ""
        note(f"Error: {place}{error.strerror or error}")
    try:
        sys.stdout.flush()
    except OSError:  # or Python would try again as it exits, with a traceback
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _program(arguments: Sequence[str]) -> typer.Typer:
    """The program, with only the command that is called for where that is plain."""
    program = typer.Typer(
        add_completion=False,
        no_args_is_help=True,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
    )
    program.callback()(_organswap)
    called = [name for name in arguments[:1] if name in COMMANDS]
    for name in called or COMMANDS:
        command = getattr(import_module(f"organswap.cli.commands.{COMMANDS[name]}"), COMMANDS[name])
        if isinstance(command, typer.Typer):
            program.add_typer(command, name=name)
        else:
            program.command(name)(command)
    return program


def _print_version(asked: bool) -> None:
    if asked:
        say(f"organswap {VERSION}")
        raise typer.Exit


def _organswap(
    db: Db = None,
    version: Annotated[
        bool,
        typer.Option("--version", callback=_print_version, is_eager=True, help="Show the version."),
    ] = False,
) -> None:
    """Generate, clear and simulate liver, kidney and multi-organ exchanges.

    Start with `organswap run`. This is research software, not a clinical decision system.
    """
