"""Listening on this computer alone, until Ctrl-C."""

from __future__ import annotations

import logging
import os
import socket
import tempfile
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from organswap.pool import OrganswapError
from organswap.workspace import Workspace

if TYPE_CHECKING:
    from flask import Flask

LOOPBACK = "127.0.0.1"
USUAL_PORT = 8642
_THREADS = 6
"""A browser opens up to six connections to one server."""


def serve(
    workspace: Workspace,
    *,
    port: int | None = None,
    browser: bool = True,
    announce: Callable[[str], None] = print,
) -> None:
    """Serve the application on this computer alone, until Ctrl-C.

    Args:
        workspace: The database that the pages show and change.
        port: Where to listen; 0 takes any free port. By default 8642, or any if that is in use.
        browser: Whether to open the first page in the user's browser.
        announce: Hears the address, which holds the token that lets a browser in.

    Raises:
        OrganswapError: The port is in use, or the database cannot be read.
    """
    from waitress.server import create_server

    from organswap.web.app import create_app
    from organswap.web.site import Site
    from organswap.web.uploads import MOST_BYTES

    with workspace.database.reading():  # a wrong file is refused here, and not on every page
        pass
    with _listening(port) as listener, tempfile.TemporaryDirectory(prefix="organswap-") as folder:
        site = Site(workspace, listener.getsockname()[1], Path(folder))
        app = create_app(site)
        server = create_server(
            app,
            sockets=[listener],
            threads=_THREADS,
            ident="organswap",
            # Up to this size, the application itself explains that an upload is too large.
            max_request_body_size=4 * MOST_BYTES,
        )
        address = f"http://{LOOPBACK}:{site.port}/?token={site.token}"
        logging.getLogger("waitress.queue").setLevel(logging.ERROR)  # a short wait is no news
        announce(address)
        threading.Thread(target=_warm_up, args=(app, workspace), daemon=True).start()
        if browser:  # some browsers do not return until they are closed
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        server.run()


def _listening(port: int | None) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, USUAL_PORT if port is None else port))
    except OSError as error:
        if port is None:
            return _listening(0)
        cause = os.strerror(error.errno) if error.errno else str(error)
        raise OrganswapError(f"port {port} cannot be used ({cause}); choose another") from None


def _warm_up(app: Flask, workspace: Workspace) -> None:
    """Prepare, while the browser opens, what the first visit to each page would wait for."""
    for template in app.jinja_env.list_templates():
        app.jinja_env.get_template(template)
    import_module("organswap.report").result_notices  # noqa: B018 (it loads at first use)
    with suppress(OrganswapError):  # the page that needs the database will say what is wrong
        for name in workspace.profile_names():
            workspace.profile(name)
        if workspace.database.exists:
            workspace.preview("SELECT 1")  # starts the process that answers queries
    import_module("organswap.simulation")
