"""``organswap serve``."""

from __future__ import annotations

import signal
import sys
from typing import Annotated

import typer

from organswap import web
from organswap.cli.options import Db
from organswap.cli.output import note, say
from organswap.workspace import Workspace


def serve(
    port: Annotated[
        int | None,
        typer.Option(
            min=0, max=65535, metavar="N", help="Where to listen. Default: 8642, or a free port."
        ),
    ] = None,
    no_browser: Annotated[
        bool, typer.Option("--no-browser", help="Print the address, and open no browser.")
    ] = False,
    db: Db = None,
) -> None:
    """Work in a browser: run a programme, or study pools and simulations.

    It listens on this computer alone, and lets in only a browser that has the printed address.
    """
    workspace = Workspace(db)

    def announce(address: str) -> None:
        say(f"organswap is at {address}")
        sys.stdout.flush()
        note(f"It works on {workspace.path}. Ctrl-C stops it.")

    # Being told to end is then like Ctrl-C, after which the uploaded files are deleted.
    earlier = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        web.serve(workspace, port=port, browser=not no_browser, announce=announce)
    finally:
        signal.signal(signal.SIGTERM, earlier)
